# The data sets of the golden cases. Each is list(curves, labels); one that is itself a random
# draw also has `state`, the generator's state from which its cases go on.

# Gaussian curves whose covariance depends on `kinds`. They are rounded, so that the copies in
# data/*.csv are exact and no BLAS changes them.
synthetic <- function(points, sizes, kinds = seq_along(sizes), labels = seq_along(sizes),
                      smooth = FALSE, units = 1, digits = 3) {
  set.seed(1000 * points + sum(sizes))
  lag <- abs(outer(seq_len(points), seq_len(points), "-"))
  curves <- do.call(rbind, Map(function(size, kind) {
    width <- points * (0.2 + 0.05 * kind)
    filter <- if (smooth) exp(-(lag / width)^2) else ((-1)^kind * 0.1 * kind)^lag
    spread <- 2 + sin(kind + 2 * pi * seq_len(points) / points)
    noise <- matrix(stats::rnorm(size * points), size)
    sweep(noise %*% filter, 2, spread, "*") + kind
  }, sizes, kinds))
  order <- sample.int(sum(sizes))
  rounded <- round(curves[order, , drop = FALSE] * 10^digits) / (10^digits / units)
  list(curves = rounded, labels = rep(labels, sizes)[order])
}

# Twice differentiable curves (Matern 5/2), whose least variances the reference still resolves.
matern <- function(points, sizes, ranges, sd) {
  set.seed(1000 * points + sum(sizes))
  curves <- do.call(rbind, Map(function(size, range) {
    lag <- sqrt(5) * as.matrix(stats::dist(seq_len(points))) / range
    matrix(stats::rnorm(size * points), size) %*% chol((1 + lag + lag^2 / 3) * exp(-lag))
  }, sizes, ranges))
  list(curves = unname(round(sd * curves, 6)), labels = rep(seq_along(sizes), sizes))
}

backwards <- function(n) factor(letters[seq_len(n)], levels = rev(letters[seq_len(n)]))

synthetic_sets <- list(
  "m2" = function() synthetic(2, c(20, 20, 20)),
  "m3-character" = function() synthetic(3, c(8, 15, 40), labels = c("pine", "ash", "oak")),
  "m5-factor" = function() synthetic(5, c(20, 25, 20, 30), labels = backwards(4)),
  "m8" = function() synthetic(8, c(30, 45, 24), labels = c(10, 2, 33.5)),
  "m16" = function() synthetic(16, rep(40, 5)),
  "m32" = function() synthetic(32, c(60, 110)),
  "m64" = function() synthetic(64, c(110, 110)),
  "m20-singular" = function() synthetic(20, c(8, 8, 8)),
  "m128-singular" = function() synthetic(128, c(10, 14, 19), labels = c("b", "c", "a")),
  "m256-singular" = function() synthetic(256, c(15, 15)),
  "m24-smooth" = function() synthetic(24, c(40, 50, 60), smooth = TRUE, units = 0.1, digits = 8),
  "m24-matern" = function() matern(24, c(80, 90, 100), c(3, 3.5, 4), sd = 0.7),
  "m6-small" = function() synthetic(6, c(25, 30, 35), units = 1e-2),
  "m6-tiny" = function() synthetic(6, c(25, 30, 35), units = 1e-4),
  "samples-m2" = function() synthetic(2, rep(20, 9), rep(1:3, 3)),
  "samples-m4" = function() synthetic(4, rep(20, 12), rep(1:3, 4)),
  "samples-m8-character" = function() synthetic(8, 16 + 2 * 1:15, rep(1:3, 5), letters[15:1]),
  "samples-m16-factor" = function() synthetic(16, rep(c(30, 44), 5), rep(1:2, 5), backwards(10)),
  "samples-m30-singular" = function() synthetic(30, rep(12, 12), rep(1:3, 4)),
  "samples-m12-matern" = function() matern(12, rep(40, 9), rep(2:4, 3), sd = 2),
  "samples-m12-smooth" = function() {
    synthetic(12, rep(25, 9), rep(1:3, 3), smooth = TRUE, digits = 8)
  }
)

