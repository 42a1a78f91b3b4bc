spell <- example_curves(c(70, 40, 50), points = 6, sd = c(1, 3, 1))$data
days <- as.Date("2024-01-01") + 0:159
search <- function(data, ...) seeded(wassersteinChangepoints(data, B = 199, level = 0.01, ...))
fit <- search(spell)

test_that("a rise and its return are found, with each segment's covariance", {
  expect_length(fit$changepoints, 2)
  expect_lte(max(abs(fit$changepoints - c(70, 110))), 2)
  expect_identical(c(fit$p.value, fit$p.values), rep(1 / 200, 3))
  expect_equal(as.matrix(fit$covariances[[1]]), cov(spell[1:70, ]), tolerance = 0.1)
  expect_equal(fit$distances[1], dwasserstein(fit$covariances[[1]], fit$covariances[[2]]))
  expect_silent(search(spell))
})

test_that("the draws follow set.seed, and neither threads nor units matter", {
  noise <- example_curves(300, points = 40)$data
  on_threads <- function(count) withr::with_options(list(fdw.threads = count), search(noise))
  plain <- on_threads(1)
  expect_identical(on_threads(2), plain)
  expect_identical(search(noise * 1e-26)$p.value, plain$p.value)
  others <- vapply(2:4, function(seed) seeded(wassersteinChangepoints(noise, 199), seed)$p.value, 1)
  expect_true(any(others != plain$p.value))
})

test_that("a mean that jumps and drifts moves no change", {
  moved <- search(spell + 50 * (seq_len(160) > 30) + seq_len(160) / 10)
  expect_identical(moved$changepoints, fit$changepoints)
  expect_true(30 %in% moved$mean.breaks)
})

test_that("times are read from wherever the data hold them", {
  wanted <- days[fit$changepoints]
  expect_identical(search(spell, time = days)$times, wanted)
  expect_identical(search(`rownames<-`(spell, format(days)))$times, wanted)
  expect_identical(quietly(search(data.frame(day = days, spell)))$time, days)
  curves <- asCurves(spell, info = data.frame(day = days, due = days + 9))
  expect_identical(search(curves, time = ~day)$times, wanted)
  long <- data.frame(day = days, hour = rep(1:6, each = 160), value = c(spell))
  expect_s3_class(search(asCurves(value ~ hour | day, long))$times, "Date")
  series <- ts(c(t(spell)), 1801, frequency = 6)
  expect_identical(quietly(search(series))$times, 1800 + fit$changepoints)
  expect_null(fit$times)
  expect_refused(search(spell, time = rev(days)), "not in time order")
  expect_refused(search(spell, time = days[-1]), "159 values")
  expect_warning(search(`rownames<-`(spell, sort(paste0("day", 1:160)))), "comes before")
})

test_that("covariances come as an array, a list or factors", {
  curves <- example_curves(rep(12, 30), sd = rep(1:2, c(18, 12)))
  factors <- groupCovariances(curves$data, curves$grp)
  sigma <- as.array(factors)
  for (form in list(factors, sigma, lapply(1:30, function(k) sigma[, , k]))) {
    found <- search(form)
    expect_identical(found$changepoints, 18L)
    expect_equal(as.matrix(found$covariances[[2]]), rowMeans(unname(sigma)[, , 19:30], dims = 2))
  }
})

test_that("the tables hold the changes and the segments, even if there is no change", {
  dated <- search(spell, time = days)
  expect_identical(tidy(dated)$time, dated$times)
  expect_equal(tidy(dated)$variance.ratio, c(9, 1 / 9), tolerance = 0.35)
  expect_identical(as.data.frame(dated)$end, c(dated$times, days[160]))
  expect_identical(glance(dated)$changes, 2L)
  expect_output(print(summary(dated)), "2 changes.*2024-03-1.*Segments")
  none <- search(spell[1:70, ], time = days[1:70])
  expect_identical(dim(tidy(none)), c(0L, 7L))
  expect_identical(as.data.frame(none)$n, 70L)
  expect_output(print(summary(none)), "No change")
  withr::local_pdf(NULL)
  before <- par(c("mfrow", "mar", "pty"))
  for (each in list(fit, dated, none)) {
    expect_silent(plot(each, c("scan", "differences", "variances")))
  }
  expect_identical(par(names(before)), before)
  expect_refused(plot(none, "differences"), "No change")
})

test_that("bad input is refused in R's words", {
  gappy <- replace(spell, 5, NA)
  expect_refused(search(gappy), "row 5, column 1")
  expect_refused(search(asCurves(gappy)), "gaps in 1 curve, the first in \"5\"")
  expect_refused(search(spell, min.size = 81), "`min.size` is 81")
  expect_refused(search(spell, block = 21), "`block` is 21")
  expect_refused(wassersteinChangepoints(spell, B = 9), "19 or more")
  expect_refused(search(spell[1:5, ]), "8 or more curves")
})

test_that("a time limit stops the search", {
  skip_on_cran()
  expect_match(timed_out(wassersteinChangepoints(spell, B = 1e7), 0.4), "time limit")
})

