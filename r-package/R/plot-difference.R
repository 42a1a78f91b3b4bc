#' @rdname fdw_difference
#' @export
plot.fdw_difference <- function(x, which = c("ratio", "surface"), ...) {
  style <- list(...)
  panels <- as_panels(which, c("ratio", "surface"))
  # Beside a surface, `col` is the palette of that.
  of_ratio <- if ("surface" %in% panels) style[names(style) != "col"] else style
  in_variable_panels(
    panels, x$argvals, is_split = function(panel) panel == "ratio",
    function(panel, variable) {
      if (panel == "ratio") plot_ratio(x, variable, of_ratio) else plot_surface(x, style)
    }
  )
  invisible(x)
}

plot_ratio <- function(x, variable, style) {
  grid <- difference_grid(x)
  if (!is.null(variable)) {
    x$ratio <- x$ratio[x$ratio$variable == variable, ]
    grid <- new_grid(argvals = axis_of(grid$argvals))
  }
  old <- widen_margin(3, NULL, 3.6)
  on.exit(graphics::par(old))
  at <- as.double(x$ratio$point)
  values <- as.matrix(x$ratio[c("estimate", "conf.low", "conf.high")])
  values[!is.finite(log(values))] <- NA
  arguments <- styled(
    style[!names(style) %in% c("col", "zlim", "breaks")],
    x = range(at), y = range(values, 0.5, 2, na.rm = TRUE), log = "y", las = 1,
    main = c(variable, "Variance ratio")[1],
    xlab = axis_title(grid$argvals, grid$names), ylab = pair_title(x, " / ")
  )
  draw(graphics::plot, replace(arguments, c("type", "xaxt", "yaxt"), "n"))
  grid_axis(1, length(at), grid$names, grid$argvals, style)
  if (!isFALSE(style[["axes"]]) && !identical(style[["yaxt"]], "n")) {
    ticks <- graphics::axTicks(2)
    graphics::axis(2, ticks, sprintf("%g", ticks), las = arguments$las, cex.axis = 0.85)
  }

  # The band breaks where a group is constant.
  colours <- rep_len(if (is.null(style[["col"]])) group_colours(2) else style[["col"]], 2)
  has_band <- stats::complete.cases(values)
  for (run in split(which(has_band), cumsum(!has_band)[has_band])) {
    edge <- c(values[run, "conf.low"], rev(values[run, "conf.high"]))
    graphics::polygon(at[c(run, rev(run))], edge, col = "grey88", border = "grey75")
  }
  graphics::abline(h = 1, lty = 2)
  graphics::lines(at, values[, 1], col = colours[1], lwd = 2)
  marked <- ratio_sides(x) != 0
  graphics::points(at[marked], values[marked, 1], col = colours[2], pch = 16, cex = 0.8)
  note_above(sprintf("with a simultaneous %s %% band", 100 * x$level), style)
}

plot_surface <- function(x, style) {
  shape <- list(size = nrow(x$ratio), grid = difference_grid(x))
  edges <- cell_edges(shape, seq_len(shape$size))
  zlim <- symmetric_limits(x$difference)
  old <- widen_margin(3, NULL, 3.6)
  on.exit(graphics::par(old))
  arguments <- styled(
    style[!names(style) %in% c("xaxt", "yaxt", "log")],
    x = edges, y = edges, z = x$difference, zlim = zlim, col = image_colours(zlim),
    xaxt = "n", yaxt = "n", main = pair_title(x, " - "), xlab = image_title(shape$grid),
    ylab = image_title(shape$grid), useRaster = suits_raster(edges)
  )
  marked <- significant_entries(x)
  plot_image(shape, style, arguments, overlay = function() {
    outline(marked, edges)
    stipple(marked, edges)
    note_above(surface_note(x), style)
  })
}

surface_note <- function(x) {
  found <- if (any(significant_entries(x))) "marked:" else "no"
  sprintf("covariance; %s adjusted p <= %s", found, shown(1 - x$level))
}

# Bare numbers would read as arithmetic.
pair_title <- function(x, sign) {
  groups <- x$groups$group
  paste(if (all(grepl("^[-0-9.]+$", groups))) paste("Group", groups) else groups, collapse = sign)
}

note_above <- function(text, style) {
  if (!"main" %in% names(style) && !isFALSE(style[["ann"]])) {
    graphics::mtext(text, line = 0.15, cex = 0.75 * graphics::par("cex"))
  }
}

# Dots on a coarse lattice show which side of an outline is the marked one.
stipple <- function(marked, edges) {
  dots <- stipple_dots(marked, edges)
  graphics::points(dots$x, dots$y, pch = 16, cex = if (nrow(marked) <= 12) 0.8 else 0.3)
}

stipple_dots <- function(marked, edges, most = 32) {
  kept <- unique(round(seq(1, nrow(marked), length.out = most)))
  centres <- (edges[kept] + edges[kept + 1]) / 2
  at <- which(marked[kept, kept, drop = FALSE], arr.ind = TRUE)
  table_of(x = centres[at[, 1]], y = centres[at[, 2]])
}

outline <- function(marked, edges) {
  draw(graphics::segments, c(outline_segments(marked, edges), lwd = 1.5))
}

# The borders between the marked cells of a symmetric matrix and the others.
outline_segments <- function(marked, edges) {
  at <- which(rbind(FALSE, marked) != rbind(marked, FALSE), arr.ind = TRUE)
  across <- edges[at[, 1]]
  from <- edges[at[, 2]]
  to <- edges[at[, 2] + 1]
  table_of(x0 = c(across, from), y0 = c(from, across), x1 = c(across, to), y1 = c(to, across))
}
