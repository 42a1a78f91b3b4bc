curves <- example_curves(c(8, 9, 10), points = 3)

# The messages of all the warnings that the code gives.
warnings_of <- function(code) {
  testthat::capture_warnings(seeded(code))
}

expect_one_warning <- function(code, pattern) {
  messages <- warnings_of(code)
  testthat::expect_length(messages, 1)
  testthat::expect_match(messages, pattern)
}

through_csv <- function(x) {
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(x, file)
  utils::read.csv(file)
}

in_halves <- function(data) {
  groupCovariances(data, seq_len(nrow(data)) %% 2)
}

takers_of_curves <- list(
  groupCovariances,
  function(...) wassersteinTest(..., B = 1, align = FALSE),
  function(...) pairwiseWassersteinTest(..., B = 99, align = FALSE),
  function(...) wassersteinCluster(..., kmax = 2, verbose = FALSE)
)

test_that("every function warns once of a row counter, and names it", {
  for (method in takers_of_curves) {
    expect_one_warning(method(through_csv(curves$data), curves$grp), "row counter.* column `X`")
  }
})

test_that("counters and identifiers are found when shuffled, thinned out or unnamed", {
  x <- example_curves(points = 30)$data
  read <- through_csv(x)
  expect_one_warning(in_halves(read[seeded(sample(75, 40)), ]), "column `X`")
  expect_one_warning(in_halves(cbind(x, seeded(sample(75)))), "identifier in column 31")
  expect_one_warning(in_halves(cbind(1000 + (1:75) %/% 2, x)), "identifier in column 1\\.")
  expect_one_warning(in_halves(through_csv(`rownames<-`(x, 1:75 / 8))), "column `X`")
  for (name in c("id", "Subject", "patient_id", "animalID")) {
    named <- data.frame(x[, 1:15], code = rep_len(c(7, 3, 9, 4), 75), x[, 16:30])
    names(named)[16] <- name
    expect_one_warning(in_halves(named), sprintf("identifier in column `%s`", name))
  }
})

test_that("a long table is not quietly taken for curves", {
  chicks <- ChickWeight[c("weight", "Time")]
  expect_one_warning(wassersteinTest(chicks, ChickWeight$Diet, 9), "long table.* column `Time`")
  expect_one_warning(in_halves(unname(as.matrix(chicks))), "long table.* column 2")
  expect_one_warning(in_halves(chicks[order(chicks$Time), ]), "long table.*`Time`")
  expect_one_warning(in_halves(Theoph[c("Time", "conc")]), "long table.*`Time`")
  expect_one_warning(in_halves(CO2[c("conc", "uptake")]), "long table.*`conc`")
  expect_one_warning(in_halves(outside_data("medfly25")$medfly25), "long table.*`ID`, `Days`")
})

test_that("R's own measurements, counts and ranks raise no alarm", {
  for (x in list(
    iris[1:4], mtcars, cars, women, trees, faithful, quakes, swiss, attitude, USArrests, state.x77,
    stackloss, volcano, EuStockMarkets, Seatbelts, USJudgeRatings, LifeCycleSavings, pressure, rock,
    anscombe, crimtab, WorldPhones, matrix(AirPassengers, 12), matrix(1:60, 20),
    apply(curves$data, 2, rank), data.frame(X = 27:1 * 3, Y = curves$data[, 1])
  )) {
    expect_silent(despite_outliers(in_halves(x)))
  }
  expect_silent(seeded(for (mean in rep(c(0.3, 3, 30), 100)) {
    check_columns(matrix(rpois(120, mean), sample(c(6, 12, 20, 30), 1)))
  }))
})

test_that("real curves raise no alarm", {
  growth <- outside_data("growth")$growth
  weather <- outside_data("CanadianWeather")$CanadianWeather
  for (x in list(
    t(growth$hgtm), t(outside_data("gait")$gait[, , 1]), na.omit(outside_data("DTI")$DTI$cca),
    matrix(outside_data("medfly25")$medfly25$nEggs, ncol = 25, byrow = TRUE),
    outside_data("tecator")$tecator$absorp.fdata$data,
    t(outside_data("electricity")$electricity$data),
    t(outside_data("motor_imagery")$covariance[, 1, ])
  )) {
    expect_silent(in_halves(x))
  }
  # Two stations are spelled differently in the names of the regions.
  expect_silent(groupCovariances(t(weather$dailyAv[, , 1]), weather$region))
})