outside_file <- function(name) {
  file.path(Sys.getenv("FDW_DATA"), paste0(name, if (name == "DTI") ".RData" else ".rda"))
}

# Signals "missing_data" where the file is not to be had, so that the caller can skip the case.
outside <- function(name) {
  objects <- new.env()
  if (file.exists(outside_file(name))) {
    load(outside_file(name), objects)
  } else if (name == "phoneme" && nzchar(system.file(package = "fdWasserstein"))) {
    utils::data(list = name, package = "fdWasserstein", envir = objects)
  } else {
    reason <- paste("needs", basename(outside_file(name)), "in FDW_DATA")
    stop(errorCondition(reason, class = "missing_data"))
  }
  objects
}

phoneme <- function(keep = TRUE, points = TRUE) {
  all <- outside("phoneme")
  rows <- if (isTRUE(keep)) TRUE else all$Phoneme %in% keep
  list(curves = all$logPeriodogram[rows, points], labels = all$Phoneme[rows])
}

# The paper's subsampling: for each phoneme, `samples` draws of `size` curves.
phoneme_draw <- function(samples, size, points = TRUE) {
  all <- phoneme(points = points)
  set.seed(12345)
  phonemes <- rep(unique(all$labels), each = samples)
  rows <- unlist(lapply(phonemes, function(label) sample(which(all$labels == label), size)))
  list(
    curves = all$curves[rows, ], labels = rep(seq_along(phonemes), each = size),
    state = get(".Random.seed", globalenv())
  )
}

growth <- function(units) {
  heights <- outside("growth")$growth
  list(
    curves = units * t(cbind(heights$hgtm, heights$hgtf)),
    labels = rep(c("boy", "girl"), c(ncol(heights$hgtm), ncol(heights$hgtf)))
  )
}

weather <- function(days) {
  stations <- outside("CanadianWeather")$CanadianWeather
  list(curves = t(stations$dailyAv[days, , 1]), labels = factor(stations$region))
}

handwriting <- function(times, units = 1) {
  pen <- units * outside("handwrit")$handwrit[times, , ]
  list(curves = rbind(t(pen[, , 1]), t(pen[, , 2])), labels = rep(c("x", "y"), each = ncol(pen)))
}

first_scans <- function() {
  scans <- outside("DTI")$DTI
  first <- scans$visit == 1 & stats::complete.cases(scans$cca)
  list(curves = scans$cca[first, ], labels = scans$case[first])
}

outside_sets <- list(
  "dti" = first_scans,
  "phoneme" = phoneme,
  "phoneme-aa-ao" = function() phoneme(c("aa", "ao")),
  "phoneme-m32" = function() phoneme(points = seq(8, 256, 8)),
  "phoneme-12x50" = function() phoneme_draw(12, 50),
  "phoneme-15x40" = function() phoneme_draw(15, 40),
  "phoneme-2x40" = function() phoneme_draw(2, 40),
  "phoneme-4x40-m16" = function() phoneme_draw(4, 40, seq(16, 256, 16)),
  "growth-cm" = function() growth(1),
  "growth-metres" = function() growth(0.01),
  "weather" = function() weather(TRUE),
  "weather-weekly" = function() weather(seq(1, 365, 7)),
  "handwriting" = function() handwriting(TRUE),
  "handwriting-m201" = function() handwriting(seq(1, 1401, 7)),
  "handwriting-m201-cm" = function() handwriting(seq(1, 1401, 7), 100)
)

golden_data <- function(name) c(synthetic_sets, outside_sets)[[name]]()

covariances <- function(set) {
  rows <- split(seq_along(set$labels), set$labels)
  points <- ncol(set$curves)
  each <- lapply(rows, function(i) stats::cov(set$curves[i, , drop = FALSE]))
  array(unlist(each, use.names = FALSE), c(points, points, length(rows)))
}

slices <- function(sigma) lapply(seq_len(dim(sigma)[3]), function(k) sigma[, , k])

matrix_power <- function(x, power) {
  parts <- eigen(x, symmetric = TRUE)
  parts$vectors %*% (parts$values^power * t(parts$vectors))
}
