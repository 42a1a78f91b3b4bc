# Curves in any form, as the engine takes them.

# A matrix or data frame of numbers. Nothing is read from its names, as fdWasserstein reads nothing.
plain_curves <- function(data, takes) {
  values <- as_double_matrix(
    data, "data", "a numeric matrix or data frame with one curve in each row", paste0(
      "Remove or interpolate those curves",
      if ("gaps" %in% takes) ", or pass asCurves(data) to use them with their gaps", "."
    )
  )
  curves_from_matrix(values, ids = series_times(data))
}

# What asCurves() would show when printed is said here, as the user never sees these curves.
read_curves <- function(data, argvals, method, is_told) {
  # `argvals` stands in for the names of a wide table if it fits, and else is a grid to smooth on.
  may_fit <- !is.null(argvals) && method != "smooth" &&
    (is_list_of_groups(data) || is.data.frame(data))
  x <- withCallingHandlers(
    fdw_message = each_once(),
    (if (may_fit) tryCatch(asCurves(data, argvals = argvals), fdw_error = function(e) NULL)) %||%
      asCurves(data)
  )
  if (is_told && !inherits(data, "fdw_curves") && !is.null(x[["inferred"]])) {
    inform("%s", x$inferred)
  }
  x
}

curves_input <- function(x, argvals = NULL, method = "auto", fit = NULL) {
  title <- c(attr(argvals, "axis", exact = TRUE), x$time_name)[1]
  if (!is.null(fit)) {
    x <- in_times_of(x, fit$grid$argvals)
    argvals <- if (length(x$variables) == 1) fit$grid$argvals
  }
  if (isFALSE(argvals)) {
    x <- if (is.null(x$values)) x else with_fields(x, list(argvals = NULL))
    argvals <- NULL
  }
  argvals <- in_time_of(asked_axis(argvals, x), x$argvals, "`argvals`")
  is_common <- !is.null(x$values) && is_own_axis(x, argvals)
  input <- if (is_common) on_common_grid(x, argvals, method) else at_own_times(x, argvals, method)
  grid <- new_grid(
    input$names, titled(input$argvals, title),
    scaling = rep_len(unname(x$scaling), length(blocks_of(input$argvals)))
  )
  if (!is.null(fit)) {
    input <- in_columns_of_fit(input, x, grid, fit)
    grid <- replace(fit$grid, "scaling", list(fit$grid$scaling %||% grid$scaling))
  }
  arguments <- c(input$arguments, grid_arguments(grid, input$size), estimator = method)
  c(curves_rows(x), list(size = input$size, grid = grid, arguments = arguments))
}

# What labels need to know of the curves.
curves_rows <- function(x) {
  list(
    unit = "curve", count = length(x), ids = x$ids, names = as.character(x$ids),
    id_name = x$id_name, info = x$info, varying = x$varying
  )
}

# The grid of a result with several variables stands for the axis that they share.
asked_axis <- function(argvals, x) {
  if (is.null(argvals)) {
    return(NULL)
  }
  as_positions(argvals, "argvals")
  is_plain <- length(x$variables) == 1 && is.null(x$argvals)
  if (is_plain || is.null(variables_of(argvals))) {
    return(without_posixlt(argvals))
  }
  check_same_variables(x, argvals)
  axis_of(argvals)
}

check_same_variables <- function(x, argvals) {
  wanted <- variables_of(argvals)
  if (!is.null(wanted) && !identical(wanted, x$variables)) {
    abort("`data` must hold %s, in that order, not %s.", toString(wanted), toString(x$variables))
  }
}

is_own_axis <- function(x, argvals) {
  if (is.null(argvals) || is.null(x$argvals)) {
    return(TRUE)
  }
  grids <- list(new_grid(argvals = x$argvals), new_grid(argvals = argvals))
  length(argvals) == curves_points(x) && is.null(grid_difference(grids[[1]], grids[[2]])$points)
}

on_common_grid <- function(x, argvals, method) {
  values <- x$values
  argvals <- argvals %||% x$argvals
  if (length(x$variables) > 1) {
    check_one_variable(x, method == "smooth")
    axis <- as_curve_grid(argvals %||% curves_positions(x), curves_points(x))
    # A variable's grid leaves out the times at which only the others were seen.
    seen <- matrix(colSums(!is.na(values)) > 0, length(axis))
    values <- unname(values[, c(seen), drop = FALSE])
    points <- if (!all(seen)) as.integer(colSums(seen))
    argvals <- structure(axis[row(seen)[seen]], variables = x$variables, points = points)
  }
  list(
    arguments = list(data = values), argvals = argvals, names = colnames(values),
    size = ncol(values)
  )
}

at_own_times <- function(x, argvals, method) {
  check_one_variable(x, length(x$variables) > 1)
  is_complete <- !is.null(x$values) && !anyNA(x$values)
  if (method %in% c("sample", "pairwise") || (method == "auto" && is_complete)) {
    abort(
      "%s. Use `method = \"smooth\"` to estimate the covariances on another grid.",
      if (is.null(x$values)) "The curves share no grid" else "`argvals` is not the curves' own grid"
    )
  }
  if (is.null(argvals)) {
    ends <- range(curves_positions(x))
    argvals <- in_class_of(seq(ends[1], ends[2], length.out = 51), x$argvals)
  }
  seen <- curves_observations(x)
  list(
    arguments = list(times = seen$times, values = c(seen$values), counts = seen$counts),
    argvals = argvals, size = length(argvals)
  )
}

check_one_variable <- function(x, is_refused) {
  if (is_refused) {
    abort(
      "The smooth method takes one variable, but the curves have %s. %s", toString(x$variables),
      "Analyse one at a time, as in subset(asCurves(data), select = 1)."
    )
  }
}

# The curves with their times in the class and the unit of `like`.
in_times_of <- function(x, like) {
  argvals <- in_time_of(x$argvals, like, "The time of `data`")
  seen <- x$observations
  if (!is.null(seen)) {
    seen$times <- as.double(argvals)[match(seen$times, curves_positions(x))]
  }
  with_fields(x, list(argvals = argvals, observations = seen))
}

in_columns_of_fit <- function(input, x, grid, fit) {
  if (length(x$variables) > 1) {
    check_same_variables(x, fit$grid$argvals)
  }
  if (input$size != fit$size) {
    abort("`data` has %d columns, but the fit is on %d grid points.", input$size, fit$size)
  }
  if (!is.null(x$argvals) && has_argvals(fit$grid)) {
    check_same_grid(new_grid(argvals = grid$argvals), fit$grid, c("data", "object"), "points")
  }
  order <- match_names(grid$names, fit$grid$names, "data", "object", input$size)
  if (is.unsorted(order)) {
    input$arguments$data <- input$arguments$data[, order, drop = FALSE]
  }
  input
}

# The positions of the curves that have gaps, or NULL if they share no grid.
gappy_curves <- function(input) {
  values <- input$arguments[["data"]]
  if (!is.null(values)) if (anyNA(values)) which(!stats::complete.cases(values)) else integer()
}

# A row for each group, of the columns that are constant within every group.
columns_of_groups <- function(input) {
  if (length(input$info) > 0) {
    grp <- input$arguments[["grp"]]
    first <- match(seq_along(input$sizes), grp)
    is_constant <- function(column) {
      is.null(dim(column)) && identical(unname(column), unname(column[first[grp]]))
    }
    `row.names<-`(input$info[first, vapply(input$info, is_constant, NA), drop = FALSE], NULL)
  }
}