test_that("labels that look alike or are empty warn once, in every function", {
  for (method in takers_of_curves) {
    labelled <- function(...) method(curves$data, c(...)[curves$grp])
    expect_one_warning(labelled("boy", "boy ", "girl"), "`grp` .*spaces.*\"boy\" and \"boy \"")
    expect_one_warning(labelled("boy", "Boy", "girl"), "`grp` .*case.*\"Boy\"")
    expect_one_warning(labelled("boy", "", "girl"), "`grp` has an empty label")
    expect_silent(labelled("1 11", "11 1", "111"))
  }
  blocks <- rep_len(c("a", "A"), 27)
  for (method in takers_of_curves[2:3]) {
    expect_one_warning(method(curves$data, curves$grp, strata = blocks), "`strata` .*case")
  }
  pca <- tangentPCA(groupCovariances(curves$data, curves$grp))
  expect_one_warning(drawn(plot(pca, groups = c("a", "a ", "b"))), "`groups` .*spaces")
})

test_that("a pairwise test warns if no adjusted p-value can reach 0.05", {
  pairs <- function(...) pairwiseWassersteinTest(iris[1:4], iris$Species, ...)
  expect_one_warning(pairs(B = 58), "`B` = 58 and 3 pairs.*below 0.0508.*Use `B` = 59 ")
  expect_silent(pairs(B = 59))
  expect_one_warning(pairs(1), "below 1,.*Use `B` = 59 ")
  expect_one_warning(pairs(B = 18, p.adjust.method = "BH"), "Use `B` = 19 ")
  expect_silent(pairs(B = 19, p.adjust.method = "BH"))
})

test_that("labelled codes are groups, shown by their labels", {
  grp <- haven::labelled(curves$grp, c(low = 1, high = 2))
  expected <- groupCovariances(curves$data, factor(curves$grp, labels = c("low", "high", "3")))
  expect_identical(groupCovariances(curves$data, grp), expected)
  test <- function(strata) seeded(wassersteinTest(curves$data, curves$grp, 9, strata = strata))$trep
  blocks <- rep_len(c("a", "b"), 27)
  expect_identical(test(haven::labelled(blocks, c(same = "a", same = "b"))), test(blocks))
})

test_that("a code that is declared missing is missing, wherever it is given", {
  for (coded in list(
    function(x) haven::labelled_spss(replace(x, 2, -99), na_values = -99),
    function(x) haven::labelled_spss(replace(x, 2, -99), na_range = c(-Inf, -90))
  )) {
    frame <- data.frame(curves$data, last = coded(curves$data[, 1]))
    expect_refused(groupCovariances(frame, curves$grp), "1 missing value, at row 2, column 4")
    expect_refused(groupCovariances(frame$last, curves$grp), "1 missing value, at row 2")
    expect_refused(groupCovariances(curves$data, coded(curves$grp)), "missing label.* position 2")
    expect_refused(wassersteinRegression(as.list(1:4), coded(1:4)), "missing .* row 2")
    expect_refused(gaussBary(as.list(1:4), coded(1:4)), "`w` has 1 missing value")
  }
  frame <- data.frame(a = haven::labelled_spss(curves$data[, 1], na_values = -99), b = 1:27 %% 2)
  expect_identical(in_halves(frame), in_halves(data.frame(a = curves$data[, 1], b = frame$b)))
})

test_that("named labels follow the row names of the curves, with a warning", {
  x <- `rownames<-`(curves$data, paste0("curve", 1:27))
  grp <- setNames(curves$grp, rownames(x))
  blocks <- setNames(1:27 %/% 4, rownames(x))
  test <- function(...) seeded(wassersteinTest(x, B = 9, ...))$trep
  expect_silent(expected <- test(grp, strata = blocks))
  expect_warning(found <- test(rev(grp), strata = blocks), "`grp` was reordered")
  expect_identical(found, expected)
  expect_warning(found <- test(grp, strata = rev(blocks)), "`strata` was reordered")
  expect_identical(found, expected)
  for (method in takers_of_curves) {
    expect_one_warning(method(x, rev(grp)), "`grp` was reordered")
  }
})

test_that("row numbers and repeated names leave the labels in their places", {
  sorted <- as.data.frame(curves$data)[27:1, ]
  grp <- rev(curves$grp)
  expected <- groupCovariances(sorted, grp)
  for (labels in list(setNames(grp, 1:27), setNames(grp, 3:29), setNames(grp, grp))) {
    expect_identical(expect_silent(groupCovariances(sorted, labels)), expected)
    expect_identical(expect_silent(groupCovariances(as.matrix(sorted), labels)), expected)
  }
})
