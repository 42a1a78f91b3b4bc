#' The covariances of groups of curves, held as factors
#'
#' The covariance of n curves on M points is \eqn{L L^T}{L L'} for an M x r matrix L, with r below
#' n. Keeping L saves memory and time on fine grids. Every function that takes covariances takes
#' this object, and one element of it stands for one covariance.
#'
#' @param data A numeric matrix or data frame with one curve in each row.
#' @param grp A label for each curve. Groups are ordered as `levels(as.factor(grp))`, and each
#'   needs at least two curves.
#' @param argvals The increasing positions of the grid points. Column j is then multiplied by the
#'   square root of its weight \eqn{(t_{j+1} - t_{j-1}) / 2} in the trapezoid rule, so that results
#'   approximate those for the covariance operator on an uneven grid. Covariances and curves in the
#'   result are in these weighted coordinates.
#' @param x,i,j,k,drop,... The object, and the usual arguments of the methods.
#' @return A list of class `fdw_covariances`, with one factor of class `fdw_factor` for each group,
#'   and the groups' sizes in attribute `n`. `x[i]` picks groups; `as.array(x)`, `x[, , k]` and
#'   `as.matrix(x[[k]])` give full matrices.
#' @examples
#' sigma <- groupCovariances(iris[1:4], iris$Species)
#' dwasserstein(sigma[["setosa"]], sigma[["virginica"]])
#' sigma[, , "setosa"]
#' @export
groupCovariances <- function(data, grp, argvals = NULL) {
  curves <- as_grouped_curves(data, grp, argvals)
  result <- engine("covariances", curves$arguments)
  structure(
    covariances_in(result, "sigma", curves$grid, names(curves$sizes), factors = TRUE),
    n = curves$sizes
  )
}

# The covariances that the engine returned under a name, as a named array or as factors.
covariances_in <- function(result, name, grid, names = NULL, factors = FALSE) {
  if (!factors) {
    return(with_names(result[[name]], grid, grid, names))
  }
  factors <- lapply(all_named(result, name), function(factor) {
    structure(with_names(factor, grid, NULL), class = "fdw_factor")
  })
  structure(factors, names = names, class = "fdw_covariances")
}

# The same for a single matrix.
covariance_in <- function(result, name, grid, factors = FALSE) {
  if (factors) {
    return(covariances_in(result, name, grid, factors = TRUE)[[1]])
  }
  with_names(`dim<-`(result[[name]], dim(result[[name]])[1:2]), grid, grid)
}

with_names <- function(x, ...) {
  if (any(lengths(list(...)) > 0)) `dimnames<-`(x, list(...)) else x
}

#' @rdname groupCovariances
#' @export
as.array.fdw_covariances <- function(x, ...) {
  x <- as_covariances(x, "sigma")
  check_room_for_array(x$size, x$count, "Keep the factors: every function here takes them.")
  covariances_in(engine("expand", x$arguments), "sigma", x$grid, x$names)
}

#' @rdname groupCovariances
#' @export
as.matrix.fdw_factor <- function(x, ...) {
  covariance_in(list(sigma = as.array.fdw_covariances(list(x))), "sigma", rownames(x))
}

#' @rdname groupCovariances
#' @export
`[.fdw_covariances` <- function(x, i, j, k, drop = TRUE) {
  if (nargs() - (!missing(drop)) == 4) {
    return(as.array(x[k])[i, j, , drop = drop])
  }
  picked <- unclass(x)[i]
  if (any(vapply(picked, is.null, NA))) {
    abort("The index picks a covariance that is not among the %d here.", length(x))
  }
  structure(picked, n = attr(x, "n", exact = TRUE)[i], class = class(x))
}
