noise <- function(n, points = 6) matrix(rnorm(n * points), n)
adaptive <- function(..., B = 19) wassersteinTest(..., B = B, statistic = "adaptive")
recording <- function(length, gain = 1) gain * cov(noise(length, 3))

test_that("the test keeps its level when each group has its own means at six sites", {
  arm <- rep(1:2, each = 24)
  site <- factor(rep(1:6, 8))
  p <- seeded(replicate(200, adaptive(noise(48), arm, adjust = ~ site * arm)$p.value))
  expect_lte(sum(p <= 0.05), qbinom(0.995, 200, 0.05))
  difference <- function(adjust) seeded(covarianceDifference(noise(48), arm, 19, adjust = adjust))
  expect_match(difference(~ site * arm)$caution, "many slopes of their own")
  expect_null(difference(~site)$caution)
})

test_that("a subject's copies of one curve have the leverage of that curve", {
  seeded({
    curves <- noise(30)
    age <- rnorm(30)
  })
  arm <- rep(1:2, 15)
  id <- rep(1:30, each = 4)
  once <- covarianceDifference(curves, arm, 19, adjust = age)
  copied <- covarianceDifference(curves[id, ], arm[id], 19, subject = id, adjust = age[id])
  expect_equal(copied$difference * (59 / 4), once$difference * 14)
})

test_that("slopes shared with a noisy group get a warning, whose advice removes it", {
  arm <- rep(1:2, each = 30)
  curves <- seeded(noise(60) * c(1, 10)[arm])
  z <- seeded(noise(60, 3), 5)
  expect_warning(groupCovariances(curves, arm, adjust = z), 'Group "1" varies much less')
  own <- expect_silent(groupCovariances(curves, arm, adjust = ~ z * arm))
  expect_equal(mean(diag(as.array(own)[, , 1])), 1, tolerance = 0.25)
})

test_that("visits that are more alike in one group get a caution", {
  id <- rep(1:40, each = 4)
  arm <- 1 + (id > 15)
  visits <- function(r) seeded(noise(40)[id, ] * sqrt(r[arm]) + noise(160) * sqrt(1 - r[arm]))
  expect_match(adaptive(visits(c(0.9, 0.3)), arm, subject = id)$caution, "more alike in one group")
  expect_null(adaptive(visits(c(0.6, 0.6)), arm, subject = id)$caution)
})

test_that("groups that the blocks do not join, or join unequally, get a caution", {
  curves <- seeded(noise(60))
  grp <- rep(c("before", "after", "control"), each = 20)
  id <- c(1:20, 1:20, 21:40)
  expect_match(adaptive(curves, grp, subject = id)$caution, '"control" share few subjects')
  expect_null(pairwiseWassersteinTest(curves, grp, 99, "adaptive", subject = id)$caution)
  id <- rep(1:20, 3)
  expect_null(adaptive(curves, grp, subject = id)$caution)
  expect_match(adaptive(curves, grp, subject = id, type = "bootstrap")$caution, "The bootstrap")
  curves[21:40, ] <- curves[1:20, ] + curves[21:40, ] / 5
  expect_match(adaptive(curves, grp, subject = id)$caution, "some groups are much more alike")
  sigma <- seeded(lapply(rep(c(6, 300, 300), each = 20), recording))
  expect_match(adaptive(sigma, grp, subject = id)$caution, "some groups are much more alike")
})

test_that("a difference says when it compares other mixes of strata, or very skewed gains", {
  arm <- rep(1:2, each = 30)
  sigma <- seeded(lapply(rep(50, 60), recording))
  caution <- function(sigma, ...) covarianceDifference(sigma, arm, 19, ...)$caution
  expect_match(caution(sigma, strata = rep(c(1, 2, 1, 2), c(24, 6, 6, 24))), "different mixes")
  expect_null(caution(sigma, strata = rep(1:2, 30)))
  skewed <- Map(`*`, sigma, seeded(exp(rnorm(60) * (arm == 1))))
  expect_match(caution(skewed), "vary far more in size")
  expect_match(adaptive(skewed, arm)$caution, "vary far more in size")
  expect_null(caution(lapply(skewed, function(s) s / sum(diag(s)))))
})

test_that("one gap, or one thinly seen point, leaves the entries their power", {
  arm <- rep(1:2, each = 30)
  curves <- seeded(noise(60) * c(1, 4)[arm])
  variances <- function(curves) {
    found <- seeded(covarianceDifference(asCurves(curves), arm, 199, method = "pairwise"))
    unname(diag(found$p.adjusted))
  }
  whole <- variances(curves)
  expect_lte(max(abs(variances(replace(curves, 1, NA)) - whole)), 0.02)
  curves[4:30, 6] <- NA
  expect_identical(is.na(suppressWarnings(variances(curves))), 1:6 == 6)
})

test_that("a term that varies mostly between subjects is tested there too", {
  visits <- data.frame(id = rep(1:20, each = 3))
  visits$age <- seq(20, 80, length.out = 20)[visits$id] + 1:3 / 12
  sigma <- seeded(Map(recording, 40, visits$age))
  terms <- function(rows = TRUE, ...) {
    fit <- wassersteinRegression(sigma[rows], ~age, data = visits[rows, ], ...)
    seeded(anova(fit, 199, subject = ~id))
  }
  expect_identical(terms()$table$tested[1], "both")
  expect_lte(terms()$table$p.value[1], 0.02)
  expect_null(terms()$caution)
  expect_match(terms(visits$id <= 4)$caution, "`age` rests on about [2-4] subjects")
  expect_identical(terms(w = as.double(visits$id > 3))$subjects, 17L)
})

test_that("a test that leaves out curves counts those it used", {
  id <- c(1:15, rep(16:30, each = 3))
  expect_identical(seeded(adaptive(noise(60), id > 15, subject = id))$groups$n, c(15L, 15L))
})
