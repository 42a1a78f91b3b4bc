#' @rdname fdw_pca
#' @export
plot.fdw_pca <- function(x, main = deparse1(substitute(x)), ..., which = c("scree", "scores"),
                         groups = NULL, components = NULL) {
  scores <- if (missing(which)) {
    !is.null(groups) || !is.null(components)
  } else {
    as_choice(which, "which", c("scree", "scores")) == "scores"
  }
  if (scores) {
    plot_scores(x, groups, components, c(if (!missing(main)) list(main = main), list(...)))
  } else {
    stats::screeplot(x, main = main, ...)
  }
  invisible(x)
}

plot_scores <- function(pca, groups, components, style) {
  if (is.null(components)) {
    # K centred points span K - 1 dimensions, and the last component is rounding noise.
    components <- seq_len(max(1, min(4, ncol(pca$x), nrow(pca$x) - 1)))
  }
  components <- as_indices(components, "components", ncol(pca$x))
  scores <- pca$x[, components, drop = FALSE]
  shares <- component_variances(pca)$percent[components]
  colnames(scores) <- sprintf("%s (%s)", colnames(scores), percent(shares))

  key <- NULL
  if (is.null(groups)) {
    style <- styled(style, col = group_colours(1), pch = 16)
  } else {
    groups <- as_score_groups(groups, nrow(scores), rownames(scores))
    style <- in_group_order(style, levels(groups))
    count <- nlevels(groups)
    style <- styled(style, col = group_colours(count), pch = c(16, 17, 15, 18, 1, 2, 0, 5))
    key <- lapply(style[c("col", "pch")], rep_len, count)
    style[names(key)] <- lapply(key, `[`, as.integer(groups))
    key$labels <- key_labels(levels(groups))
  }
  plotter <- if (ncol(scores) > 2) plot_score_pairs else plot_score_panel
  plotter(scores, key, style)
}

as_score_groups <- function(groups, count, samples) {
  if (NROW(groups) != count) {
    abort(
      "`groups` has %s for %s. Give one label for each.",
      counted(NROW(groups), "label"), counted(count, "covariance")
    )
  }
  given <- if (is.data.frame(groups)) rownames(as.matrix(groups)) else names(drop(groups))
  labels <- as_labels(groups, "groups", matrix(0, count))
  labels[match_names(given, samples, "groups", "x", count)]
}

plot_score_panel <- function(scores, key, style) {
  old <- widen_margin(4, key$labels, if (is.null(key$labels)) 0 else 2)
  on.exit(graphics::par(old))
  if (ncol(scores) == 1) {
    scores <- cbind(Covariance = seq_len(nrow(scores)), scores)
  }
  draw(graphics::plot, styled(
    style,
    x = scores[, 1], y = scores[, 2], xlab = colnames(scores)[1], ylab = colnames(scores)[2],
    xlim = grDevices::extendrange(scores[, 1], f = 0.08),
    ylim = grDevices::extendrange(scores[, 2], f = 0.08)
  ))
  if (nrow(scores) <= 20 && !is.null(rownames(scores))) {
    graphics::text(scores, labels = rownames(scores), pos = 3, cex = 0.7, xpd = NA)
  }
  draw_key(key$labels, col = key$col, pch = key$pch)
}

plot_score_pairs <- function(scores, key, style) {
  old <- graphics::par(c("mfrow", "cex", "mex", "oma", "mar", "xpd"))
  on.exit(graphics::par(old))
  width <- max(0, graphics::strwidth(key$labels, "inches")) / graphics::par("csi")
  top <- if (is.null(style[["main"]])) 3 else 6
  margins <- c(3, 3, top, if (is.null(key$labels)) 3 else 6 + min(1.3 * width, 12))
  # pairs() names its axes on the diagonal.
  draw(graphics::pairs, styled(
    style[!names(style) %in% c("xlab", "ylab")],
    x = scores, oma = margins, gap = 0.5, cex.labels = 1.3
  ))
  if (!is.null(key$labels)) {
    graphics::par(fig = c(0, 1, 0, 1), oma = rep(0, 4), mar = rep(0, 4), new = TRUE)
    graphics::plot.new()
    graphics::legend("right", key$labels, col = key$col, pch = key$pch, bty = "n", cex = 0.85)
  }
}
