#' Regression of covariances on covariates
#'
#' Frechet regression. The estimate at x minimises \eqn{\sum_i s_i(x) d^2(\Sigma_i, \Gamma)}, where
#' \eqn{s_i(x) = w_i (1 + (x_i - \bar{x})^T C^{-1} (x - \bar{x}))}{
#' s_i(x) = w_i (1 + (x_i - m)' C^-1 (x - m))} are the weights of least squares, built from the
#' weighted mean and covariance of the covariates. The local method first multiplies \eqn{w_i} by a
#' Gaussian kernel around x. Covariances that move along one geodesic, linearly in x, are recovered
#' exactly.
#'
#' The weights can be negative, so the objective can have corners and several local minima. Every
#' estimate is a valid covariance. A smooth minimum is found to 1e-10, and one in a corner to an
#' optimality gap of 1e-6 of the total variance or better. If the solver confirms neither, which is
#' likelier for singular covariances and far from the data, it warns and `converged` is `FALSE`.
#'
#' If the covariances have names, the names or row names of `x` and `w` are matched to them. The
#' rest go by position, with a warning if only some match. Row names that are the numbers 1 to n, in
#' any order, are taken for row numbers and are not matched.
#'
#' @inheritParams gaussBary
#' @param x The covariates: a vector, or a matrix or data frame with a row for each covariance,
#'   or a one-sided formula on the columns of [asCurves()] that are constant within each group.
#'   Logicals count as numbers, and so do dates, date-times, durations, and zoo's months and
#'   quarters. Factors and text are coded by treatment contrasts. The intercept of [model.matrix()]
#'   is dropped, as every fit has one. The local method takes one covariate, which is not a factor.
#' @param method Global, like [lm()], or local linear.
#' @param bandwidth The standard deviation of the local method's kernel. By default, the best of ten
#'   values by leave-one-out cross-validation. It is in days for dates, in seconds for date-times
#'   and in years for months and quarters, or it can be a [difftime].
#' @param object A result of `wassersteinRegression()`.
#' @param newx New covariates, in the form of `x`. Named columns are matched by name, and the rest
#'   go by position. Times of another class are converted to that of the fit: a date stands for its
#'   midnight, and a month or a quarter for its first day.
#' @param ... Must be empty.
#' @return `wassersteinRegression()`: a list of class `fdw_regression`.
#' * `r.squared`: the Frechet \eqn{R^2}, 1 - the weighted sum of squared residuals over that of the
#'   squared distances to the barycenter.
#' * `fitted`: the estimates at `x`; as factors if `sigma` held factors.
#' * `residuals`: the distance from each covariance to its estimate.
#' * `converged`: for each estimate.
#' * `method`, `bandwidth`, and `cv`, a data frame of each `bandwidth` tried and its `error`.
#' * `sigma`, `x`, `w`: the input, in the order of `sigma`, with `x` as a numeric matrix.
#' * `covariates`: `x` as a data frame, which keeps its dates and factors.
#' * `all.converged`: whether the estimates, the barycenter behind \eqn{R^2} and the fits of the
#'   bandwidth search all converged.
#'
#' `predict()` and `fitted()`: an M x M x n array, or factors. If an estimate of `predict()` did not
#' converge, its result has an attribute `converged`. `predict()` warns far outside the data.
#' @references Petersen, A. and Mueller, H.-G. (2019). Frechet regression for random objects with
#'   Euclidean predictors. *The Annals of Statistics*, 47.
#' @seealso [wassersteinRegressionTest()]
#' @examples
#' returns <- 100 * diff(log(EuStockMarkets))
#' sigma <- groupCovariances(returns, floor(time(returns)))
#' fit <- wassersteinRegression(sigma, x = 1991:1998)
#' fit$r.squared
#' predict(fit, 1995.5)
#' @export
wassersteinRegression <- function(sigma, x, method = c("global", "local"), bandwidth = NULL,
                                  w = NULL) {
  covariances <- as_covariances(sigma, "sigma")
  if (inherits(x, "formula")) {
    x <- formula_columns(x, "x", attr(sigma, "info", exact = TRUE), "group")
  }
  covariates <- as_covariates(x, covariances)
  model <- as_regression(
    covariances, covariates$matrix, method, in_units_of(bandwidth, covariates$table[[1]]),
    if (!is.null(w)) as_regression_weights(w, covariances, covariates)
  )
  if (model$arguments$method == "local" && any(vapply(covariates$table, is.factor, NA))) {
    abort("The local method cannot smooth over a factor or text in `x`. Use the global method.")
  }
  factors <- covariances$factors
  if (!factors) {
    check_room_for_array(covariances$size, covariances$count, "Pass groupCovariances() as `sigma`.")
  }
  result <- engine("regression", c(model$arguments, factors = factors))
  structure(class = "fdw_regression", list(
    r.squared = result$r.squared,
    fitted = covariances_in(result, "sigma", covariances$grid, covariances$names, factors),
    residuals = stats::setNames(result$residuals, covariances$names),
    converged = result$converged == 1,
    method = model$arguments$method,
    bandwidth = result$bandwidth,
    cv = if (length(result$tried) > 0) data.frame(bandwidth = result$tried, error = result$error),
    sigma = sigma, x = model$arguments[["x"]], w = model$arguments[["w"]],
    covariates = covariates$table, all.converged = result$all.converged == 1
  ))
}

