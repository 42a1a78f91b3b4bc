# The benchmark's results in plain R, from singular values and with nothing squared. They check fdw
# where the reference's cut-off or its rounding noise makes it wrong.

# nolint start: object_usage_linter. The scripts share one environment, which lintr cannot see.

# L with L L' = sigma, and orthogonal columns.
matrix_factor <- function(sigma) {
  parts <- eigen(sigma, symmetric = TRUE)
  kept <- parts$values > max(4 * .Machine$double.eps * parts$values[1], -4 * min(parts$values))
  sweep(parts$vectors[, kept, drop = FALSE], 2, sqrt(parts$values[kept]), "*")
}

# The same for the covariance of curves, which is never formed.
curve_factor <- function(curves) {
  parts <- svd(scale(curves, scale = FALSE) / sqrt(nrow(curves) - 1), nu = 0)
  kept <- parts$d > 1e-12 * parts$d[1]
  sweep(parts$v[, kept, drop = FALSE], 2, parts$d[kept], "*")
}

group_factors <- function(curves, labels) {
  lapply(split.data.frame(curves, labels), curve_factor)
}

svd_distance <- function(a, b) sum(a^2) + sum(b^2) - 2 * sum(svd(crossprod(a, b), 0, 0)$d)

# The factor of L L' that is nearest to G. It is t G, with t the map from G G' to L L'.
aligned_factor <- function(l, g) {
  parts <- svd(crossprod(l, g))
  l %*% tcrossprod(parts$u, parts$v)
}

weighted_mean <- function(matrices, w) Reduce(`+`, Map(`*`, matrices, w / sum(w)))

svd_step <- function(g, factors, w) weighted_mean(lapply(factors, aligned_factor, g), w)

# A factor of the barycenter, with the start and the stopping rule of gaussBary().
svd_barycenter <- function(factors, w = NULL, steps = NULL, eps = 1e-8) {
  if (is.null(w)) w <- rep(1, length(factors))
  roots <- lapply(factors, function(l) l %*% (t(l) / sqrt(colSums(l^2))))
  start <- svd(weighted_mean(roots, w), nv = 0)
  kept <- start$d > 1e-12 * start$d[1]
  g <- sweep(start$u[, kept, drop = FALSE], 2, start$d[kept], "*")
  eps <- eps * min(1, max(rowSums(g^2)))
  for (step in seq_len(if (is.null(steps)) 30 else steps)) {
    before <- tcrossprod(g)
    g <- svd_step(g, factors, w)
    if (max(abs(tcrossprod(g) - before)) < eps) break
  }
  g
}

# The inner products of every score with the first few, which no sign or rotation changes.
score_products <- function(scores) tcrossprod(scores, utils::head(scores, 12))

svd_pca <- function(factors, steps) {
  g <- svd_barycenter(factors, steps = steps)
  tangents <- t(vapply(factors, function(l) c(aligned_factor(l, g) - g), c(g)))
  tangents <- scale(tangents, scale = FALSE)
  sdev <- svd(tangents, 0, 0)$d / sqrt(length(factors) - 1)
  list(sdev = sdev, products = score_products(tangents))
}

# The transport statistic. Each of the `left_out` directions adds the number of curves.
svd_statistic <- function(curves, labels, left_out) {
  factors <- group_factors(curves, labels)
  sizes <- as.vector(table(labels))
  g <- svd_barycenter(factors, sizes, 10, eps = 0) # The test takes all of its steps.
  departure <- function(l) {
    parts <- svd(crossprod(l, g), nv = 0)
    half <- sweep(l %*% parts$u, 2, sqrt(parts$d), "/")
    sum((tcrossprod(half) - diag(nrow(l)))^2)
  }
  sum(sizes * (vapply(factors, departure, 0) + left_out))
}

# The statistic and its first replicate, in the `rank` leading directions of the pooled curves.
svd_test <- function(curves, labels, rank) {
  centred <- curves - apply(curves, 2, stats::ave, labels)
  pooled <- svd(centred, nu = 0)
  if (rank < sum(pooled$d^2 > 1e-6 * pooled$d[1]^2)) {
    stop("fdw compared the groups in ", rank, " directions, which leaves out real variance.")
  }
  scores <- centred %*% pooled$v[, seq_len(rank), drop = FALSE]
  shuffled <- scores[sample.int(nrow(scores)), , drop = FALSE]
  left_out <- ncol(curves) - rank
  list(
    stat = svd_statistic(scores, labels, left_out),
    replicate = svd_statistic(shuffled, labels, left_out)
  )
}

