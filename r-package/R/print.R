as_digits <- function(digits) {
  if (is.null(digits)) max(3L, getOption("digits") - 3L) else as_count(digits, "digits", 1, 22)
}

shown <- function(x, digits = NULL) {
  format(x, digits = as_digits(digits))
}

# A long table is cut, so that printing never floods the console.
print_table <- function(table, digits, rows = 20) {
  print(utils::head(table, rows), digits = as_digits(digits), row.names = FALSE)
  if (nrow(table) > rows) {
    writeLines(sprintf("... and %s", counted(nrow(table) - rows, "more row")))
  }
}

# A summary is a list of data frames, with a heading and a caption for each.
new_summary <- function(object, heading, tables, captions) {
  kept <- !vapply(tables, is.null, NA)
  structure(
    tables[kept],
    heading = heading, captions = captions[kept],
    class = c(paste0("summary.", class(object)[1]), "fdw_summary")
  )
}

#' @export
print.fdw_summary <- function(x, digits = NULL, ...) {
  writeLines(attr(x, "heading"))
  for (i in seq_along(x)) {
    writeLines(c("", paste0(attr(x, "captions")[i], ":")))
    print_table(x[[i]], digits, rows = 50)
  }
  invisible(x)
}

# Where the covariances came from. Results that were stored without their estimator get no line.
estimator_line <- function(estimator, curves, argvals = NULL, size = NULL) {
  if (!is.null(estimator)) {
    grid <- if (!is.null(size)) paste(" on", grid_phrase(new_grid(argvals = argvals), size))
    paste0("Estimator: ", estimator, ", from ", counted(curves, "curve"), grid)
  }
}

adjusted_line <- function(terms) {
  if (length(terms) > 0) paste("Mean curves adjusted for", first_few(terms, 8))
}

noise_line <- function(groups, digits = NULL) {
  if (!is.null(groups[["noise"]])) {
    each <- sprintf("%s (%s)", shown(groups$noise, min(3, as_digits(digits))), groups$group)
    paste("Variance of the noise:", first_few(each, 6))
  }
}

# A result's cautions or notes, which stand on a line each, as wrapped paragraphs.
remark_lines <- function(text, heading = "Caution", most = 4) {
  sentences <- unlist(strsplit(as.character(text), "\n", fixed = TRUE))
  c(
    strwrap(sprintf("%s: %s", heading, utils::head(sentences, most)), exdent = 2),
    if (length(sentences) > most) sprintf("`$%s` holds more.", tolower(heading))
  )
}
