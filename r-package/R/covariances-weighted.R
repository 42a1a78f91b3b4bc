#' Covariances on a grid
#'
#' Covariances keep the `argvals` and the `scale` that they were computed with, and so does
#' everything that is computed from them: subsets, arrays, barycenters, maps, geodesics, components,
#' the centres of clusters and the estimates of a regression.
#'
#' The stored numbers are in weighted coordinates. Entry (i, j) of a covariance is multiplied by
#' \eqn{\sqrt{w_i w_j}}{sqrt(w_i w_j)}, where w holds the weights of the trapezoid rule, and is
#' divided by the scales of its two variables. Dates count in days, and date-times in seconds. A
#' full matrix or array of such numbers has the class `fdw_weighted`, and says so when it is
#' printed.
#' `x[, , k, weighted = FALSE]` is in the data's units.
#'
#' Plots, summaries and tables show variances and covariances in the data's units, against the grid.
#' Traces, eigenvalues and distances are those of the covariance operator, so a trace is the
#' integral of the variance over the grid.
#'
#' Covariances that are known to differ in their grids, their units of time or their scales are
#' refused, except that `predict()` converts new ones to the unit and the scale of the fit. A plain
#' matrix beside a covariance on a grid is taken to be in weighted coordinates, with a warning. If
#' your matrix `m` is indeed weighted like the covariance `s`, say so with
#' `attr(m, "grid") <- attr(s, "grid")`.
#'
#' @section Names:
#' Wherever two inputs both have names, the names that match are used, and the rest go by position.
#' This holds for the rows and columns of covariances, for weights, for the columns of new data, and
#' for the groups of a plot. There is a warning if only some names match. Names that repeat are not
#' used. The functions that fdWasserstein also has warn whenever names change the order, because
#' that package goes by position.
#'
#' @param x A matrix or array on a grid. `attr(x, "grid")$argvals` holds the grid.
#' @param weighted With `FALSE`, the result is a plain matrix or array in the data's units. A map T
#'   then acts on the values of a curve, so that \eqn{T A T^T = B}{T A T' = B} in those units.
#' @param i,j,drop,... The usual arguments of the methods.
#' @return `as.array()` and `as.matrix()`: a matrix or array. `x[, , k]` keeps the grid, and a
#'   subset of the rows or columns does not.
#' @examples
#' uptake <- matrix(CO2$uptake, ncol = 7, byrow = TRUE)
#' sigma <- groupCovariances(uptake, CO2$Type[CO2$conc == 95], argvals = unique(CO2$conc))
#' centre <- gaussBary(sigma, lambda = 0.01)
#' tidy(centre)
#' diag(as.array(centre$gamma, weighted = FALSE))
#' @name fdw_weighted
NULL

#' @rdname fdw_weighted
#' @export
as.array.fdw_weighted <- function(x, ..., weighted = TRUE) {
  if (as_flag(weighted, "weighted")) x else in_data_units(x)
}

#' @rdname fdw_weighted
#' @export
as.matrix.fdw_weighted <- function(x, ..., weighted = TRUE) {
  x <- as.array(x, weighted = weighted)
  if (is.matrix(x)) x else as.matrix(without_grid(x), ...)
}

#' @rdname fdw_weighted
#' @export
`[.fdw_weighted` <- function(x, i, j, ..., drop = TRUE, weighted = TRUE) {
  # NextMethod() fails on an empty index that a caller has passed on.
  is_one_index <- nargs() - (!missing(drop)) - (!missing(weighted)) == 2
  is_weighted <- as_flag(weighted, "weighted")
  values <- if (is_weighted) unclass(x) else in_data_units(x)
  picked <- if (is_one_index) values[i] else values[i, j, ..., drop = drop]
  if (is_weighted && missing(i) && missing(j)) {
    return(on_grid(without_grid(picked), grid_of(x), inherits(x, "fdw_weighted_map")))
  }
  if (missing(weighted)) {
    note_weights(attr(x, "grid", exact = TRUE))
  }
  picked
}

# Entries that leave their matrix, as in diag(), no longer say that they are weighted. So this does,
# once for each grid.
note_weights <- function(grid) {
  if (!any(vapply(loaded$noted, identical, NA, grid))) {
    loaded$noted <- c(list(grid), utils::head(loaded$noted, 20))
    inform(
      "These entries are in weighted coordinates. For the data's units, start from %s",
      "x[, , k, weighted = FALSE] or as.array(x, weighted = FALSE)."
    )
  }
}

#' @export
print.fdw_weighted <- function(x, ...) {
  print(without_grid(x), ...)
  writeLines(c(
    sprintf("These are weighted coordinates, on %s.", grid_phrase(grid_of(x), nrow(x))),
    "as.array(x, weighted = FALSE) gives the data's units."
  ))
  invisible(x)
}
