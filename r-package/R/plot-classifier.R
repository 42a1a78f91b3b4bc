#' @rdname fdw_classifier
#' @export
plot.fdw_classifier <- function(x, which = c("pattern", "variances", "tuning"), ...) {
  style <- list(...)
  switch(as_choice(which, "which", c("pattern", "variances", "tuning")),
    pattern = plot_patterns(x, style),
    variances = plot_pattern_variances(x, style),
    tuning = plot_penalties(x, style)
  )
  invisible(x)
}

# The patterns of two classes are opposites, so one is enough.
shown_patterns <- function(fit) {
  classes <- levels(fit$y)
  if (length(classes) > 2) {
    return(list(values = fit$patterns, titles = classes))
  }
  title <- paste(classes[2], "against", classes[1])
  list(values = fit$patterns[, , 2, drop = FALSE], titles = title)
}

plot_patterns <- function(fit, style) {
  patterns <- shown_patterns(fit)
  shape <- list(size = nrow(fit$patterns), grid = grid_of_space(fit$space))
  argvals <- shape$grid$argvals
  is_named <- if (is.null(argvals)) !is.null(shape$grid$names) else !is.null(variables_of(argvals))
  title <- if (is_named) "" else axis_title(argvals)
  edges <- cell_edges(shape, seq_len(shape$size))
  has_raster <- identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
  largest <- max(abs(patterns$values))
  count <- length(patterns$titles)
  old <- graphics::par(pty = "s")
  on.exit(graphics::par(old))
  in_panels(seq_len(count), function(k) {
    draw_pattern <- if (k == count) plot_image else plot_image_without_key
    draw_pattern(shape, style, styled(
      style[!names(style) %in% c("xaxt", "yaxt")],
      x = edges, y = edges, z = matrix(patterns$values[, , k], shape$size),
      zlim = c(-1, 1) * if (largest > 0) largest else 1, main = patterns$titles[k],
      col = grDevices::hcl.colors(75, "RdBu", rev = TRUE)[7:69], xlab = title, ylab = title,
      xaxt = "n", yaxt = "n", useRaster = has_raster && is.null(argvals)
    ))
  })
}

# It keeps the margins of plot_image(), so that all panels have one size.
plot_image_without_key <- function(shape, style, arguments) {
  ticks <- pretty(arguments$zlim)
  old <- widen_margin(4, format(ticks[ticks >= arguments$zlim[1] & ticks <= arguments$zlim[2]]), 2)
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
}

plot_pattern_variances <- function(fit, style) {
  patterns <- shown_patterns(fit)
  size <- nrow(patterns$values)
  variances <- matrix(patterns$values, size^2)[seq(1, size^2, size + 1), , drop = FALSE]
  rownames(variances) <- rownames(patterns$values)
  is_single <- ncol(variances) == 1
  plot_curves(
    variances, if (!is_single) patterns$titles, style,
    main = if (is_single) patterns$titles, ylab = "Change in variance",
    argvals = grid_of_space(fit$space)$argvals
  )
}

plot_penalties <- function(fit, style) {
  tuning <- tuning_of(fit)
  draw(graphics::plot, styled(
    style,
    x = tuning$penalty, y = tuning$log.loss, log = "x", type = "o", pch = 16,
    xlab = "Penalty", ylab = "Cross-validated log loss"
  ))
  graphics::abline(v = fit$penalty, lty = 2)
}
