# Curves in any form, as the engine takes them, and labels from the columns that they carry.

as_estimator <- function(method) {
  as_choice(method, "method", c("auto", "sample", "pairwise", "smooth"))
}

matrix_input <- function(data, argvals, method) {
  data <- as_double_matrix(
    data, "data", "a numeric matrix or data frame with one curve in each row",
    "Remove or interpolate those curves, or pass asCurves(data) to use them with their gaps."
  )
  c(grid_input(data, without_posixlt(argvals), method), list(rows = data))
}

# The engine weights one variable itself. Several come to it weighted, and with no grid.
grid_input <- function(data, argvals, method) {
  positions <- if (!is.null(argvals)) as_positions(argvals, "argvals")
  if (!is.null(variables_of(argvals))) {
    if (ncol(data) != length(argvals)) {
      abort("`data` has %d columns, but the grid has %d points.", ncol(data), length(argvals))
    }
    data <- data * rep(weight_roots(argvals), each = nrow(data))
    positions <- NULL
  }
  list(
    arguments = list(data = data, argvals = positions, estimator = method),
    grid = colnames(data), size = ncol(data), argvals = argvals
  )
}

curves_input <- function(data, argvals, method) {
  x <- if (inherits(data, "fdw_curves")) data else asCurves(data)
  values <- curves_matrix(x)
  check_same_variables(x, argvals)
  axis <- c(attr(argvals, "axis", exact = TRUE), x$time_name)[1]
  argvals <- axis_of(without_posixlt(argvals))
  is_own <- is.null(argvals) || is.null(x$argvals) ||
    isTRUE(all.equal(as_positions(argvals, "argvals"), curves_positions(x), tolerance = 1e-10))
  input <- if (!is.null(values) && is_own) {
    common_input(x, values, if (is.null(argvals)) x$argvals else argvals, axis, method)
  } else {
    irregular_input(x, argvals, axis, method)
  }
  rows <- matrix(0, length(x$ids), 0, dimnames = list(as.character(x$ids), NULL))
  c(input, list(
    rows = if (is.null(values)) rows else values, scaling = if (x$scale != "none") x$scaling,
    info = structure(x$info, varying = x$varying)
  ))
}

check_same_variables <- function(x, argvals) {
  wanted <- variables_of(argvals)
  if (!is.null(wanted) && !identical(wanted, x$variables)) {
    abort("`data` must hold %s, in that order, not %s.", toString(wanted), toString(x$variables))
  }
}

common_input <- function(x, values, argvals, axis, method) {
  count <- length(x$variables)
  if (count == 1) {
    return(grid_input(values, if (!is.null(argvals)) described_axis(argvals, axis), method))
  }
  if (method == "smooth") {
    abort_several_variables(x)
  }
  if (method == "auto" && anyNA(values)) {
    method <- "pairwise"
  }
  argvals <- if (is.null(argvals)) curves_positions(x) else as_curve_grid(argvals, curves_points(x))
  if (length(argvals) < 2 || is.unsorted(as.double(argvals))) {
    abort("`argvals` must increase, and hold two or more points.")
  }
  colnames(values) <- NULL
  grid_input(values, described_axis(rep(argvals, count), axis, x$variables), method)
}

irregular_input <- function(x, argvals, axis, method) {
  if (length(x$variables) > 1) {
    abort_several_variables(x)
  }
  is_complete <- !is.null(x$values) && !anyNA(x$values)
  if (method %in% c("sample", "pairwise") || (method == "auto" && is_complete)) {
    abort(
      "%s. Use `method = \"smooth\"` to estimate the covariances on another grid.",
      if (is.null(x$values)) "The curves share no grid" else "`argvals` is not the curves' own grid"
    )
  }
  if (is.null(argvals)) {
    ends <- range(curves_positions(x))
    argvals <- seq(ends[1], ends[2], length.out = 51)
    mostattributes(argvals) <- attributes(x$argvals[1])
  }
  seen <- curves_observations(x)
  list(
    arguments = list(
      times = seen$times, values = c(seen$values), counts = seen$counts,
      argvals = as_positions(argvals, "argvals")
    ),
    grid = NULL, size = length(argvals), argvals = described_axis(argvals, axis)
  )
}

abort_several_variables <- function(x) {
  abort(
    "The smooth method takes one variable, but the curves have %s. %s", toString(x$variables),
    "Analyse one at a time, or keep them on their common grid with `method = \"pairwise\"`."
  )
}

is_list_of_groups <- function(data) {
  is.list(data) && !is.object(data) && any(vapply(data, function(x) length(dim(x)) > 1, NA))
}

# A list of matrices keeps its groups in the column `group`.
default_labels <- function(data, curves, one_group) {
  is_list <- is.list(data) && !is.object(data)
  if (identical(names(curves$info), "group") || (is_list && "group" %in% names(curves$info))) {
    return(curves$info$group)
  }
  if (!one_group) {
    abort("`grp` is missing. Give a label for each curve, or a formula such as `~ Diet`.")
  }
  rep("all", nrow(curves$rows))
}

# One column as it is, or the combinations of several.
crossed <- function(columns) {
  if (length(columns) == 1) {
    return(columns[[1]])
  }
  interaction(lapply(columns, as_factor), sep = ":", lex.order = TRUE, drop = TRUE)
}

# As as_labels(), and a formula of several columns gives their combinations.
labels_of_curves <- function(labels, name, rows, info) {
  if (inherits(labels, "formula")) {
    labels <- unname(crossed(formula_columns(labels, name, info)))
  }
  as_labels(labels, name, rows)
}

check_no_model <- function(x, name) {
  if (inherits(x, "formula") && (name == "data" || length(x) == 3)) {
    abort(
      "`%s` cannot be the formula `%s`. Make the curves first, and then name a column: %s",
      name, deparse1(x),
      "x <- asCurves(weight ~ Time | Chick, ChickWeight); wassersteinTest(x, ~ Diet)"
    )
  }
}

# The terms of a one-sided formula on `info`, which has a row for each curve.
formula_columns <- function(formula, name, info) {
  check_no_model(formula, name)
  used <- all.vars(formula)
  check_constant(attr(info, "varying"), used)
  is_constant <- function(each) {
    value <- get0(each, environment(formula))
    is.atomic(value) && !is.null(value) && length(value) != NROW(info)
  }
  unknown <- Filter(Negate(is_constant), setdiff(used, names(info)))
  if (length(unknown) > 0 || !any(used %in% names(info))) {
    abort(
      "`%s` is `%s`, but it must use the columns that are constant within each curve. %s",
      name, deparse1(formula),
      if (length(info) > 0) {
        sprintf("Those are: %s.", toString(names(info)))
      } else {
        "There are none here: make the curves with asCurves(), or give the values themselves."
      }
    )
  }
  frame <- stats::model.frame(formula, info, na.action = stats::na.pass)
  list2DF(lapply(frame, function(column) `oldClass<-`(column, setdiff(oldClass(column), "AsIs"))))
}

# A row for each group, of the columns that are constant within every group.
columns_of_groups <- function(info, grp) {
  if (length(info) > 0) {
    first <- match(levels(grp), grp)
    is_constant <- function(column) {
      is.null(dim(column)) && identical(unname(column), unname(column[first[as.integer(grp)]]))
    }
    `row.names<-`(info[first, vapply(info, is_constant, NA), drop = FALSE], NULL)
  }
}
