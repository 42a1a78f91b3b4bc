d <- seeded(data.frame(
  arm = rep(c("a", "b", "c"), c(6, 8, 10)), age = runif(24, 20, 70), site = c("north", "south"),
  id = rep(1:12, each = 2), day = as.Date("2020-01-01") + sample(100, 24)
))

# These commute, so the regression and its tangent model are both lm() on the standard deviations.
roots <- seeded(5 + d$age / 20 + matrix(rnorm(48, sd = 0.3), 24))
sigma <- lapply(1:24, function(i) diag(roots[i, ]^2))
regress <- function(formula, data = d, ...) wassersteinRegression(sigma, formula, data = data, ...)
least_squares <- function(formula) lm(update(formula, roots ~ .), d)
tested <- function(fit, ...) seeded(anova(fit, B = 99, ...))
fit <- regress(~ arm + age)

test_that("formulas predict as lm() does, with interactions, transformations and dates", {
  new <- data.frame(day = d$day[1:2] + 1, age = c(33, 50), arm = "c", site = c("south", "north"))
  degree <- 2
  formulas <- c(
    ~ arm * age, ~ poly(age, degree) + arm:site + arm + site, ~ scale(age) + day,
    ~ log(age) + I(arm == "c"), ~ cut(age, c(0, 40, 99)), ~ arm / age
  )
  for (formula in formulas) {
    expect_warning(found <- predict(regress(formula), new), NA)
    expected <- predict(least_squares(formula), new)
    expect_equal(t(apply(found, 3, diag)), expected^2, ignore_attr = TRUE, info = deparse(formula))
  }
  expect_identical(predict(fit, newdata = new), predict(fit, new))
  expect_equal(predict(regress(~ log(age))), fitted(regress(~ log(age))))
  expect_equal(predict(regress(~ log(age)), 30), predict(regress(~ log(age)), data.frame(age = 30)))
  expect_equal(predict(regress(~day), as.POSIXct(new$day)), predict(regress(~day), new$day))
})

test_that("variables come from the data, the dot or the formula's environment", {
  years <- d$age
  expect_equal(regress(~ arm + years)$r.squared, fit$r.squared)
  expect_equal(regress(~ . - id - day - site)$r.squared, fit$r.squared)
  expect_equal(regress(~years, NULL)$r.squared, wassersteinRegression(sigma, years)$r.squared)
  staged <- transform(d, arm = ordered(arm))
  expect_equal(regress(~ I(arm > "b"), staged)$r.squared, regress(~ I(arm == "c"))$r.squared)
  expect_equal(
    regress(~ log(age), method = "local", bandwidth = 0.3)$residuals,
    wassersteinRegression(sigma, log(years), "local", 0.3)$residuals
  )
})

test_that("sums of squares are those of type II, with or without weights", {
  w <- rep(c(0.5, 1.5), 12)
  left <- function(formula) sum(w * residuals(lm(formula, d, weights = w))^2)
  without <- c(left(roots ~ age), left(roots ~ arm), left(roots ~ arm + age))
  with <- c(without[3], without[3], left(roots ~ arm * age))
  table <- tidy(tested(regress(~ arm * age, w = 7 * w)))
  expect_identical(table$term, c("arm", "age", "arm:age", "Residuals"))
  expect_identical(table$df, c(2L, 1L, 2L, 18L))
  expect_equal(table$sumsq, c(without - with, with[3]))
  expect_equal(table$partial.r.squared, c(1 - with / without, NA))
  expect_identical(table$p.value[2], 0.01)
  expect_equal(glance(tested(fit))$r.squared, fit$r.squared)
})

test_that("contrasts, logicals and aliased columns mean what they mean in lm()", {
  d$visit <- factor(rep(1:4, 6))
  d$late <- d$age > 45
  d$person <- factor(rep(1:6, each = 4))
  d$group <- rep(c("x", "y"), each = 12)
  d$trend <- C(d$visit, poly, 2)
  formulas <- c(
    ~ C(visit, poly, 1), ~trend, ~ person + group * visit, ~ group:visit, ~ late:age,
    ~ group + person
  )
  for (formula in formulas) {
    found <- suppressMessages(regress(formula, d))
    line <- lm(update(formula, roots ~ .), d)
    expect_identical(ncol(found$x) + 1L, line$rank, info = deparse(formula))
    expect_equal(t(apply(predict(found, d[3:9, ]), 3, diag)), fitted(line)[3:9, ]^2,
      ignore_attr = TRUE, info = deparse(formula)
    )
  }
  expect_message(regress(~ person + group, d), "`group` .* adds nothing")

  # Given the people, their group says nothing. Given the groups, four of five contrasts remain.
  left <- function(formula) sum(residuals(lm(formula, d))^2)
  for (formula in c(~ person + group * visit, ~ group * visit + person)) {
    expect_warning(table <- tidy(tested(suppressMessages(regress(formula, d)))), "`group` follows")
    rows <- match(c("person", "group", "visit", "group:visit", "Residuals"), table$term)
    expect_identical(table$df[rows], c(4L, 0L, 3L, 3L, 12L))
    full <- left(roots ~ person + group * visit)
    expect_equal(table$sumsq[rows[c(1, 4)]], c(
      left(roots ~ group * visit) - full, left(roots ~ person + visit) - full
    ))
  }
  nested <- suppressMessages(regress(~ person + group, d))
  expect_refused(predict(nested, data.frame(person = "1", group = "y")), "data say nothing")
})

