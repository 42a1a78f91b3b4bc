# Time series, which are cut into periods.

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
  curves <- without_empty_curves(curves_from_matrix(
    aperm(array(values, c(period, count, NCOL(x))), c(2, 1, 3)), seq_len(period),
    ids = round(starts, 8), id_name = "period", time_name = c(unit, "Position")[1], scale = scale,
    variables = colnames(x)
  ))
  with_fields(curves, list(inferred = sprintf(
    "Cut the series into %s of %d values. asCurves(data, period = ) cuts it otherwise.",
    counted(length(curves), "curve"), period
  )))
}

#' @rdname asCurves
#' @export
asCurves.zoo <- function(x, ..., period = NULL) {
  times <- series_times(x)
  values <- zoo::coredata(x)
  frequency <- series_frequency(x)
  if (NCOL(x) > 1 && is.null(period)) {
    given <- list(...)
    if (!is.na(pmatch(c(given[["curves"]], "")[1], "columns"))) {
      given$argvals <- given[["argvals"]] %||% times
      return(do.call(asCurves, c(list(values), given)))
    }
    if (frequency > 1) {
      inform("Took each row as a curve. With `period = %g`, each column is a variable.", frequency)
    }
    curves <- asCurves(`rownames<-`(values, paste("row", seq_along(times))), ...)
    rows <- match(curves$ids, paste("row", seq_along(times)))
    return(if (anyNA(rows)) curves else with_fields(curves, list(ids = times[rows])))
  }
  if (frequency > 1) {
    series <- stats::as.ts(zoo::zoo(values, as.double(times), frequency = frequency))
    dimnames(series) <- if (is.matrix(series)) list(NULL, colnames(values))
    return(asCurves(series, period = period, ...))
  }
  curves <- asCurves(stats::ts(values), period = period, ...)
  if (!is_even(times)) {
    warn_of_mistake(
      "The times of the series are uneven, but it was cut after every %d values. %s", period,
      "If values are missing, read it as a long table: asCurves(value ~ time | id, table)."
    )
  }
  with_fields(curves, list(ids = times[curves$ids]))
}

# The time of each row of a series, and NULL for anything else.
series_times <- function(x) {
  if (inherits(x, "zoo")) {
    need_package(if (inherits(x, "xts")) "xts" else "zoo", "Reading this series")
    return(structure(zoo::index(x), tclass = NULL))
  }
  if (stats::is.ts(x)) c(stats::time(x))
}

series_frequency <- function(x) {
  # A plain zoo infers a frequency from its steps, which is no period.
  declared <- if (inherits(x, c("ts", "zooreg"))) stats::frequency(x) else 1
  by_class <- c(yearmon = 12, yearqtr = 4, none = declared)
  c(stats::na.omit(by_class[time_class(series_times(x))]), 1)[[1]]
}

is_periodic <- function(x) {
  (stats::is.ts(x) || inherits(x, "zoo")) && NCOL(x) == 1 && series_frequency(x) >= 2
}
