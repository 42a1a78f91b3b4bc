# Images of covariances: square, on one colour scale, with one colour bar.

plot_images <- function(sigma, titles, style, grid = NULL) {
  shape <- as_covariances(sigma, "x")
  if (!is.null(grid)) {
    shape$grid <- grid
  }
  images <- each_covariance(sigma, entries_at, shape$grid, image_points(shape$size))
  plot_matrices(images, titles, shape, style, image_limits(images))
}

# `images` hold the entries at image_points().
plot_matrices <- function(images, titles, shape, style, limits) {
  limits <- if (is.null(style[["zlim"]])) limits else style[["zlim"]]
  edges <- cell_edges(shape, image_points(shape$size))
  if ("main" %in% names(style)) {
    titles <- if (is.null(style$main)) "" else style$main
  }
  titles <- rep_len(if (is.language(titles)) as.expression(titles) else titles, length(images))
  arguments <- lapply(seq_along(images), function(k) {
    styled(
      style[!names(style) %in% c("main", "xaxt", "yaxt")],
      x = edges, y = edges, z = images[[k]], zlim = limits, main = titles[[k]],
      col = image_colours(limits), xlab = image_title(shape$grid), ylab = image_title(shape$grid),
      xaxt = "n", yaxt = "n", useRaster = suits_raster(edges)
    )
  })
  if (length(images) == 1) {
    plot_image(shape, style, arguments[[1]])
  } else {
    plot_image_page(shape, style, arguments)
  }
}

image_points <- function(size) {
  round(seq(1, size, length.out = min(size, 400)))
}

image_limits <- function(values) {
  limits <- range(values)
  if (limits[1] < limits[2]) {
    return(limits)
  }
  limits + c(-1, 1) * if (limits[1] == 0) 1 else abs(limits[1]) / 2
}

symmetric_limits <- function(values) {
  largest <- max(abs(c(0, unlist(values))))
  c(-1, 1) * if (largest > 0) largest else 1
}

# Viridis, unless some values are visibly negative. Then zero is white, between blue and red.
image_colours <- function(limits, count = 101) {
  if (limits[1] >= -0.01 * abs(limits[2])) {
    return(grDevices::hcl.colors(count, "viridis"))
  }
  shares <- seq(limits[1], limits[2], length.out = count) / max(abs(limits))
  grDevices::hcl.colors(241, "RdBu", rev = TRUE)[121 + round(105 * shares)]
}

# Names of points or of variables speak for themselves.
image_title <- function(grid) {
  if (is.null(variables_of(grid$argvals))) axis_title(grid$argvals, grid$names) else ""
}

