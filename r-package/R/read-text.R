# Cells as spreadsheets leave them: blanks, and numbers and dates stored as text.

inform_of_dropped <- function(places, noun) {
  if (length(places) > 0) {
    inform("Dropped %s: %s.", counted(length(places), noun), first_few(as.character(places)))
  }
}

is_text <- function(x) {
  is.character(x) || is.factor(x)
}

trimmed <- function(text) {
  for_each_value(text, function(text) trimws(as_utf8(text), whitespace = "[\\h\\v\ufeff]"))
}

# A long table repeats a few texts very often.
for_each_value <- function(text, read) {
  text <- as.character(text)
  values <- unique(text)
  read(values)[match(text, values)]
}

blanks_as_na <- function(x) {
  if (is_text(x)) replace(x, which(trimmed(x) == ""), NA) else x
}

cell_text <- function(x) {
  text <- sub("\u2212", "-", sub("^'", "", trimmed(x)), fixed = TRUE)
  gaps <- c("", "na", "n/a", "#n/a", "nan", "null", "-", "--", ".", "\u2013", "\u2014")
  replace(text, tolower(text) %in% gaps, NA)
}

# The numbers that text spells with the decimal mark `dec`, and NA for other text.
spelled_numbers <- function(text, dec) {
  grouping <- sprintf("[%s'\u2019\\h]", if (dec == ".") "," else ".")
  whole <- sprintf("([0-9]*|[1-9][0-9]{0,2}(%s[0-9]{3})+)", grouping)
  pattern <- sprintf("^[-+]?(?=[%s]?[0-9])%s([%s][0-9]*)?([eE][-+]?[0-9]+)?$", dec, whole, dec)
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  as.double(chartr(",", ".", gsub(grouping, "", text, perl = TRUE)))
}

# The mark that reads more cells. If both read them all, a comma could mean either thing. So could a
# point before three digits, where other numbers are written with no decimals.
decimal_mark <- function(cells, dec) {
  if (!is.null(dec)) {
    return(as_choice(dec, "dec", c(".", ",")))
  }
  text <- unique(unlist(cells, use.names = FALSE))
  point <- spelled_numbers(text, ".")
  comma <- spelled_numbers(text, ",")
  open <- text[which(point != comma)]
  is_open <- any(grepl(",", open, fixed = TRUE)) || any(grepl("^[-+]?[0-9]{2,3}$", text))
  if (sum(is.na(point)) == sum(is.na(comma)) && length(open) > 0 && is_open) {
    abort(
      "The mark in \"%s\" could stand for decimals or thousands. Give dec = \",\" or dec = \".\".",
      open[1]
    )
  }
  if (sum(is.na(comma)) < sum(is.na(point))) "," else "."
}

# Named columns as doubles. All text among them is read with one decimal mark.
read_numbers <- function(columns, dec) {
  text <- which(vapply(columns, is_text, NA))
  if (length(text) > 0) {
    cells <- lapply(columns[text], cell_text)
    beside <- unlist(lapply(Filter(is.numeric, columns), plain_numbers), use.names = FALSE)
    dec <- decimal_mark(c(cells, as.character(intersect(beside, 10:999))), dec)
    columns[text] <- Map(read_cells, cells, names(cells), dec)
    inform(
      "Read the text in %s as numbers%s.", first_few(quoted_names(names(cells))),
      if (dec == ",") ", with decimal commas" else ""
    )
  }
  Map(function(column, name) {
    if (!is.numeric(column) && !all(is.na(column))) {
      abort("`%s` holds %s values, not numbers. Drop it, or convert it.", name, class(column)[1])
    }
    plain_numbers(column)
  }, columns, names(columns))
}

read_cells <- function(text, name, dec) {
  numbers <- spelled_numbers(text, dec)
  bad <- which(is.na(numbers) & !is.na(text))
  if (length(bad) > 0) {
    abort(
      "`%s` has \"%s\" in row %d, which is not a number%s. Correct it, or make it NA.",
      name, text[bad[1]], bad[1], if (dec == ",") " with a decimal comma" else ""
    )
  }
  numbers
}

# The share of a column's cells that are numbers, or that stand for a value beyond a limit.
share_of_numbers <- function(column) {
  text <- stats::na.omit(cell_text(column))
  is_limit <- grepl("(?i)^<? ?(n[.]?d[.]?|b?l?lo[dq]|b[dq]l|blq)$", text, perl = TRUE)
  is_number <- !is.na(spelled_numbers(text, ".")) | !is.na(spelled_numbers(text, ","))
  is_bound <- grepl("^[<>\u2264\u2265]", text)
  # With no number beside them, bounds may as well be classes, such as of age.
  sum(is_number | is_limit, is_bound * if (any(is_number)) 1 else 0.5) / max(1, length(text))
}

