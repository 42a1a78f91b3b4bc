#' Plot a result with ggplot2
#'
#' With ggplot2 loaded, `autoplot()` draws the panels that `plot()` draws, one in each call. The
#' result is an ordinary ggplot, to which you can add themes, scales, labels and layers. Its `data`
#' is the table that `tidy()` or `as.data.frame()` gives for that panel, with any columns that the
#' drawing needs added. Several variables, groups of images and eigenfunctions become facets.
#'
#' | Result | `which`, with the default first |
#' |---|---|
#' | [fdw_test] | `"null"`, `"groups"`, `"directions"` |
#' | [fdw_difference] | `"ratio"`, `"surface"` |
#' | [fdw_covariances] | `"images"`, `"variances"` |
#' | [fdw_pca] | `"scree"`, `"scores"` |
#' | [fdw_cluster] | `"silhouette"`, `"memberships"`, `"profiles"`, `"centers"` |
#' | [fdw_regression] | `"fit"`, `"residuals"`, `"bandwidth"` |
#' | [fdw_classifier] | `"pattern"`, `"variances"`, `"tuning"` |
#' | [fdw_changepoints] | `"scan"`, `"differences"`, `"variances"` |
#'
#' Curves, pairwise tests, barycenters, medians, geodesics and regression tests have one plot each.
#' The result of [anova.fdw_regression()] shows each term's statistic against its permutations. An
#' image of more than 400 grid points shows 400, evenly spaced.
#'
#' @param object A result of this package.
#' @param which The one panel to draw. The help page of each result describes its panels.
#' @param ... Must be empty. Change the plot by adding to it, as in `+ labs(x = "Age")`.
#' @param grp The groups that colour the curves, as in [fdw_curves].
#' @param level The significance level.
#' @param groups A label for each covariance, which sets the colour and symbol of its point.
#' @param components The one or two components whose scores are drawn.
#' @param functions,argvals The eigenfunctions to draw and their grid, as in [fdw_geodesic].
#' @param k The number of clusters to show. By default, the best.
#' @param changes The changes whose differences are drawn, by default the five largest.
#' @return A ggplot.
#' @examples
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   library(ggplot2)
#'   chicks <- asCurves(weight ~ Time | Chick, ChickWeight)
#'   print(autoplot(chicks, ~Diet) + labs(x = "Age (days)", y = "Weight (g)"))
#'
#'   sigma <- groupCovariances(chicks, ~Diet)
#'   print(autoplot(sigma))
#'   print(autoplot(sigma, "variances") + theme_minimal())
#' }
#' @name fdw_autoplot
#' @aliases autoplot
NULL

# Aesthetics from the names of columns. Those that are NULL are left out.
mapped <- function(...) {
  do.call(ggplot2::aes, lapply(Filter(Negate(is.null), list(...)), as.name))
}

one_panel <- function(which, choices) {
  if (is.character(which) && length(which) > 1 && !identical(which, choices)) {
    abort("`which` names %d panels, but a ggplot holds one. Make a call for each.", length(which))
  }
  as_choice(which, "which", choices)
}

# A factor that keeps the order of the table, where ggplot2 would sort text.
as_ordered <- function(labels) {
  factor(as.character(labels), unique(as.character(labels)))
}

# The colours of plot(), in a key that has more columns and less space when it is long.
gg_key <- function(count, colours = group_colours(count), aesthetic = "colour") {
  guide <- ggplot2::guide_legend(ncol = ceiling(count / 16), override.aes = list(alpha = 1))
  list(
    ggplot2::scale_discrete_manual(aesthetic, values = colours, guide = guide),
    if (count > 8) {
      ggplot2::theme(
        legend.key.size = ggplot2::unit(0.75, "lines"),
        legend.text = ggplot2::element_text(size = ggplot2::rel(0.6))
      )
    }
  )
}

# ggplot2 has scales for numbers, dates and date-times, but none for spans of time.
gg_positions <- function(points) {
  if (inherits(points, "difftime")) as.double(points) else points
}

# Positions 1, 2, ... labelled by their names.
gg_named_scale <- function(scale, names, ...) {
  count <- length(names)
  at <- if (are_words(names)) seq_len(count) else unique(pmax(1, floor(pretty(c(1, count)))))
  at <- at[at <= count]
  scale(breaks = at, labels = tick_names(names)[at], minor_breaks = NULL, ...)
}

gg_upright <- function(labels, room = 45) {
  if (sum(nchar(labels)) > room) {
    ggplot2::theme(axis.text.x = ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5))
  }
}

gg_grid_axis <- function(grid) {
  names <- if (!has_argvals(grid)) grid$names
  list(
    ggplot2::labs(x = axis_title(grid$argvals, names)),
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)),
    ggplot2::theme(panel.spacing.x = ggplot2::unit(1, "lines")),
    if (!is.null(names)) gg_named_scale(ggplot2::scale_x_continuous, names),
    if (are_words(names)) gg_upright(names, 60)
  )
}

# A line for each value of the column `by`, from a table made by curves_table().
gg_curves <- function(table, value, by, grid, facets = NULL, is_ordered = FALSE) {
  table$point <- gg_positions(table$point)
  for (name in intersect(c(by, "variable"), names(table))) {
    table[[name]] <- as_ordered(table[[name]])
  }
  count <- nlevels(table[[by]])
  is_dashed <- count > 8 && !is_ordered
  facets <- c(facets, intersect("variable", names(table)))
  dashes <- if (is_dashed) by
  ggplot2::ggplot(table, mapped(x = "point", y = value, colour = by, linetype = dashes)) +
    list(
      if (length(unique(table$point)) > 1) ggplot2::geom_line(),
      if (length(unique(table$point)) <= 12) ggplot2::geom_point(),
      gg_key(count, if (is_ordered) ordered_colours(count) else group_colours(count)),
      if (is_dashed) ggplot2::scale_linetype_manual(values = group_lines(count)),
      if (length(facets) > 0) ggplot2::facet_wrap(facets, scales = "free_y"),
      # ggplot2 finds no round ticks for very small numbers.
      if (max(abs(table[[value]])) < 1e-12) ggplot2::scale_y_continuous(breaks = pretty),
      gg_grid_axis(grid)
    )
}

# One title for the aesthetics of the key. ggplot2 complains of a title for one that is not mapped.
with_key_title <- function(plot, title) {
  keyed <- intersect(c("colour", "fill", "linetype", "shape"), names(plot$mapping))
  plot + do.call(ggplot2::labs, stats::setNames(rep(list(title), length(keyed)), keyed))
}

# A line with a ring around its best point.
gg_with_best <- function(table, x, y, best) {
  colours <- group_colours(2)
  ggplot2::ggplot(table, mapped(x = x, y = y)) + list(
    if (nrow(table) > 1) ggplot2::geom_line(colour = colours[1]),
    ggplot2::geom_point(colour = colours[1]),
    ggplot2::geom_point(data = table[best, ], shape = 1, size = 5, colour = colours[2])
  )
}
