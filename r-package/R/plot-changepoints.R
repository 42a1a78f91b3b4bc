#' @rdname fdw_changepoints
#' @export
plot.fdw_changepoints <- function(x, which = c("scan", "differences"), changes = NULL, ...) {
  panels <- as_panels(which, c("scan", "differences", "variances"))
  changes <- shown_changes(x, panels, changes)
  shape <- as_covariances(x$covariances, "x")
  style <- list(...)
  drawings <- lapply(panels, function(panel) {
    switch(panel,
      scan = list(function() plot_scan(x, style)),
      differences = difference_drawings(x, changes, shape, style),
      variances = variance_drawings(x, shape$grid, style)
    )
  })
  in_panels(do.call(c, drawings), function(drawing) drawing())
  invisible(x)
}

shown_changes <- function(x, panels, changes) {
  count <- length(x$changepoints)
  if (count == 0 && (all(panels == "differences") || !is.null(changes))) {
    abort("No change was found, so there is no difference to draw. Try `which = \"scan\"`.")
  }
  if (is.null(changes)) {
    sort(utils::head(order(-x$distances), 5))
  } else {
    as_indices(changes, "changes", count)
  }
}

scan_title <- function(time) {
  if (is.null(time)) "Index" else if (inherits(time, "Date")) "Date" else "Time"
}

plot_scan <- function(fit, style) {
  time <- fit[["time"]]
  at <- if (is.null(time)) seq_len(fit$n) else as.double(time)
  arguments <- styled(
    style,
    x = at[-fit$n], y = fit$scan, type = "l", ylim = c(0, max(fit$scan)), ylab = "Contrast",
    xlab = scan_title(time),
    main = paste("Scan, p =", shown(fit$p.value, 2))
  )
  draw(graphics::plot, replace(arguments, "xaxt", "n"))
  grid_axis(1, fit$n, NULL, if (is.null(time)) at else time, style)
  graphics::abline(v = at[fit$changepoints], col = group_colours(2)[2], lwd = 2, lty = 2)
}

# What a title or a key calls some observations.
observation_labels <- function(fit, indices) {
  if (is.null(fit[["time"]])) indices else format(fit$time[indices], trim = TRUE)
}

variance_drawings <- function(fit, grid, style) {
  variances <- do.call(cbind, each_covariance(fit$covariances, shown_variances, grid))
  rownames(variances) <- grid$names
  labels <- observation_labels(fit, c(0, fit$changepoints) + 1)
  variables <- variables_of(grid$argvals)
  lapply(if (is.null(variables)) list(NULL) else variables, function(variable) {
    function() {
      plot_curves(
        variances, labels, style,
        main = "Segments", ylab = "Variance", argvals = grid$argvals, key = "From",
        variable = variable
      )
    }
  })
}

change_images <- function(fit, changes, shape) {
  points <- image_points(shape$size)
  lapply(changes, function(k) {
    sides <- each_covariance(fit$covariances[k + 0:1], entries_at, shape$grid, points)
    sides[[2]] - sides[[1]]
  })
}

difference_drawings <- function(fit, changes, shape, style) {
  points <- image_points(shape$size)
  images <- change_images(fit, changes, shape)
  limits <- style[["zlim"]]
  if (is.null(limits)) {
    limits <- symmetric_limits(images)
  }
  edges <- cell_edges(shape, points)
  lapply(seq_along(changes), function(k) {
    function() {
      plot_image(shape, style, has_bar = k == length(changes), styled(
        style[!names(style) %in% c("xaxt", "yaxt")],
        x = edges, y = edges, z = images[[k]], zlim = limits, col = image_colours(limits),
        main = paste("After", observation_labels(fit, fit$changepoints[changes[k]])),
        xlab = image_title(shape$grid), ylab = image_title(shape$grid), xaxt = "n", yaxt = "n",
        useRaster = suits_raster(edges)
      ))
    }
  })
}
