# Covariates are kept twice: as a data frame of numbers, times and factors, which is what a person
# sees, and as the numeric matrix that the engine takes.

# Checked covariates, in the order of the covariances: the `table`, its `matrix`, and that `order`.
as_covariates <- function(x, covariances) {
  columns <- covariate_columns(x, "x")
  named <- !is.null(names(columns))
  names(columns) <- numbered_names(names(columns), length(columns))
  table <- checked_columns(columns, "x")
  if (nrow(table) != covariances$count) {
    abort(
      "`x` has %s for %s. Give one row for each.",
      counted(nrow(table), "row"), counted(covariances$count, "covariance")
    )
  }
  for (j in which(vapply(table, is.factor, NA))) {
    check_categories(table[[j]], is.character(columns[[j]]), column_label(table, j, "x"))
  }
  order <- order_of_rows(x, covariances)
  table <- list2DF(lapply(table, `[`, order))
  check_identifiers(table, names(table), covariances, "x")
  check_design_size(nrow(table), sum(pmax(1, vapply(table, nlevels, 1L) - 1)))
  matrix <- design_matrix(table, table, "x")
  headings <- if (named || any(vapply(table, is.factor, NA))) colnames(matrix)
  matrix <- with_names(unname(matrix), row_names_of(x)[order], headings)
  list(table = table, matrix = matrix, order = order)
}

# Rows are matched by their names alone, so a column that holds the names of the covariances in
# another order is a sign of trouble. A covariate that is `used` may hold 1 to n by chance.
check_identifiers <- function(table, used, covariances, name) {
  names <- covariances$names
  for (each in if (tells_apart(names)) names(table)) {
    column <- table[[each]]
    text <- if (is.atomic(column) && NCOL(column) == 1) as.character(column)
    is_chance <- all(
      is.numeric(column), each %in% used, setequal(names, seq_along(names)),
      !grepl(identifier_names, each, perl = TRUE)
    )
    if (all(setequal(text, names), !identical(text, names), !is_chance)) {
      return(warn_of_mistake(
        "Column `%s` of `%s` holds the names of `sigma` in another order, but rows go by %s",
        each, name, sprintf(
          "position. If it identifies them, use %s[match(names(sigma), %s$%s), ].", name, name, each
        )
      ))
    }
  }
}

# The work grows as rows times the square of the columns.
check_design_size <- function(rows, columns) {
  if (rows * columns^2 > 1e12) {
    abort(
      "The covariates have %.0f columns once factors are coded, so a fit may take hours. %s",
      columns, "Drop the factor that has the most levels, or merge its levels into fewer."
    )
  }
}

# The matrix for new covariates, coded as those of the fit were.
as_new_covariates <- function(newx, fit) {
  table <- covariate_table(fit)
  is_one_row <- all(is.atomic(newx), length(newx) > 0, is.null(dim(newx)), length(table) > 1)
  if (is_one_row) {
    newx <- list2DF(as.list(newx))
  }
  columns <- covariate_columns(newx, "newx")
  given <- if (any(nzchar(names(columns)))) numbered_names(names(columns), length(columns))
  is_coded <- !all(names(table) %in% given) && !is.null(colnames(fit$x)) &&
    all(colnames(fit$x) %in% given)
  if (is_coded) {
    table <- matrix_as_table(fit$x)
  }
  has_formula <- !is_coded && !is.null(fit[["terms"]])
  if (has_formula) {
    check_has_variables(given, names(table))
  }
  check_new_columns(given, length(columns), names(table))
  columns <- columns[match_names(given, names(table), "newx", "x")]
  new <- checked_columns(stats::setNames(columns, names(table)), "newx")
  coded <- if (has_formula) formula_matrix(new, table, fit) else design_matrix(new, table, "newx")
  with_names(unname(coded), row_names_of(newx), NULL)
}

check_new_columns <- function(given, count, wanted) {
  if (count != length(wanted) && (anyDuplicated(wanted) || !all(wanted %in% given))) {
    abort(
      "`newx` has %s, but the fit has %s: %s. Give one column for each.", counted(count, "column"),
      counted(length(wanted), "covariate"), first_few(quoted_names(wanted), 6)
    )
  }
}

# A fit of the first release holds the matrix alone.
covariate_table <- function(fit) {
  if (is.null(fit[["covariates"]])) {
    return(matrix_as_table(fit[["x"]]))
  }
  columns <- covariate_columns(fit[["covariates"]], "covariates")
  names(columns) <- numbered_names(names(columns), length(columns))
  checked_columns(columns, "covariates")
}

matrix_as_table <- function(x) {
  columns <- covariate_columns(x, "x")
  list2DF(stats::setNames(columns, numbered_names(names(columns), length(columns))))
}

numbered_names <- function(given, count) {
  numbered <- if (count == 1) "x" else paste0("x", seq_len(count))
  if (is.null(given)) numbered else ifelse(given %in% c("", NA), numbered, given)
}

