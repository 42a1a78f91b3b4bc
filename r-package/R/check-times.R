# Dates, date-times, durations, and zoo's months and quarters, which all count as numbers.

time_classes <- c("Date", "POSIXct", "POSIXlt", "difftime", "yearmon", "yearqtr")

is_time <- function(x) {
  inherits(x, "POSIXlt") || (inherits(x, time_classes) && is.numeric(unclass(x)))
}

# A POSIXlt is a list inside, so it is kept as the POSIXct of the same instants.
without_posixlt <- function(x) {
  if (inherits(x, "POSIXlt")) as.POSIXct(x) else x
}

# Numbers or times as doubles: days for dates, seconds for date-times, years for months and
# quarters, and a duration's own units.
as_positions <- function(x, name) {
  if (is_time(x)) {
    x <- as.double(unclass(without_posixlt(x)))
  } else if (!is.numeric(x)) {
    abort("`%s` must be a vector of numbers, dates or times, but is %s.", name, described(x))
  }
  as_numbers(x, name)
}
