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
    groups <- score_groups(groups, pca)
    style <- in_group_order(style, levels(groups))
    count <- nlevels(groups)
    style <- styled(style, col = group_colours(count), pch = group_symbols)
    key <- lapply(style[c("col", "pch")], rep_len, count)
    style[names(key)] <- lapply(key, `[`, as.integer(groups))
    key$labels <- levels(groups)
  }
  plotter <- if (ncol(scores) > 2) plot_score_pairs else plot_score_panel
  plotter(scores, key, style)
}

score_groups <- function(groups, pca) {
  rows <- list(unit = "covariance", count = nrow(pca$x), names = rownames(pca$x))
  as_labels(groups, "groups", c(rows, list(info = attr(pca, "info", exact = TRUE))), warns = FALSE)
}

plot_score_panel <- function(scores, key, style) {
  old <- key_margin(key$labels)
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
  if (names_points(scores, key)) {
    label_points(scores[, 1], scores[, 2], rownames(scores))
  }
  draw_key(key$labels, col = key$col, pch = key$pch)
}

# Among many points, a key says enough.
names_points <- function(scores, key) {
  !is.null(rownames(scores)) && (is.null(key) || nrow(scores) <= 20)
}

plot_score_pairs <- function(scores, key, style) {
  old <- graphics::par(c("mfrow", "cex", "mex", "oma", "mar", "xpd"))
  on.exit(graphics::par(old))
  graphics::par(mfrow = c(1, 1))
  page <- graphics::par("din")
  room <- c(0.3, 0.9) * page
  width <- if (is.null(key)) 0 else key_layout(key$labels, room = room)$width
  # With three or more panels in a row, a line of text is 0.66 of its usual height.
  line <- 0.66 * graphics::par("cin")[2]
  margins <- c(3, 3, if (is.null(style[["main"]])) 3 else 6, 3 + width / line)
  panel <- function(x, y, ...) {
    graphics::points(x, y, ...)
    if (is.null(key) && names_points(scores, key)) {
      label_points(x, y, rownames(scores), 0.75)
    }
  }
  # pairs() names its axes on the diagonal.
  draw(graphics::pairs, styled(
    style[!names(style) %in% c("xlab", "ylab")],
    x = scores, labels = sub(" ", "\n", colnames(scores)), panel = panel, oma = margins,
    gap = 0.5, cex.labels = 1.3
  ))
  if (!is.null(key)) {
    graphics::par(fig = c(0, 1, 0, 1), oma = rep(0, 4), mar = rep(0, 4), new = TRUE)
    graphics::plot.new()
    draw_key(
      key$labels,
      col = key$col, pch = key$pch, room = room,
      x = graphics::grconvertX(page[1] - width, "inches"), y = graphics::grconvertY(0.95, "ndc")
    )
  }
}

#' @rdname fdw_pca
#' @importFrom stats biplot
#' @export
biplot.fdw_pca <- function(x, choices = 1:2, ...) {
  grid <- grid_of_pca(x)
  size <- nrow(x$gamma)
  points <- if (has_argvals(grid)) grid$argvals else names_or_numbers(grid$names, size)
  points <- if (is.numeric(points)) as.character(signif(points, 4)) else format(points, trim = TRUE)
  variables <- grid_variables(grid)
  points <- trimws(paste(variables, points))
  plain <- structure(unclass(x), class = "prcomp")
  key <- NULL
  if (!"ylabs" %in% ...names() && length(choices) == 2) {
    choices <- as_indices(choices, "choices", ncol(x$rotation))
    kept <- leading_arrows(x$rotation[, choices, drop = FALSE])
    at <- arrayInd(kept, c(size, size))
    plain$rotation <- x$rotation[kept, , drop = FALSE]
    rownames(plain$rotation) <- LETTERS[seq_along(kept)]
    key <- sprintf("%s: %s, %s", rownames(plain$rotation), points[at[, 1]], points[at[, 2]])
  }
  old <- key_margin(key)
  on.exit(graphics::par(old))
  style <- styled(list(...), col = c("grey30", group_colours(2)[2]), cex = 0.8, cex.axis = 0.8)
  if (nrow(x$x) > 20) {
    style <- styled(style, xlabs = rep("o", nrow(x$x)))
  }
  # The axis of the loadings stands between the panel and the key.
  graphics::par(mar = graphics::par("mar") + c(0, 0, 0, 1.5))
  draw(stats::biplot, c(list(plain, choices = choices), style))
  right <- graphics::grconvertX(1, "npc", "inches") + 1.8 * graphics::par("csi")
  draw_key(key, x = graphics::grconvertX(right, "inches"))
  invisible(x)
}

# Neighbouring entries load alike, so each of eight directions shows only its longest arrow.
leading_arrows <- function(loadings) {
  lengths <- sqrt(rowSums(loadings^2))
  direction <- round(atan2(loadings[, ncol(loadings)], loadings[, 1]) * 4 / pi) %% 8
  longest <- order(-lengths)
  longest[!duplicated(direction[longest]) & lengths[longest] >= max(lengths) / 4]
}
