#' @rdname asCurves
#' @export
asCurves.data.frame <- function(x, values = NULL, id = NULL, argvals = NULL,
                                curves = c("rows", "columns"), scale = "none", dec = NULL, ...) {
  check_no_dots(...)
  check_table(x, "x")
  if (is.null(values) && all(c(".id", ".index", ".value") %in% names(x))) {
    values <- .value ~ .index | .id
  }
  if (inherits(values, "formula") && length(values) == 3) {
    return(asCurves(values, x, scale = scale, dec = dec))
  }
  x <- as.data.frame(x)
  names(x) <- ifelse(names(x) %in% c("", NA), paste0("...", seq_along(x)), trimmed(names(x)))
  if (as_choice(curves, "curves", c("rows", "columns")) == "columns") {
    return(curves_in_columns(x, values, argvals, scale, dec))
  }
  chosen <- if (is.null(values)) value_columns(x) else chosen_columns(values, x, "values")
  block <- value_block(as.list(x)[chosen], dec)
  info <- x[setdiff(seq_along(x), chosen)]
  info[] <- lapply(info, blanks_as_na)
  is_empty <- vapply(info, function(column) all(is.na(column)), NA)
  inform_of_dropped(quoted_names(names(info)[is_empty]), "empty column")
  info <- info[!is_empty]
  id <- if (is.null(id)) id_column(info) else chosen_columns(id, info, "id")[1]
  ids <- if (is.na(id)) row_names_of(x) else info[[id]]
  wide_curves(
    block, argvals, info[setdiff(seq_along(info), id)], scale,
    ids = ids, id_name = if (is.na(id)) "id" else names(info)[id]
  )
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
  if (is.matrix(x) && has_label_columns(colnames(x)) && is.null(info)) {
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
  if (!is.null(argvals) && nrow(x) != ncol(x)) {
    return(length(argvals) == nrow(x))
  }
  grid_runs_down(rownames(x), colnames(x))
}

has_label_columns <- function(names) {
  families <- name_families(names)
  any(grepl(identifier_names, names, perl = TRUE)) ||
    (length(families) == 1 && lengths(families) >= 3 && lengths(families) < length(names))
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
  names <- colnames(block)
  families <- if (is.matrix(block)) name_families(names)
  if (length(families) > 1 && sum(lengths(families)) == ncol(block) &&
        share_a_grid(families, names)) {
    variables <- vapply(names(families), function(stem) c(stem_word(stem), "")[1], "")
    block <- array(
      block[, unlist(families)], c(nrow(block), length(families[[1]]), length(families)),
      list(rownames(block), split_names(names[families[[1]]])$number, unname(variables))
    )
  }
  grid <- grid_in_names(colnames(block))
  # In `cca_1` of the variable `cca`, the word does not name the time.
  variables <- if (length(dim(block)) == 3) dimnames(block)[[3]]
  if (is.null(time_name) && !isTRUE(grid$name %in% variables)) {
    time_name <- grid$name
  }
  argvals <- if (is.null(argvals)) grid$argvals else argvals
  x <- curves_from_matrix(block, argvals, info, time_name = time_name, ...)
  asCurves(without_empty_points(without_empty_curves(x)), scale = scale)
}

chosen_columns <- function(choice, x, name) {
  if (inherits(choice, "formula")) {
    choice <- all.vars(choice)
  }
  at <- stats::setNames(seq_along(x), names(x))
  at <- if (is.atomic(choice) && !is.factor(choice)) tryCatch(at[choice], error = function(e) NULL)
  if (length(at) == 0 || anyNA(at)) {
    abort(
      "`%s` must name columns of the table, which has %s.", name,
      first_few(quoted_names(names(x)), 12)
    )
  }
  unname(at)
}

id_column <- function(info) {
  named <- grepl(identifier_names, names(info), perl = TRUE) | names(info) %in% unheaded_names
  distinct <- function(column) is.null(dim(column)) && !anyDuplicated(column, incomparables = NA)
  which(named & vapply(info, distinct, NA))[1]
}

# The columns of a wide table that hold the values, when the user has not chosen them.
value_columns <- function(x) {
  whole <- which(vapply(x, NCOL, 1L) > 1)
  if (length(whole) > 1) {
    abort(
      "The table has curves in %s. Choose with `values`, as in asCurves(x, values = \"%s\").",
      first_few(quoted_names(names(x)[whole])), names(x)[whole[1]]
    )
  }
  if (length(whole) == 1) {
    return(whole)
  }
  numeric <- unname(which(vapply(x, holds_numbers, NA)))
  families <- Filter(function(at) {
    any(at %in% numeric) && length(at) >= min(3, length(numeric) / 2)
  }, name_families(names(x)))
  if (length(families) > 1 && !share_a_grid(families, names(x))) {
    abort(
      "The columns %s start different grids. Choose the columns of the curves with `values`.",
      first_few(quoted_names(names(x)[vapply(families, min, 1L)]))
    )
  }
  chosen <- if (length(families) > 0) unname(unlist(families)) else unlabelled(x, numeric)
  aside <- quoted_names(names(x)[setdiff(numeric, chosen)])
  if (length(aside) > 0) {
    inform("Set aside %s, as not values of the curves. `values` overrides that.", first_few(aside))
  }
  chosen
}

# The numeric columns that neither identify nor label the rows, where no names spell a grid.
unlabelled <- function(x, numeric) {
  labels <- "(?i)^(group|grp|class|label|treatment|arm|sex|gender)$"
  names <- names(x)[numeric]
  aside <- grepl(identifier_names, names, perl = TRUE) | grepl(labels, names, perl = TRUE)
  plain <- which(vapply(x[numeric], function(values) is.numeric(values) && !anyNA(values), NA))
  roles <- if (length(plain) > 0 && nrow(x) > 1) {
    column_roles(frame_as_matrix(x[numeric[plain]], "x"), names[plain])
  }
  timed <- names[c(plain[roles$times], grep(time_names, if (sum(!aside) <= 2) names, perl = TRUE))]
  if (length(timed) > 0) {
    abort(
      "This looks like a long table, with times in `%s`. %s", timed[1],
      "Name its columns, as in asCurves(value ~ time | id, x), or choose columns with `values`."
    )
  }
  aside[plain[roles$identifiers]] <- TRUE
  if (sum(!aside) < 2) {
    abort(
      "The table has %s of values, and a curve needs two. %s", counted(sum(!aside), "column"),
      "Check the separator and the header of its file, or give a formula value ~ time | id."
    )
  }
  numeric[!aside]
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
