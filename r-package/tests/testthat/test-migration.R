set.seed(1)
samples <- rep(1:6, each = 20)
curves <- matrix(rnorm(120 * 3), 120) * (1 + 2 * samples %% 2)
sigma <- simplify2array(lapply(1:6, function(i) cov(curves[samples == i, ])))

saved_and_read <- function(value) {
  file <- withr::local_tempfile()
  saveRDS(value, file)
  readRDS(file)
}

test_that("a recorded clustering of the CRAN package gives its recorded silhouettes", {
  skip_if_not_installed("jsonlite")
  file <- golden_path("results", "wassersteinCluster", "samples-m2-kmax-4-plot-T.json")
  recording <- read_golden(file)
  silhouettes <- trimmedAverageSilhouette(saved_clustering(recording), plot = FALSE)
  expected <- stats::setNames(recording$fields$silhouette$values, 2:4)
  expect_equal(silhouettes, expected, tolerance = 1e-12)
})

test_that("the arguments of the CRAN package come first, in its order and with its defaults", {
  skip_if_not_installed("fdWasserstein")
  for (name in cran_function_names) {
    theirs <- as.list(formals(getExportedValue("fdWasserstein", name)))
    ours <- as.list(formals(getExportedValue("fdw", name)))
    expect_identical(names(ours)[seq_along(theirs)], names(theirs))
    default <- function(value) eval(value, list(sigma = sigma, grp = samples, max.iter = 30))
    optional <- names(theirs)[nzchar(as.character(theirs))]
    # We may offer more choices, after theirs.
    wanted <- lapply(theirs[optional], default)
    leading <- function(x, like) if (is.character(x)) x[seq_along(like)] else x
    expect_equal(Map(leading, lapply(ours[optional], default), wanted), wanted)
  }
})

test_that("results saved from the CRAN package work with our functions", {
  skip_if_not_installed("fdWasserstein")
  fits <- saved_and_read(fdWasserstein::wassersteinCluster(curves, samples, 2, 3, verbose = FALSE))
  centre <- saved_and_read(fdWasserstein::gaussBary(sigma))$gamma
  pca <- saved_and_read(fdWasserstein::tangentPCA(sigma))

  expect_equal(
    trimmedAverageSilhouette(fits, plot = FALSE),
    fdWasserstein::trimmedAverageSilhouette(fits, plot = FALSE)
  )
  expect_equal(dwasserstein(sigma[, , 4], fits[[1]]$g[, , 2]), fits[[1]]$d[4, 2])
  expect_equal(gaussBary(sigma, gamma = centre)$gamma, centre, tolerance = 1e-7)
  expect_equal(summary(pca)$importance, summary(tangentPCA(sigma))$importance, tolerance = 1e-6)
})

test_that("our results work with the functions of the CRAN package", {
  skip_if_not_installed("fdWasserstein")
  fits <- wassersteinCluster(curves, samples, kmax = 3, verbose = FALSE)
  expect_equal(
    fdWasserstein::trimmedAverageSilhouette(fits, plot = FALSE),
    trimmedAverageSilhouette(fits, plot = FALSE)
  )
  expect_equal(fdWasserstein::dwasserstein(sigma[, , 4], fits[[1]]$g[, , 2]), fits[[1]]$d[[4, 2]])
})

test_that("with both packages attached, in either order, each keeps its own results", {
  skip_if_not_installed("fdWasserstein")
  script <- withr::local_tempfile(lines = deparse(quote({
    order <- commandArgs(TRUE)
    for (package in order) library(package, character.only = TRUE, warn.conflicts = FALSE)
    tiny <- simplify2array(list(diag(1e-10, 2), diag(9e-10, 2)))
    set.seed(1)
    curves <- matrix(rnorm(240, sd = 3), 120)
    fits <- wassersteinCluster(curves, rep(1:6, 20), kmax = 3, verbose = FALSE)
    stopifnot(
      environmentName(environment(gaussBary)) == order[2],
      abs(fdw::gaussBary(tiny)$gamma[1] / 4e-10 - 1) < 1e-12,
      fdWasserstein::gaussBary(tiny)$gamma[1] == 0,
      length(trimmedAverageSilhouette(fits, plot = FALSE)) == 2,
      identical(compareWithCran(gaussBary(tiny)$gamma)$fields$explanation[1], "Small units")
    )
    cat("fine\n")
  })))
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  for (order in list(c("fdw", "fdWasserstein"), c("fdWasserstein", "fdw"))) {
    output <- system2(file.path(R.home("bin"), "Rscript"), c(shQuote(script), order), TRUE, TRUE)
    expect_identical(utils::tail(output, 1), "fine", info = paste(output, collapse = "\n"))
  }
})
