#' @rdname fdw_cluster
#' @export
plot.fdw_cluster <- function(x, which = c("silhouette", "memberships"), k = NULL, ...) {
  which <- as_panels(which, c("silhouette", "memberships", "profiles", "centers"))
  fit <- fit_with(x, k)
  style <- list(...)
  if (identical(which, "centers")) {
    plot_images(fit$g, paste("Centre", seq_len(fit$k)), style, centres_grid(x, as_covariances(fit$g, "g")))
  } else if ("centers" %in% which) {
    abort("`which = \"centers\"` fills a page. Ask for the other panels in a second call.")
  } else {
    in_panels(which, function(panel) {
      switch(panel,
        silhouette = plot_silhouettes(trimmedAverageSilhouette(x, plot = FALSE), style),
        memberships = plot_memberships(fit$w, style),
        profiles = plot_curves(
          fit$w, seq_len(fit$k), style,
          main = paste("Memberships at k =", fit$k), xlab = "Sample", ylab = "Membership",
          ylim = 0:1, key = "Cluster"
        )
      )
    })
  }
  invisible(x)
}

plot_silhouettes <- function(values, style = list()) {
  k <- as.integer(names(values))
  best <- which.max(values)
  plot_with_best(
    k, values, best, replace(style, "xaxt", "n"),
    main = paste("Best k:", k[best]), xlab = "Number of clusters k",
    ylab = "Trimmed average silhouette"
  )
  if (shows_axis(1, style)) {
    graphics::axis(1, at = k)
  }
}

plot_with_best <- function(x, y, best, style, ...) {
  colours <- group_colours(2)
  draw(graphics::plot, styled(style, x = x, y = y, type = "b", pch = 16, col = colours[1], ...))
  graphics::points(x[best], y[best], cex = 2.2, lwd = 2, col = colours[2])
}

plot_memberships <- function(w, style) {
  labels <- seq_len(ncol(w))
  samples <- names_or_numbers(rownames(w), nrow(w))
  upright <- max(nchar(samples, "width")) > 3
  old <- key_margin(labels, "Cluster")
  on.exit(graphics::par(old))
  widen_margin(1, if (upright) samples, 1.5)
  arguments <- styled(
    style,
    height = t(w), names.arg = samples, col = group_colours(ncol(w)), border = NA, xaxs = "i",
    space = if (nrow(w) > 20) 0 else 0.1, las = if (upright) 2 else 1, cex.names = 0.85,
    main = paste("Memberships at k =", ncol(w)), xlab = if (!upright) "Sample", ylab = "Membership"
  )
  draw(graphics::barplot, arguments)
  draw_key(labels, fill = arguments$col, border = NA, title = "Cluster")
}
