# Grids that are written in column names.
#
# read.csv() turns every colon, dash, slash, comma and sign of a name into a point, so many names
# can be read in several ways. All readings are listed. One is taken in silence only if no other
# makes sense, and a choice between two that make equal sense is left to the user.

# Each name's `number` as text, and its `stem`, the rest of the name. Both are NA without a number.
split_names <- function(names) {
  names <- with_month_numbers(sub("\u2212", "-", trimmed(names), fixed = TRUE))
  sign <- "(?:(?<![[:alnum:]])[-+][.]?|(?<=^X)[.]{1,2}|(?<![[:alnum:]])[.])?"
  joint <- "[-.,:/]|[eE][-+.]?|[ T](?=[0-9]{1,2}[:.][0-9]{2})|['\\h](?=[0-9]{3}(?![0-9]))"
  pattern <- sprintf("^(.*?)(%s[0-9]+(?:(?:%s)[0-9]+)*)([^0-9]*)$", sign, joint)
  names[!grepl(pattern, names, perl = TRUE)] <- NA
  part <- function(groups) sub(pattern, groups, names, perl = TRUE)
  list(stem = sub("^X#", "#", part("\\1#\\3")), number = part("\\2"))
}

# Such as "day" for "day_#", and NULL for a stem with no word.
stem_word <- function(stem) {
  word <- trimws(sub("[-_. ]*#[-_. ]*", " ", stem), whitespace = "[-_. ]")
  if (nzchar(word)) word
}

# The positions of the columns that share a stem, for each stem that several have.
name_families <- function(names) {
  stems <- split_names(names)$stem
  Filter(function(columns) length(columns) > 1, split(seq_along(names), as_ordered(stems)))
}

# The names that R and readr give to columns that have none.
are_automatic <- function(names) {
  all(grepl("^(V|[.]{3})[0-9]+$", names))
}

# Whether several families of columns are variables on one grid.
share_a_grid <- function(families, names) {
  numbers <- lapply(families, function(at) split_names(names[at])$number)
  length(unique(numbers)) == 1 && !anyDuplicated(lapply(names(families), stem_word))
}

# The stem that all names share, or NULL.
common_stem <- function(names) {
  families <- name_families(names)
  if (identical(unname(lengths(families)), length(names)) && !are_automatic(names)) names(families)
}

# The grid that the names spell, or NULL.
grid_in_names <- function(names) {
  stem <- common_stem(names)
  text <- split_names(names)$number
  is_altered <- identical(names, make.names(names))
  readings <- if (!is.null(stem)) name_readings(text, is_altered)
  # "day (1)" has become "day..1.", so there a point before every number is likelier no sign.
  if (isTRUE(grepl(".#", stem, fixed = TRUE)) && all(is_altered, startsWith(text, "."))) {
    text <- substring(text, 2)
    readings <- c(name_readings(text, is_altered), utils::head(readings, 1))
  }
  grid <- if (length(readings) > 0) chosen_reading(readings, text, is_altered, names)
  if (is.null(grid) && sum(!is.na(text)) > max(1, length(names) / 2) && !are_automatic(names)) {
    inform(
      "Found no grid in the names %s, so the columns count equally. `argvals` gives one.",
      first_few(quoted_names(names))
    )
  }
  if (is.numeric(grid) && all(grepl(":", text, fixed = TRUE))) {
    check_midnight(grid, "The header")
  }
  grid
}

# Every way to read all the numbers, the likeliest first.
name_readings <- function(text, is_altered) {
  hours <- spelled_hours(gsub(".", ":", text, fixed = TRUE))
  hours[hours > 24 & !grepl(":", text)] <- NA
  clock <- list("clock times" = hours)
  if (isTRUE(sum(diff(hours) < 0) == 1 && hours[length(hours)] <= hours[1])) {
    clock[["clock times that pass midnight"]] <- hours + 24 * cumsum(c(0, diff(hours) < 0))
  }
  numbers <- number_readings(text, is_altered)
  in_2000 <- function(format) {
    days <- as.Date(paste0(chartr("-.", "//", text), "/2000"), format)
    replace(days, !grepl("^[0-9]{1,2}[-./][0-9]{1,2}$", text), NA)
  }
  in_full <- function(format) {
    days <- as.Date(chartr("-.", "//", text), format)
    replace(days, !grepl("^([0-9]{1,2}[-./]){2}[0-9]{1,2}$", text), NA)
  }
  year <- "((?:19|20)[0-9]{2})"
  as_dates <- function(text, pattern, to) spelled_dates(sub(pattern, to, text, perl = TRUE))
  year_first <- sub(sprintf("^([0-9]{1,2})[-./]%s$", year), "\\2.\\1", text, perl = TRUE)
  readings <- c(
    list(dates = as_dates(year_first, sprintf("^%s[.]([0-9]{2})$", year), "\\1-\\2")),
    if (any(grepl(":|^0[0-9]", text))) c(clock, numbers) else c(numbers, clock),
    list(
      months = as_dates(year_first, sprintf("^%s[.]?([0-9]{1,2})$", year), "\\1-\\2"),
      dates = as_dates(text, sprintf("^%s([0-9]{2})([0-9]{2})$", year), "\\1-\\2-\\3"),
      "days and months" = in_2000("%d/%m/%Y"), "days of months" = in_2000("%m/%d/%Y"),
      "days, months and years" = in_full("%d/%m/%y"),
      "days of months, and years" = in_full("%m/%d/%y"),
      "days with the year first" = in_full("%y/%m/%d")
    )
  )
  readings <- Filter(Negate(anyNA), readings)
  distinct <- Filter(Negate(anyDuplicated), readings[!duplicated(lapply(readings, as.double))])
  if (length(distinct) > 0) distinct else utils::head(readings, 1)
}

