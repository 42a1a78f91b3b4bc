#' @rdname asCurves
#' @export
asCurves.data.frame <- function(x, values = NULL, id = NULL, argvals = NULL,
                                curves = c("rows", "columns"), scale = "none", dec = NULL, ...) {
  check_no_dots(...)
  check_table(x, "x")
  if (is.null(values) && is_refund_table(x)) {
    values <- .value ~ .index | .id
  }
  if (inherits(values, "formula") && length(values) == 3) {
    return(asCurves(values, x, scale = scale, dec = dec))
  }
  x <- as.data.frame(x)
  headings <- trimmed(names(x) %||% character(length(x)))
  names(x) <- ifelse(headings %in% c("", NA), paste0("...", seq_along(x)), headings)
  if (as_choice(curves, "curves", c("rows", "columns")) == "columns") {
    return(curves_in_columns(x, values, argvals, scale, dec))
  }
  chosen <- if (is.null(values)) value_columns(x) else chosen_columns(values, x, "values")
  found <- curves_in_rows(x, chosen, id, argvals, scale, dec)
  is_plain <- is.null(common_stem(names(x)[chosen])) && !are_automatic(names(x)[chosen])
  if (!all(is.null(values), is_plain, length(chosen) > 1, length(chosen) < ncol(x))) {
    return(found)
  }
  with_fields(found, list(inferred = found[["inferred"]] %||% sprintf(
    "Took %s as the values. asCurves(data, values = ) chooses others.",
    first_few(quoted_names(names(x)[chosen]), 6)
  )))
}

curves_in_rows <- function(x, chosen, id, argvals, scale, dec) {
  info <- x[setdiff(seq_along(x), chosen)]
  info[] <- lapply(info, blanks_as_na)
  is_empty <- vapply(info, function(column) all(is.na(column)), NA)
  inform_of_dropped(quoted_names(names(info)[is_empty]), "empty column")
  info <- info[!is_empty]
  id <- if (is.null(id)) id_column(info) else chosen_columns(id, info, "id")[1]
  ids <- if (is.na(id)) row_names_of(x) else info[[id]]
  id_name <- if (is.na(id)) "id" else names(info)[id]
  info <- info[setdiff(seq_along(info), id)]
  if (inherits(x[[chosen[1]]], "tf")) {
    return(joined_variables(lapply(x[chosen], asCurves), info, scale, ids, id_name))
  }
  block <- value_block(as.list(x)[chosen], dec)
  wide_curves(block, argvals, info, scale, ids = ids, id_name = id_name)
}

#' @rdname asCurves
#' @export
asCurves.array <- function(x, argvals = NULL, info = NULL, curves = c("auto", "rows", "columns"),
                           scale = "none", dec = NULL, ...) {
  check_no_dots(...)
  if (!length(dim(x)) %in% 2:3 || length(x) == 0) {
    abort("`x` must hold curves x times, or curves x times x variables, but is %s.", described(x))
  }
  curves <- as_choice(curves, "curves", c("auto", "rows", "columns"))
  if (curves == "auto" && has_curves_in_columns(x, argvals)) {
    inform("Took each of the %d columns as a curve, as the grid runs down the rows.", ncol(x))
    curves <- "columns"
  }
  if (curves == "columns") {
    x <- aperm(x, c(2, 1, 3)[seq_along(dim(x))])
  }
  x <- numeric_cells(x, dec)
  may_have_labels <- is.matrix(x) && is.null(info) && length(argvals) != ncol(x)
  if (may_have_labels && has_label_columns(colnames(x))) {
    return(asCurves(as.data.frame(x), argvals = argvals, scale = scale))
  }
  wide_curves(x, argvals, info, scale)
}

#' @export
asCurves.matrix <- function(x, ...) {
  asCurves.array(x, ...)
}

numeric_cells <- function(x, dec) {
  if (!is.character(x)) {
    return(x)
  }
  cells <- split(c(x), (seq_along(x) - 1) %/% nrow(x))
  names(cells) <- paste("column", seq_along(cells))
  array(unlist(read_numbers(cells, dec), use.names = FALSE), dim(x), dimnames(x))
}

