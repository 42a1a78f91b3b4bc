adaptive <- function(data, grp, ..., test = wassersteinTest) {
  set.seed(1)
  test(data, grp, B = 199, statistic = "adaptive", ...)
}

graded <- function(point, size = 60) {
  set.seed(2)
  curves <- matrix(rnorm(12 * size), ncol = 6) %*% diag(10^-(0:5))
  curves[seq_len(size), point] <- 3 * curves[seq_len(size), point]
  curves
}
halves <- rep(c("wide", "narrow"), each = 60)

test_that("the adaptive test names the scale that carried the evidence", {
  fine <- adaptive(graded(6), halves)
  expect_lte(fine$p.value, 0.02)
  expect_identical(which(fine$scales$best), nrow(fine$scales))
  expect_gt(fine$scales$p.value[fine$scales$scale == "distance"], 0.05)
  expect_output(print(fine), "scales: transport in about 6 directions")
  expect_equal(sum(fine$groups$contribution), fine$scales$statistic[fine$scales$best])
  coarse <- adaptive(graded(1), halves)
  expect_lte(coarse$p.value, 0.02)
  expect_match(summary(coarse)$scales$scale[coarse$scales$best], "total variance|distance")
})

test_that("it works in pairs, in strata and on incomplete curves", {
  pairs <- adaptive(iris[1:4], iris$Species, test = pairwiseWassersteinTest)
  first <- adaptive(iris[1:100, 1:4], iris$Species[1:100])
  expect_identical(pairs$p.unadjusted[1, 1], first$p.value)
  expect_lte(adaptive(graded(6), halves, strata = rep(1:60, 2))$p.value, 0.02)
  gappy <- replace(graded(1), seq(3, 720, 17), NA)
  test <- suppressWarnings(adaptive(asCurves(gappy), halves))
  expect_identical(test$estimator, "pairwise")
  expect_lte(test$p.value, 0.02)
})

test_that("workers give the same adaptive test", {
  skip_if_not_installed("future")
  old <- future::plan(future::multisession, workers = 2)
  on.exit(future::plan(old))
  for (test in list(wassersteinTest, pairwiseWassersteinTest)) {
    expect_identical(
      adaptive(iris[1:4], iris$Species, use.future = TRUE, test = test),
      adaptive(iris[1:4], iris$Species, test = test)
    )
  }
})

test_that("the median changes the replicates, and not the statistic", {
  tests <- lapply(list(TRUE, "median"), function(align) {
    set.seed(1)
    wassersteinTest(iris[1:4], iris$Species, 19, c("transport", "distance"), align = align)
  })
  expect_equal(tests[[1]]$stat, tests[[2]]$stat)
  expect_gt(max(abs(tests[[1]]$trep - tests[[2]]$trep)), 0.01)
  expect_error(wassersteinTest(iris[1:4], iris$Species, align = "mode"), "`align` must be")
  expect_error(adaptive(iris[1:4], iris$Species, lambda = 1), "chooses its own ridges")
})

test_that("whole subjects are permuted", {
  rows <- c(1:10, 101:110)
  visits <- rep(rows, each = 4)
  run <- function(rows, ...) {
    set.seed(1)
    wassersteinTest(as.matrix(iris[1:4])[rows, ], rows > 10, 199, "distance", ...)$p.value
  }
  expect_identical(run(visits, subject = visits), run(rows))
  expect_identical(run(rows, subject = rows %% 100), run(rows, strata = rows %% 100))
})

test_that("an unreliable default says so, and a reliable one does not", {
  few <- despite_outliers(wassersteinTest(state.x77, state.region, B = 9))
  expect_output(print(few), "With 9 curves in a group for 8 directions.*adaptive")
  expect_null(wassersteinTest(iris[1:4], iris$Species, B = 9)$caution)
  expect_null(adaptive(log1p(state.x77[, -5]), state.region)$caution)
})

test_that("each group is set against its own null distribution", {
  set.seed(1)
  groups <- wassersteinTest(matrix(rnorm(600), 200), rep(1:2, c(20, 180)), B = 199)$groups
  expect_gt(groups$null.median[1], 5 * groups$null.median[2])
  expect_true(all(groups$contribution < groups$null.95))
})

test_that("shuffled regions of the weather stations are seldom told apart", {
  weather <- outside_data("CanadianWeather")$CanadianWeather
  curves <- t(weather$dailyAv[, , 1])
  set.seed(1)
  p <- replicate(100, {
    regions <- sample(unname(weather$region))
    despite_outliers(wassersteinTest(curves, regions, 19, "adaptive"))$p.value
  })
  expect_lte(sum(p <= 0.05), stats::qbinom(0.99, 100, 0.05))
})
