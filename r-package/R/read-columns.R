# Which columns of a wide table hold the values, and which identifies the curves.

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

has_label_columns <- function(names) {
  families <- name_families(names)
  any(grepl(identifier_names, names, perl = TRUE)) ||
    (length(families) == 1 && lengths(families) >= 3 && lengths(families) < length(names))
}

# The columns that hold the values, when the user has not chosen them.
value_columns <- function(x) {
  whole <- which(vapply(x, function(column) NCOL(column) > 1 || inherits(column, "tf"), NA))
  if (length(whole) > 1) {
    abort(
      "The table has curves in %s. Choose with `values`, as in asCurves(x, values = \"%s\").",
      first_few(quoted_names(names(x)[whole])), names(x)[whole[1]]
    )
  }
  if (length(whole) == 1) {
    return(whole)
  }
  kinds <- vapply(x, column_kind, "", USE.NAMES = FALSE)
  numeric <- which(kinds %in% c("numbers", "partly labelled"))
  numbered <- numbered_columns(names(x), numeric)
  chosen <- numbered %||% unlabelled(x, numeric)
  doubtful <- c(numeric, if (is.null(numbered)) which(kinds == "codes"))
  aside <- quoted_names(names(x)[sort(setdiff(doubtful, chosen))])
  if (length(aside) > 0) {
    inform("Set aside %s, as not values of the curves. `values` overrides that.", first_few(aside))
  }
  labelled <- quoted_names(names(x)[intersect(chosen, which(kinds == "partly labelled"))])
  if (length(labelled) > 0) {
    inform("Took %s as values, despite value labels. `values` overrides that.", first_few(labelled))
  }
  chosen
}

# Text that is mostly numbers has slips, and not labels. A factor of whole numbers holds "codes".
column_kind <- function(column) {
  if (inherits(column, "haven_labelled") && is.numeric(unclass(column))) {
    codes <- stats::na.omit(plain_numbers(column))
    return(if (all(codes %in% attr(column, "labels", TRUE))) "codes" else "partly labelled")
  }
  if (!is_text(column)) {
    return(if (is.numeric(column)) "numbers" else "other")
  }
  share <- share_of_numbers(column)
  is_coded <- all(is.factor(column), grepl("^[0-9]+$", levels(column)))
  if (share > 0.5 && !is_coded) "numbers" else if (share > 0) "codes" else "other"
}

# The columns whose names are numbered alike, or NULL if too few are.
numbered_columns <- function(names, numeric) {
  families <- Filter(function(at) {
    any(at %in% numeric) && length(at) >= min(3, length(numeric) / 2)
  }, name_families(names))
  is_named <- !vapply(families, function(at) are_automatic(names[at]), NA)
  families <- if (any(is_named)) families[is_named] else families
  if (length(families) > 1 && !share_a_grid(families, names)) {
    abort(
      "The columns %s start different grids. Choose the columns of the curves with `values`.",
      first_few(quoted_names(names[vapply(families, min, 1L)]))
    )
  }
  unname(unlist(families))
}

# The numeric columns that neither identify nor label the rows, where no names spell a grid.
unlabelled <- function(x, numeric) {
  names <- names(x)[numeric]
  aside <- grepl(identifier_names, names, perl = TRUE) | grepl(label_names, names, perl = TRUE)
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
