test_that("a test says whether its barycenter settled, and does not warn if it did not", {
  test <- function(steps) wassersteinTest(iris[1:4], iris$Species, 1, iter.bary = steps)
  expect_true(test(1000)$converged)
  expect_false(expect_silent(test(1))$converged)
  expect_no_match(capture.output(test(1)), "converge")
})

test_that("a regression and its test show a fit that did not converge", {
  fit <- wassersteinRegression(example_covariances(rep(40, 6), sd = 1:6), 1:6)
  test <- seeded(wassersteinRegressionTest(fit, 3))
  expect_true(fit$all.converged)
  expect_true(glance(test)$converged)
  expect_no_match(capture.output(fit, test), "converge")

  fit$all.converged <- test$converged <- FALSE
  expect_output(print(fit), "behind R-squared did not converge")
  expect_output(print(test), "did not converge")
  expect_identical(c(glance(fit)$converged, glance(test)$converged), c(FALSE, FALSE))

  fit$all.converged <- test$converged <- NULL
  expect_identical(c(glance(fit)$converged, glance(test)$converged), c(TRUE, NA))
})

test_that("a fit in a corner gets past a wrong reflection", {
  fit <- wassersteinRegression(example_covariances(rep(9, 6)), 1:6, "local")
  expect_true(seeded(wassersteinRegressionTest(fit, 3))$converged)
})
