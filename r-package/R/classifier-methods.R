#' Show a classifier of covariances
#'
#' Every accuracy here is cross-validated. The baseline is the share of the largest class, which a
#' model gets by always naming that class. The balanced accuracy is the mean recall of the classes.
#'
#' @inheritParams fdw_test
#' @param x,object A result of [wassersteinClassifier()].
#' @param which `"pattern"`: an image of how the covariance changes as a class becomes more likely,
#'   by one standard deviation of its score. Two classes have one image, for the second against the
#'   first. `"variances"`: the diagonals of those images. `"tuning"`: the log loss of each penalty.
#'   `tidy()` takes one of these, or `"classes"` or `"confusion"`.
#' @param matrix Another name for `which` in `tidy()`.
#' @param ... For `plot()`, graphical parameters.
#' @return
#' * `summary()` returns the tables `classes`, `confusion` and `folds`.
#' * `tidy()` has a row for each class, each cell of the confusion table, each entry of a pattern or
#'   each penalty, depending on `which`.
#' * `glance()` gives one row.
#' * `as.data.frame()` has a row for each covariance, with its held-out prediction.
#' * `print()` and `plot()` return `x`, invisibly.
#' @examples
#' sigma <- groupCovariances(iris[1:4], paste(iris$Species, 1:5))
#' fit <- wassersteinClassifier(sigma, rep(levels(iris$Species), each = 5))
#' fit
#' tidy(fit)
#' glance(fit)
#' plot(fit)
#' @name fdw_classifier
NULL

#' @rdname fdw_classifier
#' @export
print.fdw_classifier <- function(x, digits = NULL, ...) {
  writeLines(classifier_heading(x, digits))
  invisible(x)
}

#' @rdname fdw_classifier
#' @export
summary.fdw_classifier <- function(object, ...) {
  held <- object$validation
  tables <- list(classes = class_table(object), confusion = NULL, folds = NULL)
  if (!is.null(held)) {
    counts <- as.data.frame.matrix(object$confusion)
    tables$confusion <- cbind(table_of(observed = levels(object$y)), counts, row.names = NULL)
    right <- split(held$class == object$y, held$fold)
    tables$folds <- table_of(
      fold = sort(unique(held$fold)), n = lengths(right), accuracy = vapply(right, mean, 0)
    )
  }
  captions <- c("Classes", "Held-out predictions, with a column for each predicted class", "Folds")
  new_summary(object, classifier_heading(object), tables, captions)
}

#' @rdname fdw_classifier
#' @export
as.data.frame.fdw_classifier <- function(x, row.names = NULL, optional = FALSE, ...) {
  held <- validation_of(x)
  table <- table_of(
    sample = names_or_numbers(names(held$class), length(x$y)), fold = held$fold, observed = x$y,
    predicted = held$class
  )
  table[paste0("prob.", levels(x$y))] <- as.data.frame(unname(held$prob))
  with_row_names(table, row.names)
}

#' @rdname fdw_classifier
#' @export
tidy.fdw_classifier <- function(x, matrix = c("classes", "confusion", "pattern", "tuning"), ...,
                                which = matrix) {
  choices <- c("classes", "confusion", "pattern", "tuning")
  switch(as_choice(if (!identical(which, choices)) which, "which", c(choices, "variances")),
    variances = pattern_table(x)[c(slice.index(x$patterns, 1) == slice.index(x$patterns, 2)), ],
    classes = class_table(x),
    confusion = {
      validation_of(x)
      as.data.frame(x$confusion, responseName = "n", stringsAsFactors = FALSE)
    },
    pattern = pattern_table(x),
    tuning = tuning_of(x)
  )
}

#' @rdname fdw_classifier
#' @export
glance.fdw_classifier <- function(x, ...) {
  table_of(
    method = x$method, nobs = length(x$y), points = nrow(x$patterns), classes = nlevels(x$y),
    penalty = x$penalty, folds = length(unique(x$validation$fold)), accuracy = x$accuracy,
    balanced.accuracy = mean(class_table(x)$recall), baseline = max(proportions(table(x$y))),
    converged = x$converged, conf.low = number_or_na(x[["conf.int"]][1]),
    conf.high = number_or_na(x[["conf.int"]][2])
  )
}

classifier_heading <- function(fit, digits = NULL) {
  facts <- glance(fit)
  domains <- fit$space$domains
  c(
    sprintf(
      "Wasserstein classifier of %s on %s",
      counted(facts$nobs, "covariance"), grid_phrase(grid_of_space(fit$space), facts$points)
    ),
    paste("Classes:", first_few(levels(fit$y), 8)),
    paste0(
      "Method: ",
      if (fit$method == "tangent") "tangent logistic regression" else "nearest barycenter",
      if (fit$space$whiten) ", after whitening",
      if (!is.null(domains)) paste(" each of", counted(length(domains), "domain"))
    ),
    paste0("Penalty: ", shown(fit$penalty, digits), if (!is.null(fit$tuning)) " (cross-validated)"),
    if (facts$folds > 0) {
      sprintf(
        "Accuracy in %d folds: %s (balanced %s; baseline %s)", facts$folds,
        percent(facts$accuracy), percent(facts$balanced.accuracy), percent(facts$baseline)
      )
    },
    if (!is.na(facts$conf.low)) {
      sprintf("95 %% interval: %s to %s", percent(facts$conf.low), percent(facts$conf.high))
    },
    if (length(fit[["damped"]]) > 0) {
      sprintf(
        "Huge variances were scaled down for learning in %s: %s",
        counted(length(fit$damped), "covariance"), first_few(names(fit$damped) %||% fit$damped)
      )
    },
    if (!fit$converged) "The fit did not converge."
  )
}

class_table <- function(fit) {
  counts <- fit$confusion
  share_of <- function(totals) {
    if (is.null(counts)) NA_real_ else ifelse(totals(counts) > 0, diag(counts) / totals(counts), NA)
  }
  table_of(
    class = levels(fit$y), n = tabulate(fit$y, nlevels(fit$y)), recall = share_of(rowSums),
    precision = share_of(colSums)
  )
}

pattern_table <- function(fit) {
  check_room(8 * length(fit$patterns), "The table", "Use the field `patterns` as it is.")
  grid <- grid_of_space(fit$space)
  at <- arrayInd(seq_along(fit$patterns), dim(fit$patterns))
  variables <- grid_variables(grid)
  points <- grid_positions(grid, nrow(fit$patterns))
  table_of(
    class = levels(fit$y)[at[, 3]], variable1 = variables[at[, 1]], point1 = points[at[, 1]],
    variable2 = variables[at[, 2]], point2 = points[at[, 2]], value = c(fit$patterns),
    name1 = grid$names[at[, 1]], name2 = grid$names[at[, 2]]
  )
}

validation_of <- function(fit) {
  if (is.null(fit$validation)) {
    abort("The classifier has no held-out predictions. Fit it again without `folds = 0`.")
  }
  fit$validation
}

tuning_of <- function(fit) {
  if (is.null(fit$tuning)) {
    abort("The penalty was given, not tuned. Fit the classifier again without `penalty`.")
  }
  fit$tuning
}
