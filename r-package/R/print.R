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
