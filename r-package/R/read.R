#' Make curves from a table, a matrix or a time series
#'
#' `asCurves()` gathers curves, their grid and what is known about each curve in one object. The
#' curves may have gaps, and each may have its own times. [fdw_curves] shows how to plot, subset and
#' convert the result.
#'
#' @section Long tables:
#' `asCurves(weight ~ Time | Chick, ChickWeight)` reads a table with a row for each observation, in
#' any order. Times are numbers, dates or date-times, or text such as `08:30`, `Jan 2020` or
#' `2019-10`. Times that differ only by rounding are one time. The curves are ordered as
#' `factor(id)`, and `| person + visit` identifies a curve by two columns.
#' `cbind(hip, knee) ~ time | id` gives several variables, each of which may have its own times.
#' Columns that are constant within every curve are kept, for use in formulas such as `~ Diet`. Two
#' values for one curve and time are an error.
#'
#' @section Wide tables, matrices and arrays:
#' Each row is a curve, and `NA` is a gap. The grid is read from column names such as `1.5`, `X1.5`,
#' `day_3`, `850nm`, `08:30` or `2020-01-31`, and the other columns are kept as information on the
#' curves. Names such as `hip_1`, `hip_2`, `knee_1`, `knee_2` give several variables. Where the
#' names hold no grid, the values are the numeric columns that do not look like identifiers. A
#' column that is itself a matrix holds whole curves. The third dimension of an array holds the
#' variables. A list holds a matrix or table for each group, and its names become `group`.
#'
#' @section Grids in column names:
#' [read.csv()] turns every colon, dash, comma and sign of a name into a point, so `X9.30` may have
#' been a time of day or a decimal number. A grid is taken from the names in silence only if they
#' have one sensible reading. Otherwise a message gives the reading that was taken. Where two
#' readings are equally good, both are named: in a warning if the names rise as plain numbers, which
#' are then taken, and else in an error. Give `argvals`, or read the file with
#' `check.names = FALSE`, to settle it.
#'
#' A function that takes `data` uses a plain matrix or a data frame of numbers as it is, with no
#' grid, as fdWasserstein does. It passes any other container to `asCurves()`, and says what it
#' inferred.
#'
#' @section Time series:
#' A `ts`, and a `zoo` or `xts` series of one variable, is cut into periods. In a `zoo` or `xts`
#' series with several columns each row is a curve, which keeps its date, unless `period` is given.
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
#' @param argvals The grid, as numbers, dates or date-times. It overrides the names. With `FALSE`
#'   there is no grid, and the columns count equally. The slices of an array then have the
#'   positions 1, 2, and so on.
#' @param curves Whether the curves are the `"rows"` or the `"columns"`. `"auto"` takes the rows,
#'   unless `argvals` or the row names show that the grid runs down them, and then it says so. In a
#'   data frame with curves in columns, the first column is the grid unless `argvals` is given.
#' @param info A data frame with a row for each curve, such as its group.
#' @param period The number of observations in each curve. By default it is the series' frequency,
#'   and the curves then follow the calendar. Incomplete periods at the ends have gaps.
#' @param scale How the methods put several variables on a par. `"none"` keeps their units. `"sd"`
#'   divides each by its standard deviation about the mean curve, so that all contribute the same
#'   variance. `"range"` divides each by its range. Numbers give a divisor for each. The divisors
#'   stay with every covariance, and results are shown in the data's units: see [fdw_weighted].
#'   Only images are drawn in the scaled units, as all variables share their colours.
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
  if (inherits(x, c("fdw_covariances", "fdw_factor", "fdw_weighted"))) {
    abort(already_covariances)
  }
  if (inherits(x, "by") && is.list(x)) {
    return(asCurves(lapply(x, identity), ...))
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
