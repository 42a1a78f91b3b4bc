# Each as_*() returns its argument in the form that the engine takes, or says what is wrong with it.

`%||%` <- function(x, otherwise) {
  if (is.null(x)) otherwise else x
}

is_number <- function(x) {
  is.numeric(x) && length(x) == 1 && !is.na(x)
}

# With `unbounded`, a huge or infinite value means "no limit".
as_count <- function(x, name, least, most = .Machine$integer.max, unbounded = FALSE) {
  if (is_number(x) && unbounded && x > most) {
    return(as.integer(most))
  }
  if (!is_number(x) || !isTRUE(x >= least & x <= most & abs(x - round(x)) < 1e-8)) {
    abort("`%s` must be a whole number from %d to %d, but is %s.", name, least, most, described(x))
  }
  as.integer(round(x))
}

as_nonnegative <- function(x, name) {
  if (!is_number(x) || !is.finite(x) || x < 0) {
    abort("`%s` must be one finite number, 0 or more, but is %s.", name, described(x))
  }
  as.double(x)
}

as_flag <- function(x, name) {
  if (!(is.logical(x) || is.numeric(x)) || length(x) != 1 || is.na(x)) {
    abort("`%s` must be TRUE or FALSE, but is %s.", name, described(x))
  }
  as.logical(x)
}

# A significance level. The engine gives its own warning, for the levels that it is given.
as_level <- function(level, warns = TRUE) {
  if (!is_number(level) || level <= 0 || level >= 1) {
    abort("`level` must be a number between 0 and 1, but is %s.", described(level))
  }
  if (warns && level > 0.5) {
    warn_of_mistake(
      "`level` is %g, which is a significance level here, and not a confidence. %s", level,
      sprintf("For a confidence of %g %%, give %g.", 100 * level, 1 - level)
    )
  }
  as.double(level)
}

# Matches as match.arg() does.
as_choice <- function(x, name, choices) {
  if (is.null(x) || identical(x, choices)) {
    return(choices[[1]])
  }
  at <- if (is.character(x) && length(x) == 1) pmatch(x, choices) else NA
  if (is.na(at)) {
    quoted <- toString(dQuote(choices, FALSE))
    abort("`%s` must be one of %s, but is %s.", name, quoted, described(x))
  }
  choices[[at]]
}

as_numbers <- function(x, name) {
  if (!is.numeric(x) || length(x) == 0) {
    abort("`%s` must be a numeric vector, but is %s.", name, described(x))
  }
  x <- plain_numbers(x)
  check_finite(x, name, "Give finite numbers.")
  x
}

# A double vector, with NA wherever the class of `x` declares a value missing.
plain_numbers <- function(x) {
  if (!is.object(x)) {
    return(as.double(x))
  }
  missing <- is_missing(x)
  replace(as.double(without_value_labels(x)), missing, NA)
}

# SPSS's codes for missing values are read here, as is.na() knows them only once haven is loaded.
is_missing <- function(x) {
  # Without its package's methods, a 64-bit integer passes for a tiny double.
  if (inherits(x, "integer64")) {
    need_package("bit64", "Reading 64-bit integers")
  }
  if (!inherits(x, "haven_labelled")) {
    return(as.vector(is.na(x)))
  }
  codes <- without_value_labels(x)
  range <- attr(x, "na_range")
  in_range <- if (length(range) == 2) codes >= range[1] & codes <= range[2] else FALSE
  is.na(codes) | codes %in% attr(x, "na_values") | in_range
}

without_value_labels <- function(x) {
  if (inherits(x, "haven_labelled")) as.vector(unclass(x)) else x
}

as_weights <- function(w, count) {
  w <- as_numbers(w, "w")
  if (length(w) != count) {
    abort(
      "`w` has %s for %s. Give one weight for each.",
      counted(length(w), "value"), counted(count, "covariance")
    )
  }
  w
}

