#' Curves from the containers of other packages
#'
#' [asCurves()] reads the objects in which other packages keep functional data. Every function
#' that takes `data` also takes them directly, with the defaults shown here.
#'
#' | Package | Object | What is read |
#' |---|---|---|
#' | fda | `fd`, `fdSmooth` | The functions, evaluated on `argvals`, with all their variables |
#' | fda.usc | `fdata` | The values and their grid |
#' | funData | `funData`, `irregFunData` | The values and their times |
#' | funData | `multiFunData` | One variable from each element |
#' | tf | `tfd`, `tfb` | The values at the object's own times |
#' | tf | `tfd_mv` | One variable from each component |
#' | tf | A data frame with a `tf` column | That column, with the others as information |
#' | fChange | `dfts` | The values, their grid and the labels of the curves |
#' | fdapace | A list of `Ly` and `Lt` | The values and the times of each curve |
#' | refund | A table of `.id`, `.index` and `.value` | One value from each row |
#'
#' An `fd` object with a B-spline or a Fourier basis is read without fda. Other bases need fda,
#' and the objects of funData and tf need their packages. Images and surfaces are refused. Each
#' variable of a `multiFunData` or a `tfd_mv` keeps its own grid.
#'
#' @param x One of the objects above.
#' @param argvals The times at which to evaluate an `fd` object. The default spans its range evenly
#'   with 101 points, or with two for each basis function if that is more.
#' @param info A data frame with a row for each curve, whose columns formulas can then name.
#' @param scale How several variables are scaled, as in [asCurves()].
#' @param ... Not used.
#' @return A curves object, as described in [asCurves()].
#' @examples
#' visits <- list(
#'   Ly = split(ChickWeight$weight, ChickWeight$Chick),
#'   Lt = split(ChickWeight$Time, ChickWeight$Chick)
#' )
#' asCurves(visits)
#' @name asCurves-containers
NULL

#' @rdname asCurves-containers
#' @export
asCurves.fd <- function(x, argvals = NULL, info = NULL, scale = "none", ...) {
  check_no_dots(...)
  coefs <- if (is.null(dim(x$coefs))) cbind(x$coefs) else x$coefs
  argvals <- fd_grid(x$basis, argvals)
  basis <- basis_values(x$basis, argvals)
  if (!is.numeric(coefs) || nrow(coefs) != ncol(basis)) {
    abort(
      "`x` has %s for each curve, but %s. Make the fd object again.",
      counted(nrow(coefs), "coefficient"), counted(ncol(basis), "basis function")
    )
  }
  size <- c(dim(coefs), 1)[2:3]
  values <- array(basis %*% matrix(coefs, nrow(coefs)), c(length(argvals), size))
  curves_from_matrix(
    aperm(values, c(2, 1, 3)), argvals, info,
    ids = fd_labels(x, 2, size[1]), scale = scale, variables = fd_labels(x, 3, size[2])
  )
}

#' @rdname asCurves-containers
#' @export
asCurves.fdSmooth <- function(x, ...) {
  asCurves(x$fd, ...)
}

#' @rdname asCurves-containers
#' @export
asCurves.fdata <- function(x, info = NULL, scale = "none", ...) {
  check_no_dots(...)
  check_one_axis(length(dim(x$data)) - 1)
  curves_from_matrix(
    x$data, x$argvals, info,
    time_name = one_label(x$names$xlab), scale = scale, variables = one_label(x$names$ylab)
  )
}

#' @rdname asCurves-containers
#' @export
asCurves.funData <- function(x, info = NULL, scale = "none", ...) {
  check_no_dots(...)
  check_one_axis(length(x@argvals))
  curves_from_matrix(x@X, x@argvals[[1]], info, scale = scale)
}

#' @rdname asCurves-containers
#' @export
asCurves.irregFunData <- function(x, info = NULL, scale = "none", ...) {
  check_no_dots(...)
  curves_from_visits(list(Ly = x@X, Lt = x@argvals), info, scale)
}

#' @rdname asCurves-containers
#' @export
asCurves.multiFunData <- function(x, info = NULL, scale = "none", ...) {
  check_no_dots(...)
  joined_variables(stats::setNames(lapply(x@.Data, asCurves), attr(x, "names")), info, scale)
}

#' @rdname asCurves-containers
#' @export
asCurves.tf <- function(x, info = NULL, scale = "none", ...) {
  check_no_dots(...)
  need_package("tf", "Reading a tfd or tfb object")
  if (inherits(x, "tf_mv")) {
    return(joined_variables(lapply(tf::tf_components(x), asCurves), info, scale, names(x)))
  }
  ids <- names_or_numbers(names(x), length(x))
  # Names may repeat, so the curves are told apart by their places.
  names(x) <- seq_along(ids)
  long <- as.data.frame(x, unnest = TRUE)
  values <- long[setdiff(names(long), c("id", "arg"))]
  new_curves(as.integer(as.character(long$id)), long$arg, values, ids, info, scale = scale)
}

