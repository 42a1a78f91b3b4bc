#' @rdname fdw_autoplot
#' @method autoplot fdw_changepoints
#' @rawNamespace S3method(ggplot2::autoplot, fdw_changepoints)
autoplot.fdw_changepoints <- function(object, which = c("scan", "differences", "variances"),
                                      changes = NULL, ...) {
  check_no_dots(...)
  which <- one_panel(which, c("scan", "differences", "variances"))
  changes <- shown_changes(object, which, changes)
  shape <- as_covariances(object$covariances, "object")
  if (which == "scan") {
    return(gg_scan(object))
  }
  if (which == "differences") {
    by <- list(change = paste("After", observation_labels(object, object$changepoints[changes])))
    return(gg_changes(change_images(object, changes, shape), by, shape, "difference"))
  }
  table <- tidy(object, "variances")
  table$from <- observation_labels(object, c(0, object$changepoints) + 1)[table$segment]
  with_key_title(gg_curves(table, "variance", "from", shape$grid), "From") +
    ggplot2::labs(title = "Segments", y = "Variance")
}

gg_scan <- function(fit) {
  table <- tidy(fit, "scan")
  along <- if (is.null(table[["time"]])) "index" else "time"
  table[[along]] <- gg_positions(table[[along]])
  ggplot2::ggplot(table, mapped(x = along, y = "contrast")) +
    ggplot2::geom_line(na.rm = TRUE) +
    ggplot2::geom_vline(
      mapped(xintercept = along), table[fit$changepoints, ],
      colour = group_colours(2)[2], linetype = 2
    ) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(
      title = paste("Scan, p =", shown(fit$p.value, 2)), x = scan_title(fit[["time"]]),
      y = "Contrast"
    )
}
