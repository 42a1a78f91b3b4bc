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
  first <- seq_len(min(length(x), 12))
  if (length(x) > 12) {
    message(sprintf("Showing the first 12 of %d covariances. Pick others with x[i].", length(x)))
  }
  plot_images(unclass(x)[first], groups[first], list(...))
  invisible(x)
}

#' @rdname fdw_geodesic
#' @export
plot.fdw_geodesic <- function(x, functions = seq_len(min(2, nrow(x))), argvals = NULL, ...) {
  functions <- as_indices(functions, "functions", nrow(x))
  argvals <- as_plot_grid(argvals, grid_of(x), nrow(x))
  t <- attr(x, "t")
  spectra <- each_covariance(x, spectrum_of, max(functions))[order(t)]
  style <- list(...)
  in_variable_panels(functions, argvals, function(number, variable) {
    curves <- followed_eigenfunction(spectra, number, nrow(x))
    rownames(curves) <- rownames(x)
    plot_curves(
      unweighted(curves, argvals), signif(sort(t), 3), style,
      col = ordered_colours(length(t)), main = paste("Eigenfunction", number),
      ylab = "Scaled eigenfunction", argvals = argvals, key = paste0("PC", attr(x, "component")),
      variable = variable
    )
  })
  invisible(x)
}

as_plot_grid <- function(argvals, grid, size) {
  if (is.null(argvals)) {
    return(grid$argvals)
  }
  positions <- as_positions(argvals, "argvals")
  if (length(positions) != size || size < 2 || is.unsorted(positions, strictly = TRUE)) {
    abort("`argvals` must increase, with one value for each of the %d grid points.", size)
  }
  if (has_argvals(grid) && !is.null(grid_difference(grid, new_grid(argvals = argvals)))) {
    abort("`argvals` is not the grid that `x` was computed on. Leave it out.")
  }
  argvals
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

# An image of each covariance, all on one scale.
plot_images <- function(sigma, titles, style, grid = NULL) {
  shape <- as_covariances(sigma, "x")
  if (!is.null(grid)) {
    shape$grid <- grid
  }
  points <- round(seq(1, shape$size, length.out = min(shape$size, 400)))
  images <- each_covariance(sigma, entries_at, shape$grid, points)
  limits <- do.call(range, images)
  if (limits[1] == limits[2]) {
    limits <- limits + c(-1, 1) * if (limits[1] == 0) 1 else abs(limits[1]) / 2
  }
  edges <- cell_edges(shape, points)
  is_even <- diff(range(diff(edges))) < 1e-9 * diff(range(edges)) / length(edges)
  has_raster <- identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
  if ("main" %in% names(style)) {
    titles <- if (is.null(style$main)) "" else style$main
  }
  titles <- rep_len(if (is.language(titles)) as.expression(titles) else titles, shape$count)
  in_panels(seq_along(images), function(k) {
    plot_image(shape, style, styled(
      style[!names(style) %in% c("main", "xaxt", "yaxt")],
      x = edges, y = edges, z = images[[k]], zlim = limits, main = titles[[k]],
      col = grDevices::hcl.colors(64, "viridis"), xlab = "", ylab = "", xaxt = "n", yaxt = "n",
      useRaster = is_even && has_raster
    ))
  })
}

# Each cell of an image reaches half way to the next point.
cell_edges <- function(shape, points) {
  variables <- variables_of(shape$grid$argvals)
  if (!is.null(variables)) {
    # Variable k spans k - 1 to k, and its cells keep their relative widths.
    each <- list(grid = new_grid(argvals = axis_of(shape$grid$argvals)))
    edges <- cell_edges(each, blocks_of(shape$grid$argvals)[[1]])
    starts <- (edges[-length(edges)] - edges[1]) / diff(range(edges))
    return(c(outer(starts, seq_along(variables) - 1, `+`)[points], length(variables)))
  }
  if (!has_argvals(shape$grid)) {
    return(seq(0.5, shape$size + 0.5, length.out = length(points) + 1))
  }
  at <- as.double(shape$grid$argvals)[points]
  halves <- diff(at) / 2
  c(at[1] - halves[1], at + c(halves, halves[length(halves)]))
}

plot_image <- function(shape, style, arguments) {
  breaks <- sort(arguments[["breaks"]])
  if (is.null(breaks)) {
    breaks <- seq(arguments$zlim[1], arguments$zlim[2], length.out = length(arguments$col) + 1)
  }
  ticks <- pretty(breaks)
  ticks <- ticks[ticks >= min(breaks) & ticks <= max(breaks)]
  old <- widen_margin(4, format(ticks), 2)
  on.exit(graphics::par(old))
  argvals <- shape$grid$argvals
  widen_margin(2, if (is.null(argvals)) shape$grid$names, 1.5)
  draw(graphics::image, arguments)
  variables <- variables_of(argvals)
  for (side in 1:2) {
    if (is.null(variables)) {
      grid_axis(side, shape$size, shape$grid$names, argvals, style)
    } else {
      graphics::axis(side, seq_along(variables) - 0.5, variables, tick = FALSE)
    }
  }
  borders <- seq_along(variables)[-1] - 1
  graphics::abline(h = borders, v = borders, col = "white", lwd = 2)

  # The colour key is drawn in the margin, so that the image stays one panel of any layout.
  right <- graphics::grconvertX(1, "npc", "inches") + c(0.4, 1.1, 1.3) * graphics::par("csi")
  x <- graphics::grconvertX(right, "inches")
  height <- function(z) graphics::grconvertY((z - min(breaks)) / diff(range(breaks)), "npc")
  y <- height(breaks)
  graphics::rect(x[1], y[-length(y)], x[2], y[-1], col = arguments$col, border = NA, xpd = NA)
  graphics::text(x[3], height(ticks), format(ticks, trim = TRUE), adj = 0, cex = 0.85, xpd = NA)
}
