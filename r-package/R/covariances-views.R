# What the methods show of a covariance, which is an M x M matrix or an M x r factor. Nothing here
# expands a factor to M x M, except the long table that a user asks for.

is_factor <- function(covariance) {
  inherits(covariance, "fdw_factor")
}

# Calls `view` on each covariance of an array, a list or a single one, in its stored coordinates.
each_covariance <- function(sigma, view, ...) {
  sigma <- as_covariances(sigma, "x")
  first <- sigma$arguments[[1]]
  lapply(seq_len(sigma$count), function(k) {
    one <- if (length(dim(first)) == 3) {
      matrix(first[, , k], sigma$size, dimnames = dimnames(first)[1:2])
    } else {
      sigma$arguments[[k]]
    }
    view(one, ...)
  })
}

variances_of <- function(covariance) {
  unname(if (is_factor(covariance)) rowSums(unclass(covariance)^2) else diag(unclass(covariance)))
}

total_variances <- function(sigma) {
  vapply(each_covariance(sigma, variances_of), sum, 1)
}

# The variance at each grid point, in the data's units.
shown_variances <- function(covariance, grid = grid_of(covariance)) {
  variances_of(in_data_units(covariance, grid))
}

# All the eigenvalues that can be above zero, and the first `count` eigenvectors.
spectrum_of <- function(covariance, count = 0) {
  if (!is_factor(covariance)) {
    parts <- eigen(unclass(covariance), symmetric = TRUE, only.values = count == 0)
    return(list(values = pmax(parts$values, 0), vectors = parts$vectors[, seq_len(count)]))
  }
  padding <- matrix(0, nrow(covariance), max(0, max(count, 1) - ncol(covariance)))
  parts <- svd(cbind(unclass(covariance), padding), nu = count, nv = 0)
  list(values = parts$d^2, vectors = parts$u)
}

# A row for each covariance: its trace, and how much of that the first eigenvalues hold.
spectra_table <- function(sigma) {
  values <- lapply(each_covariance(sigma, spectrum_of), `[[`, "values")
  table_of(
    trace = total_variances(sigma),
    largest.eigenvalue = vapply(values, max, 1),
    components.95 = vapply(values, function(v) sum(cumsum(v) - v < 0.95 * sum(v)), 1L)
  )
}

# Entries in the data's units.
entries_at <- function(covariance, grid, points = seq_len(nrow(covariance))) {
  covariance <- in_data_units(covariance, grid)
  if (is_factor(covariance)) {
    return(tcrossprod(unclass(covariance)[points, , drop = FALSE]))
  }
  covariance[points, points, drop = FALSE]
}

# A row for each entry. `by` is a named list of one vector, which labels the covariances.
entries_table <- function(sigma, by = NULL) {
  shape <- as_covariances(sigma, "x")
  check_room(
    7 * as.double(shape$size)^2 * shape$count,
    sprintf("A table of all entries on %d grid points", shape$size),
    "Use tidy() or summary() instead."
  )
  images_table(each_covariance(sigma, entries_at, shape$grid), by, shape$grid, shape$size)
}
