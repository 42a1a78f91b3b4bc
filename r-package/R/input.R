# The one way in for the argument `data`. Curves and covariances both come out as a list of:
# * `unit`: "curve" or "covariance", with their `count`, and the `size` of the `grid`.
# * `ids`, and `names`, the same as text or NULL. `info` has a row for each, for use in formulas.
# * `arguments`: what the engine is given.
# * `sizes`: the number of curves in each group, or behind each covariance.
#
# `takes` is what the method can use, of "gaps", "covariances" and "grouped covariances". The
# `sizes` of the last count covariances. `groups` says whether `grp` is "needed", "optional" or
# "ignored". With `fit`, a grid and its size, the data are put on that grid.
as_input <- function(data, grp = NULL, argvals = NULL, method = "auto", n = NULL, takes = "gaps",
                     groups = "needed", fit = NULL) {
  method <- as_choice(method, "method", c("auto", "sample", "pairwise", "smooth"))
  kind <- if (is.null(n)) input_kind(data, NROW(grp)) else "covariances"
  if (kind == "covariances") {
    check_takes_covariances(data, takes, !is.null(grp), !is.null(argvals) || method != "auto")
    input <- as_covariances(data, "data")
    if ("grouped covariances" %in% takes) {
      input$arguments <- renamed(input$arguments, "sigma")
      grp <- as_labels(grp %||% rep("all", input$count), "grp", input)
      return(with_places(in_groups(input, grp)))
    }
    input$arguments <- if (is.null(fit)) input$arguments else as_in_fit(input, fit, "object")
    input <- if (groups == "ignored") input else with_sizes(input, n %||% attr(data, "n", TRUE))
    return(with_places(input))
  }
  x <- switch(kind,
    rows = plain_curves(data, takes),
    curves = read_curves(data, argvals, method, is_told = is.null(fit))
  )
  input <- curves_input(x, argvals, method, fit)
  grp <- if (groups == "ignored") rep(1, length(x)) else grp %||% default_labels(data, x, groups)
  input <- in_groups(input, as_labels(grp, "grp", input))
  if (kind == "rows") {
    check_columns(x$values)
  }
  with_places(input)
}

# Adds what the engine's messages call the curves or covariances, and their points.
with_places <- function(input) {
  input$arguments <- c(input$arguments, place_names(input))
  input
}

place_names <- function(input) {
  list(item.names = if (input$count <= 1e5) own_names(input), point.names = input$grid$names)
}

# The names, unless they are the positions.
own_names <- function(input) {
  is_numbered <- is.numeric(input$ids) && all(input$ids == seq_len(input$count))
  if (!is_numbered && !identical(input$names, as.character(seq_len(input$count)))) input$names
}

# "covariances", "curves" that asCurves() reads, or "rows" of numbers that are taken as they are.
# A series with as many `labels` as values is a column of numbers, as it is for fdWasserstein.
input_kind <- function(x, labels = 0) {
  check_no_model(x, "data")
  if (holds_covariances(x)) {
    return("covariances")
  }
  if (holds_curves(x) || is_list_of_groups(x) || (is_periodic(x) && labels != NROW(x))) {
    return("curves")
  }
  if (length(dim(x)) == 3) {
    abort(
      "`data` is %s, and holds no symmetric matrices. %s %s", described(x),
      "For curves x times x variables, pass asCurves(data).",
      "For times x channels x trials, take epochCovariances(data)."
    )
  }
  "rows"
}

holds_covariances <- function(x) {
  inherits(x, c("fdw_covariances", "fdw_factor", "fdw_weighted")) ||
    (length(dim(x)) == 3 && is_symmetric(x)) ||
    (is_list_of_groups(x) && !is.na(Position(function(m) is_factor(m) || is_symmetric(m), x)))
}

already_covariances <- "`x` holds covariances already. Pass it as it is wherever `sigma` is wanted."

holds_curves <- function(x) {
  containers <- c(
    "fdw_curves", "fd", "fdSmooth", "fdata", "funData", "irregFunData", "multiFunData", "tf", "dfts"
  )
  if (!is.data.frame(x)) {
    return(inherits(x, containers) || is_visit_list(x))
  }
  is_refund_table(x) || any(vapply(x, inherits, NA, c("tf", time_classes)))
}

