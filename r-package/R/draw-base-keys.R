# Keys in base graphics, which take their size from the room that the figure has.

# The key stands in the right margin, where it hides no data, and takes at most 40% of the width. To
# fit, it takes smaller text and more columns. Failing that, it shortens long labels, and then shows
# evenly spaced ones, which is enough to read an ordered scale of colours.
key_layout <- function(labels, title = NULL, room = key_room()) {
  labels <- as.character(labels)
  line <- graphics::par("cin")[2] * graphics::par("cex")
  layout_at <- function(size, labels) {
    rows <- max(1, floor(room[2] / (size * line)) - 1 - length(title))
    column <- max(graphics::strwidth(labels, "inches", cex = size)) + 2.4 * size * line
    columns <- ceiling(length(labels) / rows)
    width <- max(columns * column, graphics::strwidth(title, "inches", cex = size) + line / 2)
    list(
      labels = labels, kept = seq_along(labels), size = size, rows = rows, columns = columns,
      width = width + line / 3
    )
  }
  smallest <- min(0.85, 0.5 / graphics::par("cex"))
  for (size in seq(0.85, smallest, length.out = 6)) {
    key <- layout_at(size, labels)
    if (key$width <= room[1]) {
      return(key)
    }
  }
  size <- if (key$columns > 1) (0.85 + smallest) / 2 else smallest
  count <- min(length(labels), layout_at(size, labels)$rows)
  kept <- round(seq(1, length(labels), length.out = count))
  key <- layout_at(size, shortened(labels[kept], room[1] - 2.8 * size * line, size))
  replace(key, c("kept", "width"), list(kept, min(key$width, room[1])))
}

key_room <- function() {
  figure <- graphics::par("fin")
  c(0.4 * figure[1], figure[2] - graphics::par("mai")[3])
}

# Takes out the middle of labels that are wider than `inches`. Their ends tell them apart.
shortened <- function(labels, inches, size) {
  share <- inches / graphics::strwidth(labels, "inches", cex = size)
  count <- nchar(labels)
  kept <- pmax(8, floor(share * count) - 2)
  ending <- pmax(ceiling(kept / 2), attr(regexpr(" [(][^(]*[)]$", labels), "match.length"))
  short <- paste0(
    substr(labels, 1, pmax(3, kept - ending)), "..", substring(labels, count - ending + 1)
  )
  ifelse(share < 1 & nchar(short) < count, short, labels)
}

# Makes room for the key that draw_key() will draw, and returns the old margins.
key_margin <- function(labels, title = NULL) {
  margins <- graphics::par("mar")
  if (length(labels) > 0) {
    line <- graphics::par("cin")[2] * graphics::par("cex") * graphics::par("mex")
    margins[4] <- max(margins[4], key_layout(labels, title)$width / line)
  }
  graphics::par(mar = margins)
}

# `...` are the colours, symbols and line types of the labels.
draw_key <- function(labels, ..., title = NULL, room = key_room(),
                     x = graphics::grconvertX(1, "npc"), y = graphics::grconvertY(1, "npc")) {
  if (length(labels) == 0) {
    return(invisible())
  }
  key <- key_layout(labels, title, room)
  pens <- lapply(list(...), function(pen) rep_len(pen, length(labels))[key$kept])
  draw(graphics::legend, c(pens, list(
    x = x, y = y, legend = key$labels, title = title, ncol = key$columns, cex = key$size,
    bty = "n", xpd = NA, seg.len = 1.7, x.intersp = 0.4
  )))
}
