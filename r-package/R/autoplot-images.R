# Images of covariances as ggplots.

gg_covariances <- function(sigma, titles = NULL, grid = NULL) {
  shape <- as_covariances(sigma, "x")
  if (!is.null(grid)) {
    shape$grid <- grid
  }
  points <- image_points(shape$size)
  images <- each_covariance(sigma, entries_at, shape$grid, points)
  by <- if (!is.null(titles)) list(group = titles)
  table <- images_table(images, by, shape$grid, shape$size, points)
  gg_images(table, "covariance", shape, points, names(by)) + ggplot2::labs(fill = "Covariance")
}

# Changes of a covariance at image_points(), on a scale that is centred on zero.
gg_changes <- function(images, by, shape, value) {
  points <- image_points(shape$size)
  table <- images_table(images, by, shape$grid, shape$size, points, value)
  gg_images(table, value, shape, points, names(by), symmetric_limits(images)) +
    ggplot2::labs(fill = "Change")
}

# `table` has a row for each entry at `points`, column by column, for each value of `facet`.
gg_images <- function(table, value, shape, points, facet = NULL,
                      limits = image_limits(table[[value]])) {
  edges <- cell_edges(shape, points)
  count <- length(points)
  rows <- rep_len(seq_len(count), nrow(table))
  columns <- rep_len(rep(seq_len(count), each = count), nrow(table))
  # Rectangles need these too: from version 3.5, ggplot2 does not see that their corners are dates.
  centres <- image_positions((edges[-1] + edges[-(count + 1)]) / 2, shape$grid)
  table[c("x", "y")] <- list(centres[rows], centres[columns])
  if (is_even(edges, 1e-9)) {
    cells <- ggplot2::geom_raster(mapped(fill = value))
  } else {
    ends <- image_positions(edges, shape$grid)
    sides <- c(xmin = "xmin", xmax = "xmax", ymin = "ymin", ymax = "ymax")
    table[sides] <- list(ends[rows], ends[rows + 1], ends[columns], ends[columns + 1])
    cells <- ggplot2::geom_rect(do.call(mapped, as.list(c(sides, fill = value))))
  }
  table[facet] <- lapply(table[facet], as_ordered)
  ggplot2::ggplot(table, mapped(x = "x", y = "y")) + list(
    cells, gg_image_axes(shape$grid), ggplot2::coord_fixed(expand = FALSE),
    ggplot2::scale_fill_gradientn(
      colours = image_colours(limits), limits = limits, breaks = pretty
    ),
    if (!is.null(facet)) ggplot2::facet_wrap(facet, ncol = ceiling(sqrt(nrow(table) / count^2)))
  )
}

# Numbers on the axes of an image, as dates or date-times if the grid is.
image_positions <- function(at, grid) {
  argvals <- if (is.null(variables_of(grid$argvals))) grid$argvals
  switch(time_class(argvals), Date = .Date(at), POSIXct = .POSIXct(at, attr(argvals, "tzone")), at)
}

gg_image_axes <- function(grid) {
  variables <- variables_of(grid$argvals)
  titles <- ggplot2::labs(x = image_title(grid), y = image_title(grid))
  scales <- list(ggplot2::scale_x_continuous, ggplot2::scale_y_continuous)
  if (!is.null(variables)) {
    borders <- seq_along(variables)[-1] - 1
    return(c(
      lapply(scales, function(scale) scale(breaks = c(0, borders) + 0.5, labels = variables)),
      list(
        ggplot2::geom_hline(yintercept = borders), ggplot2::geom_vline(xintercept = borders),
        titles, gg_upright(variables, 12),
        ggplot2::theme(axis.ticks = ggplot2::element_blank())
      )
    ))
  }
  if (!has_argvals(grid) && !is.null(grid$names)) {
    return(c(lapply(scales, gg_named_scale, grid$names), list(titles, gg_upright(grid$names, 20))))
  }
  list(titles, if (is_time(grid$argvals)) gg_upright(format(grid$argvals)))
}
