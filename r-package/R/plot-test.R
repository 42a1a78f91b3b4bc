#' @rdname fdw_test
#' @export
plot.fdw_test <- function(x, which = c("null", "groups", "directions"), ...) {
  panels <- as_panels(which, c("null", "groups", "directions"))
  style <- list(...)
  draw_panel <- function(panel, variable) {
    switch(panel,
      null = plot_null(x, style),
      groups = (if (is.null(x$groups[["null.95"]])) plot_shares else plot_groups)(x, style),
      directions = plot_directions(x, style, variable)
    )
  }
  in_variable_panels(panels, x[["argvals"]], draw_panel, function(panel) panel == "directions")
  invisible(x)
}

#' @export
plot.fdw_regression_test <- function(x, which = "null", ...) {
  as_panels(which, "null")
  plot_null(x, list(...))
  invisible(x)
}

#' @rdname fdw_pairwise
#' @export
plot.fdw_pairwise <- function(x, level = 0.05, ...) {
  p <- x$p.value
  differs <- p <= as_level(level)
  old <- widen_margin(2, rownames(p), 1.5)
  on.exit(graphics::par(old))
  widest <- max(graphics::strwidth(colnames(p), "inches", cex = 0.85))
  upright <- widest > 0.9 * graphics::par("pin")[1] / ncol(p)
  widen_margin(1, if (upright) colnames(p), 2.5)
  at <- seq_len(nrow(p))
  arguments <- styled(
    list(...),
    x = c(0, at) + 0.5, y = c(0, at) + 0.5, z = t(!differs) + 0, zlim = 0:1, axes = FALSE,
    ylim = c(nrow(p), 0) + 0.5, col = c("#56B4E9", "grey92"),
    xlab = paste("Coloured if at most", shown(level)), ylab = "",
    main = sprintf("Adjusted p-values (%s)", x$p.adjust.method)
  )
  draw(graphics::image, replace(arguments, "xlab", ""))
  graphics::title(xlab = arguments$xlab, line = min(if (!upright) 2, graphics::par("mar")[1] - 1.3))
  graphics::abline(h = at + 0.5, v = at + 0.5, col = "white", lwd = 2)
  label_axis(1, colnames(p), las = if (upright) 2 else 1)
  label_axis(2, rownames(p))
  labels <- ifelse(is.na(p), "", formatC(p, digits = 2, format = "g"))
  size <- min(1, 0.85 / graphics::strwidth(labels), 0.7 / abs(graphics::strheight("0")))
  # Among very many pairs the numbers could not be read, and the colours remain.
  if (size * graphics::par("cex") >= 0.3) {
    graphics::text(col(p), row(p), labels, cex = size)
  }
  invisible(x)
}

plot_null <- function(test, style) {
  breaks <- if (is.null(style[["breaks"]])) "Sturges" else style[["breaks"]]
  bars <- graphics::hist(test$trep, breaks, plot = FALSE)
  draw(graphics::plot, styled(
    style[names(style) != "breaks"],
    x = bars, xlim = range(pretty(c(bars$breaks, test$stat))), col = "grey70",
    ylim = c(0, 1.2 * max(if (bars$equidist) bars$counts else bars$density)),
    border = "grey45", main = "Null distribution", ylab = "Replicates",
    xlab = sprintf("Statistic (%s)", names(test$statistic))
  ))
  colour <- group_colours(2)[2]
  graphics::abline(v = test$stat, col = colour, lwd = 2)
  graphics::text(
    test$stat, graphics::grconvertY(0.95, "npc"), paste("p =", shown(test$p.value, 2)),
    pos = if (graphics::grconvertX(test$stat, to = "npc") > 0.6) 2 else 4, col = colour
  )
}

plot_groups <- function(test, style) {
  groups <- test$groups
  old <- widen_margin(2, groups$group, 1.5)
  on.exit(graphics::par(old))
  unit <- ifelse(groups$null.median > 0, groups$null.median, 1)
  plot_against_null(groups$group, groups$contribution / unit, groups$null.95 / unit, styled(
    in_group_order(style, groups$group),
    col = group_colours(nrow(groups)), main = "Groups", xlab = "Contribution / null median"
  ), reference = 1)
}

# A row for each label, with a point at `observed` and a bar up to `bars`.
plot_against_null <- function(labels, observed, bars, style, reference = NULL) {
  old <- widen_margin(3, NULL, 3.6)
  on.exit(graphics::par(old))
  at <- seq_along(labels)
  arguments <- styled(
    style,
    x = observed, y = at, yaxt = "n", pch = 19, ylab = "", cex = if (length(at) > 12) 0.7 else 1.2,
    xlim = c(0, max(1, Filter(is.finite, c(observed, bars)))), ylim = c(length(at), 0) + 0.5
  )
  draw(graphics::plot, arguments)
  graphics::rect(0, at - 0.25, bars, at + 0.25, col = "grey85", border = NA)
  graphics::abline(v = reference, lty = 3, col = "grey40")
  graphics::points(observed, at, pch = arguments$pch, col = arguments$col, cex = arguments$cex)
  label_axis(2, labels)
  graphics::mtext("Bars hold 95% of the replicates", line = 0.1, cex = 0.75 * graphics::par("cex"))
}

# Results of version 0.1.0 hold no null distribution for each group.
plot_shares <- function(test, style) {
  groups <- as.data.frame(test)
  old <- widen_margin(2, groups$group, 1.5)
  on.exit(graphics::par(old))
  count <- nrow(groups)
  style <- in_group_order(style, groups$group)
  draw(graphics::barplot, styled(
    style,
    height = 100 * groups$share, names.arg = groups$group, horiz = TRUE, las = 1, cex.names = 0.85,
    xlim = c(0, max(pretty(c(1, 100 * groups$share)))), ylim = c(1.2 * count + 0.2, 0),
    col = group_colours(count), border = NA, main = "Groups", xlab = "Share of the statistic (%)"
  ))
}

plot_directions <- function(test, style, variable = NULL) {
  argvals <- test[["argvals"]]
  style <- in_group_order(style, test$groups$group)
  labels <- sprintf("%s (x %.3g)", test$groups$group, test$groups$ratio)
  plot_curves(
    unweighted(test$directions, directions_grid(test)), labels, style,
    main = "Largest differences", ylab = "Direction", argvals = argvals, variable = variable
  )
}
