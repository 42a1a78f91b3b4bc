#' @rdname fdw_barycenter
#' @export
plot.fdw_barycenter <- function(x, ...) {
  plot_images(x$gamma, centre_title(x), list(...))
  invisible(x)
}

#' @rdname fdw_covariances
#' @export
plot.fdw_covariances <- function(x, which = c("images", "variances"), ...) {
  groups <- names_or_numbers(names(x), length(x))
  if (as_choice(which, "which", c("images", "variances")) == "variances") {
    grid <- as_covariances(x, "x")$grid
    variances <- do.call(cbind, each_covariance(x, shown_variances, grid))
    rownames(variances) <- grid$names
    plot_curves(variances, groups, list(...), ylab = "Variance", argvals = grid$argvals)
    return(invisible(x))
  }
  first <- first_images(x)
  plot_images(unclass(x)[first], groups[first], list(...))
  invisible(x)
}

#' @rdname fdw_geodesic
#' @export
plot.fdw_geodesic <- function(x, functions = seq_len(min(2, nrow(x))), argvals = NULL, ...) {
  functions <- as_indices(functions, "functions", nrow(x))
  grid <- as_plot_grid(argvals, grid_of(x), nrow(x))
  argvals <- grid$argvals
  t <- attr(x, "t")
  spectra <- each_covariance(x, spectrum_of, max(functions))[order(t)]
  style <- list(...)
  in_variable_panels(functions, argvals, function(number, variable) {
    curves <- followed_eigenfunction(spectra, number, nrow(x))
    rownames(curves) <- rownames(x)
    plot_curves(
      unweighted(curves, grid), signif(sort(t), 3), style,
      col = ordered_colours(length(t)), lty = 1, main = paste("Eigenfunction", number),
      ylab = "Scaled eigenfunction", argvals = argvals, key = paste0("PC", attr(x, "component")),
      variable = variable
    )
  })
  invisible(x)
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

# An eigenvector's sign is arbitrary, so each takes the one that continues the previous curve.
followed_eigenfunction <- function(spectra, number, size) {
  curves <- matrix(0, size, length(spectra))
  previous <- 1
  for (i in seq_along(spectra)) {
    vector <- matrix(spectra[[i]]$vectors, size)[, number]
    previous <- if (sum(vector * previous) < 0) -vector else vector
    curves[, i] <- previous * sqrt(spectra[[i]]$values[number])
  }
  curves
}

first_images <- function(sigma) {
  count <- length(sigma)
  if (count > 12) {
    message(sprintf("Showing the first 12 of %d covariances. Pick others with x[i].", count))
  }
  seq_len(min(count, 12))
}
