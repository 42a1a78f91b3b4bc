#' Show the covariances along a principal component
#'
#' The plot has a panel for each leading eigenfunction, with a curve for each value of `t`. Each
#' curve is multiplied by the square root of its eigenvalue, so that it shows the change in both
#' shape and size. The sign of an eigenfunction is arbitrary, so each is chosen to agree with its
#' neighbour's.
#'
#' @inheritParams fdw_test
#' @param x,object A result of [principalGeodesic()].
#' @param functions The numbers of the eigenfunctions to plot. By default, the first two.
#' @param which What to tidy: `"steps"`, or `"eigenfunctions"` for the curves of the plot, with a
#'   `value` for each `eigenfunction`, `t` and grid `point`.
#' @param argvals The grid to draw the curves against, without its quadrature weights. It is needed
#'   only for covariances that are in weighted coordinates but have lost their grid.
#' @return
#' * `tidy()` has a row for each `t`, with the `trace`, the `largest.eigenvalue`, and
#'   `components.95`, which is the number of eigenvalues that hold 95% of the trace.
#' * `summary()` returns a list that holds the same table as `covariances`.
#' * `glance()` gives one row.
#' * `as.data.frame()` has a row for each entry of each covariance.
#' * `print()` and `plot()` return `x`, invisibly.
#' @examples
#' pca <- tangentPCA(groupCovariances(iris[1:4], paste(iris$Species, 1:5)))
#' path <- principalGeodesic(pca, 1)
#' summary(path)
#' plot(path)
#' @name fdw_geodesic
NULL

#' @rdname fdw_geodesic
#' @export
print.fdw_geodesic <- function(x, digits = NULL, ...) {
  writeLines(c(geodesic_heading(x), ""))
  print_table(table_of(t = attr(x, "t"), trace = total_variances(x)), digits)
  invisible(x)
}

#' @rdname fdw_geodesic
#' @export
summary.fdw_geodesic <- function(object, ...) {
  new_summary(object, geodesic_heading(object), list(covariances = tidy(object)), "Covariances")
}

#' @rdname fdw_geodesic
#' @export
as.data.frame.fdw_geodesic <- function(x, row.names = NULL, optional = FALSE, ...) {
  with_row_names(entries_table(x, list(t = attr(x, "t"))), row.names)
}

#' @rdname fdw_geodesic
#' @export
tidy.fdw_geodesic <- function(x, which = c("steps", "eigenfunctions"),
                              functions = seq_len(min(2, nrow(x))), ...) {
  if (as_choice(which, "which", c("steps", "eigenfunctions")) == "eigenfunctions") {
    return(eigenfunctions_table(x, functions))
  }
  cbind(t = attr(x, "t"), spectra_table(x))
}

#' @rdname fdw_geodesic
#' @export
glance.fdw_geodesic <- function(x, ...) {
  t <- attr(x, "t")
  table_of(
    component = attr(x, "component"), points = nrow(x), steps = length(t),
    from = min(t), to = max(t)
  )
}

geodesic_heading <- function(path) {
  grid <- grid_of(path)
  sprintf(
    "Covariances along principal component %d, as a %s array%s",
    attr(path, "component"), paste(dim(path), collapse = " x "),
    if (has_argvals(grid)) paste(", on", grid_phrase(grid, nrow(path))) else ""
  )
}

eigenfunctions_table <- function(path, functions, grid = grid_of(path)) {
  functions <- as_indices(functions, "functions", nrow(path))
  t <- attr(path, "t")
  spectra <- each_covariance(path, spectrum_of, max(functions))[order(t)]
  curves <- do.call(cbind, lapply(functions, followed_eigenfunction, spectra = spectra, nrow(path)))
  by <- list(eigenfunction = rep(functions, each = length(t)), t = rep(sort(t), length(functions)))
  curves_table(unweighted(curves, grid), by, grid, "value")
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
