#' Show a regression of covariances
#'
#' A residual is the distance from a covariance to its estimate, so it is never negative.
#'
#' @inheritParams fdw_test
#' @param x,object A result of [wassersteinRegression()].
#' @param which The panels to draw, by default all that the fit has:
#' * `"fit"`: the trace of each covariance and of its estimate, against the covariate. If the fit
#'   also has a factor, it is shown by colour. With more covariates than that, the observed and the
#'   fitted traces are drawn against each other.
#' * `"residuals"`: the residuals against the covariate, or against the fitted trace.
#' * `"bandwidth"`: the cross-validation error of each bandwidth that was tried.
#'
#' `tidy()` takes the name of one panel, and gives the table behind it.
#' @return
#' * `as.data.frame()` and `tidy()` have a row for each `sample`, with its covariates, `trace`,
#'   `fitted.trace` and `residual`, and whether its estimate `converged`.
#' * `glance()` gives one row, with `r.squared` and whether every fit `converged`.
#' * `summary()` returns a list of two tables. `residuals` has the quantiles of the residuals, and
#'   `cv` has the error of each bandwidth.
#' * `print()` and `plot()` return `x`, invisibly.
#' @examples
#' returns <- 100 * diff(log(EuStockMarkets))
#' sigma <- groupCovariances(returns, floor(time(returns)))
#' fit <- wassersteinRegression(sigma, cbind(year = 1991:1998), method = "local")
#' summary(fit)
#' glance(fit)
#' plot(fit)
#' @name fdw_regression
NULL

#' @rdname fdw_regression
#' @export
print.fdw_regression <- function(x, digits = NULL, ...) {
  writeLines(regression_heading(x, digits))
  invisible(x)
}

#' @rdname fdw_regression
#' @export
summary.fdw_regression <- function(object, ...) {
  new_summary(
    object, regression_heading(object),
    list(residuals = list2DF(as.list(stats::quantile(object$residuals))), cv = object[["cv"]]),
    c("Quantiles of the distance to the estimate", "Cross-validation")
  )
}

#' @rdname fdw_regression
#' @export
as.data.frame.fdw_regression <- function(x, row.names = NULL, optional = FALSE, ...) {
  samples <- table_of(
    sample = names_or_numbers(names(x$residuals), nrow(x$x)), trace = total_variances(x$sigma),
    fitted.trace = total_variances(x$fitted), residual = x$residuals, converged = x$converged
  )
  covariates <- covariate_table(x)
  names(covariates) <- make.unique(c(names(samples), names(covariates)))[-seq_along(samples)]
  with_row_names(cbind(samples[1], covariates, samples[-1]), row.names)
}

#' @rdname fdw_regression
#' @export
tidy.fdw_regression <- function(x, ..., which = c("fit", "residuals", "bandwidth")) {
  if (as_choice(which, "which", c("fit", "residuals", "bandwidth")) != "bandwidth") {
    return(as.data.frame(x))
  }
  x[["cv"]] %||%
    abort("This fit did not cross-validate. Fit with `method = \"local\"` and no `bandwidth`.")
}

#' @rdname fdw_regression
#' @export
glance.fdw_regression <- function(x, ...) {
  table_of(
    r.squared = x$r.squared, method = x$method, bandwidth = number_or_na(x[["bandwidth"]]),
    covariates = length(covariate_table(x)), nobs = nrow(x$x),
    converged = all(x$converged, x[["all.converged"]])
  )
}

regression_heading <- function(fit, digits = NULL) {
  covariates <- covariate_table(fit)
  unit <- time_unit(smoothed_covariate(covariates, fit[["terms"]]))
  c(
    sprintf(
      "%s Wasserstein regression of %s on %s",
      if (fit$method == "local") "Local linear" else "Global", counted(nrow(fit$x), "covariance"),
      toString(regression_terms(fit)$labels, width = 40)
    ),
    if (fit$method == "local") {
      paste0(
        "Bandwidth: ", shown(fit$bandwidth, digits), if (!is.null(unit)) paste0(" ", unit),
        if (!is.null(fit[["cv"]])) ", by cross-validation"
      )
    },
    paste("Frechet R-squared:", shown(fit$r.squared, digits)),
    if (!all(fit$converged)) {
      sprintf("%s did not converge: see $converged.", counted(sum(!fit$converged), "estimate"))
    } else if (isFALSE(fit[["all.converged"]])) {
      sprintf(
        "A fit behind R-squared%s did not converge, so it may be inexact.",
        if (is.null(fit[["cv"]])) "" else " or the bandwidth"
      )
    }
  )
}
