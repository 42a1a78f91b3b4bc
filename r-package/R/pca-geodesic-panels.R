#' @rdname fdw_geodesic
#' @export
plot.fdw_geodesic <- function(x, functions = seq_len(min(2, nrow(x))), argvals = NULL, ...) {
  plot_panels(x, list(geodesic_panel(x, functions, argvals)), list(...))
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_geodesic
#' @rawNamespace S3method(ggplot2::autoplot, fdw_geodesic)
autoplot.fdw_geodesic <- function(object, functions = seq_len(min(2, nrow(object))),
                                  argvals = NULL, ...) {
  check_no_dots(...)
  gg_panel(geodesic_panel(object, functions, argvals))
}

geodesic_panel <- function(path, functions, argvals) {
  grid <- as_plot_grid(argvals, grid_of(path), nrow(path))
  table <- eigenfunctions_table(path, functions, grid)
  table$panel <- paste("Eigenfunction", table$eigenfunction)
  # With as few digits as keep different scores apart, and at least three.
  keeps_apart <- function(digits) !anyDuplicated(signif(unique(table$t), digits))
  table$score <- signif(table$t, Find(keeps_apart, 3:15) %||% 15)
  curves_panel(
    table, "value", "score", grid,
    is_ordered = TRUE, facets = "panel", ylab = "Scaled eigenfunction",
    key = paste0("PC", attr(path, "component"))
  )
}

as_plot_grid <- function(argvals, grid, size) {
  if (is.null(argvals)) {
    return(grid)
  }
  positions <- as_positions(argvals, "argvals")
  if (length(positions) != size || size < 2 || is.unsorted(positions, strictly = TRUE)) {
    abort("`argvals` must increase, with one value for each of the %d grid points.", size)
  }
  given <- new_grid(grid$names, argvals, scaling = grid$scaling)
  if (has_argvals(grid) && length(grid_difference(grid, given)) > 0) {
    abort("`argvals` is not the grid that `x` was computed on. Leave it out.")
  }
  given
}
