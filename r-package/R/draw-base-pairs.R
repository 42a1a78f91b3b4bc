# Each pair of some `columns` of a panel of points, which pairs() names on the diagonal.
draw_pairs <- function(panel, columns, titles, style) {
  old <- graphics::par(c("mfrow", "cex", "mex", "oma", "mar", "xpd"))
  on.exit(graphics::par(old))
  graphics::par(mfrow = c(1, 1))
  groups <- column_of(panel, panel$by)
  style <- in_group_order(style, levels(groups))
  style <- styled(style, col = panel$colours, pch = panel$symbols %||% 16)
  key <- style[c("col", "pch")]
  page <- graphics::par("din")
  room <- c(0.3, 0.9) * page
  width <- 0
  if (!is.null(groups)) {
    width <- key_layout(levels(groups), room = room)$width
    style[names(key)] <- lapply(key, function(pen) rep_len(pen, nlevels(groups))[groups])
  }
  # With three or more panels in a row, a line of text is 0.66 of its usual height.
  line <- 0.66 * graphics::par("cin")[2]
  points <- function(x, y, ...) {
    graphics::points(x, y, ...)
    if (is.null(groups) && length(panel$marks) > 1) {
      label_points(x, y, panel$table$sample, 0.75)
    }
  }
  draw(graphics::pairs, styled(
    style[!names(style) %in% c("xlab", "ylab")],
    x = panel$table[columns], labels = sub(" ", "\n", titles), panel = points, gap = 0.5,
    oma = c(3, 3, if (is.null(style[["main"]])) 3 else 6, 3 + width / line), cex.labels = 1.3
  ))
  if (!is.null(groups)) {
    graphics::par(fig = c(0, 1, 0, 1), oma = rep(0, 4), mar = rep(0, 4), new = TRUE)
    graphics::plot.new()
    draw_key(
      levels(groups),
      col = key$col, pch = key$pch, room = room,
      x = graphics::grconvertX(page[1] - width, "inches"), y = graphics::grconvertY(0.95, "ndc")
    )
  }
}
