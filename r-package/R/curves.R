# A sample of n curves with V variables, of class `fdw_curves`. It is a list of:
# * `values`: for curves on a common grid of M points, an n x (M V) matrix in the data's units, with
#   the variables side by side and NA in the gaps. Otherwise NULL.
# * `observations`: for other curves, a list of `times` (doubles), `values` (a column for each
#   variable) and `counts` (one for each curve), curve after curve in time order. Otherwise NULL.
# * `ids`: an identifier for each curve, and `id_name`, what the data call it.
# * `argvals`: the distinct times, increasing and in the class that they came in. NULL if unknown.
# * `time_name`: what the data call the time, or NULL.
# * `variables`: the names of the variables.
# * `scale`: how they are scaled, and `scaling`, the number by which the methods divide each.
# * `info`: a data frame with a row for each curve, and perhaps no column.
# * `varying`: for a long table, where each column that is not in `info` changes within a curve.
# * `inferred`: what a method says if it read the curves itself, or NULL.
#
# length() and `[` count curves, so the fields are read with `$`.
curves_object <- function(values, observations, ids, argvals, info, variables, time_name, id_name,
                          scale) {
  if (is.null(info)) {
    info <- list2DF(nrow = length(ids))
  }
  if (!is.data.frame(info) || nrow(info) != length(ids)) {
    abort("`info` must be a data frame with a row for each of %s.", counted(length(ids), "curve"))
  }
  x <- list(
    values = values, observations = observations, ids = ids, id_name = id_name, argvals = argvals,
    time_name = time_name, variables = variables, info = `row.names<-`(as.data.frame(info), NULL)
  )
  structure(c(x, variable_scaling(x, scale)), class = "fdw_curves")
}

# From long form. `curve` indexes `ids`, and `value` has a named column for each variable. Without
# `time`, the values of each curve are numbered in their order, and the grid is unknown.
new_curves <- function(curve, time, value, ids, info = NULL, time_name = NULL, scale = "none",
                       id_name = "id", is_common = FALSE) {
  value <- as.matrix(value)
  variables <- variable_names(colnames(value), ncol(value))
  value <- matrix(plain_numbers(value), ncol = length(variables))
  has_grid <- !is.null(time)
  time <- if (has_grid) without_posixlt(time) else stats::ave(curve, curve, FUN = seq_along)
  seen <- observed_rows(curve, time, value, ids, time_name)
  curve <- curve[seen$rows]
  value <- value[seen$rows, , drop = FALSE]
  times <- as_positions(seen$time, "time")
  grid <- sort(unique(times))
  argvals <- if (has_grid) new_grid(argvals = seen$time[match(grid, times)])$argvals
  values <- observations <- NULL
  if (!has_grid || is_common || is_common_grid(length(ids), length(grid), length(times))) {
    values <- spread_values(curve, match(times, grid), value, length(ids), length(grid))
    rownames(values) <- as.character(ids)
  } else {
    observations <- list(times = times, values = value, counts = tabulate(curve, length(ids)))
  }
  curves_object(values, observations, ids, argvals, info, variables, time_name, id_name, scale)
}

# From an n x M matrix or an n x M x V array. A plain matrix of doubles is not copied.
curves_from_matrix <- function(values, argvals = NULL, info = NULL, ids = NULL, time_name = NULL,
                               scale = "none", variables = NULL, id_name = "id") {
  values <- as_double_array(values, "x", "a numeric matrix with one curve in each row")
  size <- c(dim(values), 1)[1:3]
  if (length(dim(values)) > 3) {
    abort("`x` has %d dimensions. Give curves x times x variables.", length(dim(values)))
  }
  if (length(dim(values)) == 3) {
    names <- dimnames(values)
    variables <- if (is.null(variables)) names[[3]] else variables
    values <- matrix(values, size[1], dimnames = list(names[[1]], rep(names[[2]], size[3])))
  }
  ids <- if (is.null(ids)) names_or_numbers(rownames(values), size[1]) else ids
  check_no_infinity(values, ids, function(at) paste("in column", (at[2] - 1) %% size[2] + 1))
  if (!is.null(argvals)) {
    argvals <- as_curve_grid(argvals, size[2])
    if (is.unsorted(as.double(argvals))) {
      sorted <- order(as.double(argvals))
      values <- values[, in_each_variable(sorted, size[2], size[3]), drop = FALSE]
      argvals <- argvals[sorted]
    }
  }
  variables <- variable_names(variables, size[3])
  curves_object(values, NULL, ids, argvals, info, variables, time_name, id_name, scale)
}

