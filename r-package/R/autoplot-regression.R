#' @rdname fdw_autoplot
#' @method autoplot fdw_regression
#' @rawNamespace S3method(ggplot2::autoplot, fdw_regression)
autoplot.fdw_regression <- function(object, which = c("fit", "residuals", "bandwidth"), ...) {
  check_no_dots(...)
  switch(one_panel(which, c("fit", "residuals", "bandwidth")),
    fit = gg_traces(object),
    residuals = gg_residuals(object),
    bandwidth = gg_bandwidths(object)
  )
}

# The column `y` against regression_axis(), which adds the columns `.at` and `.key`.
gg_against <- function(fit, axis, y) {
  table <- tidy(fit)
  covariate <- axis$covariate
  table$.at <- if (inherits(covariate, c("factor", "Date", "POSIXct"))) covariate else axis$values
  table$.key <- if (length(axis$key) > 0) axis$key[[1]]
  by <- intersect(".key", names(table))
  ggplot2::ggplot(table, mapped(x = ".at", y = y, colour = if (length(by) > 0) by)) + list(
    if (length(by) > 0) list(gg_key(nlevels(table$.key)), ggplot2::labs(colour = names(axis$key))),
    ggplot2::labs(x = axis$name)
  )
}

# The settings of a layer: a colour unless the key gives one, and its levels side by side.
keyed_layer <- function(geom, axis, colour, ...) {
  own <- if (length(axis$key) == 0) {
    list(colour = colour)
  } else if (is.factor(axis$covariate)) {
    list(position = ggplot2::position_dodge(0.6))
  }
  do.call(geom, c(list(...), own))
}

gg_traces <- function(fit) {
  axis <- regression_axis(fit)
  colours <- group_colours(2)
  fitted <- if (is.factor(axis$covariate)) {
    level <- mapped(ymin = "fitted.trace", ymax = "fitted.trace")
    keyed_layer(ggplot2::geom_errorbar, axis, colours[2], level, width = 0.5)
  } else if (isTRUE(axis$is_trace)) {
    ggplot2::geom_line(mapped(y = "fitted.trace"), colour = "grey40")
  } else {
    keyed_layer(ggplot2::geom_line, axis, colours[2], mapped(y = "fitted.trace"))
  }
  gg_against(fit, axis, "trace") + keyed_layer(ggplot2::geom_point, axis, colours[1]) + fitted +
    ggplot2::labs(title = paste("R-squared", shown(fit$r.squared, 2)), y = "Total variance (trace)")
}

gg_residuals <- function(fit) {
  axis <- regression_axis(fit)
  plot <- gg_against(fit, axis, "residual")
  plot + list(
    keyed_layer(ggplot2::geom_point, axis, group_colours(1), mapped(shape = "converged")),
    ggplot2::scale_shape_manual(values = c("TRUE" = 16, "FALSE" = 4), guide = "none"),
    gg_point_labels("sample", data = plot$data[which.max(fit$residuals), ], hjust = "inward"),
    ggplot2::expand_limits(y = c(0, 1.1 * max(fit$residuals))),
    ggplot2::labs(title = "Residuals", y = "Distance to the estimate")
  )
}

gg_bandwidths <- function(fit) {
  cv <- fit[["cv"]]
  if (is.null(cv)) {
    abort_no_bandwidths()
  }
  cv <- cv[is.finite(cv$error), ]
  gg_with_best(cv, "bandwidth", "error", cv$bandwidth == fit$bandwidth) +
    ggplot2::scale_x_log10() +
    ggplot2::labs(title = "Cross-validation", x = bandwidth_title(fit), y = "Leave-one-out error")
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_anova
#' @rawNamespace S3method(ggplot2::autoplot, fdw_anova)
autoplot.fdw_anova <- function(object, ...) {
  check_no_dots(...)
  table <- terms_table(object)
  table$label <- from_top(table$label)
  gg_against_null(table, "label", "statistic", "null.95", group_colours(1)) +
    ggplot2::labs(title = "Terms", x = "F statistic")
}
