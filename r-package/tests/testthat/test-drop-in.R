test_that("the six functions start with the reference's arguments", {
  expected <- list(
    dwasserstein = c("A", "B"),
    gaussBary = c("sigma", "w", "gamma", "sigma0.5", "max.iter", "eps", "silent"),
    wassersteinTest = c(
      "data", "grp", "B", "statistic", "type", "r", "align", "use.future", "iter.bary"
    ),
    tangentPCA = c("sigma", "max.iter"),
    wassersteinCluster = c(
      "data", "grp", "kmin", "kmax", "E", "nstart", "nrefine", "ntry", "max.iter", "tol",
      "nreduced", "nperm", "add.sigma", "use.future", "verbose"
    ),
    trimmedAverageSilhouette = c("a", "plot")
  )
  for (name in names(expected)) {
    expect_identical(names(formals(name))[seq_along(expected[[name]])], expected[[name]])
  }
})

test_that("every abbreviation of an argument that the reference accepts still works", {
  curves <- example_curves()
  short <- seeded(wassersteinTest(d = curves$data, g = curves$grp, 5, s = "d", a = FALSE, i = 2))
  long <- seeded(
    wassersteinTest(curves$data, curves$grp, 5, "distance", align = FALSE, iter.bary = 2)
  )
  expect_identical(short$trep, long$trep)
  fit <- seeded(wassersteinCluster(curves$data, curves$grp, 2, 2, a = TRUE, v = FALSE))
  expect_equal(dim(attr(fit, "sample.covariances")), c(5, 5, 3))
})

test_that("a replicate is the statistic of R's own next draw, under any generator", {
  curves <- example_curves()
  for (kinds in list(c("Mersenne-Twister", "Rejection"), c("L'Ecuyer-CMRG", "Rounding"))) {
    for (type in c("permutation", "bootstrap")) {
      start <- function() suppressWarnings(set.seed(3, kinds[1], sample.kind = kinds[2]))
      start()
      result <- wassersteinTest(curves$data, curves$grp, B = 200, type = type, align = FALSE)
      after <- runif(1)
      start()
      draws <- replicate(200, sample.int(75, replace = type == "bootstrap"))
      expect_identical(runif(1), after)
      last <- curves$data[draws[, 200], ]
      expect_equal(result$trep[200], wassersteinTest(last, curves$grp, B = 1)$stat)
    }
  }
  RNGkind("default", "default", "default")
})

test_that("gaussBary takes a start, square roots and a table, and warns at max.iter", {
  sigma <- example_covariances()
  centre <- gaussBary(sigma, table(c(1, 2, 2, 3)))
  expect_identical(centre, gaussBary(sigma, c(0.25, 0.5, 0.25)))
  expect_equal(gaussBary(sigma, 1:3, gamma = diag(5), max.iter = 0)$gamma, diag(5))
  roots <- array(apply(sigma, 3, matrix_power, 0.5), dim(sigma))
  expect_equal(gaussBary(sigma, c(1, 2, 1), sigma0.5 = roots), centre)
  expect_warning(gaussBary(sigma, max.iter = 1), "^maximal number of iteration reached$")
  expect_silent(gaussBary(sigma, max.iter = 1, silent = TRUE))
})

test_that("the clustering has the reference's fields, and reports as messages", {
  curves <- example_curves(rep(12, 4), sd = c(1, 3))
  cluster <- function(...) seeded(wassersteinCluster(curves$data, curves$grp, ...))
  expect_warning(fit <- cluster(nperm = 3, verbose = FALSE), "`kmax` was lowered from 10 to 4")
  expect_named(fit[[1]], c("k", "E", "eta", "w", "g", "d", "obj", "converged"))
  expect_identical(attr(fit, "df"), rep(11, 4))
  test <- attr(fit, "tasw.test")
  expect_equal(test$maxTASW, max(trimmedAverageSilhouette(fit, plot = FALSE)))
  expect_equal(test$p.value, (1 + sum(test$tasw0 >= test$maxTASW - 1e-8)) / 4)
  expect_match(capture_messages(cluster(kmax = 2)), "^k = 2, (start|step)")
  expect_silent(cluster(kmax = 2, verbose = FALSE))
})

test_that("boys and girls differ by the same statistic in centimetres and in metres", {
  growth <- outside_data("growth")$growth
  heights <- t(cbind(growth$hgtm, growth$hgtf))
  test <- function(x) seeded(wassersteinTest(x, rep(1:2, c(39, 54)), B = 9))

  # The reference's 265.958 carries rounding noise from squaring, so the check is by R's SVD.
  roots <- lapply(growth[c("hgtm", "hgtf")], function(x) matrix_power(cov(t(x)), 0.5))
  g <- (39 * roots[[1]] + 54 * roots[[2]]) / 93
  aligned <- function(root) with(svd(root %*% g), root %*% u %*% t(v))
  for (step in 1:10) g <- (39 * aligned(roots[[1]]) + 54 * aligned(roots[[2]])) / 93
  terms <- vapply(roots, function(root) sum((aligned(root) %*% solve(g) - diag(31))^2), 1)
  expect_equal(test(heights)$stat, sum(c(39, 54) * terms))
  expect_equal(test(heights / 100)[1:3], test(heights)[1:3], tolerance = 1e-9)
  withr::local_options(fdw.cutoff = "cran")
  expect_equal(test(heights / 100)$stat, 2269.55, tolerance = 1e-5)
})

test_that("results survive saveRDS and work with their methods", {
  curves <- example_curves(rep(12, 6), sd = 1:3)
  sigma <- groupCovariances(curves$data, curves$grp)
  results <- list(
    pca = tangentPCA(sigma), line = wassersteinRegression(sigma, 1:6),
    fit = seeded(wassersteinCluster(curves$data, curves$grp, 2, 3, verbose = FALSE))
  )
  file <- withr::local_tempfile()
  saveRDS(results, file)
  back <- readRDS(file)
  expect_identical(back, results)
  expect_equal(predict(back$pca, sigma), results$pca$x)
  expect_equal(unname(predict(back$line, 1:6)), unname(fitted(results$line)))
  expect_equal(predict(back$fit, curves$data, curves$grp, 3)[, 2], results$fit[[2]]$w[, 2])
})