#' @rdname asCurves-containers
#' @export
asCurves.dfts <- function(x, info = NULL, scale = "none", ...) {
  check_no_dots(...)
  x <- unclass(x)
  values <- t(as_double_array(x[["data"]], "x$data", "a matrix with a curve in each column"))
  ids <- if (length(x[["labels"]]) == nrow(values)) x[["labels"]]
  curves_from_matrix(values, x[["fparam"]], info, ids, scale = scale)
}

is_visit_list <- function(x) {
  is.list(x) && !is.data.frame(x) && all(c("Ly", "Lt") %in% names(x))
}

is_refund_table <- function(x) {
  all(c(".id", ".index", ".value") %in% names(x))
}

curves_from_visits <- function(x, info = NULL, scale = "none", ...) {
  check_no_dots(...)
  values <- x[["Ly"]]
  times <- x[["Lt"]]
  if (!is.list(values) || !is.list(times) || length(values) != length(times)) {
    abort("`Ly` and `Lt` must be lists of one length, with a vector for each curve.")
  }
  ids <- visit_ids(x)
  usable <- vapply(values, function(y) is.numeric(y) || all(is.na(y)), NA)
  wrong <- which(!usable | lengths(values) != lengths(times))[1]
  if (!is.na(wrong)) {
    abort(
      "Curve \"%s\" has %s in `Lt`, but %s in `Ly`. Give a number for each time.",
      as.character(ids[wrong]), counted(length(times[[wrong]]), "time"), described(values[[wrong]])
    )
  }
  times <- lapply(times, function(time) if (is.numeric(time)) plain_numbers(time) else time)
  # Unlike unlist(), c() keeps the class of dates.
  time <- unname(do.call(c, unname(times[lengths(times) > 0])))
  value <- as.double(unlist(lapply(values, plain_numbers), use.names = FALSE))
  new_curves(rep(seq_along(ids), lengths(values)), time, value, ids, info, scale = scale)
}

visit_ids <- function(x) {
  named <- list(names(x[["Ly"]]), names(x[["Lt"]]))
  if (setequal(named[[1]], named[[2]]) && !identical(named[[1]], named[[2]])) {
    abort("`Ly` and `Lt` name their curves in different orders. Use `Lt[names(Ly)]`.")
  }
  given <- unlist(x[["Lid"]], use.names = FALSE)
  count <- length(x[["Ly"]])
  if (length(given) == count) given else names_or_numbers(unlist(Find(length, named)), count)
}

check_one_axis <- function(axes) {
  if (axes > 1) {
    abort("`x` holds functions of %d arguments, such as images. Give functions of one.", axes)
  }
}

one_label <- function(label) {
  if (is.character(label) && length(label) == 1 && nzchar(label)) label
}

# The names of the curves (2) or the variables (3). `fdnames` may hold one title in their place.
fd_labels <- function(x, axis, count) {
  fits <- function(labels) length(labels) == count && !anyDuplicated(labels)
  Find(fits, c(as.list(x$fdnames)[axis], as.list(dimnames(x$coefs))[axis]))
}

fd_grid <- function(basis, argvals) {
  range <- basis$rangeval
  if (!is.numeric(range) || length(range) != 2) {
    abort("`x` has no basis with a range of two numbers. Make the fd object again.")
  }
  if (is.null(argvals)) {
    return(seq(range[1], range[2], length.out = max(101, 2 * basis$nbasis)))
  }
  inside <- is.numeric(argvals) && isTRUE(all(argvals >= range[1] & argvals <= range[2]))
  if (!inside || length(argvals) == 0) {
    abort("`argvals` must be numbers from %g to %g, the range of the basis.", range[1], range[2])
  }
  c(argvals)
}

# A row for each time, and a column for each basis function that was not dropped.
basis_values <- function(basis, times, use_fda = requireNamespace("fda", quietly = TRUE)) {
  if (use_fda) {
    return(as.matrix(fda::eval.basis(times, basis)))
  }
  values <- switch(basis$type,
    bspline = bspline_values(basis, times),
    fourier = fourier_values(basis, times),
    abort("Reading an fd object with a \"%s\" basis needs the package fda. Install it.", basis$type)
  )
  values[, setdiff(seq_len(ncol(values)), basis$dropind), drop = FALSE]
}

bspline_values <- function(basis, times) {
  order <- basis$nbasis - length(basis$params)
  knots <- c(rep(basis$rangeval[1], order), basis$params, rep(basis$rangeval[2], order))
  splines::splineDesign(knots, times, order)
}

fourier_values <- function(basis, times) {
  period <- basis$params[1]
  column <- seq_len(basis$nbasis)
  angles <- outer(2 * pi * times / period, column %/% 2)
  values <- cos(angles)
  values[, column %% 2 == 0] <- sin(angles[, column %% 2 == 0])
  values[, 1] <- sqrt(1 / 2)
  values / sqrt(period / 2)
}