# The numbers in each group of a pattern, which are NA where it does not match.
captured <- function(pattern, text, groups) {
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  lapply(seq_len(groups), function(k) as.double(sub(pattern, paste0("\\", k), text, perl = TRUE)))
}

na_as_zero <- function(x) {
  replace(x, is.na(x), 0)
}

# "Jan 2020", "2020 January" and "2020Q1" as 2020-01. Other text stays as it is.
with_month_numbers <- function(text) {
  pattern <- "^([A-Za-z]{3,9}|Q[1-4])[-/. ]*(\\d{4})$"
  turned <- sub("^X?(\\d{4})[-/. ]*([A-Za-z]{3,9}|Q[1-4])$", "\\2 \\1", text, perl = TRUE)
  word <- tolower(sub(pattern, "\\1", turned, perl = TRUE))
  at <- pmatch(word, c(tolower(month.name), paste0("q", 1:4)), duplicates.ok = TRUE)
  named <- which(!is.na(at) & grepl(pattern, turned, perl = TRUE))
  year <- sub(pattern, "\\2", turned[named], perl = TRUE)
  replace(text, named, sprintf("%s-%02d", year, c(1:12, 1, 4, 7, 10)[at[named]]))
}

# Dates or date-times in UTC from text that starts with the year or names the month, and NA for
# other text. A month stands for its first day.
spelled_dates <- function(text) {
  text <- sub("^([0-9]{4})[-/]([0-9]{1,2})$", "\\1-\\2-01", with_month_numbers(text))
  clock <- "(?:[ T.](\\d{1,2})[:.](\\d{2})(?:[:.](\\d{2}(?:[.]\\d+)?))?(?:Z|[ .]UTC)?)?$"
  parts <- captured(paste0("^(\\d{4})[-/.](\\d{1,2})[-/.](\\d{1,2})", clock), text, 6)
  times <- do.call(ISOdatetime, c(parts[1:3], lapply(parts[4:6], na_as_zero), "UTC"))
  if (all(is.na(parts[[4]]))) as.Date(times) else times
}

# The hours in text such as 08:30 or 8:30:15, and NA for other text.
spelled_hours <- function(text) {
  parts <- captured("^(\\d{1,3}):([0-5]\\d)(?::([0-5]\\d(?:[.]\\d+)?))?$", text, 3)
  parts[[1]] + parts[[2]] / 60 + na_as_zero(parts[[3]]) / 3600
}

read_times <- function(time, name, dec) {
  if (is_time(time)) {
    return(without_posixlt(time))
  }
  text <- if (is_text(time)) for_each_value(time, cell_text)
  times <- if (!is.null(text)) for_each_value(text, spelled_times)
  is_date <- grepl("^[0-9]{1,4}([-/.])[0-9]{1,2}\\1[0-9]{1,4}", unique(text), perl = TRUE)
  if (all(is.na(times)) && !any(is_date)) {
    return(read_numbers(stats::setNames(list(time), name), dec)[[1]])
  }
  bad <- which(is.na(times) & !is.na(text))
  if (length(bad) > 0) {
    abort(
      "`%s` has \"%s\" in row %d, which is not a %s. %s", name, text[bad[1]], bad[1],
      if (inherits(times, "difftime")) "time such as 08:30" else "date such as 2020-01-31",
      "Correct it, or convert the column with as.Date() or as.POSIXct(), giving its format."
    )
  }
  kinds <- c(Date = "dates", POSIXct = "UTC", difftime = "hours since midnight")
  inform("Read the text in `%s` as %s.", name, kinds[[time_class(times)]])
  if (inherits(times, "difftime")) {
    check_midnight(times, sprintf("`%s`", name))
  }
  times
}

spelled_times <- function(text) {
  hours <- spelled_hours(text)
  if (all(is.na(hours))) spelled_dates(text) else as.difftime(hours, units = "hours")
}

check_midnight <- function(times, name) {
  hours <- sort(unique(as.double(times)))
  if (max(hours) < 24 && max(0, diff(hours)) > 1.5 * (24 - diff(range(hours)))) {
    warn_of_mistake(
      "%s has its longest pause within the day, so the curves may run past midnight. %s", name,
      "If they do, write 01:00 of the next day as 25:00."
    )
  }
}

# Text that is in no known encoding cannot be sorted, so its bytes are read as UTF-8 or Latin-1.
as_utf8 <- function(text) {
  text <- as.character(text)
  unknown <- Encoding(text) == "bytes" | !validEnc(text)
  if (any(unknown)) {
    Encoding(text[unknown]) <- ifelse(validUTF8(text[unknown]), "UTF-8", "latin1")
  }
  enc2utf8(text)
}
