sample <- example_curves(rep(15, 8), points = 6, sd = rep(c(1, 3), each = 4))
grp <- sample$grp
values <- array(sample$data * rep(c(1, 100), each = 360), c(120, 3, 2))
scaled <- function(x, scale = "sd") asCurves(x, argvals = c(0, 1, 4), scale = scale)
sigma <- groupCovariances(scaled(values), grp)
plain <- array(unlist(by(matrix(values, 120), grp, cov)), c(6, 6, 8))

test_that("covariances with different scalings are refused, and the advice works", {
  for (x in list(values, sample$data[, 1:3])) {
    first <- groupCovariances(asCurves(x, scale = "sd"), grp)
    other <- function(scale) groupCovariances(asCurves(10 * x, scale = scale), grp)
    for (full in list(identity, as.matrix)) {
      refusal <- outcome_of(dwasserstein(full(first[[1]]), full(other("sd")[[1]])))$refusal
      expect_match(refusal, "divides its values by .* `scale`")
    }
    advice <- as.double(strsplit(sub(".*values by (.*), and the.*", "\\1", refusal), ",")[[1]])
    # Ten times the values is a root that is nine times as far again.
    expect_equal(dwasserstein(first[[1]], other(advice)[[1]]), 81 * tidy(first)$trace[1],
      tolerance = 1e-6
    )
  }
})

test_that("a fit converts new covariances and curves to its own scaling", {
  classifier <- wassersteinClassifier(sigma, rep(1:2, each = 4), folds = 0, penalty = 0.01)
  pca <- tangentPCA(sigma)
  clusters <- list(
    seeded(wassersteinCluster(scaled(values), grp, 2, 2, verbose = FALSE)),
    seeded(wassersteinCluster(sigma, kmax = 2, verbose = FALSE))
  )
  rows <- grp > 4
  for (scale in c("none", "sd", "range")) {
    curves <- scaled(values[rows, , ], scale)
    new <- groupCovariances(curves, grp[rows])
    expect_equal(predict(classifier, new, "prob"), classifier$fitted$prob[5:8, ])
    expect_equal(predict(pca, as.array(new))[, 1:7], pca$x[5:8, 1:7])
    for (fit in clusters) {
      expect_equal(predict(fit, new), predict(fit)[5:8, ])
      expect_equal(predict(fit, curves, grp[rows]), predict(fit)[5:8, ])
    }
  }
})

test_that("the data's units undo the scaling", {
  expect_equal(c(as.array(sigma, weighted = FALSE)), c(plain))
  expect_equal(c(sigma[, , 2, weighted = FALSE]), c(plain[, , 2]))
  expect_equal(c(as.array(sigma)[, , 2, weighted = FALSE]), c(plain[, , 2]))
  expect_equal(tidy(sigma, "variances")$variance, c(apply(plain, 3, diag)))
  found <- covarianceDifference(scaled(values), grp, 19, pair = c(5, 1))
  expect_equal(c(found$difference), c(plain[, , 5] - plain[, , 1]))
})

test_that("entries that leave their matrix say once that they are weighted", {
  own <- groupCovariances(sample$data, grp, argvals = c(1:5, 6.125))
  expect_message(diag(own[, , 1]), "weighted = FALSE")
  expect_silent(diag(own[, , 2]))
})

test_that("units of time are converted, or refused", {
  on <- function(times, units) groupCovariances(sample$data, grp, as.difftime(times, units = units))
  expect_refused(dwasserstein(on(1:6, "hours")[[1]], on(1:6, "days")[[1]]), "1 hours .* 1 days")
  expect_refused(dwasserstein(on(24 * 1:6, "hours")[[1]], on(1:6, "days")[[1]]), "counts in hours")
  pca <- tangentPCA(on(1:6, "days"))
  expect_equal(predict(pca, on(24 * 1:6, "hours"))[, 1:7], pca$x[, 1:7])

  x <- asCurves(sample$data, argvals = as.difftime(7 * 1:6, units = "days"))
  weeks <- function(...) as.difftime(c(...), units = "weeks")
  expect_equal(groupCovariances(x, grp, weeks(1:6)), groupCovariances(x, grp))
  smooth <- function(argvals) outcome_of(groupCovariances(x, argvals = argvals, method = "smooth"))
  expect_s3_class(smooth(weeks(1, 6))$value, "fdw_covariances")
  expect_equal(smooth(weeks(1, 3.5, 6)), smooth(as.difftime(c(7, 24.5, 42), units = "days")))
})

test_that("each variable may have its own grid", {
  both <- array(sample$data[, c(1:4, 5, 5, 6, 6)], c(120, 4, 2))
  both[, c(2, 3), 2] <- NA
  x <- asCurves(both, argvals = c(0, 1, 2, 4))
  own <- groupCovariances(x, grp)
  expect_identical(attr(own, "estimator"), "sample")
  weights <- c(0.5, 1, 1.5, 1, 2, 2)
  expect_equal(tidy(own)$trace[1], sum(weights * diag(cov(sample$data[grp == 1, ]))))
  expect_identical(tidy(own[1], "variances")$point, c(0, 1, 2, 4, 0, 4))
  expect_output(print(own), "4 grid points from 0 to 4 for value1, 2 grid points")
  expect_identical(subset(x, select = 2)$argvals, c(0, 4))
  for (result in list(own, covarianceDifference(x, grp > 4, 19), wassersteinTest(x, grp, 3))) {
    expect_identical(drawn(plot(result))$pages, 1L)
  }
})