number_readings <- function(text, is_altered) {
  signed <- list(numbers = text)
  if (is_altered) {
    # Signs are plus after zero. A repeated name has gained ".1".
    is_repeat <- startsWith(text, ".") & text %in% paste0(text, ".1")
    once <- ifelse(is_repeat, sub("[.]1$", "", text), text)
    zero <- match(FALSE, startsWith(text, "."), nomatch = 0)
    signed <- list(
      numbers = sub("^[.]", "-", text), fractions = sub("^[.]{2}", "-.", text),
      "numbers with plus signs" = ifelse(
        seq_along(text) < zero, sub("^[.]", "-", text), sub("^[.]", "", once)
      ),
      "positive numbers" = sub("^[.]", "", text)
    )
  }
  marks <- if (any(grepl(",", text, fixed = TRUE))) c(",", ".") else c(".", ",")
  read <- function(text, power, mark) spelled_numbers(sub("[eE][.]", power, text), mark)
  c(
    lapply(signed, read, "e-", marks[1]),
    list(
      "numbers with positive exponents" = read(signed[[1]], "e+", marks[1]),
      "numbers with marks for thousands" = read(signed[[1]], "e-", marks[2])
    )
  )
}

is_even <- function(x, tolerance = 0.12) {
  steps <- diff(sort(as.double(x)))
  length(steps) < 2 || diff(range(steps)) <= tolerance * mean(steps)
}

# A reading makes sense if it is in order, and more so if it is evenly spaced too.
chosen_reading <- function(readings, text, is_altered, names) {
  steps <- lapply(readings, function(reading) diff(as.double(reading)))
  rises <- vapply(steps, function(step) all(step > 0), NA)
  is_ordered <- rises | vapply(steps, function(step) all(step < 0), NA)
  # Only months and years are of unequal lengths.
  even <- vapply(readings, function(x) is_even(x, if (is_time(x)) 0.12 else 0.02), NA)
  is_yearless <- startsWith(names(readings), "days")
  score <- 2 * (is_ordered & even & !is_yearless) + (is_ordered | (even & seq_along(even) == 1))
  is_as_written <- !is_altered && names(readings)[1] == "numbers" && rises[1]
  best <- if (is_as_written) 1 else which(score == max(score))
  is_guess <- any(grepl(if (is_altered) "^[.]|[eE][.]" else ",", text))
  is_open <- all(length(best) > 1, max(score) > 0, is_guess | best[1] > 1)
  if (is_yearless[best[1]]) {
    return(NULL)
  }
  if (is_open && !rises[1]) {
    abort_open_names(names, readings[best], is_altered)
  }
  rivals <- setdiff(which(is_ordered | even), best[1])
  is_alone <- all(best[1] == 1, rises[1], length(rivals) == 0)
  if (!is_alone || !is_plain_reading(readings, text, is_altered)) {
    report_reading(readings[best[1]], readings[rivals], rises[best[1]], is_open)
  }
  readings[[best[1]]]
}

abort_open_names <- function(names, readings, is_altered) {
  abort(
    "The names %s could be %s. Give the grid as `argvals`%s.", first_few(quoted_names(names)),
    paste(shown_readings(readings), collapse = ", or "),
    if (is_altered) ", or read the file with check.names = FALSE" else ""
  )
}

# Whether the first reading is beyond doubt, if it is in order and has no rival.
is_plain_reading <- function(readings, text, is_altered) {
  (is_even(readings[[1]], 1e-3) && !(is_altered && are_ranges(text))) || is_time(readings[[1]]) ||
    (length(readings) == 1 && is_literal(text, is_altered))
}

# Such as 10.14, 15.19, which were 10-14, 15-19.
are_ranges <- function(text) {
  ends <- captured("^([0-9]+)[.]([0-9]+)$", text, 2)
  isTRUE(all(diff(ends[[1]]) > 0, diff(ends[[2]]) > 0))
}

# Names such as 0930 or 201912 may be a clock or a calendar with no marks.
is_literal <- function(text, is_altered) {
  !(is_altered && any(grepl(".", text, fixed = TRUE))) && !all(grepl("^[0-9]{4,}$", text))
}

shown_readings <- function(readings) {
  vapply(seq_along(readings), function(k) {
    values <- readings[[k]]
    if (startsWith(names(readings)[k], "days")) {
      return(names(readings)[k])
    }
    values <- if (is_time(values)) format(values) else as.character(signif(values, 7))
    sprintf("the %s (%s)", names(readings)[k], first_few(values, 4))
  }, "")
}

report_reading <- function(reading, rivals, rises, is_open) {
  (if (is_open) warn_of_mistake else inform)(
    "Read the column names as %s%s.%s `argvals` gives another grid.", shown_readings(reading),
    if (rises) "" else ", and sorted the columns",
    paste(sprintf(" They could be %s.", utils::head(shown_readings(rivals), 2)), collapse = "")
  )
}

# Row names are a grid if they are rising fractions or days of the year, which identifiers are not,
# and the column names do not look like times.
grid_runs_down <- function(rows, columns) {
  stem <- common_stem(columns)
  if (!is.null(stem) && all(grepl(time_names, stem_word(stem), perl = TRUE))) {
    return(FALSE)
  }
  down <- suppressWarnings(as.double(rows))
  days <- sprintf("^(%s)[0-9]{2}$", paste(tolower(month.abb), collapse = "|"))
  is_fractional <- !anyNA(down) && !is.unsorted(down) && any(down != round(down))
  length(rows) > 2 && (is_fractional || all(grepl(days, rows)))
}