is_list_of_groups <- function(x) {
  is_plain <- is.list(x) && (!is.object(x) || inherits(x, "by"))
  is_plain && !is_visit_list(x) && !is.na(Position(function(part) length(dim(part)) > 1, x))
}

# Whether a matrix, or any one of an array, is as symmetric as the engine wants a covariance to be.
is_symmetric <- function(x) {
  x <- if (is.data.frame(x) || inherits(x, "Matrix")) as.matrix(x) else x
  if (!is.numeric(x) || length(x) == 0 || length(dim(x)) < 2 || nrow(x) != ncol(x)) {
    return(FALSE)
  }
  is_one <- function(k) {
    m <- matrix(as.double(.subset(x, (k - 1) * nrow(x)^2 + seq_len(nrow(x)^2))), nrow(x))
    m[!is.finite(m)] <- 0
    all(abs(m - t(m)) <= 1e-6 * max(abs(m)))
  }
  !is.na(Position(is_one, seq_len(length(x) / nrow(x)^2)))
}

check_takes_covariances <- function(data, takes, has_groups, has_curve_settings) {
  are_units <- "grouped covariances" %in% takes
  if (!"covariances" %in% takes && !(are_units && has_groups)) {
    abort(
      "`data` holds covariances, but this function needs the curves that they came from%s.%s",
      if (are_units) ", or several covariances in each group and their `grp`" else "",
      if (is.object(data)) "" else " If the symmetric matrices do hold curves, pass asCurves(data)."
    )
  }
  if (has_curve_settings || (has_groups && !are_units)) {
    abort(
      "`data` holds covariances, but %s`argvals` and `method` are for curves. Do not mix.",
      if (are_units) "" else "`grp`, "
    )
  }
}

with_sizes <- function(input, n) {
  count <- input$count
  if (!length(n) %in% c(1, count)) {
    abort("Give `n`, the number of curves for each of the %d covariances, or one for all.", count)
  }
  sizes <- rep_len(vapply(as_numbers(n, "n"), as_count, 1L, "n", 2), count)
  sizes <- sizes[match_names(if (length(n) == count) names(n), input$names, "n", "data", count)]
  input$arguments <- c(renamed(input$arguments, "sigma"), list(n = sizes))
  c(input, list(sizes = stats::setNames(sizes, input$names)))
}

# A list of matrices keeps its groups in the column `group`.
default_labels <- function(data, x, groups) {
  if (identical(names(x$info), "group") || is_list_of_groups(data)) {
    return(x$info$group)
  }
  if (groups == "needed") {
    abort("`grp` is missing. Give a label for each curve, or a formula such as `~ Diet`.")
  }
  rep("all", length(x))
}

in_groups <- function(input, grp) {
  sizes <- stats::setNames(tabulate(grp, nlevels(grp)), levels(grp))
  alone <- names(sizes)[sizes < 2]
  if (length(alone) > 0) {
    abort(
      "Group \"%s\" of `grp` has only one %s%s, and %s needs two. %s", alone[1], input$unit,
      if (length(alone) > 1) sprintf(" (as do %d more)", length(alone) - 1) else "",
      if (input$unit == "curve") "a covariance" else "a comparison",
      "Drop it, or merge it with another."
    )
  }
  input$arguments[c("grp", "labels")] <- list(as.integer(grp), levels(grp))
  c(input, list(sizes = sizes))
}

check_several_groups <- function(input) {
  if (input$count < 2) {
    abort("`data` holds one covariance, but this needs two or more.")
  }
  if (length(input$sizes) < 2) {
    abort(
      "`grp` has a single group, \"%s\". Give labels that split the %ss into two or more.",
      names(input$sizes), input$unit
    )
  }
}

# Two or more groups of curves or of covariances.
compared_input <- function(data, grp, argvals, method, adjust) {
  input <- as_input(data, grp, argvals, method, takes = c("gaps", "grouped covariances"))
  check_several_groups(input)
  with_adjustment(input, adjust)
}
