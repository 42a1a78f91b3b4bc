channels <- c("C3", "Cz", "C4")
trials <- seeded(array(rnorm(240), c(20, 3, 4), list(NULL, channels, paste0("t", 1:4))))
expected <- array(apply(trials, 3, cov), c(3, 3, 4), list(channels, channels, paste0("t", 1:4)))
long <- data.frame(
  time = 1:20 / 250, channel = factor(rep(channels, each = 20), channels),
  trial = rep(paste0("t", 1:4), each = 60), hand = rep(c("left", "right"), each = 120),
  volts = c(trials)
)

test_that("every form of trials gives cov() of each", {
  matrices <- asplit(trials, 3)
  wide <- data.frame(unique(long[c("time", "trial")]), do.call(rbind, matrices))
  forms <- list(
    epochCovariances(trials), epochCovariances(aperm(trials, c(2, 1, 3)), along = 2),
    epochCovariances(matrices), epochCovariances(lapply(matrices, t), 2),
    epochCovariances(replace(matrices, 2, list(as.data.frame(matrices[[2]][, 3:1])))),
    epochCovariances(volts ~ time + channel | trial, long[seeded(sample(240)), ]),
    epochCovariances(cbind(C3, Cz, C4) ~ time | trial, data = wide),
    epochCovariances(asCurves(cbind(C3, Cz, C4) ~ time | trial, wide))
  )
  for (sigma in forms) {
    expect_equal(as.array(sigma), expected)
    expect_identical(unname(attr(sigma, "n")), rep(20L, 4))
  }
  expect_identical(attr(forms[[6]], "info")$hand, rep(c("left", "right"), each = 2))
  short <- epochCovariances(list(trials[1:2, , 1], 1e-13 * trials[, , 2]))
  expect_equal(as.matrix(short[[1]]), cov(trials[1:2, , 1]))
  expect_equal(1e26 * as.matrix(short[[2]]), expected[, , 2])
})

test_that("bad trials are refused with their place", {
  read <- function(table) epochCovariances(volts ~ time + channel | trial, table)
  expect_refused(epochCovariances(trials, 3), "aperm")
  expect_refused(epochCovariances(replace(trials, 70, NA)), "`x., , 2.` has 1 missing value")
  expect_refused(epochCovariances(expected), "covariances already")
  expect_refused(epochCovariances(long), "Name its columns.*`volts`")
  expect_refused(epochCovariances(list(t(trials[, , 1]), t(trials[-1, , 2]))), "`along = 2`")
  expect_refused(epochCovariances(trials, info = long), "each of 4 trials")
  expect_refused(read(long[-70, ]), "\"t2\" lacks a finite value of channel `C3`")
  expect_refused(epochCovariances(volts ~ time + channel | hand, long), "rows 1 and 61")
  expect_refused(epochCovariances(volts ~ channel + time | trial, long), "`channel` has \"C3\"")
  expect_message(epochCovariances(aperm(trials, c(2, 1, 3))), "20 channels at 3 times")
  expect_message(twice <- read(long[c(1:240, 1:60), ]), "60 rows .* in trial \"t1\"")
  expect_equal(as.array(twice), expected)
})

test_that("eegdata goes from its long table to a classifier", {
  eegdata <- outside_data("eegdata")$eegdata
  expect_message(
    sigma <- epochCovariances(voltage ~ time + channel | subject + trial, eegdata),
    "16384 rows that repeat others exactly"
  )
  one <- subset(eegdata, subject == "co2c0000337" & trial == 2)
  by_hand <- cov(tapply(one$voltage, one[c("time", "channel")], identity))
  expect_equal(as.matrix(sigma[["co2c0000337:2"]]), by_hand, tolerance = 1e-6)
  fit <- despite_outliers(seeded(wassersteinClassifier(sigma, ~group, subject = ~subject)))
  expect_identical(c(table(fit$y)), c(a = 49L, c = 50L))
  folds <- table(attr(sigma, "info")$subject, fit$validation$fold)
  expect_true(all(rowSums(folds > 0) == 1))
})

test_that("`info` goes by the names of the trials, and nothing given is passed over", {
  trials <- array(sin(1:80), c(10, 2, 4), list(NULL, NULL, paste0("t", 1:4)))
  info <- data.frame(hand = c("l", "l", "r", "r"), row.names = paste0("t", 4:1))
  expect_identical(attr(epochCovariances(trials, info = info), "info")$hand, rev(info$hand))
  wide <- data.frame(trial = 1, time = c(1, 1, 2, 3), C3 = c(NA, 1, 2, 4), C4 = c(1, 1, 5, 2))
  expect_error(epochCovariances(cbind(C3, C4) ~ time | trial, wide), "two values")
  expect_error(epochCovariances(C3 ~ time | trial, wide, info = info), "`info` is for an array")
  expect_warning(epochCovariances(list(wide[-1, -1])), "`time` was taken as a channel")
})
