#' Show the outliers of a screen
#'
#' `print()` lists the outliers, the highest score first, and `summary()` adds their number in each
#' group. `plot()` shows all the scores, and the worst outliers among the other curves.
#'
#' @inheritParams fdw_changepoints
#' @param x,object A result of [wassersteinOutliers()].
#' @param which The panels to draw:
#' * `"scores"`: the score of each curve or covariance, with a line at the level.
#' * `"profiles"`: the curves, or the variances of the covariances, with outliers in colour and a
#'   dot at the points that are responsible.
#'
#' `tidy()` takes `"outliers"`, or one of those for the table behind that panel.
#' @param outliers The positions of the outliers to draw in colour, by default the six highest.
#' @return
#' * `tidy()` has a row for each outlier, the highest first. It has its `index`, any `name` and
#'   `group`, its `score`, its `kind`, and the first `points` that are responsible.
#' * `as.data.frame()` has a row for each curve or covariance, and says whether it is an `outlier`.
#' * `glance()` gives one row.
#' * `summary()` returns the tables `outliers` and `groups`.
#' * `print()` and `plot()` return `x`, invisibly.
#' @examples
#' flowers <- replace(as.matrix(iris[1:4]), 7, 46)
#' found <- wassersteinOutliers(flowers, iris$Species)
#' summary(found)
#' head(as.data.frame(found))
#' plot(found, which = "scores")
#' @name fdw_outliers
NULL

#' @rdname fdw_outliers
#' @export
print.fdw_outliers <- function(x, digits = NULL, ...) {
  writeLines(outliers_heading(x))
  if (length(x$outliers) > 0) {
    writeLines("")
    print_table(tidy(x), digits %||% 3)
  }
  invisible(x)
}

#' @rdname fdw_outliers
#' @export
summary.fdw_outliers <- function(object, ...) {
  count <- function(at) tabulate(object$group[at], nlevels(object$group))
  groups <- table_of(
    group = levels(object$group), n = count(TRUE), screened = count(!is.na(object$score)),
    outliers = count(object$outliers)
  )
  tables <- list(outliers = if (length(object$outliers) > 0) tidy(object), groups = groups)
  new_summary(object, outliers_heading(object), tables, c("Outliers", "Groups"))
}

#' @rdname fdw_outliers
#' @export
as.data.frame.fdw_outliers <- function(x, row.names = NULL, optional = FALSE, ...) {
  index <- seq_along(x$score)
  with_row_names(table_of(
    index = index, name = names(x$score), group = if (nlevels(x$group) > 1) x$group,
    score = x$score, outlier = replace(index %in% x$outliers, is.na(x$score), NA)
  ), row.names)
}

#' @rdname fdw_outliers
#' @export
tidy.fdw_outliers <- function(x, which = c("outliers", "scores", "profiles"), ...) {
  which <- as_choice(which, "which", c("outliers", "scores", "profiles"))
  if (which != "outliers") {
    return(if (which == "scores") as.data.frame(x) else x$profiles)
  }
  table <- as.data.frame(x)[x$outliers, ]
  table$outlier <- NULL
  table$kind <- unname(x$kind)
  table$points <- vapply(x$points, function(at) first_few(names(at)), "", USE.NAMES = FALSE)
  `rownames<-`(table[order(-table$score), ], NULL)
}

#' @rdname fdw_outliers
#' @export
glance.fdw_outliers <- function(x, ...) {
  table_of(
    outliers = length(x$outliers), expected = x$level * sum(!is.na(x$score)),
    nobs = length(x$score), groups = nlevels(x$group), level = x$level
  )
}

outliers_heading <- function(found) {
  facts <- glance(found)
  c(
    sprintf(
      "%s among %s%s, on %s",
      if (facts$outliers == 0) "No outlier" else counted(facts$outliers, "outlier"),
      counted(facts$nobs, found$unit),
      if (facts$groups > 1) paste(" in", facts$groups, "groups") else "",
      grid_phrase(attr(found, "grid"), nrow(found$deviations))
    ),
    adjusted_line(found[["adjusted"]]),
    sprintf(
      "At level %s, a score of %s is flagged, and chance alone flags about %s.",
      shown(found$level), shown(-log10(found$level), 3), shown(facts$expected, 2)
    ),
    remark_lines(found[["caution"]])
  )
}