# The memberships whose mean entropy is the default E, and the objective that they give.
soft_fit <- function(d, freedom) {
  entropy <- -0.75 * (0.95 * log(0.95) + 0.05 * log(0.05)) + 0.25 * log(2)
  excess <- freedom * (d - apply(d, 1, min))
  weights <- function(log_eta) proportions(exp(-excess / exp(log_eta)), 1)
  miss <- function(log_eta) {
    w <- weights(log_eta)
    -sum(w[w > 0] * log(w[w > 0])) / nrow(d) - entropy
  }
  w <- weights(stats::uniroot(miss, log(max(excess)) + c(-40, 10), tol = 1e-12)$root)
  list(d = d, w = w, obj = sum(freedom * w * d))
}

# One start of the search for k medoids, with the draws of wassersteinCluster().
search_medoids <- function(between, freedom, k, nrefine) {
  count <- nrow(between)
  nearest <- function(medoids) apply(between[, medoids, drop = FALSE], 1, min)
  objective <- function(medoids) soft_fit(between[, medoids], freedom)$obj
  medoids <- sample.int(count, 1, prob = rep(1, count))
  while (length(medoids) < k) medoids <- c(medoids, sample.int(count, 1, prob = nearest(medoids)))
  for (j in rep(seq_len(k), nrefine)) {
    p <- nearest(medoids[-j])
    for (candidate in sample.int(count, min(round(1 + count / k), sum(p > 0)), prob = p)) {
      trial <- replace(medoids, j, candidate)
      if (objective(trial) < objective(medoids)) medoids <- trial
    }
  }
  medoids
}

descend <- function(centres, factors, freedom, steps) {
  fit_to <- function(centres) {
    soft_fit(sapply(centres, function(g) vapply(factors, svd_distance, 0, g)), freedom)
  }
  fit <- fit_to(centres)
  for (step in seq_len(steps)) {
    move <- function(g, j) svd_step(g, factors, freedom * fit$w[, j])
    centres <- Map(move, centres, seq_along(centres))
    before <- fit$obj
    fit <- fit_to(centres)
    if (before - fit$obj < 0.001 * before) break
  }
  fit
}

svd_clustering <- function(curves, labels, settings) {
  factors <- group_factors(curves, labels)
  freedom <- as.vector(table(labels)) - 1
  between <- diag(0, length(factors))
  pairs <- utils::combn(factors, 2, function(pair) svd_distance(pair[[1]], pair[[2]]))
  between[lower.tri(between)] <- pairs
  between <- between + t(between)
  clustering_values(lapply(settings$kmin:settings$kmax, function(k) {
    search <- function(start) search_medoids(between, freedom, k, settings$nrefine)
    starts <- lapply(seq_len(settings$nstart), search)
    objectives <- vapply(starts, function(medoids) soft_fit(between[, medoids], freedom)$obj, 0)
    medoids <- starts[[which(objectives <= min(objectives) * (1 + 1e-11))[1]]]
    descend(factors[medoids], factors, freedom, settings$max.iter)
  }))
}

clustering_values <- function(fits) {
  gather <- function(field) unlist(lapply(unclass(fits), `[[`, field), use.names = FALSE)
  lapply(c(d = "d", w = "w", obj = "obj"), gather)
}

# What is checked in a result of fdw.
key_values <- function(work, result) {
  switch(work,
    distance = list(value = c(result)),
    barycenter = ,
    median = list(gamma = result$gamma),
    pca = list(sdev = result$sdev, products = score_products(result$x)),
    test = list(stat = result$stat, replicate = result$trep[1], rank = result$rank),
    # Its statistic differs between releases, so only the finding is compared.
    adaptive = list(p.value = result$p.value),
    classifier = list(penalty = result$penalty, accuracy = result$accuracy),
    cluster = clustering_values(result),
    regression = list(r.squared = result$r.squared, fitted = as.array(result$fitted))
  )
}

# The same values without fdw, but for the `rank` of a test.
independent_values <- function(job, rank) {
  assign(".Random.seed", job$state, globalenv())
  given <- job$arguments
  factors <- function() lapply(slices(job$sigma), matrix_factor)
  switch(job$work,
    distance = list(value = svd_distance(matrix_factor(given[[1]]), matrix_factor(given[[2]]))),
    barycenter = list(gamma = tcrossprod(svd_barycenter(factors(), given$w))),
    pca = svd_pca(factors(), given$max.iter),
    test = svd_test(given[[1]], given[[2]], rank),
    cluster = svd_clustering(given[[1]], given[[2]], given)
  )
}

# nolint end
