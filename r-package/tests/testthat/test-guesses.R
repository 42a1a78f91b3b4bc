# What is inferred from the data is right, or it is said.

sample <- example_curves(c(30, 30), points = 11, sd = c(1, 3))
long <- data.frame(
  id = 1:60, time = rep(0:10 / 10, each = 60), value = c(sample$data), arm = sample$grp
)
estimator_of <- function(table) {
  attr(groupCovariances(asCurves(value ~ time | id, table), ~arm), "estimator")
}

test_that("times that differ by rounding are one time, and a stray visit is named", {
  for (own in list(seq(0, 1, 0.1), cumsum(c(0, rep(0.1, 10))), 0:10 / 10 * (1 + 1e-8))) {
    table <- within(long, time[id == 7] <- own)
    expect_identical(asCurves(value ~ time | id, table), asCurves(value ~ time | id, long))
  }
  stray <- within(long, time[100] <- 0.13)
  expect_warning(expect_identical(estimator_of(stray), "smooth"), "1 of the 660 values.*0.13")
  expect_identical(estimator_of(stray[-100, ]), "pairwise")
})

test_that("values that differ stay different as labels", {
  groups <- function(labels) names(groupCovariances(sample$data, rep_len(labels, 60)))
  autumn <- as.POSIXct("2020-10-25 00:00", "Europe/Berlin") + 3600 * 0:5
  expect_identical(substring(groups(autumn)[3:4], 12), c("02:00:00 CEST", "02:00:00 CET"))
  expect_length(groups(autumn[1] + 0:5 / 2), 6)
  expect_identical(groups(1e15 + 1:20), sprintf("%.0f", 1e15 + 1:20))
  huge <- bit64::as.integer64("9007199254740992") + 2:0
  expect_identical(groups(huge), as.character(rev(huge)))
  expect_identical(groups(c(0.3, 0.1 + 0.2, 1)), c("0.3", "1"))
  expect_length(asCurves(value ~ time | id, transform(long, id = 1e15 + id)), 60)
  expect_length(groupCovariances(sample$data, data.frame(rep(c("a:b", "a"), 30), c("c", "b:c"))), 2)
})

test_that("no column leaves the curves without a word", {
  table <- data.frame(Jan = c("<LOD", "<LOD", "2"), Feb = c(1, 5, 2), Mar = c(4, 4, 9))
  read <- function(column) outcome_of(asCurves(transform(table, Jan = column)))
  expect_match(read(table$Jan)$refusal, "`Jan` has \"<LOD\" in row 1")
  expect_equal(read(factor(c("1", "n/a", "2")))$value$values[, 1], c(1, NA, 2))
  labelled <- read(haven::labelled(c(1, 0, 2), c("below the limit" = 0)))
  expect_identical(dim(labelled$value), c(3L, 3L))
  expect_match(labelled$said, "Took `Jan` as values")
  for (codes in list(factor(c(1, 1, 2)), haven::labelled(c(1, 1, 2), c(a = 1, b = 2)))) {
    expect_match(read(codes)$said, "Set aside `Jan`.*`values`")
    expect_identical(dim(quietly(asCurves(transform(table, Jan = codes), values = 1:3))), c(3L, 3L))
  }
  aged <- data.frame(age = 31:90 / 2, as.data.frame(sample$data[, 1:3]))
  expect_message(x <- asCurves(aged), "Set aside `age`")
  expect_identical(dim(x), c(60L, 3L))
  expect_warning(groupCovariances(aged, sample$grp), "`age` beside its numbered columns")
})

test_that("a point that could mark thousands is asked about", {
  table <- read.csv2(text = "d1;d2\n987;1.024\n1.100;950")
  expect_refused(asCurves(table), "\"1.100\" could stand for decimals or thousands")
  expect_equal(c(quietly(asCurves(table, dec = ","))$values), c(987, 1100, 1024, 950))
  expect_equal(c(quietly(asCurves(data.frame(d1 = "1.100", d2 = "1.024")))$values), c(1.1, 1.024))
})

test_that("clock times and months are read in a long table", {
  times_of <- function(text) {
    asCurves(value ~ time | id, data.frame(id = 1, time = text, value = seq_along(text)))$argvals
  }
  expect_message(hours <- times_of(c("08:30", "10:00", "9:15:00")), "hours since midnight")
  expect_identical(hours, as.difftime(c(8.5, 9.25, 10), units = "hours"))
  for (text in list(c("Jan 2020", "Oct 2019"), c("2020-01", "2019-10"), c("2020Q1", "2019Q4"))) {
    expect_identical(quietly(times_of(text)), as.Date(c("2019-10-01", "2020-01-01")))
  }
  expect_warning(quietly(times_of(c("23:00", "00:00", "01:00"))), "past midnight.*25:00")
  expect_identical(as.double(quietly(times_of(c("23:00", "24:00", "25:00")))), c(23, 24, 25))
  expect_refused(times_of(c("08:30", "noon")), "\"noon\" in row 2")
})

