#' @rdname fdw_covariances
#' @export
plot.fdw_covariances <- function(x, which = c("images", "variances"), ...) {
  which <- as_choice(which, "which", c("images", "variances"))
  plot_panels(x, list(groups_panel(which, x)), list(...))
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_covariances
#' @rawNamespace S3method(ggplot2::autoplot, fdw_covariances)
autoplot.fdw_covariances <- function(object, which = c("images", "variances"), ...) {
  check_no_dots(...)
  gg_panel(groups_panel(one_panel(which, c("images", "variances")), object))
}

groups_panel <- function(which, sigma) {
  if (which == "variances") {
    grid <- as_covariances(sigma, "x")$grid
    table <- tidy(sigma, which)
    return(curves_panel(table, "variance", "group", grid, ylab = "Variance", key = "Group"))
  }
  if (length(sigma) > 12) {
    inform("Showing the first 12 of %d covariances. Pick others with x[i].", length(sigma))
  }
  first <- seq_len(min(length(sigma), 12))
  covariances_panel(unclass(sigma)[first], distinct_names(sigma)[first])
}
