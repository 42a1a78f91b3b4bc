clustered <- function(sd, ...) {
  curves <- example_curves(rep(25, length(sd)), sd = sd)
  seeded(wassersteinCluster(curves$data, curves$grp, kmax = 2, nstart = 1, verbose = FALSE, ...))
}

test_that("a continuum fails the test of one covariance, and only types fail that of one cloud", {
  continuum <- clustered(exp(0.3 * qnorm(ppoints(20))), nperm = 19)
  expect_equal(glance(continuum)$p.value, 0.05)
  expect_gt(glance(continuum)$unimodal.p.value, 0.2)
  expect_output(print(continuum), "share one covariance.*continuum.*one unimodal cloud")
  expect_lt(glance(clustered(rep(c(1, 3), 10), unimodal = TRUE))$unimodal.p.value, 0.01)
})

test_that("the test of one cloud leaves the clustering and the generator alone", {
  sd <- rep(1:2, 4)
  with_test <- clustered(sd, nperm = 2)
  expect_identical(
    structure(with_test, unimodal.test = NULL), clustered(sd, nperm = 2, unimodal = FALSE)
  )
  expect_null(attr(clustered(1:4, nperm = 2), "unimodal.test"))
  expect_refused(clustered(1:4, unimodal = TRUE), "6 or more samples")
})

test_that("a wide continuum in the gain of one channel is one cloud", {
  sigma <- lapply(exp(1.5 * qnorm(ppoints(100))), function(gain) diag(c(gain^2, 1)))
  fit <- outcome_of(wassersteinCluster(sigma, n = 100, kmax = 2, verbose = FALSE, unimodal = TRUE))
  expect_gt(glance(fit$value)$unimodal.p.value, 0.2)
})

test_that("one person's trials or one phoneme are one cloud, and several are not", {
  p_of <- function(...) {
    fit <- seeded(wassersteinCluster(..., kmax = 2, nstart = 1, verbose = FALSE, unimodal = TRUE))
    glance(fit)$unimodal.p.value
  }
  eeg <- outside_data("motor_imagery")
  expect_gt(p_of(eeg$covariance[, , eeg$subject == 2], n = 500), 0.2)
  expect_lt(p_of(eeg$covariance, n = 500), 0.01)

  speech <- outside_data("phoneme")
  of_phonemes <- function(...) {
    rows <- unlist(lapply(c(...), function(sound) which(speech$Phoneme == sound)[1:690]))
    p_of(speech$logPeriodogram[rows, seq(1, 256, 4)], (seq_along(rows) - 1) %/% 30)
  }
  expect_gt(of_phonemes("aa"), 0.2)
  expect_lt(of_phonemes("aa", "sh"), 0.01)
})