test_that("64-bit integers keep their values", {
  visits <- list(Ly = list(bit64::as.integer64(c(5, NA, 7))), Lt = list(bit64::as.integer64(1:3)))
  expect_identical(tidy(asCurves(visits))[-1], data.frame(time = c(1, 3), value = c(5, 7)))
})

test_that("zoo and xts series are read as a ts is, and keep their dates", {
  for (x in list(zoo::as.zoo(nottem), xts::as.xts(nottem))) {
    expect_equal(asCurves(x), asCurves(nottem))
    expect_message(sigma <- groupCovariances(x), "20 curves of 12 values")
    expect_equal(sigma, groupCovariances(asCurves(nottem)))
  }
  expect_identical(nrow(groupCovariances(nottem, floor(time(nottem)))[[1]]), 1L)
  seats <- Seatbelts[, c("front", "rear")]
  expect_message(asCurves(xts::as.xts(seats)), "`period = 12`")
  expect_equal(asCurves(xts::as.xts(seats), period = 12), asCurves(seats))
  days <- as.Date("2020-01-01") + 0:59
  for (x in list(zoo::zoo(sample$data, days), xts::xts(sample$data, days))) {
    expect_equal(wassersteinChangepoints(x, 19)$time, days, ignore_attr = "tzone")
    expect_equal(asCurves(x[, 1], period = 10)$ids, days[10 * 0:5 + 1], ignore_attr = "tzone")
    expect_warning(asCurves(x[-5, 1], period = 10), "uneven")
  }
})

test_that("a series is in time order, or the order is questioned", {
  days <- as.Date("2020-01-20") + 0:59
  search <- function(ids) {
    curves <- asCurves(value ~ time | id, transform(long, id = ids[id]))
    seeded(wassersteinChangepoints(curves, 99))
  }
  expected <- search(days)$changepoints
  expect_length(expected, 1)
  months <- .Date(month_start(12 * 2015 + 0:59))
  withr::local_locale(c(LC_TIME = "C"))
  for (ids in list(format(days, "%d/%m/%Y"), format(days, "%d.%m.%y"), format(months, "%b %Y"))) {
    expect_refused(search(ids), "not in time order.*as.Date")
    expect_identical(search(factor(ids, ids))$changepoints, expected)
  }
  expect_identical(search(format(days, "%m/%d/%Y"))$changepoints, expected)
  for (ids in list(as.character(1:60), paste("week", 1:60), paste(month.abb, 12:71 %/% 12))) {
    expect_match(outcome_of(search(ids))$said, "comes before", all = FALSE)
  }
  expect_silent(search(sprintf("s%02d", 1:60)))
  monthly <- groupCovariances(sample$data, format(rep(months[1:12], each = 5), "%b %Y"))
  expect_refused(wassersteinChangepoints(monthly), "not in time order")
})

test_that("covariates in another order than their covariances are warned of", {
  data <- data.frame(id = paste0("s", 1:12), age = 1:12 + 20)
  sigma <- setNames(as.list(data$age^2), data$id)[sort(data$id)]
  said <- outcome_of(wassersteinRegression(sigma, ~age, data = data))$said
  expect_match(said, "`id` of `data` holds the names of `sigma` in another order")
  sorted <- eval(str2lang(sub(".*use (.*)[.]$", "\\1", said)))
  expect_equal(expect_silent(wassersteinRegression(sigma, ~age, data = sorted))$r.squared, 1)
})

test_that("the newer containers of tf and funData are read", {
  skip_if_not_installed("tf", "0.5.0")
  skip_if_not_installed("funData")
  first <- sample$data[, 1:4]
  second <- sample$data[, 5:7]
  parts <- list(hip = tf::tfd(first, arg = 1:4), knee = tf::tfd(second, arg = c(1, 2.5, 4)))
  containers <- list(
    tf::tfd_mv(parts), asCurves(tibble::as_tibble(parts), values = 1:2),
    funData::multiFunData(list(
      hip = funData::funData(1:4, first), knee = funData::funData(c(1, 2.5, 4), second)
    ))
  )
  for (x in containers) {
    expect_equal(c(as.array(groupCovariances(x), weighted = FALSE)), c(cov(sample$data[, 1:7])))
  }
  expect_identical(attr(groupCovariances(tf::growth, ~gender), "n"), c(female = 54L, male = 39L))
})

