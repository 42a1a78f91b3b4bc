# Choosing among curves, by position or by what is known about them.

with_fields <- function(x, fields) {
  structure(replace(unclass(x), names(fields), fields), class = class(x))
}

# The number of times at which each curve was seen.
curves_counts <- function(x) {
  if (is.null(x$values)) {
    return(x$observations$counts)
  }
  if (anyNA(x$values)) as.integer(rowSums(is_seen(x))) else rep(curves_points(x), length(x))
}

# For curves on a common grid, whether any variable was seen at each curve and point.
is_seen <- function(x) {
  size <- c(length(x), curves_points(x), length(x$variables))
  rowSums(array(!is.na(x$values), size), dims = 2) > 0
}

# The times of observations, in the class that they came in.
times_as_given <- function(x, seen) {
  if (is.null(x$argvals)) seen$times else x$argvals[match(seen$times, as.double(x$argvals))]
}

without_empty_curves <- function(x) {
  empty <- curves_counts(x) == 0
  if (all(empty)) {
    abort("The curves hold no value that is not missing. Check how the data were read.")
  }
  labels <- ifelse(is.na(x$ids), paste("row", seq_along(empty)), as.character(x$ids))
  inform_of_dropped(labels[empty], "empty curve")
  if (any(empty)) some_curves(x, which(!empty)) else x
}

without_empty_points <- function(x) {
  empty <- if (anyNA(x$values)) colSums(is_seen(x)) == 0 else FALSE
  if (!any(empty)) {
    return(x)
  }
  names <- names_or_numbers(colnames(x$values), length(empty))
  inform_of_dropped(names[which(empty)], "empty column")
  some_points(x, which(!empty))
}

some_curves <- function(x, at) {
  x <- with_fields(x, list(ids = x$ids[at], info = `row.names<-`(x$info[at, , drop = FALSE], NULL)))
  if (!is.null(x$values)) {
    return(with_fields(x, list(values = x$values[at, , drop = FALSE])))
  }
  counts <- x$observations$counts
  some_observations(x, sequence(counts[at], (cumsum(counts) - counts + 1L)[at]), counts[at])
}

some_points <- function(x, at) {
  if (!is.null(x$values)) {
    columns <- in_each_variable(at, curves_points(x), length(x$variables))
    values <- x$values[, columns, drop = FALSE]
    return(with_fields(x, list(values = values, argvals = x$argvals[at])))
  }
  rows <- which(x$observations$times %in% curves_positions(x)[at])
  some_observations(x, rows, tabulate(rep(seq_len(length(x)), curves_counts(x))[rows], length(x)))
}

some_observations <- function(x, rows, counts) {
  seen <- x$observations
  values <- seen$values[rows, , drop = FALSE]
  seen <- list(times = seen$times[rows], values = values, counts = counts)
  argvals <- x$argvals[curves_positions(x) %in% seen$times]
  with_fields(x, list(observations = seen, argvals = argvals))
}

some_variables <- function(x, at) {
  points <- curves_points(x)
  fields <- list(variables = x$variables[at], scaling = x$scaling[at])
  if (is.null(x$values)) {
    fields$observations <- x$observations
    fields$observations$values <- x$observations$values[, at, drop = FALSE]
  } else {
    fields$values <- x$values[, c(outer(seq_len(points), points * (at - 1), "+")), drop = FALSE]
  }
  kept <- with_fields(x, fields)
  # Times at which only the other variables were seen go with them.
  stays <- if (anyNA(x$values)) colSums(is_seen(kept)) > 0 | colSums(is_seen(x)) == 0
  if (all(stays) || !any(stays)) kept else some_points(kept, which(stays))
}

# Positions from any of R's kinds of index. A factor counts by its labels.
picked <- function(index, names, count, noun) {
  if (is.logical(index) && !length(index) %in% c(1, count)) {
    abort("The index has %s for %s.", counted(length(index), "value"), counted(count, noun))
  }
  at <- if (is_text(index)) {
    match(as.character(index), as.character(names))
  } else if (is.logical(index) || is.numeric(index)) {
    seq_len(count)[index]
  } else {
    NA
  }
  if (anyNA(at)) {
    abort(
      "The index asks for a %s that is not among the %d. Give positions, names or TRUE and FALSE.",
      noun, count
    )
  }
  if (length(at) == 0) {
    abort("No %s is chosen. Keep at least one.", noun)
  }
  at
}

#' @rdname fdw_curves
#' @export
`[.fdw_curves` <- function(x, i, j, k, ..., drop = FALSE) {
  if (!missing(j)) {
    names <- if (is.null(x$argvals)) colnames(x$values) else x$argvals
    x <- some_points(x, sort(unique(picked(j, names, curves_points(x), "grid point"))))
  }
  if (!missing(k)) {
    x <- some_variables(x, picked(k, x$variables, length(x$variables), "variable"))
  }
  if (missing(i)) x else some_curves(x, picked(i, x$ids, length(x), "curve"))
}

#' @rdname fdw_curves
#' @export
subset.fdw_curves <- function(x, subset, select, times = NULL, ...) {
  check_no_dots(...)
  if (!missing(subset)) {
    condition <- substitute(subset)
    caller <- parent.frame()
    known <- known_columns(x, all.vars(condition))
    kept <- tryCatch(eval(condition, known, caller), error = identity)
    if (inherits(kept, "error")) {
      abort_unread("subset", condition, kept, x)
    }
    if (!is.logical(kept) || length(kept) != length(x)) {
      abort("`subset` must be TRUE or FALSE for each curve, but is %s.", described(kept))
    }
    x <- x[which(kept)]
  }
  if (!missing(select)) {
    positions <- as.list(stats::setNames(seq_along(x$variables), x$variables))
    x <- x[, , eval(substitute(select), positions, parent.frame())]
  }
  if (is.null(times)) {
    return(x)
  }
  if (length(as_positions(times, "times")) != 2) {
    abort("`times` must give the first and the last time to keep, but is %s.", described(times))
  }
  ends <- on_scale_of(without_posixlt(times), x$argvals, "`times`", "the curves' time")
  without_empty_curves(x[, curves_positions(x) >= ends[1] & curves_positions(x) <= ends[2]])
}
