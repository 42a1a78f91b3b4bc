# What the plots share. `style` is always the list of the user's `...`, which overrides defaults.

styled <- function(style, ...) {
  defaults <- list(...)
  c(defaults[setdiff(names(defaults), names(style))], style)
}

# Quoted, so that a title can be an expression.
draw <- function(plotter, arguments) {
  do.call(plotter, arguments, quote = TRUE)
}

# Okabe and Ito's colours while they last, then viridis. Both are safe for colour-blind readers.
group_colours <- function(count) {
  distinct <- unname(grDevices::palette.colors(9, "Okabe-Ito"))[c(6, 7, 4, 2, 8, 3, 1, 9)]
  if (count <= length(distinct)) distinct[seq_len(count)] else ordered_colours(count)
}

# Without the palest yellow, which fades into white paper.
ordered_colours <- function(count) {
  grDevices::hcl.colors(100, "viridis")[round(seq(1, 90, length.out = count))]
}

# Colours, symbols and line types that are named after the groups go to those groups.
in_group_order <- function(style, groups) {
  for (name in intersect(names(style), c("col", "pch", "lty"))) {
    given <- names(style[[name]])
    if (length(groups) > 0 && length(given) >= length(groups)) {
      style[[name]] <- style[[name]][match_names(given, as.character(groups), name, "groups")]
    }
  }
  style
}

as_panels <- function(which, choices) {
  if (!is.character(which) || length(which) == 0) {
    wanted <- toString(dQuote(choices, FALSE))
    abort("`which` must name some of %s, but is %s.", wanted, described(which))
  }
  vapply(which, as_choice, "", "which", choices, USE.NAMES = FALSE)
}

as_indices <- function(x, name, most) {
  unique(vapply(as_numbers(x, name), as_count, 1L, name, 1, most))
}

# Calls `panel` on each item. A single panel takes its place in the user's own layout.
in_panels <- function(items, panel) {
  count <- length(items)
  if (count > 1) {
    # Setting `mfrow` resets `cex` and `mex`, so those are put back after it.
    old <- graphics::par(c("mfrow", "cex", "mex", "mar", "mgp", "cex.main"))
    on.exit(graphics::par(old))
    size <- graphics::par("din")
    columns <- which.max(pmin(size[1] / 1.2 / seq_len(count), size[2] / ceiling(count / 1:count)))
    cells <- seq_len(columns * ceiling(count / columns))
    # The last of three panels fills its row.
    cells[cells > count] <- if (count == 3) count else 0
    graphics::layout(matrix(cells, ncol = columns, byrow = TRUE))
    each <- size / c(columns, length(cells) / columns)
    graphics::par(cex = max(0.55, min(0.9, each / c(3.6, 3))), cex.main = 1.1)
    graphics::par(mar = c(3.6, 3.6, 2.6, 1), mgp = c(2.3, 0.7, 0))
  }
  lapply(items, function(item) {
    if (count > 1) {
      # Moves to the panel first, so that its margins are fitted to its own size.
      graphics::plot.new()
      graphics::par(new = TRUE)
    }
    panel(item)
  })
}

# Widens one margin to hold `labels` and `extra` lines, within a third of the figure.
widen_margin <- function(side, labels, extra) {
  line <- graphics::par("cin")[2] * graphics::par("cex") * graphics::par("mex")
  wanted <- max(0, graphics::strwidth(labels, "inches", cex = 0.85)) / line + extra
  room <- graphics::par("fin")[if (side %% 2 == 0) 1 else 2] / line / 3
  margins <- graphics::par("mar")
  graphics::par(mar = replace(margins, side, max(margins[side], min(wanted, room))))
}

shows_axis <- function(side, style) {
  !isFALSE(style[["axes"]]) && !identical(style[[c("xaxt", "yaxt")[side]]], "n")
}

