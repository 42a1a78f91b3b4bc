# Checked covariances: `arguments` for the engine, with their size, count and names.
# Symmetry and definiteness are the engine's to check, as it factors them.
as_covariances <- function(sigma, name) {
  is_list <- is.list(sigma) && !is.data.frame(sigma)
  if (is_list && length(sigma) == 0) {
    abort("`%s` is empty. Give at least one covariance.", name)
  }
  parts <- if (is_list) {
    Map(as_square, unclass(sigma), sprintf("%s[[%d]]", name, seq_along(sigma)), FALSE)
  } else {
    list(as_square(sigma, name, TRUE))
  }
  sizes <- vapply(parts, nrow, 1L)
  if (any(sizes != sizes[1])) {
    other <- which(sizes != sizes[1])[1]
    abort_sizes(sprintf("%s[[1]]", name), sizes[1], sprintf("%s[[%d]]", name, other), sizes[other])
  }
  first <- parts[[1]]
  is_array <- length(dim(first)) == 3
  factors <- vapply(parts, inherits, NA, "fdw_factor")
  list(
    arguments = stats::setNames(parts, ifelse(factors, paste0(name, ".factor"), name)),
    size = sizes[[1]],
    count = if (is_array) dim(first)[3] else length(parts),
    names = if (is_array) dimnames(first)[[3]] else if (is_list) names(sigma),
    grid = if (is.null(rownames(first)) && !factors[1]) colnames(first) else rownames(first),
    factors = all(factors)
  )
}

as_covariance <- function(x, name) {
  x <- as_covariances(x, name)
  if (x$count != 1) {
    abort("`%s` must be one covariance, but holds %d. Pick one of them.", name, x$count)
  }
  x
}

# Two single covariances on one grid.
as_covariance_pair <- function(first, second, names) {
  first <- as_covariance(first, names[1])
  second <- as_covariance(second, names[2])
  check_same_size(first, second, names)
  first$arguments <- c(first$arguments, second$arguments)
  first$grid <- if (is.null(first$grid)) second$grid else first$grid
  first
}

check_same_size <- function(first, second, names) {
  if (first$size != second$size) {
    abort_sizes(names[1], first$size, names[2], second$size)
  }
}

abort_sizes <- function(first, m, second, n) {
  abort(
    "The sizes differ: `%s` is %d x %d, but `%s` is %d x %d. Put them on one grid.",
    first, m, m, second, n, n
  )
}

as_square <- function(x, name, may_stack) {
  if (inherits(x, "fdw_factor") && is.double(x) && is.matrix(x)) {
    return(x)
  }
  expected <- paste0("a square numeric matrix", if (may_stack) ", or an array or list of them")
  given <- x
  x <- as_double_array(x, name, expected)
  if (nrow(x) != ncol(x) || length(dim(x)) > 2 + may_stack) {
    abort(
      "`%s` must be %s, but is %s. For curves, take cov() or groupCovariances() first.",
      name, expected, described(if (is.data.frame(given)) x else given)
    )
  }
  check_finite(x, name, "Compute it again from complete curves.")
  x
}
