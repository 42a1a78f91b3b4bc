# Input that can be used but is probably a mistake. Each check warns, and changes nothing.

warn_of_mistake <- function(format, ...) {
  warn(sprintf(format, ...), "fdw_input_warning")
}

check_spelling <- function(levels, label) {
  # A space between digits is kept, as paste() makes "1 11" and "11 1" for different groups.
  spaced <- gsub("[\\h\\v]+", " ", levels, perl = TRUE)
  plain <- tolower(gsub("(?<![0-9]) | (?![0-9])", "", spaced, perl = TRUE))
  if (any(plain == "")) {
    warn_of_mistake(
      "%s has an empty label, %s, which counts as a label like any other. %s", label,
      encodeString(levels[plain == ""][1], quote = "\""),
      "If it stands for a missing one, fill it in or remove those rows."
    )
  }
  alike <- plain != "" & plain %in% plain[duplicated(plain)]
  if (any(alike)) {
    sets <- split(encodeString(levels[alike], quote = "\""), plain[alike])
    warn_of_mistake(
      "%s has labels that differ only in case or spaces, and they are kept apart: %s. %s", label,
      first_few(vapply(sets, paste, "", collapse = " and ")),
      "If they mean the same, spell them alike."
    )
  }
}

identifier_names <- paste0(
  "(?i:(^|[._ ])id$|^(u?subj(ect)?|patient|participant|sample|row|case|record)",
  "[._ ]?(id|no|nr|num|number|names?)?$|^index$)|[a-z]I[dD]$"
)

# What read.csv(), readr and pandas call a column of row names that has no heading.
unheaded_names <- c("X", "...1", "Unnamed..0", "Unnamed: 0")

label_names <- "(?i)^(group|grp|class|label|treatment|arm|sex|gender)$"

time_names <- "(?i)^[.]?(t|time|day|week|month|year|hour|age|visit|arg|argval|index|wavelength)s?$"

# Columns of `data` that number or place the rows, where values of the curves belong.
check_columns <- function(data) {
  names <- if (is.null(colnames(data))) character(ncol(data)) else as_utf8(colnames(data))
  roles <- column_roles(data, names)
  listed <- function(at) first_few(ifelse(names[at] %in% c("", NA), at, sprintf("`%s`", names[at])))
  stray <- c(roles$identifiers, roles$times)
  if (length(roles$times) > 0) {
    warn_of_mistake(
      "`data` looks like a long table, as its rows are indexed by %s %s. %s %s",
      if (length(stray) == 1) "column" else "columns", listed(stray),
      "Each row is taken as a whole curve. Reshape it to one row for each curve",
      "and one column for each grid point, or drop what is not a value of the curves."
    )
  } else if (length(stray) > 0) {
    warn_of_mistake(
      "`data` has what looks like a row counter or an identifier in %s %s. %s",
      if (length(stray) == 1) "column" else "columns", listed(stray),
      "Every column is taken as values of the curves, so drop any that is not."
    )
  } else {
    check_other_columns(data, names, listed)
  }
}

# A covariate beside numbered columns, or a covariance where curves belong.
check_other_columns <- function(data, names, listed) {
  odd <- grep("[0-9]|^$", names, invert = TRUE)
  numbered <- unique(gsub("[-0-9.]+", "", names[-odd]))
  is_covariate <- grepl(label_names, names[odd], perl = TRUE) | tolower(names[odd]) == "age"
  is_beside <- length(numbered) == 1 && length(names) - length(odd) >= max(3, length(odd))
  if (is_beside && (numbered %in% c("V", "X") || any(is_covariate))) {
    warn_of_mistake(
      "`data` has %s beside its numbered columns. %s", listed(odd),
      "Every column is taken as values of the curves, so drop any that is not."
    )
  } else if (nrow(data) > 3 && is_symmetric(data)) {
    warn_of_mistake(
      "`data` is symmetric, as a covariance is, but its rows are taken as curves. %s",
      "Give the curves that it came from."
    )
  }
}

# Such columns stand near an edge of a wide table, or have a telling name. The first rows clear
# nearly all others, so that few columns are read in full.
column_roles <- function(data, names) {
  size <- ncol(data)
  named <- which(grepl(identifier_names, names, perl = TRUE))
  at <- unique(c(seq_len(min(size, 10)), max(1, size - 9):size, utils::head(named, 10)))
  top <- unname(data[seq_len(min(nrow(data), 200)), at, drop = FALSE])
  steps <- top[-1, , drop = FALSE] - top[-nrow(top), , drop = FALSE]
  whole <- colSums(top != round(top)) == 0
  rising <- colSums(steps < 0) <= 0.7 * colSums(steps > 0)
  if (!any(whole | rising)) {
    return(list())
  }
  where <- function(candidates, test) Filter(function(j) test(unname(data[, j]), j), at[candidates])

  counters <- where(whole & colSums(steps == 0) == 0, function(values, j) is_counter(values))
  # Ranks, and made-up matrices, count in most of their columns.
  if (length(counters) > length(at) / 2 || all(whole & rising)) {
    counters <- NULL
  }
  alone <- whole & sum(whole) == 1 & size >= 5
  unheaded <- at == 1 & names[1] %in% unheaded_names & !"Y" %in% names
  identifiers <- unique(c(
    counters,
    where(alone & rising, function(values, j) !is.unsorted(values) && length(unique(values)) >= 8),
    where(unheaded & (whole | rising), function(values, j) !anyDuplicated(values)),
    where(whole & at %in% named, function(values, j) any(values != values[1]))
  ))
  timed <- at[grepl(time_names, names[at], perl = TRUE)]
  times <- where(rising & size > 1 & (size <= 20 | at %in% timed), function(values, j) {
    repeats_a_grid(values) || (j %in% timed && restarts(values))
  })
  list(identifiers = identifiers, times = setdiff(times, identifiers))
}

# Consecutive whole numbers: in order, or in any order if there are too many for chance.
is_counter <- function(values) {
  count <- length(values)
  least <- if (is.unsorted(values)) 12 else 6
  count >= least && max(values) - min(values) == count - 1 && !anyDuplicated(values)
}

# A few values, gone through again and again (1 2 3 1 2 3) or in equal blocks (1 1 2 2 3 3).
repeats_a_grid <- function(values) {
  grid <- sort(unique(values))
  if (length(grid) < 3 || length(values) < max(12, 2 * length(grid))) {
    return(FALSE)
  }
  place <- match(values, grid)
  if (!is.unsorted(place)) {
    return(all(tabulate(place) == length(values) / length(grid)))
  }
  steps <- diff(place)
  mean(steps == 1 | (steps < 0 & place[-1] == 1)) >= 0.95
}

# Times that differ from curve to curve: they are sorted with many ties, or rise and start again.
restarts <- function(values) {
  count <- length(values)
  if (!is.unsorted(values)) {
    return(count >= 12 && length(unique(values)) %in% 2:(count / 3))
  }
  # In a random order, the rises less the falls have a variance of about count / 3.
  steps <- sign(diff(values))
  sum(steps < 0) >= 2 && sum(steps) > 4 * sqrt(count / 3)
}
