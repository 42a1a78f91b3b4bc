# Results differ between processors in about their twelfth digit, and these show four or five. An
# iteration count can tip over on that digit.
test_that("results print, and summarise, as recorded", {
  results <- results_with("tidy")
  for (name in names(results)) {
    result <- results[[name]]
    text <- capture.output(expect_identical(expect_invisible(print(result)), result))
    if (!inherits(result, "fdw_pca")) {
      text <- c(text, "-- summary --", capture.output(summary(result)))
    }
    text <- sub("after [0-9]+ iterations", "after some iterations", text)
    expect_snapshot_output(writeLines(c(paste("--", name, "--"), text)))
  }
})

test_that("a single factor prints as recorded", {
  expect_snapshot_output(every_result()$factor)
})

test_that("every result gives data frames, and glance() gives one row", {
  for (result in results_with("tidy")) {
    expect_s3_class(as.data.frame(result), "data.frame")
    expect_identical(nrow(tidy(result)) == 0, identical(result, every_result()$no_outliers))
    expect_identical(nrow(glance(result)), 1L)
    names <- paste0("r", seq_len(nrow(as.data.frame(result))))
    expect_identical(rownames(as.data.frame(result, row.names = names)), names)
  }
})

test_that("a test reports the binomial error of its p-value, and shares that sum to one", {
  curves <- example_curves()
  test <- seeded(wassersteinTest(curves$data, curves$grp, B = 50, lambda = 0.5))
  expect_equal(tidy(test)$p.std.error, sqrt(test$p.value * (1 - test$p.value) / 50))
  expect_equal(as.data.frame(test)$share * test$stat, test$groups$contribution)
  expect_equal(glance(test)[c("nobs", "groups")], data.frame(nobs = 75, groups = 3))
  expect_output(print(test), "lambda = 0.5, p-value")
  expect_false(any(grepl("No replicate", capture.output(test))))
  expect_equal(summary(test)$null[["100%"]], max(test$trep))
})

test_that("each row of a pairwise table is the cell that it names", {
  pairs <- every_result()$pairwise
  table <- tidy(pairs)
  cells <- cbind(table$group1, table$group2)
  expect_identical(nrow(table), 3L)
  expect_identical(table$p.value, pairs$p.value[cells])
  expect_identical(table$statistic, pairs$stat[cells])
  expect_identical(glance(pairs, level = 0.001)$significant, 0L)
})

test_that("a PCA still summarises and predicts as a prcomp", {
  pca <- every_result()$pca
  plain <- structure(pca[c("sdev", "rotation", "center", "scale", "x")], class = "prcomp")
  expect_identical(summary(pca)$importance, summary(plain)$importance)
  expect_identical(capture.output(summary(pca)), capture.output(summary(plain)))
  expect_identical(predict(pca), pca$x)
  expect_output(print(pca, print.x = TRUE), "virginica 3")
})

test_that("the tables of a PCA hold its scores, loadings and variances", {
  pca <- every_result()$pca
  scores <- tidy(pca)
  expect_identical(scores$value, pca$x[cbind(scores$row, paste0("PC", scores$PC))])
  loadings <- tidy(pca, "rotation")
  expect_identical(loadings$value, pca$rotation[cbind(loadings$column, loadings$PC)])
  expect_equal(tidy(pca, "d")$percent, pca$sdev^2 / sum(pca$sdev^2))
  expect_identical(as.data.frame(pca)$sample, rownames(pca$x))
  expect_identical(as.data.frame(pca)$PC2, unname(pca$x[, 2]))
})

test_that("the tables of a clustering are for the best k, or the one asked for", {
  fit <- every_result()$cluster
  silhouettes <- trimmedAverageSilhouette(fit, plot = FALSE)
  expect_identical(glance(fit)$k, as.integer(names(which.max(silhouettes))))
  expect_identical(glance(fit)$p.value, attr(fit, "tasw.test")$p.value)
  expect_identical(as.data.frame(fit), as.data.frame(fit, k = glance(fit)$k))
  samples <- as.data.frame(fit, k = 3)
  expect_identical(samples$sample, rownames(fit[[2]]$w))
  expect_identical(samples$cluster, unname(apply(fit[[2]]$w, 1, which.max)))
  expect_identical(samples$squared.distance, unname(apply(fit[[2]]$d, 1, min)))
  expect_identical(summary(fit, k = 3)$clusters$samples, c(3L, 3L, 3L))
})

test_that("tables of covariances agree with cov(), from factors and from matrices", {
  sigma <- every_result()$covariances
  versicolor <- cov(iris[51:100, 1:4])
  entries <- subset(as.data.frame(sigma), group == "versicolor")
  expect_equal(entries$covariance, versicolor[cbind(entries$row, entries$column)])
  expect_equal(tidy(sigma)$trace[2], sum(diag(versicolor)))
  expect_equal(summary(sigma)$covariances$largest.eigenvalue[2], eigen(versicolor)$values[1])
  for (factors in c(FALSE, TRUE)) {
    centre <- gaussBary(list(versicolor), factors = factors)
    expect_equal(as.data.frame(centre), entries[-1], ignore_attr = "row.names")
    expect_equal(tidy(centre)$variance, unname(diag(versicolor)))
    expect_equal(summary(centre)$eigenvalues$eigenvalue, eigen(versicolor)$values)
  }
})

