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
  covariates <- covariate_table(fit)
  if (length(covariates) > 1) {
    return(list(values = total_variances(fit$fitted), name = "Fitted trace"))
  }
  covariate <- covariates[[1]]
  name <- names(covariates)
  if (is_in_years(covariate)) {
    covariate <- .Date(in_days(covariate))
  }
  list(
    values = as.double(unclass(covariate)), covariate = covariate,
    name = if (inherits(covariate, "difftime")) with_unit(name, covariate) else name
  )
}

with_unit <- function(name, covariate) {
  if (is_time(covariate)) sprintf("%s (%s)", name, time_unit(covariate)) else name
}

# Points against that axis, which shows levels as levels and dates as dates.
plot_against <- function(axis, style, ...) {
  covariate <- axis$covariate
  arguments <- styled(style, x = axis$values, xlab = axis$name, ...)
  if (is.factor(covariate)) {
    arguments <- styled(arguments, xlim = c(0.5, nlevels(covariate) + 0.5))
    draw(graphics::plot, replace(arguments, "xaxt", "n"))
    return(named_axis(1, nlevels(covariate), levels(covariate), style))
  }
  if (inherits(covariate, c("Date", "POSIXct"))) {
    arguments$x <- covariate
  }
  draw(graphics::plot, arguments)
}

plot_traces <- function(fit, style) {
  axis <- regression_axis(fit)
  observed <- total_variances(fit$sigma)
  fitted <- total_variances(fit$fitted)
  colours <- group_colours(2)
  plot_against(
    axis, style,
    y = observed, ylim = range(observed, fitted), pch = 16, col = colours[1],
    main = paste("R-squared", shown(fit$r.squared, 2)), ylab = "Trace"
  )
  if (is.factor(axis$covariate)) {
    graphics::segments(axis$values - 0.25, fitted, axis$values + 0.25, col = colours[2], lwd = 2)
  } else {
    along <- order(axis$values)
    graphics::lines(axis$values[along], fitted[along], col = colours[2], lwd = 2)
  }
}

plot_residuals <- function(fit, style) {
  axis <- regression_axis(fit)
  plot_against(
    axis, style,
    y = fit$residuals, ylim = c(0, 1.1 * max(fit$residuals)),
    pch = ifelse(fit$converged, 16, 4), col = group_colours(1),
    main = "Residuals", ylab = "Distance to the estimate"
  )
  worst <- which.max(fit$residuals)
  label <- names_or_numbers(names(fit$residuals), length(fit$residuals))[worst]
  graphics::text(axis$values[worst], fit$residuals[worst], label, pos = 3, cex = 0.85, xpd = NA)
}

plot_bandwidths <- function(fit, style) {
  cv <- fit$cv
  plot_with_best(
    cv$bandwidth, cv$error, match(fit$bandwidth, cv$bandwidth), style,
    log = "x", main = "Cross-validation", ylab = "Leave-one-out error",
    xlab = with_unit("Bandwidth", covariate_table(fit)[[1]])
  )
}
