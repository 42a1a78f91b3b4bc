#' @rdname fdw_curves
#' @export
plot.fdw_curves <- function(x, grp = NULL, ...) {
  plot_panels(x, list(sample_panel(x, grp)), styled(list(...), lwd = 1))
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_curves
#' @rawNamespace S3method(ggplot2::autoplot, fdw_curves)
autoplot.fdw_curves <- function(object, grp = NULL, ...) {
  check_no_dots(...)
  gg_panel(sample_panel(object, grp))
}

sample_panel <- function(x, grp) {
  wide <- tidy(x)
  curve <- match(wide[[1]], x$ids)
  if (anyDuplicated(x$ids)) {
    curve <- rep(seq_len(length(x)), curves_counts(x))
  }
  table <- table_of(
    curve = curve, point = wide[[2]],
    group = if (!is.null(grp)) colour_groups(curves_labels(x, grp))[curve],
    variable = rep(as_ordered(x$variables), each = nrow(wide)),
    value = unlist(wide[2 + seq_along(x$variables)], use.names = FALSE)
  )
  table <- table[!is.na(table$value), ]
  # Lines break at the gaps of densely observed curves. Sparse ones are joined, with their points.
  is_sparse <- is.null(x$values) || mean(is.na(x$values)) > 0.5
  places <- stats::ave(as.double(table$point), table$variable, FUN = function(times) {
    match(times, if (length(x$variables) > 1) sort(unique(times)) else curves_positions(x))
  })
  steps <- diff(places)
  table$run <- cumsum(c(TRUE, diff(table$curve) != 0 | steps < 1 | (!is_sparse & steps > 1)))
  dotted <- which(tabulate(table$run)[table$run] <= if (is_sparse) 20 else 1)
  opacity <- max(0.15, min(1, 5 / sqrt(length(x))))
  marks <- list(
    mark("line", c(group = "run"), opacity = opacity),
    mark("point", rows = dotted, size = 0.5, opacity = opacity)
  )
  axis <- titled(x$argvals, c(x$time_name, attr(x$argvals, "axis", exact = TRUE))[1])
  panel <- grid_panel(
    table, "value", marks, new_grid(colnames(x$values)[seq_len(curves_points(x))], axis),
    by = if (!is.null(grp)) "group",
    key = if (inherits(grp, "formula")) deparse1(grp[[2]]) else "Group",
    ylab = if (length(x$variables) > 1 || x$variables == "value") "Value" else x$variables
  )
  if (length(x$variables) > 1) panel else replace(panel, "facets", list(NULL))
}

colour_groups <- function(labels) {
  if (is.numeric(labels) && !is.object(labels) && length(unique(labels)) > 8) {
    breaks <- unique(stats::quantile(labels, na.rm = TRUE))
    labels <- if (length(breaks) > 2) cut(labels, breaks, include.lowest = TRUE) else labels
  }
  groups <- addNA(as_factor(labels), ifany = TRUE)
  factor(as.integer(groups), labels = ifelse(is.na(levels(groups)), "(missing)", levels(groups)))
}
