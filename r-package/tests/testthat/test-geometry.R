test_that("maps, logarithms and geodesics follow their formulas", {
  sigma <- example_covariances()
  a <- sigma[, , 1]
  root <- matrix_power(sigma[, , 2], 0.5)
  map <- root %*% matrix_power(root %*% a %*% root, -0.5) %*% root
  expect_equal(wassersteinMap(a, sigma[, , 2]), map)
  expect_equal(wassersteinLog(sigma[, , 2], at = a), map - diag(5))
  expect_equal(wassersteinExp(wassersteinLog(sigma, a), a), sigma)
  partial <- 0.75 * diag(5) + 0.25 * map
  path <- wassersteinGeodesic(a, sigma[, , 2], c(0.25, 1))
  expect_equal(path, array(c(partial %*% a %*% partial, sigma[, , 2]), c(5, 5, 2)))
  expect_equal(wassersteinGeodesic(diag(1:0), diag(c(9, 4)), 0.5)[, , 1], diag(c(4, 1)))
  expect_refused(wassersteinLog(diag(2), at = diag(1:0)), "No linear map takes `at` .rank 1")
})

test_that("lambda adds the same unit-free ridge to every covariance", {
  sigma <- example_covariances(c(3, 4, 5), points = 20)
  ridged <- function(x, w) x + c(0.1 * weighted.mean(apply(x, 3, diag) |> colMeans(), w) * diag(20))
  expect_equal(
    gaussBary(sigma, 1:3, lambda = 0.1)[1:2], gaussBary(ridged(sigma, 1:3), 1:3)[1:2]
  )
  pca <- tangentPCA(sigma, lambda = 0.1)
  plain <- tangentPCA(ridged(sigma, c(1, 1, 1)))
  expect_equal(pca$x, plain$x)
  expect_equal(pca$eigenf[, , 1:2], plain$eigenf[, , 1:2])
  expect_equal(predict(pca, sigma), pca$x)
  pair <- ridged(sigma[, , 1:2], c(1, 1))
  expect_equal(
    wassersteinMap(1e-20 * sigma[, , 1], 1e-20 * sigma[, , 2], lambda = 0.1),
    wassersteinMap(pair[, , 1], pair[, , 2])
  )
})

test_that("wassersteinDist is a dist of all pairs", {
  d <- wassersteinDist(list(a = diag(2), b = 4 * diag(2), c = 25 * diag(2), d = diag(0, 2)))
  expect_equal(as.matrix(d), sqrt(2) * as.matrix(dist(c(a = 1, b = 2, c = 5, d = 0))))
  expect_identical(cutree(hclust(d), 2), c(a = 1L, b = 1L, c = 2L, d = 1L))
  expect_equal(c(wassersteinDist(list(1, 9), squared = TRUE)), 4)
})

test_that("the median resists an outlier, and can be an input", {
  sigma <- example_covariances()
  expect_equal(wassersteinMedian(sigma, c(1, 5, 1))$gamma, sigma[, , 2])
  expect_equal(wassersteinMedian(list(1, 4, 9, 16, 1e12))$gamma, matrix(9))
})

test_that("factors stand in for matrices everywhere", {
  curves <- example_curves(rep(4, 5), points = 9)
  factors <- groupCovariances(curves$data, curves$grp)
  sigma <- as.array(factors)
  expect_equal(unname(sigma), example_covariances(rep(4, 5), points = 9))
  expect_equal(factors[, , 2], sigma[, , 2])
  expect_equal(factors[1:2, 3, "4", drop = FALSE], sigma[1:2, 3, "4", drop = FALSE])
  expect_identical(attr(factors[c(5, 1)], "n"), c("5" = 4L, "1" = 4L))
  calls <- list(
    function(x) gaussBary(x, max.iter = 4, silent = TRUE)$gamma,
    function(x) wassersteinMedian(x)$gamma, function(x) tangentPCA(x, 4)$x, wassersteinDist,
    function(x) wassersteinLog(x, diag(9)), function(x) wassersteinRegression(x, 1:5)$r.squared
  )
  for (call in calls) expect_equal(call(factors), call(sigma), tolerance = 1e-7)
  expect_equal(dwasserstein(factors[[1]], factors[2]), dwasserstein(sigma[, , 1], sigma[, , 2]))
  expect_equal(
    as.matrix(gaussBary(factors, lambda = 1, factors = TRUE)$gamma),
    gaussBary(sigma, lambda = 1)$gamma
  )
})

test_that("argvals make an uneven grid approximate the operator", {
  # Curves z * t and 3 z * t on [0, 1], with var(z) = 2, are at squared distance 4 * 2 / 3.
  grid <- seq(0, 1, length.out = 200)^3
  sigma <- groupCovariances(outer(c(1, -1, 3, -3), grid), c(1, 1, 2, 2), argvals = grid)
  expect_equal(dwasserstein(sigma[[1]], sigma[[2]]), 8 / 3, tolerance = 1e-3)

  curves <- example_curves(points = 4)
  weighted <- curves$data %*% diag(sqrt(c(0.5, 1.5, 3, 2)))
  for (method in list(
    function(...) wassersteinTest(..., B = 5)$trep,
    function(...) wassersteinCluster(..., kmax = 2, verbose = FALSE)[[1]]$d
  )) {
    expect_equal(
      seeded(method(curves$data, curves$grp, argvals = c(0, 1, 3, 7))),
      seeded(method(weighted, curves$grp))
    )
  }
})
