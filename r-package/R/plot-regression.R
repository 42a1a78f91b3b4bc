#' @rdname fdw_regression
#' @export
plot.fdw_regression <- function(x, which = NULL, ...) {
  panels <- list(fit = plot_traces, residuals = plot_residuals, bandwidth = plot_bandwidths)
  available <- names(panels)[c(TRUE, TRUE, !is.null(x[["cv"]]))]
  which <- if (is.null(which)) available else as_panels(which, names(panels))
  if (!all(which %in% available)) {
    abort("This fit did not cross-validate. Fit with `method = \"local\"` and no `bandwidth`.")
  }
  style <- list(...)
  in_panels(panels[which], function(panel) panel(x, style))
  invisible(x)
}

# The one covariate; or with several, the fitted trace.
regression_axis <- function(fit) {
  if (ncol(fit$x) == 1) {
    return(list(values = fit$x[, 1], name = covariate_names(fit)))
  }
  list(values = total_variances(fit$fitted), name = "Fitted trace")
}

plot_traces <- function(fit, style) {
  axis <- regression_axis(fit)
  observed <- total_variances(fit$sigma)
  fitted <- total_variances(fit$fitted)
  colours <- group_colours(2)
  draw(graphics::plot, styled(
    style,
    x = axis$values, y = observed, ylim = range(observed, fitted), pch = 16, col = colours[1],
    main = paste("R-squared", shown(fit$r.squared, 2)), xlab = axis$name, ylab = "Trace"
  ))
  along <- order(axis$values)
  graphics::lines(axis$values[along], fitted[along], col = colours[2], lwd = 2)
}

plot_residuals <- function(fit, style) {
  axis <- regression_axis(fit)
  draw(graphics::plot, styled(
    style,
    x = axis$values, y = fit$residuals, ylim = c(0, 1.1 * max(fit$residuals)),
    pch = ifelse(fit$converged, 16, 4), col = group_colours(1),
    main = "Residuals", xlab = axis$name, ylab = "Distance to the estimate"
  ))
  worst <- which.max(fit$residuals)
  label <- names_or_numbers(names(fit$residuals), length(fit$residuals))[worst]
  graphics::text(axis$values[worst], fit$residuals[worst], label, pos = 3, cex = 0.85, xpd = NA)
}

plot_bandwidths <- function(fit, style) {
  cv <- fit$cv
  plot_with_best(
    cv$bandwidth, cv$error, match(fit$bandwidth, cv$bandwidth), style,
    log = "x", main = "Cross-validation", xlab = "Bandwidth", ylab = "Leave-one-out error"
  )
}