test_that("a formula sees text and unused levels as lm() does", {
  set.seed(1)
  d <- data.frame(dose = rep(c("5", "10", "100"), 4), f = factor(rep(c(1, 2, 4), each = 4), 1:4))
  sigma <- lapply(1:12, function(i) cov(matrix(rnorm(40), 20)))
  for (model in list(~ as.numeric(dose), ~ nchar(dose), ~ as.numeric(f), ~ f + dose)) {
    fit <- suppressWarnings(wassersteinRegression(sigma, model, data = d))
    expect_equal(c(fit$x), c(unname(model.matrix(lm(update(model, seq_len(12) ~ .), d))[, -1])))
    expect_equal(predict(fit, d[5, ])[, , 1], fitted(fit)[, , 5], tolerance = 1e-6)
  }
})

test_that("dates as text are refused with a call that puts them in order, or are warned of", {
  withr::local_locale(c(LC_TIME = "C"))
  set.seed(1)
  days <- seq(as.Date("2018-01-15"), by = "month", length.out = 40) + 0:39 %% 13
  long <- data.frame(day = rep(days, each = 3), t = 1:3, v = rnorm(120) * rep(c(1, 9), each = 60))
  search <- function(x) outcome_of(wassersteinChangepoints(asCurves(long$v ~ long$t | x), B = 99))
  for (form in c("%d/%m/%Y", "%m-%d-%y", "%m/%Y", "%b %Y")) {
    x <- format(long$day, form)
    advice <- sub(".* so use (.*) before .*", "\\1", search(x)$refusal)
    expect_equal(search(eval(str2lang(advice)))$value$changepoints, 20, info = form)
  }
  for (form in c("%d/%m/%Y 00:00", "W%U-%Y", "%m.%Y")) {
    expect_match(search(format(long$day, form))$said, "taken to be in time order", all = FALSE)
  }
})

test_that("what was taken as values is said, and doubtful cells are not passed over", {
  d <- data.frame(date = as.Date("2020-01-01") + 1:6, site = 1:2, am = sin(1:6), pm = cos(1:6))
  said <- outcome_of(groupCovariances(d, d$site))$said
  expect_match(said, "`site`.*as (the|not) values", all = FALSE)
  bounded <- data.frame(Jan = rep("<0.1", 3), Feb = c(3, 1, 2), Mar = c(1.5, 4, 2))
  expect_match(outcome_of(asCurves(bounded))$said, "Set aside `Jan`", all = FALSE)
  expect_error(asCurves(read.csv2(text = "d1;d2\n987;1.024\n950;1.100")), "decimals or thousands")
})

test_that("a minus in a formula of labels leaves its column out", {
  x <- asCurves(matrix(1:16, 8), info = data.frame(arm = rep(1:2, each = 4), sex = 1:2))
  expect_named(groupCovariances(x, ~ . - sex), c("1", "2"))
})

test_that("a zoo has a period only if it declares one, and its dates can be a grid", {
  skip_if_not_installed("zoo")
  set.seed(1)
  expect_no_error(wassersteinChangepoints(zoo::zoo(rnorm(200), seq(0.5, 100, 0.5)), B = 19))
  days <- as.Date("2020-01-01") + c(0, 1, 9, 29)
  expect_equal(c(asCurves(zoo::zoo(matrix(1:12, 4), days), curves = "columns")$argvals), days)
})

test_that("times of 64 bits may stand beside plain ones", {
  skip_if_not_installed("bit64")
  x <- asCurves(list(Ly = list(4:6, 7:9), Lt = list(1:3, bit64::as.integer64(1:3))))
  expect_equal(c(x$argvals), 1:3)
})

test_that("a logical covariate can be predicted between its values", {
  sigma <- lapply(rep(c(1, 9), 3), function(variance) diag(variance, 2))
  fit <- wassersteinRegression(sigma, ~flag, data = data.frame(flag = rep(c(FALSE, TRUE), 3)))
  expect_equal(predict(fit, data.frame(flag = 0.5))[1, 1, 1], mean(sqrt(c(1, 9)))^2)
})

test_that("a fit with the terms of version 0.2.0 predicts with its own contrasts", {
  d <- data.frame(visit = gl(3, 2))
  fit <- wassersteinRegression(lapply(1:6, diag, 2), ~visit, data = d)
  fit$terms <- terms(~ C(visit, sum))
  expect_equal(predict(fit, d[3, , drop = FALSE])[, , 1], fitted(fit)[, , 3])
})

test_that("a grid with no unit does not let two units through", {
  on <- function(grid) groupCovariances(matrix(sin(1:30), 10), argvals = grid)[[1]]
  grids <- list(1:3, as.difftime(1:3, units = "hours"), as.difftime(1:3, units = "days"))
  expect_error(wassersteinDist(lapply(grids, on)), "different grids")
})

test_that("the time of a series is one column", {
  x <- asCurves(matrix(sin(1:72), 24), info = data.frame(year = rep(1:2, each = 12), month = 1:12))
  expect_error(wassersteinChangepoints(x, time = ~ year + month), "Make one time")
  expect_no_error(suppressWarnings(wassersteinChangepoints(x, time = ~ I(year + month / 12))))
})