has_curves_in_columns <- function(x, argvals) {
  if (length(argvals) > 1 && nrow(x) != ncol(x)) {
    return(length(argvals) == nrow(x))
  }
  grid_runs_down(rownames(x), colnames(x))
}

curves_in_columns <- function(x, values, argvals, scale, dec) {
  time_name <- if (is.null(argvals)) names(x)[1]
  chosen <- if (is.null(values)) {
    setdiff(seq_along(x), seq_along(time_name))
  } else {
    chosen_columns(values, x, "values")
  }
  block <- do.call(rbind, read_numbers(as.list(x)[chosen], dec))
  argvals <- if (is.null(argvals)) read_times(x[[1]], time_name, dec) else argvals
  kept <- if (length(argvals) == nrow(x)) !is.na(argvals) | colSums(!is.na(block)) > 0 else TRUE
  inform_of_dropped(which(!kept), "empty row")
  wide_curves(block[, kept, drop = FALSE], argvals[kept], NULL, scale, time_name = time_name)
}

# Curves from a matrix or array whose column names may hold the grid and the variables.
wide_curves <- function(block, argvals, info, scale, time_name = NULL, ...) {
  if (nrow(block) > 3 && is_symmetric(block)) {
    inform("The values are symmetric, as covariances are, but each row was read as a curve.")
  }
  if (all(is.matrix(block), !isFALSE(argvals), length(argvals) != ncol(block))) {
    block <- split_variables(block)
  }
  grid <- if (is.null(argvals)) grid_in_names(colnames(block)) else if (!isFALSE(argvals)) argvals
  x <- curves_from_matrix(block, grid, info, time_name = time_name %||% time_word(block), ...)
  x <- asCurves(without_empty_points(without_empty_curves(x)), scale = scale)
  if (!is.null(argvals) || is.null(grid)) {
    return(x)
  }
  with_fields(x, list(inferred = sprintf(
    "Weighted the columns as %s, from their names. With `argvals = FALSE` they %s.",
    grid_phrase(new_grid(argvals = x$argvals), curves_points(x)),
    if (length(dim(block)) == 3) "are evenly spaced" else "count equally"
  )))
}

# The word that the column names share. In `cca_1` of the variable `cca`, it does not name the time.
time_word <- function(block) {
  stem <- common_stem(colnames(block))
  word <- if (!is.null(stem)) stem_word(stem)
  if (!isTRUE(word %in% if (length(dim(block)) == 3) dimnames(block)[[3]])) word
}

# Columns such as hip_1, hip_2, knee_1, knee_2 as an array, with a slice for each variable.
split_variables <- function(block) {
  names <- colnames(block)
  families <- name_families(names)
  if (length(families) < 2 || sum(lengths(families)) < ncol(block) ||
        !share_a_grid(families, names)) {
    return(block)
  }
  variables <- unname(vapply(names(families), function(stem) c(stem_word(stem), "")[1], ""))
  inform(
    "Read the columns as the variables %s. With `argvals = FALSE` they are one curve.",
    first_few(quoted_names(variables))
  )
  array(
    block[, unlist(families)], c(nrow(block), length(families[[1]]), length(families)),
    list(rownames(block), names[families[[1]]], variables)
  )
}

# A matrix of plain columns, or an array of matrix columns.
value_block <- function(columns, dec) {
  widths <- vapply(columns, NCOL, 1L)
  if (all(widths == 1)) {
    return(do.call(cbind, read_numbers(columns, dec)))
  }
  if (any(widths != widths[1])) {
    abort(
      "Variables need one grid, but %s. Make curves of each on its own.",
      first_few(sprintf("`%s` has %d points", names(columns), widths))
    )
  }
  parts <- Map(as_double_array, columns, names(columns), "a numeric matrix")
  array(
    unlist(parts, use.names = FALSE), c(dim(parts[[1]]), length(parts)),
    list(rownames(parts[[1]]), colnames(parts[[1]]), names(columns))
  )
}