test_that("electricity prices are dependent, and calm down in spring", {
  prices <- outside_data("electricity")$electricity
  curves <- `rownames<-`(t(prices$data), prices$labels)
  expect_warning(seeded(wassersteinChangepoints(curves)), "dependent.*block = \"auto\"")
  found <- expect_silent(seeded(wassersteinChangepoints(curves, block = "auto")))
  expect_match(format(found$times[1]), "2014-0[34]")
  expect_lt(tidy(found)$variance.ratio[1], 0.6)
  shuffled <- function() wassersteinChangepoints(unname(curves)[sample(365), ], B = 19)$p.value
  expect_lte(sum(seeded(replicate(40, shuffled())) <= 0.05), 5)
})

test_that("EEG trials change where the person does, and not in a steady recording", {
  trials <- outside_data("motor_imagery")
  expect_true(all(c(200, 400) %in% search(trials$covariance, block = 10)$changepoints))
  expect_length(search(outside_data("ERP")$ERP$covariance)$changepoints, 0)
})

test_that("one wild value neither hides a change nor goes unmentioned", {
  doubled <- seeded(matrix(rnorm(1000), 200)) * rep(1:2, each = 100)
  doubled[40, 3] <- -999
  expect_warning(found <- search(doubled), "Curve 40 holds 99 %.* point 3")
  expect_length(found$changepoints, 1)
  expect_true(found$intervals[, "earliest"] <= 100 && found$intervals[, "latest"] >= 100)
  expect_output(print(found), "Caution: Curve 40")
})

test_that("zero rows, a curved trend and a season give few false changes", {
  noise <- function() matrix(rnorm(1000), 200)
  series <- list(
    zeros = function() matrix(rpois(400, 0.05), 100),
    trend = function() noise() + exp(1:200 / 35),
    season = function() noise() + 3 * sin(2 * pi * 1:200 / 50)
  )
  for (name in names(series)) {
    found <- function() suppressWarnings(wassersteinChangepoints(series[[name]](), B = 19))$p.value
    # The 99.9th percentile of 100 exact tests.
    expect_lte(sum(seeded(replicate(100, found())) <= 0.05), qbinom(0.999, 100, 0.05), label = name)
  }
})

test_that("clustered volatility is warned of, and the advice removes its false changes", {
  returns <- function() {
    step <- function(variance, shock) 0.05 + variance * (0.85 + 0.1 * shock^2)
    sqrt(Reduce(step, rnorm(399), 1, accumulate = TRUE)) * matrix(rnorm(2400), 400)
  }
  outcomes <- seeded(replicate(40, {
    x <- returns()
    said <- outcome_of(wassersteinChangepoints(x, B = 39))$said
    chosen <- outcome_of(wassersteinChangepoints(x, B = 39, block = "auto"))$value
    c(any(grepl("block = \"auto\"", said)), length(chosen$changepoints) > 0)
  }))
  expect_gte(sum(outcomes[1, ]), 32)
  expect_lte(sum(outcomes[2, ]), 6)
})

test_that("the automatic block is one for independent curves", {
  chosen <- search(spell, block = "auto")
  expect_identical(chosen[names(chosen) != "auto"], fit[names(fit) != "auto"])
  expect_refused(search(spell, block = "long"), "whole number or \"auto\"")
})

test_that("the crash of February 2020 is reported at every block, and the p-value rises with it", {
  prices <- outside_data("SPYUS500")$SPYUS500
  returns <- `rownames<-`(t(diff(log(prices$data))), as.character(prices$labels))
  p_values <- vapply(c(20, 24, 30, 40, 80), function(block) {
    found <- outcome_of(seeded(wassersteinChangepoints(returns, B = 499, block = block)))$value
    expect_true("2020-02" %in% format(c(found$times, tidy(found, "others")$time), "%Y-%m"))
    found$p.value
  }, 1)
  # Up to the error of 499 permutations.
  expect_true(all(diff(p_values) > -0.01))
})

test_that("a fill value and a silent start hide no change", {
  filled <- replace(spell, 30, 9.97e36)
  expect_identical(outcome_of(search(filled))$value$changepoints, fit$changepoints)
  started <- search(rbind(matrix(0, 170, 6), spell[1:30, ]), block = "auto")
  expect_identical(started$changepoints, 170L)
})

test_that("a quick season is named with its period, and the change shows once it is subtracted", {
  noise <- seeded(matrix(rnorm(240 * 6), 240)) * rep(c(1, 1.4), each = 120)
  seen <- noise + 20 * sin(2 * pi * (1:240) / 12)
  expect_warning(search(seen, block = "auto"), "repeats about every 12 observations")
  expect_length(search(seen - apply(seen, 2, ave, 1:240 %% 12), block = "auto")$changepoints, 1)
})

test_that("a wild cell at the end of a curved mean makes no changes, and a run of them is named", {
  noise <- function() matrix(rnorm(200 * 6), 200)
  p <- seeded(replicate(40, {
    x <- replace(noise() + 5 * sin((1:200) / 8), cbind(2, 2), -999)
    outcome_of(wassersteinChangepoints(x, B = 19))$value$p.value
  }))
  expect_lt(mean(p <= 0.05), 0.2)
  run <- replace(seeded(noise()), cbind(90:92, 2), -999)
  expect_match(outcome_of(search(run))$value$caution, "Curves 9., 9. and 9. hold", all = FALSE)
})