suits_raster <- function(edges) {
  is_even(edges, 1e-9) && identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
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

# One image, as one panel of any layout. `overlay` draws on top of it.
plot_image <- function(shape, style, arguments, has_bar = TRUE, overlay = function() NULL) {
  old <- c(graphics::par(pty = "s"), widen_margin(4, names(bar_ticks(arguments)), 2))
  on.exit(graphics::par(old))
  for (side in 1:2) {
    widen_margin(side, upright_names(shape$grid), 1.2)
  }
  draw_image(shape, style, arguments, 1:2)
  overlay()
  if (has_bar) {
    draw_bar(
      arguments, graphics::grconvertX(1, "npc", "inches"),
      graphics::grconvertY(0:1, "npc", "inches")
    )
  }
}

# Several images, as large as the page allows, which share their axes and their colour bar.
plot_image_page <- function(shape, style, arguments) {
  old <- graphics::par(c("mfrow", "cex", "mex", "mar", "oma", "mgp", "pty"))
  on.exit(graphics::par(old))
  count <- length(arguments)
  first <- arguments[[1]]
  page <- graphics::par("din")
  size <- max(0.6, min(0.9, min(page) / 2.6 / sqrt(count)))
  graphics::par(cex = size, mex = 1)
  line <- graphics::par("cin")[2] * size
  width_of <- function(labels) max(0, graphics::strwidth(labels, "inches", cex = 0.85))
  axes <- min(min(page) / 4, max(1.5 * line, width_of(upright_names(shape$grid)) + line))
  outer <- c(axes + 1.3 * line, axes + 1.3 * line, 0, width_of(names(bar_ticks(first))) + 2 * line)
  inner <- c(0.2, 0.4, 1.7, 0.4) * line
  spent <- function(margins) c(margins[2] + margins[4], margins[1] + margins[3])
  room <- page - spent(outer)
  sides <- pmin(
    room[1] / seq_len(count) - spent(inner)[1],
    room[2] / ceiling(count / seq_len(count)) - spent(inner)[2]
  )
  columns <- which.max(sides)
  cells <- c(columns, ceiling(count / columns))
  outer <- outer + ((room - cells * (max(sides) + spent(inner))) / 2)[c(2, 1, 2, 1)]
  graphics::par(mfrow = rev(cells))
  graphics::par(cex = size, pty = "m", mgp = c(2, 0.6, 0))
  graphics::par(oma = outer / line, mar = inner / line)
  for (k in seq_len(count)) {
    own <- replace(arguments[[k]], c("xlab", "ylab"), "")
    widest <- max(graphics::strwidth(own$main, "inches", font = 2), 1e-3)
    own <- styled(own, cex.main = max(0.6, min(1.1, max(sides) / widest)))
    draw_image(shape, style, own, which(c(k + columns > count, (k - 1) %% columns == 0)))
  }
  if (!isFALSE(style[["ann"]])) {
    graphics::mtext(first$xlab, 1, axes / line, outer = TRUE, cex = size)
    graphics::mtext(first$ylab, 2, axes / line, outer = TRUE, cex = size, las = 0)
  }
  draw_bar(first, page[1] - outer[4], c(outer[1] + inner[1], page[2] - outer[3] - inner[3]))
}

# The names of the grid points, which stand at a right angle to both axes.
upright_names <- function(grid) {
  if (!has_argvals(grid) && are_words(grid$names)) grid$names
}

draw_image <- function(shape, style, arguments, sides) {
  draw(graphics::image, arguments)
  argvals <- shape$grid$argvals
  variables <- variables_of(argvals)
  style <- styled(style, cex.axis = 0.85)
  for (side in sides[vapply(sides, shows_axis, NA, style)]) {
    if (!is.null(variables)) {
      each <- graphics::par("pin")[1] / length(variables)
      size <- min(0.85, 0.9 * each / max(graphics::strwidth(variables, "inches")))
      at <- seq_along(variables) - 0.5
      graphics::axis(
        side, at, variables,
        tick = FALSE, cex.axis = size, gap.axis = 0.1, mgp = c(2, 0.3, 0)
      )
    } else if (!is.null(upright_names(shape$grid))) {
      label_axis(side, shape$grid$names, las = 2)
    } else {
      grid_axis(side, shape$size, shape$grid$names, argvals, style)
    }
  }
  borders <- seq_along(variables)[-1] - 1
  graphics::abline(h = borders, v = borders, col = "grey20")
  if (!isFALSE(style[["axes"]])) {
    graphics::box()
  }
}

bar_breaks <- function(arguments) {
  if (!is.null(arguments[["breaks"]])) {
    return(sort(arguments[["breaks"]]))
  }
  seq(arguments$zlim[1], arguments$zlim[2], length.out = length(arguments$col) + 1)
}

# The ticks of a colour bar, named by their labels.
bar_ticks <- function(arguments) {
  ends <- range(bar_breaks(arguments))
  ticks <- pretty(ends)
  ticks <- ticks[ticks >= ends[1] & ticks <= ends[2]]
  stats::setNames(ticks, format(ticks, trim = TRUE))
}

# The bar stands to the right of `left`, between two `heights`. Both are in inches.
draw_bar <- function(arguments, left, heights) {
  breaks <- bar_breaks(arguments)
  ticks <- bar_ticks(arguments)
  line <- graphics::par("cin")[2] * graphics::par("cex")
  x <- graphics::grconvertX(left + c(0.4, 1.1, 1.3) * line, "inches")
  height <- function(z) {
    inches <- heights[1] + diff(heights) * (z - min(breaks)) / diff(range(breaks))
    graphics::grconvertY(inches, "inches")
  }
  y <- height(breaks)
  # Each colour reaches the top, so that no seams show between them.
  graphics::rect(x[1], y[-length(y)], x[2], y[length(y)], col = arguments$col, lty = 0, xpd = NA)
  graphics::text(x[3], height(ticks), names(ticks), adj = 0, cex = 0.85, xpd = NA)
}
