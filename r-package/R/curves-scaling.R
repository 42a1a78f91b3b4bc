# The fields `scale` and `scaling` of curves, which put variables in different units on a par.
variable_scaling <- function(x, scale) {
  count <- length(x$variables)
  if (is.numeric(scale)) {
    if (length(scale) != count || !all(is.finite(scale) & scale > 0)) {
      abort("`scale` must hold a positive number for each of %s.", counted(count, "variable"))
    }
    scaling <- as.double(scale)[match_names(names(scale), x$variables, "scale", "variables", count)]
    return(list(scale = "given", scaling = stats::setNames(scaling, x$variables)))
  }
  if (isTRUE(scale) || isFALSE(scale)) {
    scale <- if (scale) "sd" else "none"
  }
  scale <- as_choice(scale, "scale", c("none", "sd", "range"))
  scaling <- if (scale == "none") rep(1, count) else variable_spreads(x, scale)
  list(scale = scale, scaling = stats::setNames(scaling, x$variables))
}

variable_spreads <- function(x, scale) {
  seen <- curves_observations(x)
  engine("spreads", list(
    times = seen$times, values = seen$values, variables = x$variables, scale = scale,
    common = !is.null(x$values)
  ))$spreads
}
