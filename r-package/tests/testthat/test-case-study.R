# The phoneme case study, against the figures of fdWasserstein 1.0 in tests/golden/phoneme.json.
phoneme_study <- function() {
  file <- file.path(Sys.getenv("FDW_GOLDEN"), "phoneme.json")
  skip_if_not(file.exists(file), "needs phoneme.json in the folder named by FDW_GOLDEN")
  data <- outside_data("phoneme")
  list(x = data$logPeriodogram, label = data$Phoneme, expected = jsonlite::fromJSON(file))
}

draw_samples <- function(study, samples, size) {
  set.seed(12345)
  draw <- function(label) replicate(samples, sample(which(study$label == label), size))
  rows <- unlist(lapply(unique(study$label), draw))
  list(data = study$x[rows, ], grp = rep(seq_len(5 * samples), each = size))
}

covariance_array <- function(data, grp) {
  sapply(split.data.frame(data, grp), cov, simplify = "array")
}

expect_close <- function(actual, expected, tolerance) {
  expect_length(actual, length(expected))
  expect_lte(max(abs(actual - expected)) / max(abs(expected)), tolerance)
}

test_that("the phonemes' distances and barycenter are the reference's", {
  study <- phoneme_study()
  sigma <- covariance_array(study$x, study$label)
  for (pair in strsplit(names(study$expected$distances), "-")) {
    expected <- study$expected$distances[[paste(pair, collapse = "-")]]
    expect_close(dwasserstein(sigma[, , pair[1]], sigma[, , pair[2]]), expected, 1e-6)
  }
  centre <- gaussBary(sigma, table(study$label) - 1)
  expect_equal(centre$iter, study$expected$barycenter$iter)
  expect_close(diag(centre$gamma), study$expected$barycenter$diagonal, 1e-6)
  expect_close(centre$gamma[1, ], study$expected$barycenter$firstRow, 1e-6)
})

test_that("every replicate of the phoneme tests is the reference's", {
  study <- phoneme_study()
  for (case in list(list("testAll", TRUE), list("testAaAo", study$label %in% c("aa", "ao")))) {
    result <- seeded(wassersteinTest(study$x[case[[2]], ], study$label[case[[2]]], B = 100), 1001)
    expected <- study$expected[[case[[1]]]]
    for (field in names(expected)) expect_close(result[[field]], expected[[field]], 1e-6)
  }
})

test_that("the phoneme PCA is the reference's, up to signs", {
  study <- phoneme_study()
  pca <- tangentPCA(do.call(covariance_array, seeded(draw_samples(study, 12, 50))), max.iter = 3)
  expected <- t(study$expected$pca$firstFourScores)
  expect_close(pca$sdev[1:59], study$expected$pca$sdev, 1e-6)
  expect_close(pca$x[, 1:4] %*% diag(sign(colSums(pca$x[, 1:4] * expected))), expected, 1e-6)
})

test_that("the phoneme clustering has the reference's draws and partition", {
  study <- phoneme_study()
  withr::local_preserve_seed()
  curves <- draw_samples(study, 15, 40)
  fit <- wassersteinCluster(curves$data, curves$grp, kmin = 2, kmax = 8, verbose = FALSE)
  expected <- study$expected$cluster
  expect_equal(runif(1), expected$nextUniform, tolerance = 1e-11)
  expect_equal(max.col(fit[[4]]$w, "first"), expected$labelsAtFive)
  expect_lte(max(abs(trimmedAverageSilhouette(fit, plot = FALSE) - expected$tasw)), 0.01)
  expect_lte(max(abs(vapply(fit, `[[`, 1, "obj") / expected$obj - 1)), 0.005)
})

test_that("data(phoneme) reads the folder in FDW_DATA, or says how to get the data", {
  folder <- withr::local_tempdir()
  Phoneme <- "a stand-in"
  save(Phoneme, file = file.path(folder, "phoneme.rda"))
  target <- new.env()
  withr::with_envvar(c(FDW_DATA = folder), data("phoneme", package = "fdw", envir = target))
  expect_identical(target$Phoneme, Phoneme)

  skip_if(nzchar(system.file(package = "fdWasserstein")), "fdWasserstein supplies the data here")
  withr::local_envvar(FDW_DATA = "")
  expect_condition(data("phoneme", package = "fdw", envir = target), "FDW_DATA")
})
