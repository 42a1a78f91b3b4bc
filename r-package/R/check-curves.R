# Checked curves and labels: `arguments` for the engine, with group sizes, grid names, and
# `argvals` in the class that they came in. `rows` and `info` are for labels_of_curves().
as_grouped_curves <- function(data, grp, argvals = NULL, method = "auto", one_group = FALSE) {
  method <- as_estimator(method)
  grp <- if (!missing(grp)) grp
  check_no_model(data, "data")
  is_plain <- !is_container(data) && !is_list_of_groups(data)
  curves <- (if (is_plain) matrix_input else curves_input)(data, argvals, method)
  if (is.null(grp)) {
    grp <- default_labels(data, curves, one_group)
  }
  grp <- labels_of_curves(grp, "grp", curves$rows, curves$info)
  sizes <- stats::setNames(tabulate(grp, nlevels(grp)), levels(grp))
  if (any(sizes < 2)) {
    alone <- names(sizes)[sizes < 2]
    abort(
      "Group \"%s\" of `grp` has only one curve%s, and a covariance needs two. %s", alone[1],
      if (length(alone) > 1) sprintf(" (as do %d more)", length(alone) - 1) else "",
      "Drop it, or merge it with another."
    )
  }
  if (is_plain) {
    check_columns(curves$rows)
  }
  curves$arguments$grp <- structure(as.integer(grp), labels = levels(grp))
  c(curves, list(sizes = sizes, group_info = columns_of_groups(curves$info, grp)))
}

check_several_groups <- function(curves) {
  if (length(curves$sizes) < 2) {
    abort(
      "`grp` has a single group, \"%s\". Give labels that split the curves into two or more.",
      names(curves$sizes)
    )
  }
}

# A factor with a label for each row of `data`, in the order of those rows.
as_labels <- function(labels, name, data) {
  given <- row_names_of(labels)
  is_table <- length(dim(labels)) == 2
  if (is.data.frame(labels) && ncol(labels) == 1) {
    labels <- labels[[1]]
  }
  labels <- without_posixlt(labels)
  if (!typeof(labels) %in% c("logical", "integer", "double", "character")) {
    abort("`%s` must be a vector with a label for each curve, but is %s.", name, described(labels))
  }
  check_label_count(length(labels), name, data)
  labels <- as_factor(labels)
  missing <- which(is.na(labels))
  if (length(missing) > 0) {
    abort(
      "`%s` has %s, the first at position %d. Label those curves, or remove them.",
      name, counted(length(missing), "missing label"), missing[1]
    )
  }
  check_spelling(levels(labels), sprintf("`%s`", name))
  if (is_table && are_row_numbers(given, rownames(data))) {
    given <- NULL
  }
  labels[order_of_labels(given, rownames(data), name, length(labels))]
}

# A factor with no unused level, ordered as as.factor() orders it. Labelled codes keep their order,
# and are shown by their labels.
as_factor <- function(x) {
  missing <- is_missing(x)
  meanings <- if (inherits(x, "haven_labelled")) attr(x, "labels", exact = TRUE)
  x <- without_value_labels(x)
  if (!is.null(dim(x))) {
    dim(x) <- NULL
  }
  x <- factor(if (is.character(x)) as_utf8(x) else x, ordered = FALSE)
  if (any(missing)) {
    x <- factor(replace(x, missing, NA))
  }
  unname(if (is.null(meanings)) x else with_meanings(x, meanings))
}

# Codes that share a label stay apart, as codes.
with_meanings <- function(x, meanings) {
  codes <- levels(x)
  shown <- as.character(names(meanings))[match(codes, meanings)]
  shown <- as_utf8(ifelse(is.na(shown), codes, shown))
  `levels<-`(x, if (anyDuplicated(shown)) codes else shown)
}

# sample() shuffles names along with labels, and matching them undoes that. So a change of order
# warns in every function.
order_of_labels <- function(given, wanted, name, count) {
  in_place <- length(given) != count || all(match(wanted, given) == seq_len(count), na.rm = TRUE)
  if (in_place || are_row_numbers(wanted, given)) {
    return(seq_len(count))
  }
  match_names(given, wanted, name, "data", count, original = TRUE)
}

# The names of a vector or the row names of a table, without a data frame's automatic ones.
row_names_of <- function(x) {
  if (length(dim(x)) < 2) {
    return(names(x))
  }
  if (!is.data.frame(x) || .row_names_info(x) > 0) rownames(x)
}

# Sorting or subsetting a table leaves its old row numbers as names, and model.matrix() adds them.
# So numbers identify rows only if `others` are the same ones and, in a table, not just 1 to n.
are_row_numbers <- function(names, others, is_table = TRUE) {
  all(grepl("^[0-9]+$", names, useBytes = TRUE)) &&
    (!setequal(names, others) || (is_table && setequal(names, seq_along(names))))
}

check_label_count <- function(count, name, data) {
  if (count != nrow(data)) {
    abort(
      "`%s` has %s, but `data` has %s. %s", name, counted(count, "label"),
      counted(nrow(data), "row"),
      if (count == ncol(data)) {
        "The matrix looks transposed: curves go in rows, so try t(data)."
      } else {
        "Give one label for each curve."
      }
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
