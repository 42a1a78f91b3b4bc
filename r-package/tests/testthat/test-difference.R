curves <- example_curves(c(40, 50), points = 6, sd = c(2, 1))
difference_of <- function(data = curves$data, grp = curves$grp, B = 99, ...) {
  seeded(covarianceDifference(data, grp, B = B, ...))
}

test_that("the raw figures are those of cov(), and the parts add up", {
  found <- difference_of()
  sigma <- lapply(split.data.frame(curves$data, curves$grp), cov)
  expect_equal(found$difference, sigma[[1]] - sigma[[2]])
  expect_equal(found$ratio$estimate, diag(sigma[[1]]) / diag(sigma[[2]]))
  expect_equal(found$parts$raw[1], dwasserstein(sigma[[1]], sigma[[2]]))
  expect_equal(found$estimate, sum(found$parts$estimate[2:3]))
  expect_lt(found$estimate, found$parts$raw[1])
  # Twice the spread on six points of variance 1 is a squared distance of 6, all of it size.
  expect_true(found$conf.int[1] < 6 && 6 < found$conf.int[2])
  expect_identical(found$parts$conf.low[3], 0)
})

test_that("the p-values are those of the largest Welch statistic, with the draws of sample()", {
  small <- example_curves(c(12, 15), points = 70, sd = c(3, 1))
  first <- small$grp == 1
  welch <- function(x) {
    moments <- lapply(split.data.frame(x, first), function(x) {
      x <- scale(x, scale = FALSE)
      n <- nrow(x)
      list(cov(x), n * (crossprod(x^2) - crossprod(x)^2 / n) / (n - 1)^3)
    })
    abs(moments[[1]][[1]] - moments[[2]][[1]]) / sqrt(moments[[1]][[2]] + moments[[2]][[2]])
  }
  residuals <- apply(small$data, 2, function(x) x - ave(x, first)) /
    sqrt(1 - 1 / ifelse(first, 12, 15))
  maxima <- seeded(replicate(99, max(welch(residuals[sample.int(27), ]))))
  expected <- apply(welch(small$data), 1:2, function(t) (1 + sum(maxima >= t)) / 100)
  expect_gt(length(unique(c(expected))), 5)
  expect_equal(difference_of(small$data, small$grp)$p.adjusted, expected)
})

test_that("threads change no bit, and a time limit stops the call", {
  with_threads <- function(n) withr::with_options(list(fdw.threads = n), difference_of(B = 999))
  expect_identical(with_threads(1), with_threads(3))
  expect_match(timed_out(difference_of(B = 2e6), 0.3), "time limit")
})

test_that("a grid weights the distance alone, and tables keep its dates", {
  days <- as.Date("2020-01-01") + c(0, 1, 3, 7, 8, 20)
  plain <- difference_of()
  dated <- difference_of(argvals = days)
  sigma <- groupCovariances(curves$data, curves$grp, argvals = days)
  expect_equal(dated$parts$raw[1], dwasserstein(sigma[[1]], sigma[[2]]))
  expect_equal(dated[c("difference", "p.adjusted")], plain[c("difference", "p.adjusted")])
  expect_identical(tidy(dated, "ratio")$point, days)
  expect_identical(tidy(dated, "surface")$point2[1:6], days)
  expect_identical(tidy(plain, "surface")$difference[7], plain$difference[2, 2])
  expect_true("Date" %in% drawn(plot(dated))$text)
})

test_that("curves objects, formulas and several variables are taken", {
  x <- asCurves(array(curves$data, c(90, 3, 2)), c(0, 1, 5), data.frame(arm = curves$grp))
  found <- difference_of(x, ~arm)
  expect_equal(found$difference, difference_of()$difference)
  expect_named(tidy(found, "ratio"), c("variable", "point", "estimate", "conf.low", "conf.high"))
  expect_identical(summary(found)$stretches$from, c(0, 0))
  expect_identical(drawn(plot(found))$pages, 1L)
})

test_that("a pair is chosen by its labels, in its order", {
  found <- difference_of(iris[1:4], iris$Species, pair = c("virginica", "setosa"))
  expect_equal(found$difference, cov(iris[101:150, 1:4]) - cov(iris[1:50, 1:4]))
  expect_output(print(found), "virginica (50 curves) against setosa (50 curves)", fixed = TRUE)
  expect_identical(glance(found)$significant, sum(tidy(found, "surface")$p.adjusted <= 0.05))
  expect_true(all(c("virginica / setosa", "Sepal.Width") %in% drawn(plot(found))$text))
})

test_that("constant points have no band, and are shown without complaint", {
  data <- cbind(curves$data[, 1:2], 7, ifelse(curves$grp == 1, 0, curves$data[, 3]))
  found <- expect_silent(difference_of(data))
  expect_identical(found$ratio$estimate[3:4], c(NA, 0))
  expect_identical(found$ratio$conf.high[3:4], c(NA_real_, NA))
  expect_identical(found$p.adjusted[3, ], rep(1, 4))
  expect_lte(found$p.adjusted[4, 4], 0.05)
  expect_silent(drawn(plot(found)))
  expect_silent(drawn(plot(difference_of(0 * data))))
  expect_silent(drawn(plot(difference_of(data[, 1, drop = FALSE]))))
})

test_that("bad input is refused, and small groups get a warning", {
  expect_refused(difference_of(iris[1:4], iris$Species), "3 groups.*`pair = ")
  expect_refused(difference_of(pair = c(1, 3)), "names \"3\", but the groups are")
  expect_refused(difference_of(pair = c(1, 1)), "twice")
  expect_refused(difference_of(pair = 1), "two groups")
  expect_refused(difference_of(level = 95), "between 0 and 1")
  expect_refused(difference_of(level = 0.999), "at least 999 replicates")
  expect_refused(difference_of(grp = rep(1:2, c(2, 88))), "at least three")
  expect_warning(difference_of(grp = rep(1:2, c(3, 87))), "only 3 curves")
})

test_that("random splits of the growth curves lose most of their distance", {
  growth <- outside_data("growth")$growth
  heights <- t(cbind(growth$hgtm, growth$hgtf))
  sex <- rep(1:2, c(39, 54))
  parts <- difference_of(heights, sex)$parts
  expect_equal(parts$raw[1], 60.9, tolerance = 1e-3)
  # The sexes differ in shape alone, and the total cannot be less than that part.
  expect_identical(parts$conf.low > 0, c(TRUE, FALSE, TRUE))
  centred <- apply(heights, 2, function(x) x - ave(x, sex))
  splits <- seeded(replicate(20, glance(covarianceDifference(centred, sample(sex), 39)), FALSE))
  splits <- do.call(rbind, splits)
  expect_lt(mean(splits$estimate), mean(splits$raw) / 3)
  expect_gte(sum(splits$conf.low == 0), 19)
})
