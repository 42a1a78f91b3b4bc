#' @rdname fdw_regression
#' @export
plot.fdw_regression <- function(x, which = NULL, ...) {
  panels <- list(fit = plot_traces, residuals = plot_residuals, bandwidth = plot_bandwidths)
  available <- names(panels)[c(TRUE, TRUE, !is.null(x[["cv"]]))]
  which <- if (is.null(which)) available else as_panels(which, names(panels))
  if (!all(which %in% available)) {
    abort_no_bandwidths()
  }
  style <- list(...)
  in_panels(panels[which], function(panel) panel(x, style))
  invisible(x)
}

# The one covariate; or with several, the fitted trace. Beside others, the factor with the fewest
# levels is the `key`, which is shown by colour.
regression_axis <- function(fit) {
  covariates <- covariate_table(fit)
  counts <- vapply(covariates, nlevels, 1L)
  suitable <- which(counts %in% 2:8 & length(counts) > 1)
  key <- suitable[which.min(counts[suitable])]
  axis <- covariate_axis(covariates[setdiff(seq_along(covariates), key)], fit)
  c(axis, list(key = covariates[key]))
}

covariate_axis <- function(covariates, fit) {
  if (length(covariates) > 1) {
    return(list(values = total_variances(fit$fitted), name = "Fitted trace", is_trace = TRUE))
  }
  covariate <- covariates[[1]]
  name <- names(covariates)
  if (is_in_years(covariate)) {
    covariate <- .Date(in_days(covariate))
  }
  # A covariate that came with no name is called x.
  if (name == "x" && is.null(fit[["terms"]])) {
    name <- if (is_time(covariate)) sub(" [(].*", "", axis_title(covariate)) else "Covariate"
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
    draw(graphics::plot, replace(arguments, "xaxt", "n"))
    return(grid_axis(1, length(covariate), NULL, covariate, style))
  }
  draw(graphics::plot, arguments)
}

# Makes room for the key, and moves its levels apart on an axis of levels. Each point gets a `level`
# and a `colour`.
keyed_axis <- function(fit) {
  axis <- regression_axis(fit)
  has_key <- length(axis$key) > 0
  axis$level <- if (has_key) as.integer(axis$key[[1]]) else rep(1L, length(axis$values))
  count <- max(axis$level)
  axis$colour <- group_colours(count)[axis$level]
  axis$width <- 0.5 / count
  if (is.factor(axis$covariate)) {
    axis$values <- axis$values + 1.3 * axis$width * (axis$level - (count + 1) / 2)
  }
  axis$margins <- key_margin(if (has_key) levels(axis$key[[1]]), names(axis$key))
  axis
}

draw_levels <- function(key) {
  if (length(key) > 0) {
    draw_key(levels(key[[1]]), col = group_colours(nlevels(key[[1]])), pch = 16, title = names(key))
  }
}

plot_traces <- function(fit, style) {
  axis <- keyed_axis(fit)
  on.exit(graphics::par(axis$margins))
  observed <- total_variances(fit$sigma)
  fitted <- total_variances(fit$fitted)
  plot_against(
    axis, style,
    y = observed, ylim = range(observed, fitted), pch = 16, col = axis$colour,
    main = paste("R-squared", shown(fit$r.squared, 2)), ylab = "Total variance (trace)"
  )
  is_by_level <- length(axis$key) > 0 && is.null(axis$is_trace)
  common <- if (length(axis$key) > 0) "grey40" else group_colours(2)[2]
  for (own in split(seq_along(fitted), if (is_by_level) axis$level else 1)) {
    own <- own[order(axis$values[own])]
    at <- axis$values[own]
    colour <- if (is_by_level) axis$colour[own[1]] else common
    if (is.factor(axis$covariate)) {
      half <- axis$width / 2
      graphics::segments(at - half, fitted[own], at + half, col = colour, lwd = 2)
    } else {
      graphics::lines(at, fitted[own], col = colour, lwd = 2)
    }
  }
  draw_levels(axis$key)
}

plot_residuals <- function(fit, style) {
  axis <- keyed_axis(fit)
  on.exit(graphics::par(axis$margins))
  plot_against(
    axis, style,
    y = fit$residuals, ylim = c(0, 1.1 * max(fit$residuals)),
    pch = ifelse(fit$converged, 16, 4), col = axis$colour,
    main = "Residuals", ylab = "Distance to the estimate"
  )
  draw_levels(axis$key)
  worst <- which.max(fit$residuals)
  label <- names_or_numbers(names(fit$residuals), length(fit$residuals))[worst]
  # The label leans towards the middle, so that it stays in the panel.
  lean <- c(graphics::grconvertX(axis$values[worst], to = "npc"), -0.8)
  graphics::text(axis$values[worst], fit$residuals[worst], label, adj = lean, cex = 0.85, xpd = NA)
}

plot_bandwidths <- function(fit, style) {
  cv <- fit$cv
  plot_with_best(
    cv$bandwidth, cv$error, match(fit$bandwidth, cv$bandwidth), style,
    log = "x", main = "Cross-validation", ylab = "Leave-one-out error",
    xlab = bandwidth_title(fit)
  )
}

bandwidth_title <- function(fit) {
  with_unit("Bandwidth", smoothed_covariate(covariate_table(fit), fit[["terms"]]))
}

abort_no_bandwidths <- function() {
  abort("This fit did not cross-validate. Fit with `method = \"local\"` and no `bandwidth`.")
}

#' @rdname anova.fdw_regression
#' @export
plot.fdw_anova <- function(x, ...) {
  terms <- terms_table(x)
  old <- widen_margin(2, terms$label, 1.5)
  on.exit(graphics::par(old))
  plot_against_null(terms$label, terms$statistic, terms$null.95, styled(
    list(...),
    col = group_colours(1), main = "Terms", xlab = "F statistic"
  ))
  invisible(x)
}

# The terms, with the 95th percentile of each one's permutations.
terms_table <- function(anova) {
  terms <- utils::head(tidy(anova), -1)
  terms$null.95 <- unname(apply(anova$trep, 2, stats::quantile, 0.95, na.rm = TRUE))
  terms$label <- sprintf("%s (p = %.2g)", terms$term, terms$p.value)
  terms
}
