#' @rdname fdw_classifier
#' @export
plot.fdw_classifier <- function(x, which = c("pattern", "variances", "tuning"), ...) {
  style <- list(...)
  switch(as_choice(which, "which", c("pattern", "variances", "tuning")),
    pattern = plot_patterns(x, style),
    variances = plot_pattern_variances(x, style),
    tuning = plot_penalties(x, style)
  )
  invisible(x)
}

# The patterns of two classes are opposites, so one is enough.
shown_patterns <- function(fit) {
  classes <- levels(fit$y)
  if (length(classes) > 2) {
    return(list(values = fit$patterns, titles = classes))
  }
  title <- paste(classes[2], "against", classes[1])
  list(values = fit$patterns[, , 2, drop = FALSE], titles = title)
}

pattern_shape <- function(fit) {
  list(size = nrow(fit$patterns), grid = grid_of_space(fit$space))
}

pattern_images <- function(patterns) {
  points <- image_points(nrow(patterns$values))
  lapply(seq_along(patterns$titles), function(k) {
    matrix(patterns$values[points, points, k], length(points))
  })
}

pattern_variances <- function(patterns) {
  size <- nrow(patterns$values)
  variances <- matrix(patterns$values, size^2)[seq(1, size^2, size + 1), , drop = FALSE]
  `rownames<-`(variances, rownames(patterns$values))
}

plot_patterns <- function(fit, style) {
  patterns <- shown_patterns(fit)
  images <- pattern_images(patterns)
  plot_matrices(images, patterns$titles, pattern_shape(fit), style, symmetric_limits(images))
}

plot_pattern_variances <- function(fit, style) {
  patterns <- shown_patterns(fit)
  is_single <- length(patterns$titles) == 1
  plot_curves(
    pattern_variances(patterns), if (!is_single) patterns$titles, style,
    main = if (is_single) patterns$titles, ylab = "Change in variance",
    argvals = grid_of_space(fit$space)$argvals
  )
}

plot_penalties <- function(fit, style) {
  tuning <- tuning_of(fit)
  draw(graphics::plot, styled(
    style,
    x = tuning$penalty, y = tuning$log.loss, log = "x", type = "o", pch = 16,
    xlab = "Penalty", ylab = "Cross-validated log loss"
  ))
  graphics::abline(v = fit$penalty, lty = 2)
}
