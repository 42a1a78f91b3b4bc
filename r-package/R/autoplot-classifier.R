#' @rdname fdw_autoplot
#' @method autoplot fdw_classifier
#' @rawNamespace S3method(ggplot2::autoplot, fdw_classifier)
autoplot.fdw_classifier <- function(object, which = c("pattern", "variances", "tuning"), ...) {
  check_no_dots(...)
  which <- one_panel(which, c("pattern", "variances", "tuning"))
  if (which == "tuning") {
    tuning <- tidy(object, "tuning")
    return(
      gg_with_best(tuning, "penalty", "log.loss", tuning$penalty == object$penalty) +
        ggplot2::scale_x_log10() + ggplot2::labs(x = "Penalty", y = "Cross-validated log loss")
    )
  }
  patterns <- shown_patterns(object)
  shape <- pattern_shape(object)
  by <- list(class = patterns$titles)
  if (which == "pattern") {
    return(gg_changes(pattern_images(patterns), by, shape, "value"))
  }
  table <- curves_table(pattern_variances(patterns), by, shape$grid, "value")
  with_key_title(gg_curves(table, "value", "class", shape$grid), "Class") +
    ggplot2::labs(y = "Change in variance")
}