check_finite <- function(x, name, remedy) {
  if (.Call(C_fdw_all_finite, x)) {
    return(invisible())
  }
  x <- unclass(x)
  bad <- which(!is.finite(x))
  missing <- is.na(x[bad])
  kind <- if (all(missing)) "missing" else if (any(missing)) "missing or infinite" else "infinite"
  place <- if (length(dim(x)) > 1) {
    at <- arrayInd(bad, dim(x))
    first <- at[order(if (ncol(at) > 2) at[, 3] else at[, 1], at[, 1])[1], ]
    paste(c("row", "column", "matrix")[seq_along(first)], first, collapse = ", ")
  } else {
    paste("position", bad[1])
  }
  abort(
    "`%s` has %s, %s %s. %s", name, counted(length(bad), paste(kind, "value")),
    if (length(bad) == 1) "at" else "the first at", place, remedy
  )
}

# A double array from a numeric array, vector or data frame. Clean input is not copied.
as_double_array <- function(x, name, expected) {
  if (is.data.frame(x)) {
    x <- frame_as_matrix(x, name)
  } else if (isS4(x) && inherits(x, "Matrix")) {
    x <- as.matrix(x)
  }
  if (!is.numeric(x) || length(x) == 0) {
    abort("`%s` must be %s, but is %s.", name, expected, described(x))
  }
  if (length(dim(x)) < 2) {
    return(matrix(plain_numbers(x), dimnames = if (!is.null(names(x))) list(names(x), NULL)))
  }
  if (is.double(x) && !is.object(x)) x else array(plain_numbers(x), dim(x), dimnames(x))
}

frame_as_matrix <- function(x, name) {
  numeric <- vapply(x, function(column) is.numeric(column) || all(is.na(column)), NA)
  if (!all(numeric)) {
    first <- which(!numeric)[1]
    abort(
      "Column `%s` of `%s` holds %s values, not numbers. Drop it, or convert it.%s",
      names(x)[first], name, class(x[[first]])[1],
      if (names(x)[first] %in% unheaded_names) {
        " read.csv(row.names = 1) reads row names."
      } else if (name == "data") {
        " Or pass asCurves(data), which reads text and keeps labels."
      } else {
        ""
      }
    )
  }
  classed <- vapply(x, function(column) is.object(column) && is.null(dim(column)), NA)
  if (any(classed)) {
    x <- as.data.frame(x)
    x[classed] <- lapply(x[classed], plain_numbers)
  }
  x <- as.matrix(x)
  storage.mode(x) <- "double"
  x
}

as_double_matrix <- function(x, name, expected, remedy) {
  x <- as_double_array(x, name, expected)
  if (length(dim(x)) != 2) {
    abort("`%s` must be %s, but is %s.", name, expected, described(x))
  }
  check_finite(x, name, remedy)
  x
}

check_no_dots <- function(...) {
  if (...length() > 0) {
    name <- c(names(substitute(list(...)))[-1], "")[1]
    abort(
      "%s is not an argument here. Check its spelling on the help page.",
      if (nzchar(name)) sprintf("`%s`", name) else "A value without a name"
    )
  }
}

check_class <- function(x, class, name, maker) {
  if (!inherits(x, class) || !is.list(x)) {
    abort("`%s` must be a result of %s(), but is %s.", name, maker, described(x))
  }
}

# Code that builds a data frame from a list can leave it with columns that are no columns.
check_table <- function(x, name) {
  if (is.data.frame(x)) {
    is_column <- function(column) {
      (is.atomic(column) || is.list(column)) && !is.pairlist(column) && NROW(column) == nrow(x)
    }
    odd <- which(!vapply(x, is_column, NA))
    if (length(odd) > 0) {
      abort(
        "`%s` is a damaged data frame: column %d does not hold a value for each of its %s.",
        name, odd[1], counted(nrow(x), "row")
      )
    }
  }
}

# Whether predict() was given data, under the argument's own `name` or as `newdata`. A misspelt name
# would otherwise get the fit's own values.
has_new_data <- function(is_given, newdata, name, ...) {
  if (is_given && !is.null(newdata)) {
    abort("`%s` and `newdata` are two names for one argument. Give only one.", name)
  }
  if (!is_given && is.null(newdata)) {
    check_no_dots(...)
  }
  is_given || !is.null(newdata)
}

as_indices <- function(x, name, most) {
  unique(vapply(as_numbers(x, name), as_count, 1L, name, 1, most))
}
