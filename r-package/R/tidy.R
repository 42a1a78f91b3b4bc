#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

# A data frame whose text stays text, with no row names and no NULL columns.
table_of <- function(...) {
  columns <- Filter(Negate(is.null), list(...))
  rows <- max(lengths(columns))
  list2DF(lapply(columns, function(column) rep_len(unname(column), rows)))
}

with_row_names <- function(table, row.names) {
  if (is.null(row.names)) {
    return(table)
  }
  if (length(row.names) != nrow(table) || anyDuplicated(row.names) || anyNA(row.names)) {
    abort("`row.names` must hold a different name for each of the %d rows.", nrow(table))
  }
  `row.names<-`(table, row.names)
}

names_or_numbers <- function(names, count) {
  if (is.null(names)) seq_len(count) else names
}

# NA for a result that was stored without the field.
has_converged <- function(result) {
  if (is.null(result[["converged"]])) NA else result[["converged"]]
}

number_or_na <- function(x) {
  if (is.null(x)) NA_real_ else x
}
