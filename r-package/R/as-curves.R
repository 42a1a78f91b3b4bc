#' Make curves from a table, a matrix or a time series
#'
#' `asCurves()` gathers curves, their grid and what is known about each curve in one object. The
#' curves may have gaps, and each may have its own times. [fdw_curves] shows how to plot, subset and
#' convert the result.
#'
#' @section Long tables:
#' `asCurves(weight ~ Time | Chick, ChickWeight)` reads a table with a row for each observation, in
#' any order. Times are numbers, dates or date-times. The curves are ordered as `factor(id)`, and
#' `| person + visit` identifies a curve by two columns. `cbind(hip, knee) ~ time | id` gives
#' several variables. Columns that are constant within every curve are kept, for use in formulas
#' such as `~ Diet`. Two values for one curve and time are an error.
#'
#' @section Wide tables, matrices and arrays:
#' Each row is a curve, and `NA` is a gap. The grid is read from column names such as `1.5`, `X1.5`,
#' `day_3`, `850nm`, `08:30` or `2020-01-31`, and the other columns are kept as information on the
#' curves. Names such as `hip_1`, `hip_2`, `knee_1`, `knee_2` give several variables. Where the
#' names hold no grid, the values are the numeric columns that do not look like identifiers. A
#' column that is itself a matrix holds whole curves. The third dimension of an array holds the
#' variables. A list holds a matrix or table for each group, and its names become `group`.
#'
#' @section Tables from spreadsheets:
#' Empty rows and columns are dropped, and numbers stored as text are read, each with a message.
#' Blank cells, `NA`, `N/A`, `#N/A`, `NaN`, `NULL`, a dash and a lone point are gaps. Any other text
#' among the values is an error that names its cell. Dates stored as text must start with the year.
#'
#' @param x A formula `value ~ time | id`, a data frame, a matrix, an array of three dimensions, a
#'   list of matrices, a time series, or curves.
#' @param data The data frame that holds the formula's columns.
#' @param values The columns that hold the values, as names, positions or a one-sided formula. A
#'   formula `value ~ time | id` reads `x` as a long table.
#' @param id The name of the column that identifies the curves. By default it is a column with a
#'   name such as `id` or `subject` and no repeated value, and otherwise the row names.
#' @param argvals The grid, as numbers, dates or date-times. It overrides the names.
#' @param curves Whether the curves are the `"rows"` or the `"columns"`. `"auto"` takes the rows,
#'   unless `argvals` or the row names show that the grid runs down them, and then it says so. In a
#'   data frame with curves in columns, the first column is the grid unless `argvals` is given.
#' @param info A data frame with a row for each curve, such as its group.
#' @param period The number of observations in each curve. By default it is the series' frequency,
#'   and the curves then follow the calendar. Incomplete periods at the ends have gaps.
#' @param scale How the methods put several variables on a par. `"none"` keeps their units. `"sd"`
#'   divides each by its standard deviation about the mean curve, so that all contribute the same
#'   variance. `"range"` divides each by its range. Numbers give a divisor for each. Plots and
#'   tables of the curves stay in the data's units.
#' @param dec The decimal mark of numbers stored as text, `"."` or `","`. It is needed only where
#'   the text leaves it open, as `1,234` does.
#' @param ... Arguments of the method for `x`.
#' @return An object of class [fdw_curves].
#' @examples
#' chicks <- asCurves(weight ~ Time | Chick, ChickWeight)
#' chicks
#' plot(chicks, ~Diet)
#'
#' wide <- data.frame(id = c("a", "b"), day_1 = c(3, 4), day_3 = c(5, NA), day_7 = c(6, 9))
#' as.data.frame(asCurves(wide))
#'
#' asCurves(nottem)
#' asCurves(Seatbelts[, c("front", "rear")], scale = "sd")
#' @export
asCurves <- function(x, ...) {
  UseMethod("asCurves")
}

#' @export
asCurves.default <- function(x, ...) {
  if (isS4(x) && inherits(x, "Matrix")) {
    return(asCurves(as.matrix(x), ...))
  }
  if (length(dim(x)) %in% 2:3 && is.atomic(x)) {
    return(asCurves.array(unclass(x), ...))
  }
  abort(
    "`x` must be a formula, a table, a matrix, a list of matrices or a time series, but is %s. %s",
    described(x), "To cut one long series into curves, use asCurves(ts(x), period = )."
  )
}

#' @rdname asCurves
#' @export
asCurves.fdw_curves <- function(x, scale = NULL, ...) {
  check_no_dots(...)
  if (is.null(scale)) x else with_fields(x, variable_scaling(x, scale))
}

