#' Wasserstein distances between covariances
#'
#' `dwasserstein()` gives the **squared** 2-Wasserstein distance between two centred Gaussian
#' measures,
#' \deqn{d^2(A, B) = \mathrm{tr} A + \mathrm{tr} B - 2\,\mathrm{tr} (B^{1/2} A B^{1/2})^{1/2}.}{
#' d^2(A, B) = tr A + tr B - 2 tr (B^(1/2) A B^(1/2))^(1/2).}
#' `wassersteinDist()` gives the distances between all pairs, not squared unless asked.
#'
#' Asymmetry beyond 1e-6 of the largest entry is an error. Negative eigenvalues are set to 0. This
#' is silent down to -1e-6 times the largest eigenvalue, and gives a warning down to -0.1 times it.
#' Anything more negative is an error.
#'
#' Rows and columns are matched by name, and covariances on different grids are refused: see
#' [fdw_weighted].
#'
#' @param A,B Covariances: M x M matrices, or elements of [groupCovariances()].
#' @param sigma K covariances: an M x M x K array, a list of matrices, or [groupCovariances()].
#' @param squared Whether to return squared distances.
#' @return `dwasserstein()` returns a number. `wassersteinDist()` returns a `dist` object, which
#'   suits [hclust()] and [cmdscale()].
#' @references Masarotto, V., Panaretos, V. M. and Zemel, Y. (2019).
#'   \doi{10.1007/s13171-018-0130-1}
#' @examples
#' dwasserstein(diag(c(4, 1)), diag(c(1, 9)))
#' wassersteinDist(groupCovariances(iris[1:4], iris$Species))
#' @export
dwasserstein <- function(A, B) {
  # A small distance takes less time than R's general checks, so the usual case skips them.
  if (.Call(C_fdw_is_plain_pair, A, B)) {
    threads <- if (length(A) < 1e4) 1L
    return(engine("distance", list(A = A, B = B, cutoff = cutoff_option(), threads = threads))$d)
  }
  pair <- as_covariance_pair(A, B, c("A", "B"), original = TRUE)
  engine("distance", c(pair$arguments, cutoff = cutoff_option()))$d
}

#' @rdname dwasserstein
#' @export
wassersteinDist <- function(sigma, squared = FALSE) {
  sigma <- as_covariances(sigma, "sigma")
  squared <- as_flag(squared, "squared")
  check_room(
    as.double(sigma$count)^2, sprintf("The distances between %d covariances", sigma$count),
    "Use a subset, or wassersteinCluster() with a fixed `ntry`."
  )
  d <- engine("distances", sigma$arguments)$d
  structure(
    if (squared) d else sqrt(d),
    Size = sigma$count, Labels = sigma$names, Diag = FALSE, Upper = FALSE,
    method = if (squared) "squared Wasserstein" else "Wasserstein", class = "dist"
  )
}
