#' @rdname fdw_curves
#' @export
plot.fdw_curves <- function(x, grp = NULL, ...) {
  groups <- colour_groups(if (is.null(grp)) rep(1, length(x)) else curves_labels(x, grp))
  labels <- if (!is.null(grp)) levels(groups)
  title <- if (inherits(grp, "formula")) deparse1(grp[[2]])
  style <- in_group_order(list(...), labels)
  seen <- curves_observations(x)
  in_panels(seq_along(x$variables), function(k) {
    own <- style
    for (name in intersect(names(Filter(length, style)), c("main", "ylab"))) {
      titles <- if (is.language(style[[name]])) as.expression(style[[name]]) else style[[name]]
      own[[name]] <- rep_len(titles, length(x$variables))[k]
    }
    plot_sample_panel(x, seen, k, groups, own, labels, title)
  })
  invisible(x)
}

colour_groups <- function(labels) {
  if (is.numeric(labels) && !is.object(labels) && length(unique(labels)) > 8) {
    breaks <- unique(stats::quantile(labels, na.rm = TRUE))
    labels <- if (length(breaks) > 2) cut(labels, breaks, include.lowest = TRUE) else labels
  }
  groups <- addNA(as_factor(labels), ifany = TRUE)
  factor(as.integer(groups), labels = ifelse(is.na(levels(groups)), "(missing)", levels(groups)))
}

plot_sample_panel <- function(x, seen, k, groups, style, labels, title) {
  old <- key_margin(labels, title)
  on.exit(graphics::par(old))
  pen <- styled(style, col = group_colours(nlevels(groups)), lty = 1, lwd = 1, pch = 16, type = "l")
  frame <- styled(
    style[setdiff(names(style), c("col", "lty", "lwd", "pch", "type"))],
    x = range(seen$times), y = range(seen$values[, k], na.rm = TRUE), type = "n",
    xlab = curves_axis_title(x), ylab = sub("^value$", "Value", x$variables[k])
  )
  draw(graphics::plot.default, replace(frame, "xaxt", "n"))
  grid_axis(1, curves_points(x), colnames(x$values)[seq_len(curves_points(x))], x$argvals, style)
  draw_each_curve(x, seen, k, as.integer(groups), pen)
  draw_key(labels, col = pen$col, lty = pen$lty, lwd = 2, title = title)
}

curves_axis_title <- function(x) {
  if (is.null(x$argvals)) {
    return(axis_title(NULL, colnames(x$values)[seq_len(curves_points(x))]))
  }
  axis_title(titled(x$argvals, c(x$time_name, attr(x$argvals, "axis", exact = TRUE))[1]))
}

# Lines break at the gaps of densely observed curves. Sparse ones are joined, with their points.
draw_each_curve <- function(x, seen, k, group, pen) {
  is_sparse <- is.null(x$values) || mean(is.na(x$values)) > 0.5
  opacity <- max(0.15, min(1, 5 / sqrt(length(x))))
  rows <- which(!is.na(seen$values[, k]))
  rows <- split(rows, factor(rep(seq_len(length(x)), seen$counts)[rows], seq_len(length(x))))
  point <- match(seen$times, curves_positions(x))
  # The groups take turns, so that none lies wholly on top of another.
  turns <- stats::ave(as.double(group), group, FUN = function(own) seq_along(own) / length(own))
  for (i in order(turns)) {
    own <- rows[[i]]
    of_curve <- function(name) rep_len(pen[[name]], group[i])[group[i]]
    colour <- grDevices::adjustcolor(of_curve("col"), opacity)
    for (run in split(own, if (is_sparse) 1 else point[own] - seq_along(own))) {
      dotted <- pen$type == "l" && (length(run) == 1 || (is_sparse && length(run) <= 20))
      graphics::lines(
        seen$times[run], seen$values[run, k],
        type = if (dotted) "o" else pen$type, col = colour, lty = of_curve("lty"),
        lwd = of_curve("lwd"), pch = of_curve("pch"), cex = 0.5
      )
    }
  }
}
