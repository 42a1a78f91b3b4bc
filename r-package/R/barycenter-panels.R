#' @rdname fdw_barycenter
#' @export
plot.fdw_barycenter <- function(x, ...) {
  plot_panels(x, list(covariances_panel(x$gamma, title = centre_title(x))), list(...))
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_barycenter
#' @rawNamespace S3method(ggplot2::autoplot, fdw_barycenter)
autoplot.fdw_barycenter <- function(object, ...) {
  check_no_dots(...)
  gg_panel(covariances_panel(object$gamma, title = centre_title(object)))
}
