#' @rdname fdw_autoplot
#' @method autoplot fdw_test
#' @rawNamespace S3method(ggplot2::autoplot, fdw_test)
autoplot.fdw_test <- function(object, which = c("null", "groups", "directions"), ...) {
  check_no_dots(...)
  switch(one_panel(which, c("null", "groups", "directions")),
    null = gg_null(object),
    groups = gg_groups(object),
    directions = gg_directions(object)
  )
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_regression_test
#' @rawNamespace S3method(ggplot2::autoplot, fdw_regression_test)
autoplot.fdw_regression_test <- function(object, which = "null", ...) {
  check_no_dots(...)
  one_panel(which, "null")
  gg_null(object)
}

gg_null <- function(test) {
  breaks <- graphics::hist(test$trep, plot = FALSE)$breaks
  ggplot2::ggplot(replicates_table(test), mapped(x = "statistic")) +
    ggplot2::geom_histogram(breaks = breaks, fill = "grey70", colour = "grey45") +
    ggplot2::geom_vline(xintercept = test$stat, colour = group_colours(2)[2]) +
    ggplot2::labs(
      title = "Null distribution", x = sprintf("Statistic (%s)", names(test$statistic)),
      subtitle = paste("The line is the observed statistic, p =", shown(test$p.value, 2)),
      y = "Replicates"
    )
}

# Labels that run down an axis, the first at the top.
from_top <- function(labels) {
  factor(labels, rev(unique(labels)))
}

gg_groups <- function(test) {
  table <- tidy(test, "groups")
  colours <- group_colours(nrow(table))
  table$group <- from_top(table$group)
  # Results of version 0.1.0 hold no null distribution for each group.
  if (is.null(table[["null.95"]])) {
    table$percent <- 100 * table$share
    return(
      ggplot2::ggplot(table, mapped(x = "percent", y = "group")) +
        ggplot2::geom_col(fill = colours) +
        ggplot2::labs(title = "Groups", x = "Share of the statistic (%)", y = NULL)
    )
  }
  unit <- ifelse(table$null.median > 0, table$null.median, 1)
  table[c("relative", "relative.95")] <- table[c("contribution", "null.95")] / unit
  gg_against_null(table, "group", "relative", "relative.95", colours) +
    ggplot2::geom_vline(xintercept = 1, linetype = 3) +
    ggplot2::labs(title = "Groups", x = "Contribution / null median")
}

gg_against_null <- function(table, label, observed, bar, colours) {
  ggplot2::ggplot(table, mapped(x = observed, y = label)) +
    ggplot2::geom_col(mapped(x = bar), width = 0.5, fill = "grey75", na.rm = TRUE) +
    ggplot2::geom_point(colour = colours, size = 2, na.rm = TRUE) +
    ggplot2::labs(subtitle = "Bars hold 95% of the replicates", y = NULL)
}

gg_directions <- function(test) {
  table <- tidy(test, "directions")
  table$label <- sprintf("%s (x %.3g)", table$group, table$ratio)
  plot <- gg_curves(table, "direction", "label", directions_grid(test))
  with_key_title(plot, "Group (variance ratio)") +
    ggplot2::labs(title = "Largest differences", y = "Direction")
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_pairwise
#' @rawNamespace S3method(ggplot2::autoplot, fdw_pairwise)
autoplot.fdw_pairwise <- function(object, level = 0.05, ...) {
  check_no_dots(...)
  table <- tidy(object)
  sides <- paste(c("At most", "Above"), shown(as_level(level)))
  table$side <- factor(sides[1 + (table$p.value > level)], sides)
  table$label <- trimws(formatC(table$p.value, digits = 2, format = "g"))
  table$group1 <- factor(table$group1, rev(rownames(object$p.value)))
  table$group2 <- factor(table$group2, colnames(object$p.value))
  count <- nrow(object$p.value)
  ggplot2::ggplot(table, mapped(x = "group2", y = "group1")) + list(
    ggplot2::geom_tile(mapped(fill = "side"), colour = "white"),
    if (count <= 16) ggplot2::geom_text(mapped(label = "label"), size = min(3.5, 24 / count)),
    ggplot2::scale_fill_manual(values = c("#56B4E9", "grey80"), drop = FALSE),
    gg_upright(levels(table$group2), 30),
    ggplot2::theme(panel.grid = ggplot2::element_blank()),
    ggplot2::labs(
      title = sprintf("Adjusted p-values (%s)", object$p.adjust.method),
      x = NULL, y = NULL, fill = NULL
    )
  )
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_difference
#' @rawNamespace S3method(ggplot2::autoplot, fdw_difference)
autoplot.fdw_difference <- function(object, which = c("ratio", "surface"), ...) {
  check_no_dots(...)
  if (one_panel(which, c("ratio", "surface")) == "ratio") gg_ratio(object) else gg_surface(object)
}

gg_ratio <- function(x) {
  table <- tidy(x, "ratio")
  table$point <- gg_positions(table$point)
  table$differs <- ratio_sides(x) != 0
  ratios <- c("estimate", "conf.low", "conf.high")
  table[ratios] <- lapply(table[ratios], function(ratio) replace(ratio, !is.finite(log(ratio)), NA))
  has_variables <- !is.null(table[["variable"]])
  table$variable <- if (has_variables) as_ordered(table$variable)
  colours <- group_colours(2)
  ggplot2::ggplot(table, mapped(x = "point", y = "estimate")) + list(
    ggplot2::geom_ribbon(mapped(ymin = "conf.low", ymax = "conf.high"), alpha = 0.2),
    ggplot2::geom_hline(yintercept = 1, linetype = 2),
    ggplot2::geom_line(colour = colours[1], na.rm = TRUE),
    ggplot2::geom_point(data = table[table$differs, ], colour = colours[2], na.rm = TRUE),
    ggplot2::scale_y_log10(labels = function(ticks) sprintf("%g", ticks)),
    if (has_variables) ggplot2::facet_wrap("variable"),
    gg_grid_axis(difference_grid(x)),
    ggplot2::labs(
      title = "Variance ratio", y = pair_title(x, " / "),
      subtitle = sprintf("with a simultaneous %s %% band", 100 * x$level)
    )
  )
}

gg_surface <- function(x) {
  shape <- list(size = nrow(x$ratio), grid = difference_grid(x))
  points <- image_points(shape$size)
  images <- list(x$difference[points, points])
  table <- images_table(images, NULL, shape$grid, shape$size, points, "difference")
  table$p.adjusted <- c(x$p.adjusted[points, points])
  marked <- significant_entries(x)[points, points, drop = FALSE]
  edges <- cell_edges(shape, points)
  placed <- function(table) list2DF(lapply(table, image_positions, shape$grid))
  dots <- placed(stipple_dots(marked, edges))
  gg_images(table, "difference", shape, points, limits = symmetric_limits(x$difference)) + list(
    if (any(marked)) {
      list(
        ggplot2::geom_segment(
          mapped(x = "x0", y = "y0", xend = "x1", yend = "y1"),
          placed(outline_segments(marked, edges))
        ),
        ggplot2::geom_point(mapped(x = "x", y = "y"), dots, size = 0.1)
      )
    },
    ggplot2::labs(title = pair_title(x, " - "), subtitle = surface_note(x), fill = "Difference")
  )
}
