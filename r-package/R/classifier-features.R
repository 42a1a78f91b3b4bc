#' Covariances as vectors, for any model
#'
#' Turns each M x M covariance into a row of \eqn{M (M + 1) / 2} numbers, for [glm()], glmnet or
#' tidymodels. These are the vectors that [wassersteinClassifier()] uses.
#'
#' With `whiten`, let D be the diagonal of the mean covariance, R its correlation matrix, and
#' \eqn{W = R^{-1/2} D^{-1/2}}{W = R^(-1/2) D^(-1/2)}. The tangent vector of \eqn{\Sigma} is
#' \eqn{(W \Sigma W^T)^{1/2} - I}{(W \Sigma W')^(1/2) - I}, the Wasserstein logarithm of the
#' whitened covariance at the identity. It does not depend on the units of any grid point.
#' Directions under 1e-8 of the largest eigenvalue of R are left out. If p directions remain, and
#' the covariances have a mean rank r below p, then \eqn{(p - r) / r} times the mean eigenvalue is
#' added to the diagonal of R, since exact whitening makes covariances of low rank orthogonal.
#'
#' Without `whiten`, it is the logarithm \eqn{V = t - I} at the barycenter, with t the optimal map.
#' In the barycenter's eigenbasis, \eqn{V_{ij}}{V_ij} is multiplied by
#' \eqn{\sqrt{(\lambda_i + \lambda_j) / 2}}{sqrt((\lambda_i + \lambda_j) / 2)}, so that distances
#' between rows approximate Wasserstein distances.
#'
#' A row holds the lower triangle, with the entries off the diagonal multiplied by
#' \eqn{\sqrt{2}}{sqrt(2)}, less the mean row of the fit. To estimate a model's accuracy, compute
#' the features of the training data alone, and pass them as `reference` for the rest.
#'
#' @inheritSection wassersteinClassifier New subjects and sites
#' @inheritParams wassersteinClassifier
#' @param reference An earlier result of `tangentFeatures()`, its attribute `space`, or a tangent
#'   [wassersteinClassifier()]. The covariances are then expressed in its coordinates.
#' @return A matrix with a row for each covariance, and a column for each pair of grid points. Its
#'   attribute `space` holds the coordinates.
#' @inherit wassersteinClassifier references
#' @examples
#' sigma <- groupCovariances(iris[1:4], paste(iris$Species, 1:5))
#' train <- tangentFeatures(sigma[-(1:2)])
#' tangentFeatures(sigma[1:2], reference = train)[, 1:3]
#' @export
tangentFeatures <- function(sigma, whiten = TRUE, domain = NULL, reference = NULL) {
  if (is.null(reference)) {
    covariances <- as_covariances(sigma, "sigma")
    domain <- as_labels(domain, "domain", covariances)
    settings <- list(whiten = as_flag(whiten, "whiten"), domain = codes_of(domain))
    arguments <- c(covariances$arguments, settings, place_names(covariances))
  } else {
    space <- space_of(reference)
    if (!missing(whiten) && as_flag(whiten, "whiten") != space$whiten) {
      abort("`reference` was made with `whiten = %s`. Leave `whiten` out.", space$whiten)
    }
    covariances <- as_covariances(sigma, "sigma")
    arguments <- in_space(space, "reference", covariances, domain)
  }
  check_room_for_features(covariances)
  result <- engine("tangent_features", arguments)
  if (is.null(reference)) {
    space <- new_space(result, settings$whiten, levels(domain), covariances$grid)
  }
  features <- with_names(result$features, covariances$names, feature_names(space))
  structure(features, space = space)
}

#' @export
print.fdw_tangent_space <- function(x, ...) {
  writeLines(paste0(
    if (x$whiten) "Whitened tangent space on " else "Tangent space on ",
    grid_phrase(grid_of_space(x), nrow(x$transforms)),
    if (!is.null(x$domains)) paste(", for", counted(length(x$domains), "domain"))
  ))
  invisible(x)
}

new_space <- function(result, whiten, domains, grid) {
  structure(class = "fdw_tangent_space", grid = grid, list(
    whiten = whiten, transforms = result$transforms, centres = result$centres,
    domains = domains[result$known]
  ))
}

space_of <- function(reference) {
  is_model <- inherits(reference, "fdw_classifier") && is.list(reference)
  if (is_model && !identical(reference$method, "tangent")) {
    abort("`reference` takes the nearest barycenter, and so has no tangent space.")
  }
  space <- if (is_model) reference$space else attr(reference, "space", exact = TRUE)
  if (is.null(space)) {
    space <- reference
  }
  if (!inherits(space, "fdw_tangent_space")) {
    abort(
      "`reference` must be a result of tangentFeatures() or wassersteinClassifier(), but is %s. %s",
      described(reference), "Taking rows of the features drops their attribute `space`."
    )
  }
  check_space(space, "reference")
  space
}

check_space <- function(space, name) {
  is_intact <- is.list(space) && all(
    length(dim(space$transforms)) == 3, isTRUE(space$whiten) | isFALSE(space$whiten),
    is.double(space$transforms), is.double(space$centres),
    inherits(grid_of_space(space), "fdw_grid"), typeof(space$domains) %in% c("NULL", "character")
  )
  if (!is_intact) {
    abort("The tangent space of `%s` is damaged. Fit it again.", name)
  }
}

grid_of_space <- function(space) {
  attr(space, "grid", exact = TRUE)
}

# The engine's arguments for new covariances in a stored space. Its own domains are numbered first.
in_space <- function(space, name, covariances, domain) {
  fit <- list(grid = grid_of_space(space), size = nrow(space$transforms))
  domain <- as_labels(domain, "domain", covariances)
  c(as_in_fit(covariances, fit, name), list(
    whiten = space$whiten, transforms = space$transforms, centres = space$centres,
    known = if (!is.null(space$domains)) seq_along(space$domains),
    domain = if (!is.null(domain)) match(domain, union(space$domains, levels(domain)))
  ))
}

feature_names <- function(space) {
  size <- nrow(space$transforms)
  points <- make.unique(as.character(grid_points(grid_of_space(space), size)))
  paste(rep(points, size:1), points[sequence(size:1, seq_len(size))], sep = ":")
}

check_room_for_features <- function(covariances) {
  check_room(
    1.5 * as.double(covariances$size)^2 * covariances$count,
    sprintf("The tangent vectors of %d covariances", covariances$count), "Use a coarser grid."
  )
}
