# Cells as spreadsheets leave them: blanks, and numbers and dates stored as text.

inform <- function(format, ...) {
  message(structure(
    list(message = paste0(sprintf(format, ...), "\n"), call = NULL),
    class = c("fdw_message", "message", "condition")
  ))
}

inform_of_dropped <- function(places, noun) {
  if (length(places) > 0) {
    inform("Dropped %s: %s.", counted(length(places), noun), first_few(as.character(places)))
  }
}

is_text <- function(x) {
  is.character(x) || is.factor(x)
}

trimmed <- function(text) {
  trimws(as_utf8(text), whitespace = "[\\h\\v\ufeff]")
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

# The mark that reads more cells. If both read them all, a comma could mean either thing.
decimal_mark <- function(cells, dec) {
  if (!is.null(dec)) {
    return(as_choice(dec, "dec", c(".", ",")))
  }
  text <- unique(unlist(cells, use.names = FALSE))
  read <- vapply(c(".", ","), function(mark) sum(!is.na(spelled_numbers(text, mark))), 0)
  open <- text[grepl(",", text, fixed = TRUE) & !is.na(spelled_numbers(text, "."))]
  if (read[1] == read[2] && length(open) > 0) {
    abort(
      "The comma in \"%s\" could mark decimals or thousands. Give dec = \",\" or dec = \".\".",
      open[1]
    )
  }
  if (read[2] > read[1]) "," else "."
}

# Named columns as doubles. All text among them is read with one decimal mark.
read_numbers <- function(columns, dec) {
  text <- which(vapply(columns, is_text, NA))
  if (length(text) > 0) {
    cells <- lapply(columns[text], cell_text)
    dec <- decimal_mark(cells, dec)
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

# Whether most of a column's cells are numbers, so that the rest are slips and not labels.
holds_numbers <- function(column) {
  if (!is_text(column)) {
    return(is.numeric(column) && !inherits(column, "haven_labelled"))
  }
  text <- stats::na.omit(cell_text(column))
  is.character(column) && length(text) > 0 &&
    mean(!is.na(spelled_numbers(text, ".")) | !is.na(spelled_numbers(text, ","))) > 0.5
}

# Dates or date-times in UTC from text that starts with the year, and NA for other text.
spelled_dates <- function(text) {
  day <- "^([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})"
  clock <- "([ T][0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.][0-9]+)?)?(Z| UTC)?)?$"
  text[!grepl(paste0(day, clock), text)] <- NA
  text <- sub("T", " ", sub("(Z| UTC)$", "", sub(day, "\\1-\\2-\\3", text)))
  if (!any(grepl(":", text))) {
    return(as.Date(text, "%Y-%m-%d"))
  }
  text <- sub("^([^:]*:[^:]*)$", "\\1:00", sub("^([^:]*)$", "\\1 00:00", text))
  as.POSIXct(text, "UTC", format = "%Y-%m-%d %H:%M:%OS")
}

read_times <- function(time, name, dec) {
  if (is_time(time)) {
    return(without_posixlt(time))
  }
  text <- if (is_text(time)) cell_text(time)
  if (!any(grepl("^[0-9]{1,4}([-/.])[0-9]{1,2}\\1[0-9]{1,4}", text, perl = TRUE))) {
    return(read_numbers(stats::setNames(list(time), name), dec)[[1]])
  }
  dates <- spelled_dates(text)
  bad <- which(is.na(dates) & !is.na(text))
  if (length(bad) > 0) {
    abort(
      "`%s` has \"%s\" in row %d, which is not a date such as 2020-01-31. %s", name, text[bad[1]],
      bad[1], "Convert the column with as.Date() or as.POSIXct(), giving its format."
    )
  }
  inform("Read the text in `%s` as %s.", name, if (inherits(dates, "Date")) "dates" else "UTC")
  dates
}