# `times`, `values` (a matrix with a column for each variable) and `counts`, curve after curve. A
# time is left out if no variable was seen at it. An unknown grid counts as 1, 2, ...
curves_observations <- function(x) {
  seen <- x$observations
  if (is.null(seen)) {
    points <- curves_points(x)
    values <- aperm(array(x$values, c(length(x$ids), points, length(x$variables))), c(2, 1, 3))
    dim(values) <- c(points * length(x$ids), length(x$variables))
    kept <- rowSums(!is.na(values)) > 0
    seen <- list(
      times = rep(curves_positions(x), length(x$ids))[kept], values = values[kept, , drop = FALSE],
      counts = as.integer(colSums(matrix(kept, points)))
    )
  }
  colnames(seen$values) <- x$variables
  seen
}

# The number of grid points of one variable, or of distinct times.
curves_points <- function(x) {
  if (is.null(x$values)) length(x$argvals) else ncol(x$values) %/% length(x$variables)
}

curves_positions <- function(x) {
  as.double(if (is.null(x$argvals)) seq_len(curves_points(x)) else x$argvals)
}

# The columns of `values` that hold the given grid points.
in_each_variable <- function(points, size, variables) {
  c(outer(points, size * (seq_len(variables) - 1), "+"))
}

# A matrix suits curves that fill half of it, or that share the points of a short grid.
is_common_grid <- function(curves, points, observations) {
  observations >= as.double(curves) * points / 2 || (points <= 200 && observations >= 3 * points)
}

spread_values <- function(curve, point, value, curves, points) {
  values <- matrix(NA_real_, curves, points * ncol(value))
  values[cbind(rep(curve, ncol(value)), in_each_variable(point, points, ncol(value)))] <- value
  values
}

variable_names <- function(names, count) {
  numbered <- if (count == 1) "value" else paste0("value", seq_len(count))
  if (is.null(names)) numbered else make.unique(ifelse(names %in% c("", NA), numbered, names))
}

as_curve_grid <- function(argvals, points) {
  positions <- as_positions(argvals, "argvals")
  if (length(positions) != points) {
    abort(
      "`argvals` has %s, but the curves have %s. Give one for each, with the curves in rows.",
      counted(length(positions), "value"), counted(points, "point")
    )
  }
  again <- anyDuplicated(positions)
  if (again > 0) {
    abort(
      "Columns %d and %d are both at time %s. Give each column its own time in `argvals`.",
      match(positions[again], positions), again, format(argvals[again])
    )
  }
  new_grid(argvals = argvals)$argvals
}

# The `rows` of a long table that hold a value, by curve and then by time, and their `time`. Times
# that differ only by rounding become one.
observed_rows <- function(curve, time, value, ids, time_name) {
  rows <- which(rowSums(!is.na(value)) > 0)
  if (length(rows) == 0) {
    abort("The curves hold no value that is not missing. Check how the data were read.")
  }
  label <- c(time_name, "time")[1]
  check_no_infinity(value, ids[curve], function(at) paste("at", label, format(time[at[1]])))
  if (!is.numeric(time) && !is_time(time)) {
    abort("`%s` must hold numbers, dates or times, but is %s.", label, described(time))
  }
  positions <- plain_numbers(if (is_time(time)) unclass(time) else time)
  untimed <- rows[!is.finite(positions[rows])]
  if (length(untimed) > 0) {
    abort(
      "Curve \"%s\" has a value with no finite `%s`, in row %d. Give it one, or remove the row.",
      as.character(ids[curve[untimed[1]]]), label, untimed[1]
    )
  }
  merged <- engine("merge_times", list(times = positions[rows], curve = curve[rows]))$times
  stand_in <- replace(seq_along(positions), rows, rows[match(merged, positions[rows])])
  positions[rows] <- merged
  rows <- rows[order(curve[rows], positions[rows])]
  again <- which(diff(curve[rows]) == 0 & diff(positions[rows]) == 0)
  if (length(again) > 0) {
    pair <- rows[again[1] + 0:1]
    abort(
      "Curve \"%s\" has two values at %s %s, in rows %d and %d. %s",
      as.character(ids[curve[pair[1]]]), label, format(time[pair[1]]), pair[1], pair[2],
      "Keep one, average them, or use an identifier that tells the curves apart."
    )
  }
  list(rows = rows, time = time[stand_in[rows]])
}

check_no_infinity <- function(values, ids, place) {
  if (!.Call(C_fdw_all_finite, values) && any(is.infinite(values))) {
    at <- which(is.infinite(values), arr.ind = TRUE)[1, ]
    abort(
      "Curve \"%s\" has an infinite value %s. Correct it, or make it NA.",
      as.character(ids[at[1]]), place(at)
    )
  }
}
