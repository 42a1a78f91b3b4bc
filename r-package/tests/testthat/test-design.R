curves <- example_curves(c(40, 40), points = 6)
info <- seeded(data.frame(
  arm = curves$grp, age = rnorm(80, 50, c(5, 15)[curves$grp]),
  site = c("a", "b")[1 + (runif(80) < c(0.5, 0.2)[curves$grp])]
), 2)
moved <- curves$data + outer(info$age, sin(1:6)) / 10 + outer(info$site == "b", 1:6)
x <- asCurves(moved, info = info)
tested <- function(...) seeded(wassersteinTest(..., B = 199, statistic = "adaptive"))

test_that("`adjust` gives the residuals of lm(), scaled by their leverages", {
  fit <- lm(moved ~ factor(arm) + age + site, info)
  residuals <- resid(fit) * sqrt((1 - 1 / 40) / (1 - hat(fit$qr)))
  expected <- c(as.array(groupCovariances(residuals, info$arm)))
  for (adjust in list(~ age + site, info[-1], model.matrix(~ age + site, info), ~ . - arm)) {
    expect_equal(c(as.array(groupCovariances(x, ~arm, adjust = adjust))), expected)
  }
  expect_output(print(groupCovariances(x, ~arm, adjust = ~ age + site)), "adjusted for age, site")
  by_distance <- function(...) wassersteinTest(..., B = 1, statistic = "distance")$stat
  expect_equal(by_distance(x, ~arm, adjust = ~ age + site), by_distance(residuals, info$arm))
})

test_that("every method that takes `adjust` is blind to the covariate's effect", {
  samples <- rep(1:8, each = 10)
  methods <- list(
    function(...) wassersteinTest(..., B = 19)$trep,
    function(...) pairwiseWassersteinTest(..., B = 9, p.adjust.method = "none")$stat,
    function(...) covarianceDifference(..., B = 19, pair = 1:2)$parts,
    function(...) wassersteinCluster(..., kmax = 2, verbose = FALSE)[[1]]$obj
  )
  for (method in methods) {
    run <- function(data) suppressWarnings(seeded(method(data, samples, adjust = info[-1])))
    expect_equal(run(moved), run(curves$data), tolerance = 1e-6)
  }
  fit <- seeded(wassersteinCluster(x, samples, kmax = 2, verbose = FALSE, adjust = ~age))
  expect_warning(predict(fit, x, samples), "adjusted for age.*Give `adjust`")
  expect_equal(c(predict(fit, x, samples, adjust = ~age)), c(fit[[1]]$w), tolerance = 0.01)
})

test_that("a bad `adjust` is refused with its cause", {
  expect_refused(tested(x, ~arm, adjust = ~weight), "`adjust` is `~weight`")
  expect_refused(tested(x, ~arm, adjust = replace(info$age, 3, NA)), "missing.*row 3")
  expect_refused(tested(x, ~arm, adjust = ~ offset(age)), "cannot hold an offset")
  expect_refused(tested(x, ~arm, adjust = 1:5), "`adjust` has 5 labels")
  expect_refused(tested(x, ~arm, adjust = seq_len(80) == 7), "fit curve 7 exactly")
  sigma <- groupCovariances(x, rep(1:8, each = 10))
  expect_refused(tested(sigma, rep(1:2, 4), adjust = 1:8), "anova.wassersteinRegression")
  expect_identical(groupCovariances(moved, a = 1:6), groupCovariances(moved, argvals = 1:6))
})

test_that("strata with other means get a caution, whose advice removes it", {
  expect_output(print(tested(x, ~arm, strata = ~site)), "Caution: The mean curve differs")
  expect_null(tested(x, ~arm, strata = ~site, adjust = ~ site * arm + age)$caution)
  expect_match(covarianceDifference(x, ~arm, B = 19, strata = ~site)$caution, "between the strata")
  expect_null(tested(curves$data, info$arm, strata = info$site)$caution)
})

test_that("the default test counts the groups and the tails in its caution", {
  noise <- seeded(matrix(rnorm(1000), 200))
  caution <- function(...) despite_outliers(seeded(wassersteinTest(..., B = 9)))$caution
  expect_match(caution(exp(noise), rep(1:10, 20)), "With 10 groups.*adaptive")
  expect_no_match(caution(exp(noise), rep(1:10, 20), statistic = "adaptive"), "With 10 groups")
  expect_null(caution(noise, rep(1:4, 50)))
  expect_identical(eval(formals(wassersteinTest)$statistic)[3], "adaptive")
  usual <- wassersteinTest(noise, rep(1:4, 50), 9, c("transport", "distance"))
  expect_named(usual$statistic, "transport")
})

trials <- seeded(array(rnorm(30 * 3 * 48), c(30, 3, 48), list(NULL, c("C3", "Cz", "C4"), NULL)))
about <- data.frame(id = rep(1:12, each = 4), task = rep(1:2, 24), arm = rep(1:2, each = 24))
trials[, "C3", about$task == 2] <- 2 * trials[, "C3", about$task == 2]
sigma <- epochCovariances(trials, info = about)

test_that("covariances are compared within and between subjects", {
  within <- seeded(wassersteinTest(sigma, ~task, subject = ~id))
  expect_named(within$statistic, "adaptive")
  expect_lt(within$p.value, 0.01)
  expect_null(within$caution)
  expect_gt(tested(sigma, ~arm, subject = ~id)$p.value, 0.05)
  expect_match(tested(sigma, ~arm)$caution, "`id` has repeats.*`subject = ~ id`")
  expect_match(tested(sigma, ~arm, strata = ~task)$caution, "`id` has repeats")
  entries <- summary(seeded(covarianceDifference(sigma, ~task, subject = ~id)))$entries
  expect_identical(c(entries$name1, entries$name2), c("C3", "C3"))

  terms <- seeded(anova(wassersteinRegression(sigma, ~ arm * task), subject = ~id))
  expect_identical(terms$table$tested, c("between", "within", "within", NA))
  expect_identical(terms$table$p.value < 0.05, c(FALSE, TRUE, FALSE, NA))
  expect_output(print(terms), "12 subjects.*within")
  as_blocks <- wassersteinRegression(sigma, ~ factor(id) + task)
  expect_match(suppressWarnings(anova(as_blocks, 19, ~id))$caution, "in place of `strata`")
})

test_that("workers give the same results under every design", {
  skip_if_not_installed("future")
  for (call in alist(
    wassersteinTest(sigma, ~task, B = 39, subject = ~id),
    wassersteinTest(x, ~arm, B = 39, statistic = "adaptive", strata = ~site, adjust = ~age),
    pairwiseWassersteinTest(sigma, ~ task + arm, B = 199, subject = ~id)
  )) {
    expect_identical(seeded(eval(`$<-`(call, "use.future", TRUE))), seeded(eval(call)))
  }
})

test_that("unequal follow-up gets a caution, and its window removes it", {
  skip_if_not_installed("survival")
  visits <- transform(survival::pbcseq, year = day / 365.25, died = status == 2)
  test <- function(visits) {
    outcome_of(tested(asCurves(log(bili) ~ year | id, visits), ~died))$value
  }
  whole <- test(visits)
  expect_output(print(whole), "Variance of the noise.*Caution: The groups were observed")
  end <- as.double(sub(".*up to ([0-9.]+)[.]$", "\\1", whole$caution))
  expect_null(test(subset(visits, year <= end))$caution)
})