test_that("the tables of a geodesic and of a regression follow their covariances", {
  path <- every_result()$geodesic
  expect_equal(tidy(path)$trace, apply(path, 3, function(x) sum(diag(x))))
  expect_equal(subset(as.data.frame(path), t == 0.2)$covariance, c(path[, , 3]))

  sigma <- lapply(1:4, function(x) diag(c(x, 2 * x)^2))
  table <- tidy(wassersteinRegression(sigma, cbind(trace = 1:4)))
  expect_equal(table$fitted.trace, 5 * (1:4)^2)
  expect_equal(table$trace, 5 * (1:4)^2)
  expect_equal(table$trace.1, 1:4)
})

test_that("factors on 20,000 points are shown with no M x M matrix", {
  curves <- seeded(matrix(rnorm(12 * 20000), 12))
  sigma <- groupCovariances(curves, rep(1:4, 3))
  fit <- seeded(
    wassersteinCluster(curves, rep(1:4, 3), kmax = 2, verbose = FALSE, keep.centers = FALSE)
  )
  results <- list(
    sigma, fit, gaussBary(sigma, factors = TRUE, max.iter = 0),
    wassersteinRegression(sigma, c(1, 1, 2, 2))
  )
  # One such matrix takes 3,200 MB.
  limit <- mem.maxVSize()
  withr::defer(mem.maxVSize(limit))
  mem.maxVSize(gc()["Vcells", 4] + 500)
  for (result in results) {
    expect_lt(length(capture.output(result, summary(result), glance(result))), 40)
    expect_identical(drawn(plot(result))$pages, 1L)
  }
  expect_identical(drawn(plot(fit, "centers"))$pages, 1L)
  expect_output(print(sigma[[1]]), "20000 grid points")
  expect_refused(as.data.frame(sigma), "Use tidy")
})

test_that("results on one grid point, and of zero variance, are shown with no NaN", {
  curves <- example_curves(points = 1)
  for (data in list(curves$data, matrix(0, 75, 3))) {
    sigma <- groupCovariances(data, curves$grp)
    pca <- tangentPCA(sigma)
    test <- seeded(wassersteinTest(data, curves$grp, B = 9, statistic = "distance"))
    for (result in list(sigma, gaussBary(sigma, factors = TRUE), principalGeodesic(pca), test)) {
      expect_false(any(grepl("NaN", capture.output(result, summary(result), tidy(result)))))
      expect_identical(drawn(plot(result))$pages, 1L)
    }
    expect_false(anyNA(tidy(pca, "eigenvalues")))
    expect_identical(drawn(plot(pca, which = "scores"))$pages, 1L)
  }
})

test_that("a clustering without a test says how to get one", {
  fit <- seeded(wassersteinCluster(iris[1:4], paste(iris$Species, 1:3), 2, 2, verbose = FALSE))
  expect_output(print(fit), "`unimodal = TRUE` tests for clusters")
})

test_that("every iterative result says whether it converged", {
  curves <- example_curves(rep(12, 8), sd = c(1, 1.3, 2))
  sigma <- groupCovariances(curves$data, curves$grp)
  fits <- list(
    function(steps) gaussBary(sigma, max.iter = steps, silent = TRUE),
    function(steps) suppressWarnings(wassersteinMedian(sigma, max.iter = steps)),
    function(steps) tangentPCA(sigma, steps),
    function(steps) {
      seeded(wassersteinCluster(curves$data, curves$grp, 2, 3, max.iter = steps, verbose = FALSE))
    }
  )
  for (fit in fits) {
    expect_true(glance(fit(500))$converged)
    expect_false(any(grepl("did not converge", capture.output(fit(500)))))
    expect_false(glance(fit(1))$converged)
    expect_output(print(fit(1)), "did not converge")
  }
  stored <- readRDS(test_path("released", "format-1.rds"))$results
  for (result in stored[c("barycenter", "median", "pca", "cluster")]) {
    expect_identical(glance(result)$converged, NA)
  }
})

test_that("methods explain bad arguments", {
  results <- every_result()
  expect_refused(as.data.frame(results$cluster, k = 7), "`k` is 7, but the fit has k = 2, 3 only")
  expect_refused(print(results$test, digits = "many"), "`digits` must be a whole number")
  expect_refused(tidy(results$pca, "shapes"), "`matrix` must be one of")
  expect_refused(summary(results$pairwise, level = 5), "`level` must be a number between 0 and 1")
  expect_refused(as.data.frame(results$test, row.names = "one"), "each of the 3 rows")
})
