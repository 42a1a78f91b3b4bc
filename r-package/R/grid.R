# The grid of a covariance: the `names` of its points, their positions `argvals`, and its `origin`.
#
# With `argvals`, which are numbers or times, the stored numbers are in weighted
# coordinates. The origin says how far a lack of `argvals` can be trusted:
# * "curves": the covariance was computed here from curves, so its grid is certain.
# * "matrix": it came as a plain matrix, which is most likely in the data's units.
# * "unmarked": it was stored by a version that kept no grid, so nothing is known.
#
# An object carries its names as dimnames, and the rest in the attribute `grid`.
new_grid <- function(names = NULL, argvals = NULL, origin = "curves") {
  if (!is.null(argvals)) {
    argvals <- described_axis(
      if (is_time(argvals)) unname(without_posixlt(argvals)) else as.double(argvals),
      attr(argvals, "axis", exact = TRUE), variables_of(argvals)
    )
  }
  structure(list(names = names, argvals = argvals, origin = origin), class = "fdw_grid")
}

# `argvals` may carry the name of their axis and, for several variables, the variables' names. The
# positions then repeat, in a block for each variable.
described_axis <- function(argvals, axis, variables = NULL) {
  structure(argvals, axis = axis, variables = if (length(variables) > 1) variables)
}

variables_of <- function(argvals) {
  attr(argvals, "variables", exact = TRUE)
}

# The grid points of each variable. A single variable has one block, with no name.
blocks_of <- function(argvals, size = length(argvals)) {
  variables <- variables_of(argvals)
  if (is.null(variables)) {
    return(list(seq_len(size)))
  }
  split(seq_len(size), factor(rep(variables, each = size / length(variables)), variables))
}

# The positions that all variables share.
axis_of <- function(argvals) {
  if (is.null(variables_of(argvals))) {
    return(argvals)
  }
  described_axis(argvals[blocks_of(argvals)[[1]]], attr(argvals, "axis", exact = TRUE))
}

grid_of_curves <- function(curves) {
  new_grid(curves$grid, curves$argvals)
}

# The grid of one factor, matrix or array.
grid_of <- function(x) {
  names <- if (is.null(rownames(x)) && !is_factor(x)) colnames(x) else rownames(x)
  grid <- attr(x, "grid", exact = TRUE)
  if (!inherits(grid, "fdw_grid") || !length(grid$argvals) %in% c(0, nrow(x))) {
    return(new_grid(names, origin = if (is_factor(x)) "unmarked" else "matrix"))
  }
  grid["names"] <- list(names)
  grid
}

# The value of the attribute `grid`.
grid_mark <- function(grid) {
  if (grid$origin != "unmarked") replace(grid, "names", list(NULL))
}

has_argvals <- function(grid) {
  !is.null(grid$argvals)
}

# Marks a factor, matrix or array with its grid. Without `argvals` a matrix stays plain, as
# fdWasserstein returns it. `maps` marks matrices that act on curves, and are not covariances.
on_grid <- function(x, grid, maps = FALSE) {
  if (is_factor(x)) {
    return(structure(x, grid = grid_mark(grid)))
  }
  if (!has_argvals(grid)) {
    return(x)
  }
  classes <- c(if (maps) "fdw_weighted_map", "fdw_weighted", if (is.matrix(x)) "matrix", "array")
  structure(x, grid = grid_mark(grid), class = classes)
}

# The grid that several covariances share, or an error. `labels` are their names in a message.
common_grid <- function(grids, labels) {
  origins <- vapply(grids, `[[`, "", "origin")
  weighted <- which(vapply(grids, has_argvals, NA))
  lead <- c(weighted, order(match(origins, c("curves", "unmarked", "matrix"))))[1]
  grid <- grids[[lead]]
  if (has_argvals(grid)) {
    for (k in which(origins == "curves")) {
      check_same_grid(grid, grids[[k]], labels[c(lead, k)])
    }
    if (any(origins == "matrix")) {
      warn_of_plain_matrix(labels[match("matrix", origins)], labels[lead])
    }
  }
  names <- lapply(c(grids[weighted], grids), `[[`, "names")
  grid["names"] <- list(Find(Negate(is.null), names))
  grid
}

