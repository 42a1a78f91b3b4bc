# Grids that are written in column names.

# Each name's number as text, and its `stem`, the rest of the name. Both are NA without a number.
split_names <- function(names) {
  names <- trimmed(names)
  number <- "[0-9]{4}[-/.][0-9]+[-/.][0-9]+|[0-9]+(?:[.,:][0-9]+)?(?:[eE][-+.]?[0-9]+)?"
  pattern <- sprintf("^(.*?)((?:(?<![[:alpha:]])-|(?<=^X)[.])?(?:%s))([^0-9]*)$", number)
  names[!grepl(pattern, names, perl = TRUE)] <- NA
  part <- function(groups) sub(pattern, groups, names, perl = TRUE)
  list(stem = sub("^X#", "#", part("\\1#\\3")), number = part("\\2"))
}

# Such as "day" for "day_#", and NULL for a stem with no word.
stem_word <- function(stem) {
  word <- trimws(sub("[-_. ]*#[-_. ]*", " ", stem), whitespace = "[-_. ]")
  if (nzchar(word)) word
}

# The `argvals` and the `name` of a grid, or NULL if the names do not spell one.
grid_in_names <- function(names) {
  parts <- split_names(names)
  if (length(names) < 2 || anyNA(parts$stem) || any(parts$stem != parts$stem[1]) ||
        parts$stem[1] %in% c("V#", "...#")) {
    return(NULL)
  }
  argvals <- spelled_positions(parts$number)
  if (!anyNA(argvals)) list(argvals = argvals, name = stem_word(parts$stem[1]))
}

# read.csv() turns the colon of 08:30, and the minus signs of -18 and 1e-04, into points.
spelled_positions <- function(text) {
  dates <- spelled_dates(text)
  if (!anyNA(dates)) {
    return(dates)
  }
  is_clock <- all(grepl("^[0-9]{1,2}[:.][0-5][0-9]$", text)) && any(grepl(":|^0[0-9]", text))
  if (is_clock) {
    return(as.double(sub("[:.].*", "", text)) + as.double(sub(".*[:.]", "", text)) / 60)
  }
  spelled_numbers(chartr(",", ".", sub("(^|[eE])[.]", "\\1-", text)), ".")
}

# The positions of the columns whose names share a stem, for each stem that spells a grid.
name_families <- function(names) {
  stems <- split_names(names)$stem
  families <- split(seq_along(names), factor(stems, unique(stems)))
  Filter(function(columns) !is.null(grid_in_names(names[columns])), families)
}

# Whether several families of columns are variables on one grid.
share_a_grid <- function(families, names) {
  length(unique(lapply(families, function(at) grid_in_names(names[at])$argvals))) == 1
}

# Row names are a grid if they are rising fractions or days of the year, which identifiers are not,
# and the column names do not look like times.
grid_runs_down <- function(rows, columns) {
  across <- grid_in_names(columns)
  if (!is.null(across) && (is.null(across$name) || grepl(time_names, across$name, perl = TRUE))) {
    return(FALSE)
  }
  down <- suppressWarnings(as.double(rows))
  days <- sprintf("^(%s)[0-9]{2}$", paste(tolower(month.abb), collapse = "|"))
  is_fractional <- !anyNA(down) && !is.unsorted(down) && any(down != round(down))
  length(rows) > 2 && (is_fractional || all(grepl(days, rows)))
}