#' @rdname wassersteinRegression
#' @export
predict.fdw_regression <- function(object, newx = object$x, ..., factors = FALSE) {
  check_no_dots(...)
  model <- stored_regression(object, "object")
  newx <- as_new_covariates(newx, object)
  factors <- as_flag(factors, "factors")
  if (!factors) {
    check_room_for_array(model$covariances$size, nrow(newx), use_factors)
  }
  result <- engine("regression_predict", c(model$arguments, list(newx = newx, factors = factors)))
  estimates <- covariances_in(result, "sigma", model$covariances$grid, rownames(newx), factors)
  converged <- result$converged == 1
  if (all(converged)) estimates else structure(estimates, converged = converged)
}

#' @rdname wassersteinRegression
#' @export
fitted.fdw_regression <- function(object, ...) {
  as.array(object$fitted)
}

#' Test a regression of covariances for no effect
#'
#' Refits with the rows of the covariates shuffled, and compares the Frechet \eqn{R^2}. The p-value
#' is (1 + the number of shuffles with at least the observed value) / (1 + B). A bandwidth that was
#' cross-validated is chosen afresh in each shuffle, which keeps the test exact and makes it about
#' ten times slower.
#'
#' @param fit A result of [wassersteinRegression()].
#' @param B The number of shuffles.
#' @return A list of class `fdw_regression_test`, which is an `htest`, with `stat`, `p.value`,
#'   the B values `trep`, and `converged`, which says whether every refit did.
#' @inherit wassersteinRegression references
#' @examples
#' returns <- 100 * diff(log(EuStockMarkets))
#' fit <- wassersteinRegression(groupCovariances(returns, floor(time(returns))), 1991:1998)
#' set.seed(1)
#' wassersteinRegressionTest(fit, B = 99)
#' @export
wassersteinRegressionTest <- function(fit, B = 199) {
  name <- if (is.language(substitute(fit))) deparse(substitute(fit), nlines = 1) else "fit"
  arguments <- stored_regression(fit, "fit")$arguments
  if (!is.null(fit[["cv"]])) {
    arguments$bandwidth <- NULL
  }
  result <- engine("regression_test", c(arguments, B = as_count(B, "B", 1)))
  structure(class = c("fdw_regression_test", "htest"), list(
    stat = result$stat, p.value = result$p.value, trep = result$trep,
    statistic = c("R-squared" = result$stat),
    method = sprintf("Permutation test of no effect in a %s Wasserstein regression", fit$method),
    data.name = name, converged = result$converged == 1
  ))
}

as_regression <- function(covariances, x, method, bandwidth, w) {
  list(covariances = covariances, arguments = c(covariances$arguments, list(
    x = as_double_matrix(x, "x", "a numeric matrix", "Give finite values."),
    method = as_choice(method, "method", c("global", "local")),
    bandwidth = if (!is.null(bandwidth)) as_nonnegative(bandwidth, "bandwidth"),
    w = if (!is.null(w)) as_weights(w, covariances$count)
  )))
}

# The covariates and weights of a fit are in the order of its covariances already.
stored_regression <- function(fit, name) {
  check_class(fit, "fdw_regression", name, "wassersteinRegression")
  covariances <- as_covariances(fit[["sigma"]], "sigma")
  as_regression(covariances, fit[["x"]], fit[["method"]], fit[["bandwidth"]], fit[["w"]])
}

as_regression_weights <- function(w, covariances, covariates) {
  values <- weights_for(w, covariances)
  if (is.null(row_names_of(w)) && is.unsorted(covariates$order) && any(values != values[1])) {
    warn_of_mistake(
      "`x` was reordered to match the names of `sigma`, but `w` has no names. %s",
      "It is taken in the order of `sigma`: name it if it follows `x`."
    )
  }
  values
}

# A duration becomes a number in the units of the covariate.
in_units_of <- function(bandwidth, covariate) {
  unit <- time_unit(covariate)
  if (!inherits(bandwidth, "difftime") || is.null(unit)) {
    return(bandwidth)
  }
  in_units <- function(unit) as.double(bandwidth, units = unit)
  if (unit == "years") in_units("days") / 365.25 else in_units(unit)
}
