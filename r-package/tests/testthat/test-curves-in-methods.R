test_that("covariances cluster as their curves do, and predict their own memberships", {
  grp <- rep(1:15, each = 10)
  sigma <- groupCovariances(iris[1:4], grp)
  fit <- function(...) {
    set.seed(1)
    wassersteinCluster(..., kmax = 3, verbose = FALSE)
  }
  from_curves <- fit(iris[1:4], grp)
  expect_equal(fit(sigma)[[2]], from_curves[[2]])
  expect_equal(fit(as.array(sigma), n = 10)[[2]]$w, from_curves[[2]]$w, tolerance = 1e-6)
  expect_equal(predict(from_curves, sigma), predict(from_curves, iris[1:4], grp))
  expect_refused(fit(sigma, nperm = 9), "shuffles curves")
  expect_refused(fit(as.array(sigma)), "Give `n`")
  skip_if_not_installed("future")
  expect_equal(fit(sigma, use.future = TRUE)[[2]], from_curves[[2]])
})

test_that("complete curves give the numbers of their matrix", {
  values <- as.matrix(iris[1:4])
  times <- c(0, 1, 3, 7)
  x <- curves_from_matrix(values, times, iris[5])
  expect_identical(
    wassersteinTest(x, ~Species, B = 9)$stat,
    wassersteinTest(values, iris$Species, B = 9, argvals = times)$stat
  )
  expect_refused(wassersteinTest(x, y ~ Species), "wassersteinTest\\(x, ~ Diet\\)")
  expect_refused(wassersteinTest(x, ~Kind), "Those are: Species")
  expect_refused(wassersteinTest(replace(values, 1, NA), iris$Species), "asCurves")
})

test_that("each variable gets the trapezoid weights, and is shown in its own units", {
  values <- as.matrix(iris[1:4])
  x <- curves_from_matrix(array(values, c(150, 2, 2)), c(0, 8), variables = c("sepal", "petal"))
  sigma <- groupCovariances(x)
  expect_equal(c(as.array(sigma)), c(4 * cov(values)))
  expect_equal(c(as.array(sigma, weighted = FALSE)), c(cov(values)))
  expect_output(print(sigma), "for each of sepal, petal")
  expect_refused(groupCovariances(x, method = "smooth"), "one variable")
})

test_that("a regression takes the columns that are constant within each group", {
  dose <- rep(1:5, each = 30)
  sigma <- groupCovariances(curves_from_matrix(as.matrix(iris[1:4]), 1:4, data.frame(dose)), ~dose)
  expect_equal(
    wassersteinRegression(sigma[-2], ~ log(dose))$r.squared,
    wassersteinRegression(sigma[-2], log(c(1, 3:5)))$r.squared
  )
})

test_that("a list of matrices brings its own groups", {
  groups <- lapply(split(iris[1:4], iris$Species), as.matrix)
  expect_equal(
    wassersteinTest(groups, B = 9)$stat, wassersteinTest(iris[1:4], iris$Species, B = 9)$stat
  )
})

test_that("a group that changes within a curve is an error that names the curve", {
  chicks <- ChickWeight
  chicks$Diet[2] <- 2
  x <- asCurves(weight ~ Time | Chick, chicks)
  expect_error(wassersteinTest(x, ~Diet), "`Diet` changes within .*1")
})

test_that("the engine's messages name groups by their labels", {
  gappy <- replace(as.matrix(iris[1:4]), 51:100, NA)
  expect_error(groupCovariances(asCurves(gappy), iris$Species, method = "pairwise"), "versicolor")
})

test_that("new curves are scaled as those of the fit were", {
  set.seed(1)
  values <- array(rnorm(720) * rep(c(1, 4), each = 10), c(60, 6, 2))
  samples <- rep(1:6, each = 10)
  curves <- function(rows) asCurves(values[rows, , ], curves = "rows", scale = "sd")
  fit <- wassersteinCluster(curves(1:60), samples, kmin = 2, kmax = 2, verbose = FALSE)
  alone <- predict(fit, curves(11:20), samples[11:20])
  expect_equal(alone[1, ], predict(fit, curves(1:60), samples)[2, ])
})