# A list of the columns, without the intercept of model.matrix(): every fit has its own.
covariate_columns <- function(x, name) {
  x <- if (isS4(x) && inherits(x, "Matrix")) as.matrix(x) else without_posixlt(x)
  if (!all(is.data.frame(x) | is.atomic(x), length(x) > 0, length(dim(x)) <= 2, NROW(x) > 0)) {
    abort("`%s` must be a vector, matrix or data frame, but is %s.", name, described(x))
  }
  columns <- split_columns(x)
  intercept <- which(names(columns) == "(Intercept)")
  if (length(intercept) == 1 && length(columns) > 1) columns[-intercept] else columns
}

split_columns <- function(x) {
  if (length(dim(x)) != 2) {
    return(list(without_posixlt(x)))
  }
  if (!is.data.frame(x)) {
    return(stats::setNames(lapply(seq_len(ncol(x)), function(j) x[, j]), colnames(x)))
  }
  parts <- lapply(x, split_columns)
  headings <- Map(names(x), parts, f = function(outer, part) {
    inner <- if (is.null(names(part))) seq_along(part) else names(part)
    if (length(part) == 1) outer else sprintf("%s.%s", outer, inner)
  })
  stats::setNames(do.call(c, unname(parts)), unlist(headings))
}

column_label <- function(columns, j, name) {
  if (identical(names(columns), "x")) {
    return(sprintf("`%s`", name))
  }
  sprintf("Column `%s` of `%s`", names(columns)[j], name)
}

# A data frame in which each column holds finite numbers, times or a factor.
checked_columns <- function(columns, name) {
  checked <- lapply(seq_along(columns), function(j) {
    as_covariate(columns[[j]], column_label(columns, j, name))
  })
  if (length(unique(lengths(checked))) != 1) {
    abort("The columns of `%s` must have one length.", name)
  }
  list2DF(stats::setNames(checked, names(columns)))
}

as_covariate <- function(x, label) {
  if (is.factor(x) || is.character(x)) {
    x <- as_factor(x)
  } else if (is.numeric(x) && !is_time(x) || is.logical(x)) {
    x <- plain_numbers(x)
  } else if (!is_time(x)) {
    abort("%s must hold numbers, dates, text or a factor, but is %s.", label, described(x))
  }
  bad <- which(!is.finite(unclass(x)))
  if (length(bad) > 0) {
    abort(
      "%s has %s, the first at row %d. Give finite values.", label,
      counted(length(bad), "missing or infinite value"), bad[1]
    )
  }
  dim(x) <- NULL
  unname(x)
}

check_categories <- function(x, was_text, label) {
  if (nlevels(x) == 1) {
    abort("%s has one value only, \"%s\". Drop it.", label, levels(x))
  }
  if (was_text) check_text_covariate(x, label) else check_spelling(levels(x), label)
}

check_text_covariate <- function(x, label) {
  convert <- "Convert numbers with as.numeric() and dates with as.Date()"
  if (nlevels(x) == length(x)) {
    abort(
      "%s has different text in every row, so it would fit any data perfectly. %s, %s",
      label, convert, "and make the names of groups the row names."
    )
  }
  numeral <- "^ *[-+]?[0-9]*[.,]?[0-9]+ *$|^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}"
  if (mean(grepl(numeral, levels(x))) > 0.5) {
    warn_of_mistake(
      "%s is text, such as \"%s\", so each value is a category. %s, or use factor().",
      label, grep(numeral, levels(x), value = TRUE)[1], convert
    )
  }
  check_spelling(levels(x), label)
}

# The numbers of `table`, with the levels and the scales of time of `like`.
design_matrix <- function(table, like, name) {
  do.call(cbind, lapply(seq_along(like), function(j) {
    label <- column_label(like, j, name)
    if (is.factor(like[[j]])) {
      return(treatment_contrasts(table[[j]], levels(like[[j]]), names(like)[j], label))
    }
    if (is.factor(table[[j]])) {
      abort(
        "%s is text or a factor, but the fit's is %s. Convert it.", label, class(like[[j]])[1]
      )
    }
    matrix(on_scale_of(table[[j]], like[[j]], label), dimnames = list(NULL, names(like)[j]))
  }))
}

# A column of 0 and 1 for each level but the first, named as lm() names it.
treatment_contrasts <- function(x, levels, heading, label) {
  level <- match(as.character(x), levels)
  if (anyNA(level)) {
    abort(
      "%s has the value \"%s\", which the fit has not seen. Use one of %s.", label,
      as.character(x)[is.na(level)][1], first_few(dQuote(levels, FALSE), 6)
    )
  }
  indicators <- outer(level, seq_along(levels)[-1], "==") + 0
  with_names(indicators, NULL, sprintf("%s%s", heading, levels[-1]))
}
