# Where fdWasserstein 1.0 is wrong or fails. Each case has `value`, which takes the namespace of
# either package, and `proof`: a closed form, or the paper's formulas in plain R with no cut-off.

# nolint start: object_usage_linter. The scripts share one environment, which lintr cannot see.

# With to^(1/2) from^(1/2) = U S V', the inverse root in the map is U S^-1 U'. Taking it from the
# singular values does not square the condition number.
plain_map <- function(from, to) {
  root <- matrix_power(to, 0.5)
  parts <- svd(root %*% matrix_power(from, 0.5))
  root %*% parts$u %*% (t(parts$u) / parts$d) %*% root
}

plain_mean <- function(matrices, w) Reduce(`+`, Map(`*`, matrices, w / sum(w)))

plain_barycenter <- function(sigma, steps = 100, w = rep(1, dim(sigma)[3])) {
  gamma <- matrix_power(plain_mean(lapply(slices(sigma), matrix_power, 0.5), w), 2)
  for (step in seq_len(steps)) {
    map <- plain_mean(lapply(slices(sigma), plain_map, from = gamma), w)
    gamma <- map %*% gamma %*% map
  }
  gamma
}

plain_statistic <- function(set, squared_norm = function(values) sum(values^2)) {
  sigma <- covariances(set)
  sizes <- as.vector(table(set$labels))
  gamma <- plain_barycenter(sigma, 10, sizes)
  sum(sizes * vapply(slices(sigma), function(group) {
    squared_norm(eigen(plain_map(gamma, group), symmetric = TRUE)$values - 1)
  }, 0))
}

plain_replicates <- function(set, count) {
  aligned <- set$curves - apply(set$curves, 2, stats::ave, set$labels)
  set.seed(1)
  replicate(count, {
    plain_statistic(list(curves = aligned[sample.int(nrow(aligned)), ], labels = set$labels))
  })
}

plain_p_value <- function(set, count) {
  (1 + sum(plain_replicates(set, count) >= plain_statistic(set) * (1 - 1e-9))) / (1 + count)
}

# The number of steps before the first that changes no entry by `eps` times the start's size.
plain_steps <- function(sigma, eps) {
  size <- max(diag(plain_barycenter(sigma, 0)))
  change <- function(step) plain_barycenter(sigma, step + 1) - plain_barycenter(sigma, step)
  Find(function(step) max(abs(change(step))) < eps * size, 0:29)
}

noise <- function(groups, size, points, sd = 1) {
  set.seed(1)
  labels <- rep(seq_len(groups), each = size)
  values <- stats::rnorm(length(labels) * points, sd = sd)
  list(curves = matrix(values, ncol = points), labels = labels)
}

test_of <- function(package, set, ...) {
  force(set)
  set.seed(1)
  package$wassersteinTest(set$curves, set$labels, ...)
}

clusters_of <- function(package, set, ...) {
  force(set)
  set.seed(1)
  package$wassersteinCluster(set$curves, set$labels, verbose = FALSE, ...)
}

# Nine samples, the last three with `ratio` times the spread of the others.
two_spreads <- function(ratio) {
  set <- noise(9, 30, 2)
  set$curves <- set$curves * ifelse(set$labels > 6, ratio, 1)
  set
}

stack_of <- function(...) simplify2array(list(...))

norm_case <- function(r, squared_norm) {
  list(
    value = function(package) test_of(package, noise(3, 20, 4), B = 1, r = r)$stat,
    proof = function() plain_statistic(noise(3, 20, 4), squared_norm)
  )
}

p_value_case <- function(set) {
  list(
    value = function(package) test_of(package, set(), B = 99)$p.value,
    proof = function() plain_p_value(set(), 99)
  )
}

first_eigenf <- function(package) package$tangentPCA(covariances(noise(4, 20, 3, 5)))$eigenf[, , 1]

# Curves in large units that sum to zero, as they are and rounded to whole numbers.
centred_rows <- function(record = identity) {
  set <- noise(2, 30, 4, sd = 300)
  replace(set, "curves", list(record(set$curves - rowMeans(set$curves))))
}

# Its value is "error" only for a refusal that gives the expected reason.
refusal_case <- function(reason, value) {
  list(value = value, reason = reason, proof = function() "error")
}

