#' @rdname asCurves
#' @export
asCurves.formula <- function(x, data = NULL, scale = "none", dec = NULL, ...) {
  if (!is.null(data) && !is.list(data)) {
    abort("`data` must be a data frame, but is %s.", described(data))
  }
  if (length(x) == 2 && is.data.frame(data)) {
    return(asCurves(data, values = x, scale = scale, dec = dec, ...))
  }
  check_no_dots(...)
  long <- read_long(long_terms(x), data, environment(x), dec)
  curves <- new_curves(
    as.integer(long$id), long$time, long$value, long$ids, long$info, long$time_name, scale,
    long$id_name
  )
  without_empty_curves(with_fields(curves, long["varying"]))
}

# The columns of a long table, with a row of `info` for each of the `ids`.
read_long <- function(terms, data, environment, dec) {
  check_table(data, "data")
  columns <- lapply(terms, lapply, long_column, data, environment)
  columns$values <- do.call(c, unname(Map(as_variables, columns$values, names(columns$values))))
  rows <- lengths(do.call(c, unname(columns)))
  if (any(rows != rows[1])) {
    odd <- c(1, which(rows != rows[1])[1])
    abort(
      "`%s` has %d values, but `%s` has %d. Give columns of one table.",
      names(rows)[odd[1]], rows[odd[1]], names(rows)[odd[2]], rows[odd[2]]
    )
  }
  value <- do.call(cbind, read_numbers(columns$values, dec))
  time <- read_times(columns$time[[1]], names(columns$time)[1], dec)
  has_value <- rowSums(!is.na(value)) > 0
  id <- crossed(Map(long_labels, columns$id, names(columns$id), list(has_value)))
  inform_of_dropped(which(is.na(id)), "empty row")
  id_name <- paste(names(columns$id), collapse = ":")
  others <- if (is.data.frame(data) && nrow(data) == rows[1]) as.list(data)
  others <- others[!names(others) %in% c(names(columns$values), names(columns$time), id_name)]
  first <- match(seq_len(nlevels(id)), as.integer(id))
  is_number <- length(columns$id) == 1 && !is.factor(columns$id[[1]])
  c(columns_by_curve(others, id), list(
    value = value, time = time, time_name = names(columns$time)[1], id = id, id_name = id_name,
    ids = if (is_number) columns$id[[1]][first] else factor(levels(id), levels(id)),
    channel = Map(long_labels, columns$time[-1], names(columns$time)[-1], list(has_value))
  ))
}

# The expressions of `values ~ time | id`, each named as it is written. With `channels`, the time
# may be followed by the channel.
long_terms <- function(formula, channels = FALSE) {
  is_call_of <- function(term, names) is.call(term) && deparse1(term[[1]]) %in% names
  if (length(formula) != 3 || !is_call_of(formula[[3]], "|") ||
        is_call_of(formula[[3]][[2]], c("|", if (!channels) "+"))) {
    abort(
      "The formula must have the form %s, but is %s. An example is %s.",
      if (channels) "value ~ time + channel | trial" else "value ~ time | id", deparse1(formula),
      if (channels) "volts ~ time + channel | subject + trial" else "weight ~ Time | Chick"
    )
  }
  parts <- function(term, joints) {
    if (is_call_of(term, joints)) do.call(c, lapply(as.list(term)[-1], parts, joints)) else c(term)
  }
  terms <- list(
    values = parts(formula[[2]], "cbind"), time = parts(formula[[3]][[2]], "+"),
    id = parts(formula[[3]][[3]], c("+", ":", "/", "*", "("))
  )
  if (is_call_of(formula[[2]], "+")) {
    abort("Write several variables as cbind(a, b), or their sum as I(a + b).")
  }
  lapply(terms, function(part) {
    written <- vapply(part, deparse1, "")
    given <- if (is.null(names(part))) written else names(part)
    stats::setNames(part, ifelse(nzchar(given), given, written))
  })
}

long_column <- function(term, data, environment) {
  column <- tryCatch(eval(term, data, environment), error = identity)
  if (inherits(column, "error") || is.function(column) || is.null(column)) {
    abort(
      "`%s` cannot be read from `data`%s. Its columns are %s.%s", deparse1(term),
      if (inherits(column, "error")) sprintf(" (%s)", conditionMessage(column)) else "",
      if (length(data) == 0) "not given" else first_few(quoted_names(names(data)), 12),
      if (length(data) == 1) " Check the separator of its file." else ""
    )
  }
  without_posixlt(column)
}

as_variables <- function(column, name) {
  if (NCOL(column) == 1) {
    return(stats::setNames(list(column), name))
  }
  names <- if (is.null(colnames(column))) paste0(name, seq_len(ncol(column))) else colnames(column)
  stats::setNames(lapply(seq_along(names), function(j) column[, j]), names)
}

# A factor of the rows' labels. Only a row with no value may lack one.
long_labels <- function(column, name, has_value) {
  labels <- as_factor(blanks_as_na(column))
  if (anyNA(labels[has_value])) {
    abort(
      "Row %d has a value, but no `%s`. Fill it in, or remove the row.",
      which(is.na(labels) & has_value)[1], name
    )
  }
  check_spelling(levels(labels), sprintf("`%s`", name))
  labels
}

# `info`, the columns with one value for each curve, and `varying`, where each other one changes.
# A blank cell takes its curve's value, as a spreadsheet often gives a label only once.
columns_by_curve <- function(columns, id) {
  curve <- as.integer(id)
  info <- list2DF(nrow = nlevels(id))
  varying <- character()
  for (name in setdiff(names(columns), c("", NA))) {
    column <- without_posixlt(columns[[name]])
    if (!is.atomic(column) || !is.null(dim(column))) {
      next
    }
    column <- blanks_as_na(column)
    known <- which(!is_missing(column) & !is.na(curve))
    first <- known[match(seq_len(nlevels(id)), curve[known])]
    row <- known[unclass(column)[known] != unclass(column)[first[curve[known]]]][1]
    if (!is.na(row)) {
      varying[name] <- sprintf(
        "curve \"%s\": it is %s in row %d, and %s in row %d", as.character(id[row]),
        format(column[first[curve[row]]]), first[curve[row]], format(column[row]), row
      )
    } else if (length(known) > 0) {
      info[[name]] <- column[first]
    }
  }
  list(info = info, varying = varying)
}
