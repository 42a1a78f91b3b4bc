tested <- function(x, g, ...) seeded(wassersteinTest(x, g, B = 99, ...))

single_precision <- function(x) {
  array(readBin(writeBin(c(x), raw(), size = 4), "double", length(x), size = 4), dim(x))
}

recordings_of <- function(x) {
  c(lapply(5:9, signif, x = x), lapply(5:9, round, x = x), list(single_precision(x)))
}

test_that("curves that sum to zero give one test at any precision", {
  g <- rep(1:2, each = 40)
  x <- (seeded(matrix(rnorm(640), 80), 8) * g) %*% (diag(8) - 1 / 8)
  for (recorded in c(list(x), recordings_of(x))) {
    expect_silent(test <- tested(recorded, g))
    expect_equal(c(test$stat, test$p.value, test$rank), c(144.689, 0.01, 7), tolerance = 2e-6)
  }
  expect_output(print(test), "7 of the 8 directions")
})

test_that("curves from a small basis give one test and one map at any precision", {
  g <- rep(1:2, each = 30)
  x <- (seeded(matrix(rnorm(300), 60)) * g) %*% t(cbind(1, poly(1:24, 4)))
  results <- function(x) {
    sigma <- groupCovariances(x, g)
    list(tested(x, g)$trep, wassersteinMap(sigma[[1]], sigma[[2]]))
  }
  for (recorded in recordings_of(x)) expect_equal(results(recorded), results(x), tolerance = 1e-4)
})

test_that("the operator norm leaves out a fixed start, and warns of too few curves", {
  g <- rep(1:2, each = 50)
  x <- seeded(t(replicate(100, cumsum(c(0, rnorm(9)))))) * g
  test <- tested(x, g, r = "operator")
  expect_equal(test$stat, 27.0717, tolerance = 1e-6)
  expect_equal(test$trep, tested(x[, -1], g, r = "operator")$trep)
  expect_warning(tested(x[47:54, ], g[47:54], r = "operator"), "cannot tell.*distance statistic")
})

test_that("rounded singular matrices have a map on their common span", {
  exact <- seeded(seed = 2, replicate(2, simplify = FALSE, {
    cov(matrix(rnorm(3200), 200) %*% (diag(16) - 1 / 16))
  }))
  s <- lapply(exact, signif, 6)
  expect_silent(map <- wassersteinMap(s[[2]], s[[1]]))
  expect_equal(map %*% s[[2]] %*% map, s[[1]], tolerance = 1e-6)
  expect_equal(map, wassersteinMap(exact[[2]], exact[[1]]), tolerance = 1e-5)
})

test_that("a covariance that was read with its row numbers says how to read it", {
  file <- withr::local_tempfile()
  write.csv(diag(3), file)
  expect_refused(dwasserstein(read.csv(file), diag(3)), "row.names = 1")
})

test_that("channels that are lost beside larger ones are named", {
  g <- rep(1:2, each = 50)
  x <- seeded(matrix(rnorm(600), 100)) * cbind(1e-5, 1e-13 * c(1, 3)[g])[, rep(1:2, each = 3)]
  expect_warning(tested(x, g), "columns 4, 5, 6")
  expect_warning(groupCovariances(x, g), "columns 4, 5, 6")
  expect_warning(gaussBary(list(cov(x))), "columns 4, 5, 6")
})

test_that("the median is exact beside a huge outlier", {
  sigma <- lapply(list(c(1, 4), c(4, 1), c(4, 4), c(1, 1), c(1e20, 1e20)), diag)
  expect_equal(wassersteinMedian(sigma)$gamma, diag((1.5 + sqrt(3) / 6)^2, 2))
})

test_that("smooth, rounded spectra give one test in any units, and after a text file", {
  tecator <- outside_data("tecator")$tecator
  spectra <- tecator$absorp.fdata$data
  fatty <- tecator$y$Fat > 20
  test <- tested(spectra, fatty)

  # Five decimals add a variance of 1e-10 / 12 in every direction.
  variances <- prcomp(spectra)$sdev^2 / (1e-10 / 12)
  expect_true(variances[test$rank] > 30 && variances[test$rank + 1] < 300)
  expect_equal(tested(2.54 * spectra + 1, fatty)$trep, test$trep, tolerance = 1e-6)
  file <- withr::local_tempfile()
  write.csv(spectra, file, row.names = FALSE)
  expect_equal(tested(read.csv(file), fatty)$trep, test$trep)
})

test_that("a clustering predicts with the cut-off of its fit", {
  curves <- example_curves(rep(12, 4), sd = c(1e-4, 3e-4))
  fit <- seeded(wassersteinCluster(curves$data, curves$grp, 2, 2, verbose = FALSE))
  withr::local_options(fdw.cutoff = "cran")
  expect_equal(predict(fit, curves$data, curves$grp), fit[[1]]$w, ignore_attr = "eta")
})