corrections <- list(
  "Small units: statistic of growth in metres" = list(
    value = function(package) test_of(package, growth(0.01), B = 1)$stat,
    proof = function() plain_statistic(growth(1))
  ),
  "Small units: barycenter of 1e-10 I and 9e-10 I" = list(
    value = function(package) package$gaussBary(stack_of(diag(1e-10, 2), diag(9e-10, 2)))$gamma[1],
    proof = function() ((sqrt(1e-10) + sqrt(9e-10)) / 2)^2
  ),
  "Ties: p-value of noise with sd 1e-5" = p_value_case(function() noise(2, 20, 3, 1e-5)),
  "Ties: p-value of two groups of four" = p_value_case(function() noise(2, 4, 2)),
  "r = trace: statistic" = norm_case("trace", function(values) sum(abs(values))^2),
  "r = operator: statistic" = norm_case("operator", function(values) max(abs(values))^2),
  "r = operator: statistic with a constant column" = list(
    value = function(package) {
      set <- noise(3, 20, 4)
      test_of(package, replace(set, "curves", list(cbind(1, set$curves))), 1, r = "operator")$stat
    },
    proof = function() plain_statistic(noise(3, 20, 4), function(values) max(abs(values))^2)
  ),
  # In three orthonormal coordinates of the constraint; the fourth direction adds one a curve.
  "Rounded data: least replicate of whole numbers that sum to zero, to 3 digits" = list(
    value = function(package) signif(min(test_of(package, centred_rows(round), B = 19)$trep), 3),
    proof = function() {
      set <- centred_rows()
      set$curves <- set$curves %*% stats::contr.poly(4)
      signif(min(plain_replicates(set, 19)) + 60, 3)
    }
  ),
  "Names in another order: distance of a matrix from itself" = list(
    value = function(package) {
      flowers <- stats::cov(datasets::iris[1:4])
      package$dwasserstein(flowers, flowers[4:1, 4:1])
    },
    proof = function() 0
  ),
  "Names in another order: barycenter with weights b = 1, a = 0" = list(
    value = function(package) {
      package$gaussBary(stack_of(a = diag(2), b = 9 * diag(2)), c(b = 1, a = 0))$gamma[1]
    },
    proof = function() 9
  ),
  "eigenf: largest asymmetry" = list(
    value = function(package) max(abs(first_eigenf(package) - t(first_eigenf(package)))),
    proof = function() 0
  ),
  # A component has norm one, and the geodesic along it has unit speed while I + U is positive.
  "eigenf: squared distance from the barycenter" = list(
    value = function(package) {
      end <- (first_eigenf(package) + t(first_eigenf(package))) / 2
      gamma <- plain_barycenter(covariances(noise(4, 20, 3, 5)))
      sum(diag(gamma + end - 2 * plain_map(gamma, end) %*% gamma))
    },
    proof = function() 1
  ),
  "Entropy: one far-away cluster, E = 0.3" = list(
    value = function(package) {
      w <- clusters_of(package, two_spreads(30), kmin = 3, kmax = 3, E = 0.3)[[1]]$w
      -sum(w[w > 0] * log(w[w > 0])) / nrow(w)
    },
    proof = function() 0.3
  ),
  # No permutation of four comes near two clusters this far apart.
  "tasw.test$p.value: clear clusters, nperm = 4" = list(
    value = function(package) {
      attr(clusters_of(package, two_spreads(4), kmax = 2, nperm = 4), "tasw.test")$p.value
    },
    proof = function() (1 + 0) / (1 + 4)
  ),
  "eps: steps at variance 1e-3, eps = 1e-5" = list(
    value = function(package) {
      package$gaussBary(1e-3 * covariances(noise(3, 8, 4)), eps = 1e-5)$iter
    },
    proof = function() plain_steps(covariances(noise(3, 8, 4)), 1e-5)
  ),
  "eps: end of the iteration at variance 1e12" = list(
    value = function(package) {
      if (package$gaussBary(1e12 * covariances(noise(3, 20, 4)))$iter < 30) "converges" else "never"
    },
    proof = function() {
      if (is.null(plain_steps(covariances(noise(3, 20, 4)), 1e-13))) "never" else "converges"
    }
  ),
  "use.future: last of five replicates" = list(
    value = function(package) test_of(package, noise(2, 20, 3), B = 5, use.future = TRUE)$trep[5],
    proof = function() plain_replicates(noise(2, 20, 3), 5)[5]
  ),
  "M = 1: barycenter of 4 and 9" = list(
    value = function(package) package$gaussBary(array(c(4, 9), c(1, 1, 2)))$gamma[1],
    proof = function() ((2 + 3) / 2)^2
  ),
  # Multiples s^2 I lie on a line, at the coordinates s sqrt(M).
  "K > M^2: first sdev of five multiples of I" = list(
    value = function(package) package$tangentPCA(outer(diag(2), (1:5)^2))$sdev[1],
    proof = function() stats::sd(1:5 * sqrt(2))
  ),
  "kmax above N: largest k for four samples" = list(
    value = function(package) {
      max(vapply(clusters_of(package, noise(4, 20, 2), kmax = 5), function(fit) fit$k + 0, 0))
    },
    proof = function() 4
  ),
  "Asymmetric input: distance" = refusal_case("is not symmetric", function(package) {
    package$dwasserstein(diag(2), rbind(c(2, 1), c(0, 2)))
  }),
  "Indefinite input: distance from diag(4, -0.04) to I" = list(
    value = function(package) package$dwasserstein(diag(c(4, -0.04)), diag(2)),
    proof = function() (2 - 1)^2 + (0 - 1)^2
  ),
  "Indefinite input: distance from diag(4, -2) to I" = refusal_case(
    "is not positive semi-definite",
    function(package) package$dwasserstein(diag(c(4, -2)), diag(2))
  )
)

correction_value <- function(name, package) {
  tryCatch(
    suppressWarnings(corrections[[name]]$value(asNamespace(package))),
    error = function(error) {
      if (inherits(error, "missing_data")) stop(error)
      reason <- corrections[[name]]$reason
      is_expected <- inherits(error, "fdw_error") && isTRUE(grepl(c(reason, NA)[1], error$message))
      if (package != "fdw" || is_expected) "error" else paste("failed:", conditionMessage(error))
    }
  )
}

correction_proof <- function(name) corrections[[name]]$proof()

# nolint end
