# The standard deviations are 1 to 5, so that a line through them fits exactly.
s <- lapply((1:5)^2, diag, 2)
days <- as.Date("2020-01-01") + 0:4

variance_at <- function(fit, ...) {
  unname(predict(fit, ...)[1, 1, ])
}

test_that("covariates and weights that are named by group are matched by name", {
  periods <- paste0("period", 1:12)
  sigma <- setNames(as.list((1:12)^2), periods)[sort(periods)]
  x <- setNames(1:12, periods)
  for (given in list(x, cbind(x), data.frame(x), tapply(x, factor(periods, periods), mean))) {
    fit <- expect_silent(wassersteinRegression(sigma, given, w = x / 2))
    expect_identical(fit$x["period10", 1], 10, ignore_attr = TRUE)
    expect_identical(fit$w, unname(x[names(sigma)]) / 2)
    expect_equal(tidy(fit)$x^2, tidy(fit)$trace)
    expect_equal(predict(fit), fitted(fit))
  }
  expect_warning(wassersteinRegression(sigma, x, w = 1:12), "`w` has no names")
  names(x)[10] <- "Period10"
  expect_warning(fit <- wassersteinRegression(sigma, x), "`Period10` is taken as `period10`")
  expect_equal(expect_silent(variance_at(fit, 10)), 100)
})

test_that("row numbers are not taken for the names of groups", {
  sigma <- setNames(s, c(2, 1, 5, 3, 4))
  frame <- data.frame(age = 1:5)
  sorted <- data.frame(age = 5:1)[5:1, , drop = FALSE]
  subset <- data.frame(age = -1:5)[3:7, , drop = FALSE]
  for (x in list(frame, sorted, subset, model.matrix(~age, frame))) {
    expect_equal(expect_silent(wassersteinRegression(sigma, x))$r.squared, 1)
  }
  expect_equal(wassersteinRegression(sigma, setNames(c(2, 1, 4, 5, 3), 1:5))$r.squared, 1)
  by_year <- data.frame(age = 5:1, row.names = 1995:1991)
  expect_equal(wassersteinRegression(setNames(s, 1991:1995), by_year)$x[, 1], 1:5,
    ignore_attr = TRUE
  )
})

test_that("new columns are matched by name where they can be, and else by position", {
  fit <- wassersteinRegression(s, data.frame(age = 1:5, dose = c(0, 1, 0, 1, 1)))
  expect_warning(found <- predict(fit, data.frame(dose = 1, Age = 3)), "`Age` is taken as `age`")
  expect_equal(found[, , 1], diag(9, 2))
  expect_equal(expect_silent(variance_at(fit, c(dose = 1, age = 3))), 9)
  expect_equal(expect_silent(variance_at(fit, c(3, 1))), 9)
  expect_refused(predict(fit, cbind(dose = 1, Age = 3, id = 7)), "3 columns.*`age`, `dose`")
})

test_that("a date and its midnight are one time, in every time zone", {
  for (zone in c("UTC", "America/New_York", "Asia/Tokyo")) {
    withr::local_timezone(zone)
    forms <- list(
      days, as.POSIXct(days), as.POSIXct(format(days)), as.POSIXlt(format(days), "Europe/Paris")
    )
    on_dates <- wassersteinRegression(s, days)
    for (form in forms) {
      expect_equal(variance_at(on_dates, form[3]), 9)
      expect_equal(variance_at(wassersteinRegression(s, form), days[3]), 9)
    }
    expect_equal(variance_at(on_dates, as.POSIXct("2020-01-03 12:00")), 3.5^2)
  }
})

test_that("a fit that holds its dates as plain numbers predicts, and warns of other units", {
  fit <- wassersteinRegression(s, days)
  fit$covariates <- NULL
  expect_equal(expect_silent(variance_at(fit, days[3])), 9)
  expect_warning(predict(fit, as.POSIXct(days[3])), "far outside the data")
})

test_that("months, quarters and durations are covariates", {
  quarters <- wassersteinRegression(s, zoo::as.yearqtr(2020 + 0:4 / 4))
  for (july in list(zoo::as.yearqtr(2020.5), zoo::as.yearmon(2020.5), as.Date("2020-07-01"))) {
    expect_equal(variance_at(quarters, july), 9)
  }
  expect_equal(variance_at(wassersteinRegression(s, days), zoo::as.yearmon(2020)), 1)
  hours <- wassersteinRegression(s, as.difftime(1:5, units = "hours"))
  expect_equal(variance_at(hours, as.difftime(180, units = "mins")), 9)
  expect_refused(predict(hours, days), "`newx` is of class Date, but the fit's is difftime")
  local <- wassersteinRegression(s, days, "local", as.difftime(48, units = "hours"))
  expect_output(print(local), "Bandwidth: 2 days")
})

test_that("tables and axes show dates as dates, and levels as levels", {
  fit <- wassersteinRegression(s, data.frame(day = days[1] + 365 * 0:4))
  expect_identical(tidy(fit)$day, days[1] + 365 * 0:4)
  expect_true("2022" %in% drawn(plot(fit, "fit"))$text)
  expect_true("2022" %in% drawn(plot(fit, "residuals"))$text)
  arms <- factor(c("low", "low", "high", "high", "high"))
  expect_identical(tidy(wassersteinRegression(s, arms))$x, arms)
  expect_true(all(levels(arms) %in% drawn(plot(wassersteinRegression(s, arms)))$text))
})

test_that("factors, text and model matrices give the fit of lm()", {
  sigma <- as.list(mtcars$mpg^2)
  cars <- data.frame(wt = mtcars$wt, size = c("small", "mid", "big")[mtcars$cyl / 2 - 1])
  line <- lm(mtcars$mpg ~ wt + size, cars)
  new <- data.frame(size = c("small", "big"), wt = 3)
  for (x in list(cars, transform(cars, size = ordered(size, c("small", "none", "mid", "big"))))) {
    fit <- expect_silent(wassersteinRegression(sigma, x))
    expect_equal(fit$r.squared, summary(line)$r.squared)
    expect_equal(sqrt(variance_at(fit, new)), unname(predict(line, new)))
    expect_equal(sqrt(variance_at(fit)), unname(fitted(line)))
  }
  coded <- wassersteinRegression(sigma, model.matrix(line))
  expect_equal(sqrt(variance_at(coded, model.matrix(line)[1:3, ])), unname(fitted(line)[1:3]))
  expect_refused(predict(fit, data.frame(wt = 3, size = "huge")), "`size` .*\"huge\".*\"small\"")
  expect_refused(predict(fit, data.frame(wt = "3", size = "big")), "`wt` of `newx` is text")
  expect_refused(wassersteinRegression(sigma, cars$size, "local"), "cannot smooth over a factor")
})

test_that("numbers and dates that were read as text are not quietly categories", {
  expect_refused(wassersteinRegression(s, format(days)), "different text in every row.*as.Date")
  expect_warning(wassersteinRegression(s, c("1", "1", "2.5", "4", "n/a")), "is text, such as \"1\"")
  expect_warning(wassersteinRegression(s, c("a", "a", "a ", "b", "b")), "case or spaces")
  expect_refused(wassersteinRegression(s, rep("a", 5)), "`x` has one value only")
})
