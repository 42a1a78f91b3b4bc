# The samples of a clustering: curves with their labels, or covariances with their sizes. Either
# comes back in the form of as_grouped_curves().
as_samples <- function(data, grp, argvals, method, n) {
  if (!are_covariances(data, grp, n)) {
    return(as_grouped_curves(data, grp, argvals, method))
  }
  if (!is.null(grp) || !is.null(argvals) || as_estimator(method) != "auto") {
    abort("`grp`, `argvals` and `method` are for curves, and `n` is for covariances. Do not mix.")
  }
  covariances <- as_covariances(data, "data")
  if (covariances$count < 2) {
    abort("`data` holds one covariance, but a clustering needs two or more.")
  }
  sizes <- as_sizes(if (is.null(n)) attr(data, "n", exact = TRUE) else n, covariances)
  names(covariances$arguments) <- sub("^data", "sigma", names(covariances$arguments))
  list(
    arguments = c(covariances$arguments, list(n = unname(sizes))), sizes = sizes,
    grid = covariances$grid$names, size = covariances$size, argvals = covariances$grid$argvals,
    covariances = covariances, given = data, estimator = attr(data, "estimator", exact = TRUE)
  )
}

# A plain list of matrices holds groups of curves, unless it comes with sizes or is all symmetric.
are_covariances <- function(data, grp, n) {
  is_covariance <- function(x) is_factor(x) || (is.matrix(x) && isSymmetric(without_grid(x)))
  is_stack <- is.array(data) && length(dim(data)) == 3 && nrow(data) == ncol(data)
  is_list <- is.list(data) && !is.object(data) && all(vapply(data, is_covariance, NA))
  !is.null(n) || (is.null(grp) && (inherits(data, "fdw_covariances") || is_stack || is_list))
}

as_sizes <- function(n, covariances) {
  count <- covariances$count
  if (!length(n) %in% c(1, count)) {
    abort("Give `n`, the number of curves for each of the %d covariances, or one for all.", count)
  }
  sizes <- rep_len(vapply(as_numbers(n, "n"), as_count, 1L, "n", 2), count)
  if (length(n) == count) {
    sizes <- sizes[match_names(names(n), covariances$names, "n", "data", count)]
  }
  stats::setNames(sizes, covariances$names)
}
