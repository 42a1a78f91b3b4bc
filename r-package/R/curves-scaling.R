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
  flat <- which(!is.finite(scaling) | scaling <= 0)
  if (length(flat) > 0) {
    abort(
      "`%s` does not vary between the curves, so it cannot be scaled. Drop it, or `scale`.",
      x$variables[flat[1]]
    )
  }
  list(scale = scale, scaling = stats::setNames(scaling, x$variables))
}

# The range of each variable, or its standard deviation about the mean at each time. Curves with no
# common grid take that mean within up to 20 stretches of time that hold equally many values.
variable_spreads <- function(x, scale) {
  if (is.null(x$values)) {
    times <- x$observations$times
    stretches <- min(20, ceiling(length(times) / 5))
    stretch <- ceiling(stretches * rank(times, ties.method = "max") / length(times))
  }
  vapply(seq_along(x$variables), function(k) {
    parts <- if (is.null(x$values)) {
      split(x$observations$values[, k], stretch)
    } else {
      lapply((k - 1) * curves_points(x) + seq_len(curves_points(x)), function(j) x$values[, j])
    }
    if (scale == "range") {
      return(diff(range(unlist(parts, use.names = FALSE), na.rm = TRUE)))
    }
    freedom <- pmax(0, vapply(parts, function(part) sum(!is.na(part)), 0) - 1)
    sqrt(sum(freedom * vapply(parts, stats::var, 0, na.rm = TRUE), na.rm = TRUE) / sum(freedom))
  }, 0)
}