# An axis of `argvals` if given, with dates as dates, and else of named positions.
grid_axis <- function(side, count, names, argvals, style) {
  if (!shows_axis(side, style)) {
    return(invisible())
  }
  settings <- style[intersect(names(style), c("las", "cex.axis", "col.axis"))]
  if (is.null(argvals)) {
    named_axis(side, count, names, settings)
  } else {
    ticks <- if (inherits(argvals, c("Date", "POSIXct"))) time_ticks(argvals, side)
    draw(graphics::Axis, c(list(x = argvals, side = side), ticks, settings))
  }
}

# Round dates or times, as many as the axis has room for.
time_ticks <- function(times, side) {
  room <- graphics::par("pin")[side] / graphics::strwidth("Jan 00 ", "inches")
  at <- pretty(range(times), n = max(2, min(5, floor(room))))
  list(at = at, labels = attr(at, "labels"))
}

# An axis of positions 1, 2, ..., labelled by `names` if there are any.
named_axis <- function(side, count, names, settings) {
  at <- if (count <= 12) seq_len(count) else unique(pmax(1, pretty(c(1, count))))
  at <- at[at <= count]
  labels <- if (is.null(names)) at else tick_names(names)[at]
  # axis() drops labels that touch, so they shrink a little first.
  room <- graphics::par("pin")[1] / length(at) / max(graphics::strwidth(labels, "inches"))
  size <- if (side == 1) max(0.6, min(1, 0.9 * room)) else 0.85
  draw(graphics::axis, styled(
    settings,
    side = side, at = at, labels = labels, las = 1, cex.axis = size, gap.axis = 0.25
  ))
}

# Many names such as x.1, x.2, ... are shown by their numbers.
tick_names <- function(names) {
  stems <- unique(sub("[0-9]+$", "", names))
  is_numbered <- length(names) > 40 && length(stems) == 1 && grepl("^[[:alpha:]._]+$", stems)
  if (is_numbered) substring(names, nchar(stems) + 1) else names
}

# One variable's rows of `curves`, with its name in the title.
plot_block <- function(variable, curves, labels, style, argvals, key = NULL) {
  if (!is.language(style[["main"]])) {
    style$main <- paste(c(style[["main"]], variable), collapse = ": ")
  }
  rows <- curves[blocks_of(argvals)[[variable]], , drop = FALSE]
  plot_curves(rows, labels, style, argvals = axis_of(argvals), key = key)
}

# Calls `panel` on each item and each variable, or on each item and NULL for a single variable.
in_variable_panels <- function(items, argvals, panel, is_split = function(item) TRUE) {
  cells <- lapply(items, function(item) {
    variables <- if (is_split(item)) variables_of(argvals)
    lapply(if (is.null(variables)) list(NULL) else variables, function(each) list(item, each))
  })
  in_panels(do.call(c, cells), function(cell) do.call(panel, cell))
}

# A curve for each column, against `argvals` if given, and else against the names of the rows.
plot_curves <- function(curves, labels, style, ..., argvals = NULL, key = NULL, variable = NULL) {
  if (!is.null(variable)) {
    return(plot_block(variable, curves, labels, styled(style, ...), argvals, key))
  }
  if (!is.null(variables_of(argvals))) {
    return(in_panels(variables_of(argvals), function(variable) {
      plot_block(variable, curves, labels, styled(style, ...), argvals, key)
    }))
  }
  style <- in_group_order(style, labels)
  argvals <- new_grid(argvals = argvals)$argvals
  old <- key_margin(labels, key)
  on.exit(graphics::par(old))
  count <- nrow(curves)
  arguments <- styled(
    styled(style, ...),
    x = if (is.null(argvals)) seq_len(count) else as.double(argvals), y = curves,
    type = if (count <= 12) "o" else "l", pch = 16, lty = group_lines(ncol(curves)), lwd = 1.5,
    col = group_colours(ncol(curves)), xlab = axis_title(argvals, rownames(curves))
  )
  arguments <- styled(arguments, cex.main = title_size(arguments[["main"]]))
  draw(graphics::matplot, replace(arguments, "xaxt", "n"))
  grid_axis(1, count, rownames(curves), argvals, style)
  draw_key(labels, col = arguments$col, lty = arguments$lty, lwd = 1.5, title = key)
}
