# Checked curves and labels: `arguments` for the engine, with group sizes, grid names, and
# `argvals` in the class that they came in.
as_grouped_curves <- function(data, grp, argvals = NULL) {
  data <- as_double_matrix(
    data, "data", "a numeric matrix or data frame with one curve in each row",
    "Remove or interpolate those curves."
  )
  grp <- as_labels(grp, "grp", data)
  sizes <- stats::setNames(tabulate(grp, nlevels(grp)), levels(grp))
  if (any(sizes < 2)) {
    alone <- names(sizes)[sizes < 2]
    abort(
      "Group \"%s\" of `grp` has only one curve%s, and a covariance needs two. %s", alone[1],
      if (length(alone) > 1) sprintf(" (as do %d more)", length(alone) - 1) else "",
      "Drop it, or merge it with another."
    )
  }
  positions <- if (!is.null(argvals)) as_positions(argvals, "argvals")
  list(
    arguments = list(data = data, grp = as.integer(grp), argvals = positions),
    sizes = sizes, grid = colnames(data), size = ncol(data), argvals = without_posixlt(argvals)
  )
}

check_several_groups <- function(curves) {
  if (length(curves$sizes) < 2) {
    abort(
      "`grp` has a single group, \"%s\". Give labels that split the curves into two or more.",
      names(curves$sizes)
    )
  }
}

# A factor with no unused level, ordered as as.factor() orders it.
as_labels <- function(labels, name, data) {
  if (is.data.frame(labels) && ncol(labels) == 1) {
    labels <- labels[[1]]
  }
  if (inherits(labels, "POSIXlt")) {
    labels <- as.POSIXct(labels)
  }
  if (!typeof(labels) %in% c("logical", "integer", "double", "character")) {
    abort("`%s` must be a vector with a label for each curve, but is %s.", name, described(labels))
  }
  check_label_count(length(labels), name, data)
  dim(labels) <- NULL
  missing <- which(is.na(if (is.factor(labels)) as.character(labels) else labels))
  if (length(missing) > 0) {
    abort(
      "`%s` has %s, the first at position %d. Label those curves, or remove them.",
      name, counted(length(missing), "missing label"), missing[1]
    )
  }
  factor(if (is.character(labels)) as_utf8(labels) else labels, ordered = FALSE)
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