#' @rdname asCurves
#' @export
asCurves.list <- function(x, argvals = NULL, scale = "none", ...) {
  if (all(c("Ly", "Lt") %in% names(x))) {
    return(curves_from_visits(x, scale = scale, ...))
  }
  is_table <- vapply(x, function(part) length(dim(part)) >= 2, NA)
  if (!any(is_table) || sum(!is_table) > is.null(argvals)) {
    abort("A list must hold a matrix or table for each group, and at most one vector, their grid.")
  }
  time_name <- names(x)[!is_table]
  argvals <- if (all(is_table)) argvals else x[[which(!is_table)]]
  x <- x[is_table]
  groups <- as.character(names_or_numbers(names(x), length(x)))
  groups <- make.unique(ifelse(groups %in% c("", NA), seq_along(x), groups))
  joined <- joined_curves(lapply(x, asCurves, argvals = argvals, ...), groups, scale)
  if (length(time_name) == 1) with_fields(joined, list(time_name = time_name)) else joined
}

#' @rdname asCurves
#' @export
asCurves.ts <- function(x, period = NULL, scale = "none", ...) {
  check_no_dots(...)
  frequency <- stats::frequency(x)
  if (is.null(period) && (frequency < 2 || frequency != round(frequency))) {
    abort("The series has frequency %s. Give the length of a curve as `period`.", format(frequency))
  }
  period <- as_count(if (is.null(period)) frequency else period, "period", 2, max(2, NROW(x)))
  by_calendar <- period == frequency
  before <- if (by_calendar) stats::cycle(x)[1] - 1 else 0
  count <- ceiling((before + NROW(x)) / period)
  values <- matrix(NA_real_, count * period, NCOL(x))
  values[before + seq_len(NROW(x)), ] <- as_double_array(unclass(x), "x", "a numeric series")
  starts <- stats::tsp(x)[1] + ((seq_len(count) - 1) * period - before) / frequency
  unit <- if (by_calendar) switch(as.character(period), "12" = "Month", "4" = "Quarter")
  without_empty_curves(curves_from_matrix(
    aperm(array(values, c(period, count, NCOL(x))), c(2, 1, 3)), seq_len(period),
    ids = round(starts, 8), id_name = "period", time_name = c(unit, "Position")[1], scale = scale,
    variables = colnames(x)
  ))
}

# One sample from the curves of several groups, which may have different grids.
joined_curves <- function(parts, groups, scale) {
  first <- parts[[1]]
  for (k in seq_along(parts)) {
    check_joinable(first, parts[[k]], groups[c(1, k)])
  }
  group <- factor(rep(groups, vapply(parts, length, 1L)), groups)
  ids <- unlist(lapply(parts, function(part) as.character(part$ids)), use.names = FALSE)
  ids <- if (anyDuplicated(ids)) paste(group, ids, sep = ".") else ids
  shared <- setdiff(Reduce(intersect, lapply(parts, function(part) names(part$info))), "group")
  info <- table_of(group = group)
  info[shared] <- do.call(rbind, lapply(unname(parts), function(part) part$info[shared]))
  if (all(vapply(parts, is_on_grid_of, NA, first))) {
    values <- do.call(rbind, lapply(seq_along(parts), function(k) {
      own <- parts[[k]]$values
      order <- match_names(colnames(own), colnames(first$values), groups[k], groups[1], ncol(own))
      own[, order, drop = FALSE]
    }))
    return(curves_object(
      `rownames<-`(values, ids), NULL, ids, first$argvals, info, first$variables, first$time_name,
      "id", scale
    ))
  }
  seen <- lapply(unname(parts), curves_observations, scaled = FALSE)
  new_curves(
    rep(seq_along(ids), unlist(lapply(seen, `[[`, "counts"))),
    do.call(c, Map(times_as_given, unname(parts), seen)),
    do.call(rbind, lapply(seen, `[[`, "values")), ids, info, first$time_name, scale
  )
}

is_on_grid_of <- function(x, other) {
  !is.null(x$values) && identical(x$argvals, other$argvals)
}

check_joinable <- function(first, other, groups) {
  difference <- if (!identical(first$variables, other$variables)) {
    "variables"
  } else if (!identical(class(first$argvals), class(other$argvals))) {
    "kinds of grid"
  } else if (is.null(first$argvals) && curves_points(first) != curves_points(other)) {
    sprintf("numbers of points, %d and %d", curves_points(first), curves_points(other))
  }
  if (!is.null(difference)) {
    abort(
      "Groups \"%s\" and \"%s\" have different %s. %s", groups[1], groups[2], difference,
      "Give them the same columns, or use curves = \"columns\" if each column is a curve."
    )
  }
}
