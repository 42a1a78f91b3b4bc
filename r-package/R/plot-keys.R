# Keys and labels, which take their size from the room that the figure has.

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

# Beyond eight groups, neighbours have similar colours, and line types tell them apart.
group_lines <- function(count) {
  rep_len(if (count > 8) c("solid", "43", "13") else "solid", count)
}

group_symbols <- c(16, 17, 15, 18, 1, 2, 0, 5)

# Names points, from the outermost inwards, wherever a name fits inside the panel and clear of the
# other names and points.
label_points <- function(x, y, labels, size = 0.7) {
  across <- graphics::grconvertX(x, to = "inches")
  up <- graphics::grconvertY(y, to = "inches")
  xlim <- graphics::grconvertX(0:1, "npc", "inches")
  ylim <- graphics::grconvertY(0:1, "npc", "inches")
  widths <- graphics::strwidth(labels, "inches", cex = size) / 2
  height <- 0.65 * graphics::strheight("M", "inches", cex = size)
  # A box is its centre, and half its width and height.
  boxes <- cbind(across, up, 0.7 * height, 0.7 * height)
  outermost <- order(-(across - mean(across))^2 - (up - mean(up))^2)
  for (i in utils::head(outermost, 60)) {
    at_x <- across[i] + c(0, 0, 1, -1) * (widths[i] + height)
    at_y <- up[i] + c(2, -2, 0, 0) * height
    covers <- abs(outer(boxes[, 1], at_x, `-`)) < boxes[, 3] + widths[i] &
      abs(outer(boxes[, 2], at_y, `-`)) < boxes[, 4] + height
    inside <- abs(at_x - mean(xlim)) + widths[i] < diff(xlim) / 2 &
      abs(at_y - mean(ylim)) + height < diff(ylim) / 2
    side <- which(inside & colSums(covers) == 0)[1]
    if (!is.na(side)) {
      boxes <- rbind(boxes, c(at_x[side], at_y[side], widths[i], height))
      graphics::text(
        graphics::grconvertX(at_x[side], "inches"), graphics::grconvertY(at_y[side], "inches"),
        labels[i], cex = size
      )
    }
  }
}

# An axis with a label for each row or column, in text that is small enough to show them all.
label_axis <- function(side, labels, las = 1) {
  line <- graphics::par("cin")[2] * graphics::par("cex")
  each <- graphics::par("pin")[2 - side %% 2] / length(labels)
  size <- min(0.85, max(0.4 / graphics::par("cex"), 1.15 * each / line))
  graphics::axis(
    side, seq_along(labels), labels,
    tick = FALSE, las = las, cex.axis = size, gap.axis = 0.1, mgp = c(2, 0.3, 0)
  )
}

# A title is centred over the panel, and shrinks if it would leave the figure.
title_size <- function(title) {
  room <- graphics::par("pin")[1] + 2 * min(graphics::par("mai")[c(2, 4)])
  width <- max(1e-3, graphics::strwidth(title, "inches", font = 2))
  max(0.6, min(graphics::par("cex.main"), 0.92 * room / width))
}