test_that("the seed fixes the result, and neither the threads nor the form of the fit matter", {
  result <- tested(fit)
  expect_identical(withr::with_options(list(fdw.threads = 1), tested(fit)), result)
  expect_false(identical(seeded(anova(fit, 99), 2)$trep, result$trep))
  expect_equal(tested(wassersteinRegression(sigma, d[c("arm", "age")]))[1:3], result[1:3])
  expect_equal(tested(regress(~ age + arm))$trep[, 2:1], result$trep)
  expect_match(timed_out(anova(fit, 1e7), 0.4), "time limit")
})

test_that("strata are labels or a formula, and a term between them is not tested", {
  paired <- regress(~ site + age)
  expect_identical(tested(paired, strata = ~id), tested(paired, strata = d$id))
  expect_identical(tested(paired, strata = ~ arm + I(id > 5))$strata, 4L)
  expect_warning(result <- tested(fit, strata = ~id), "can test `arm`", class = "fdw_warning")
  expect_identical(is.na(result$table$p.value), c(TRUE, FALSE, TRUE))
  expect_output(print(result), "99 permutations within 12 blocks.*arm .* NA +NA\nage")
})

test_that("named rows are matched, for the strata too", {
  named <- setNames(sigma, paste0("s", 1:24))
  shuffled <- `rownames<-`(d, names(named))[seeded(sample(24)), ]
  matched <- wassersteinRegression(named, ~ site + age, data = shuffled)
  expect_equal(tested(matched, strata = ~id), tested(regress(~ site + age), strata = ~id))
  expect_warning(tested(matched, strata = shuffled$id), "`strata` has no names")
  years <- setNames(shuffled$age, rownames(shuffled))
  pair <- rev(setNames(d$id, names(named)))
  by_vector <- wassersteinRegression(named, ~ site + years, data = `rownames<-`(shuffled, NULL))
  for (strata in c(~id, ~pair, ~ id + pair)) {
    expect_equal(tested(by_vector, strata = strata)$trep, tested(matched, strata = ~id)$trep,
                 ignore_attr = TRUE)
  }
})

test_that("fits of the first release are tested column by column", {
  stored <- readRDS(test_path("released", "format-1.rds"))$results
  global <- Filter(function(x) inherits(x, "fdw_regression") && x$method == "global", stored)
  expect_gt(length(global), 0)
  for (old in global) {
    expect_equal(tested(old), tested(wassersteinRegression(old$sigma, old$x, w = old[["w"]])))
  }
})

test_that("what cannot be fitted, predicted or tested is refused", {
  expect_refused(regress(age ~ arm), "left side")
  expect_refused(regress(~1), "no covariates")
  expect_refused(regress(~ age - 1), "intercept")
  expect_refused(regress(~ age + (1 | id)), "random effects")
  expect_refused(regress(~ arm + time), "`time`, which does not have a value")
  expect_refused(regress(~ d$age), "Pass the table as `data`")
  expect_refused(regress(~age, d[-1, ]), "23 rows for 24")
  expect_refused(regress(d$age), "`data` belongs to a formula")
  expect_refused(regress(~age, transform(d, age = replace(age, 3, NA))), "`age` of `data`.*row 3")
  expect_refused(regress(~ log(id - 1)), "infinite at row 1")
  expect_refused(regress(~ factor(age > 40), method = "local"), "cannot smooth")
  expect_refused(predict(fit, data.frame(arm = "z", age = 30)), "has not seen")
  expect_refused(predict(regress(~age), data.frame(weight = 30)), "no column `age`")
  expect_refused(predict(regress(~ I(age - mean(age))), 30), "whole sample")
  expect_refused(anova(regress(~age, method = "local", bandwidth = 9)), "local fit")
  expect_refused(anova(fit, fit), "does not compare")
  expect_refused(anova(fit, strata = 1:3), "each of the 24")
  expect_refused(anova(fit, strata = replace(d$id, 5, NA)), "covariance 5")
  expect_refused(anova(fit, strata = 1:24), "No term varies")
})

test_that("a fit shows its terms and its levels", {
  expect_output(print(regress(~ arm * log(age))), "on arm, log.age., arm:log.age.")
  expect_identical(tidy(fit)$arm, factor(d$arm))
  expect_true(all(c("age", "a", "b", "c") %in% drawn(plot(fit))$text))
  expect_true(all(c("north", "a") %in% drawn(plot(regress(~ arm * site)))$text))
})

test_that("on EEG, the subject and the imagined movement both matter, and shuffled labels do not", {
  eeg <- outside_data("motor_imagery")
  trials <- data.frame(subject = factor(eeg$subject), label = factor(eeg$label))
  trials$noise <- seeded(sample(trials$label))
  fit <- wassersteinRegression(eeg$covariance, ~ subject + label + noise, data = trials)
  p <- tidy(tested(fit))$p.value
  expect_identical(p[1:3] <= 0.05, c(TRUE, TRUE, FALSE))
})
