# Observations in time order: `arguments` for the engine, with their `count`, `unit` and `grid`, and
# the `ids` and `info` that may hold their times.

covariance_series <- function(data, argvals) {
  if (!is.null(argvals)) {
    abort("`argvals` is for curves. Give it to groupCovariances(), and covariances keep it.")
  }
  covariances <- as_covariances(data, "data")
  c(
    covariances[c("arguments", "count", "grid")],
    list(unit = "covariance", ids = covariances$names, info = attr(data, "info", exact = TRUE))
  )
}

curve_series <- function(data, argvals) {
  if (needs_reading(data)) {
    data <- asCurves(data)
    if (is.null(data$values) || anyNA(data$values)) {
      abort_incomplete_series(data)
    }
    curves <- c(curves_input(data, argvals, "sample"), list(ids = data$ids))
  } else {
    ids <- if (stats::is.ts(data)) c(stats::time(data)) else row_names_of(data)
    expected <- "curves in the rows of a numeric matrix, or an array or list of covariances"
    data <- as_double_matrix(data, "data", expected, "Remove or interpolate those curves.")
    check_columns(data)
    curves <- c(matrix_input(data, argvals, "sample"), list(ids = ids))
  }
  list(
    arguments = list(curves = curves$arguments$data, argvals = curves$arguments$argvals),
    count = nrow(curves$rows), grid = grid_of_curves(curves), unit = "curve", ids = curves$ids,
    info = curves$info
  )
}

# A single time series is cut into periods, whereas the rows of a multiple one are the curves.
needs_reading <- function(data) {
  is_dated <- is.data.frame(data) && any(vapply(data, is_time, NA))
  is_series <- stats::is.ts(data) && NCOL(data) == 1
  is_dated || is_series || is_container(data) || is_list_of_groups(data)
}

abort_incomplete_series <- function(curves) {
  gaps <- if (!is.null(curves$values)) which(!stats::complete.cases(curves$values))
  abort(
    "A search for changes needs complete curves on one grid, but %s. %s %s",
    if (is.null(gaps)) {
      "these have their own times"
    } else {
      sprintf(
        "there are gaps in %s, the first in \"%s\"",
        counted(length(gaps), "curve"), as.character(curves$ids[gaps[1]])
      )
    },
    "Remove or interpolate those curves, or group the curves by period and pass",
    "groupCovariances(data, period)."
  )
}

# The time of each observation, or NULL.
series_time <- function(time, series) {
  if (inherits(time, "formula")) {
    time <- formula_columns(time, "time", series$info)[[1]]
  }
  time <- if (is.null(time)) own_time(series) else dates_in(time)
  if (is.null(time)) {
    return(NULL)
  }
  time <- unname(without_posixlt(time))
  positions <- as_positions(time, "time")
  if (length(time) != series$count) {
    abort(
      "`time` has %s, but `data` has %s. Give one for each, with any curves in rows.",
      counted(length(time), "value"), counted(series$count, series$unit)
    )
  }
  back <- which(diff(positions) < 0)[1]
  if (!is.na(back)) {
    abort(
      "The %ss are not in time order: number %d is at %s, and the next at %s. Sort them first.",
      series$unit, back, format(time[back]), format(time[back + 1])
    )
  }
  time
}

own_time <- function(series) {
  ids <- dates_in(series$ids)
  columns <- Filter(is_time, lapply(series$info, dates_in))
  if (is_time(ids)) {
    return(ids)
  }
  if (length(columns) == 1 && !anyNA(columns[[1]])) {
    return(columns[[1]])
  }
  numbers <- suppressWarnings(as.double(as.character(ids)))
  if (anyNA(numbers)) {
    warn_of_text_order(as.character(ids))
  } else if (all(is.finite(numbers)) && !is.unsorted(numbers) && any(numbers != seq_along(ids))) {
    return(numbers)
  }
  NULL
}

# Text such as "2014-01-31" or "2014-01" as dates. Anything else stays as it is.
dates_in <- function(x) {
  text <- if (is.character(x) || is.factor(x)) as.character(x)
  if (length(text) == 0 || !all(grepl("^[0-9]{4}(-[0-9]{2}){1,2}$", text, useBytes = TRUE))) {
    return(x)
  }
  dates <- as.Date(substr(paste0(text, "-01"), 1, 10), "%Y-%m-%d")
  if (anyNA(dates)) x else dates
}

# Labels such as day1, day10, day2 were sorted as text, which is not their order in time.
warn_of_text_order <- function(ids) {
  stems <- sub("[0-9]+$", "", ids, useBytes = TRUE)
  numbers <- suppressWarnings(as.double(sub("^.*[^0-9]", "", ids, useBytes = TRUE)))
  if (length(unique(stems)) == 1 && isTRUE(is.unsorted(numbers))) {
    back <- which(diff(numbers) < 0)[1]
    warn(sprintf(
      "\"%s\" comes before \"%s\" in `data`, which is taken to be in time order. %s",
      ids[back], ids[back + 1], "Sort it first, or confirm the order by giving `time`."
    ))
  }
}