check_same_grid <- function(first, second, labels) {
  if (identical(first, second)) {
    return(invisible())
  }
  difference <- grid_difference(first, second)
  if (!is.null(difference)) {
    abort(
      "`%s` and `%s` are on different grids: %s. Compute both with the same `argvals`.",
      labels[1], labels[2], difference
    )
  }
}

# The first grid has `argvals`. Positions may differ by the rounding of a text file.
grid_difference <- function(first, second) {
  if (!has_argvals(second)) {
    return("the first has `argvals`, and the second has none")
  }
  if (!identical(variables_of(first$argvals), variables_of(second$argvals))) {
    return("they do not hold the same variables in the same order")
  }
  positions <- as.double(first$argvals)
  apart <- which(abs(positions - as.double(second$argvals)) > 1e-6 * diff(range(positions)))
  if (length(apart) > 0) {
    at <- apart[1]
    return(sprintf(
      "point %d is at %s in the first, and at %s in the second",
      at, format(first$argvals[at], digits = 10), format(second$argvals[at], digits = 10)
    ))
  }
  if (tells_apart(first$names) && tells_apart(second$names)) {
    places <- match(first$names, second$names, incomparables = c("", NA))
    moved <- which(places != seq_along(places))
    if (length(moved) > 0) {
      sprintf("they put the column `%s` at different points", first$names[moved[1]])
    }
  }
}

warn_of_plain_matrix <- function(plain, weighted) {
  warn(paste(
    sprintf("`%s` has no grid, but `%s` is weighted by its `argvals`.", plain, weighted),
    "Both are taken as weighted, which is wrong for a matrix in the data's units, as from cov().",
    "Compute both with groupCovariances() and the same `argvals`, or see ?fdw_weighted."
  ))
}

# What a table shows for each grid point.
grid_points <- function(grid, size) {
  if (has_argvals(grid)) described_axis(grid$argvals, NULL) else names_or_numbers(grid$names, size)
}

# Such as "31 grid points from 1 to 18".
grid_phrase <- function(grid, size) {
  variables <- variables_of(grid$argvals)
  if (!is.null(variables)) {
    each <- grid_phrase(new_grid(argvals = axis_of(grid$argvals)), size / length(variables))
    return(sprintf("%s for each of %s", each, toString(variables)))
  }
  points <- counted(size, "grid point")
  if (!has_argvals(grid)) {
    return(points)
  }
  ends <- grid$argvals[c(1, size)]
  ends <- if (is.object(ends)) format(ends) else vapply(ends, format, "")
  sprintf("%s from %s to %s", points, ends[1], ends[2])
}

# The data's own name for the axis, or else its kind. Names that are words need no title.
axis_title <- function(argvals, names = NULL) {
  if (is.null(argvals)) {
    return(if (is.null(names)) "Grid point" else if (are_words(names)) "" else "Position")
  }
  by_class <- switch(time_class(argvals), Date = "Date", POSIXct = , difftime = "Time", "Position")
  title <- c(setdiff(attr(argvals, "axis", exact = TRUE), c("argvals", "x")), by_class)[1]
  if (inherits(argvals, "difftime")) sprintf("%s (%s)", title, units(argvals)) else title
}

# Names that are not numbers, and are few enough for an axis to show them all.
are_words <- function(names) {
  length(names) <= 40 && anyNA(suppressWarnings(as.double(names)))
}

# The factors by which the engine multiplied the columns of the curves: the square roots of the
# weights of the trapezoid rule.
weight_roots <- function(argvals) {
  gaps <- diff(as.double(axis_of(argvals)))
  rep_len(sqrt((c(0, gaps) + c(gaps, 0)) / 2), length(argvals))
}

# Curves in columns, or a factor, in the data's units.
unweighted <- function(curves, argvals) {
  if (is.null(argvals)) curves else curves / weight_roots(argvals)
}

# A factor, matrix or array in the data's units, with no grid. A map then takes a curve's values to
# a curve's values.
in_data_units <- function(x, grid = grid_of(x)) {
  if (!has_argvals(grid)) {
    return(x)
  }
  roots <- weight_roots(grid$argvals)
  if (is_factor(x)) {
    return(structure(x / roots, grid = NULL))
  }
  without_grid(x) / c(outer(roots, if (inherits(x, "fdw_weighted_map")) 1 / roots else roots))
}

without_grid <- function(x) {
  array(x, dim(x), dimnames(x))
}
