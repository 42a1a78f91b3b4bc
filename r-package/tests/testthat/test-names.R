flowers <- cov(iris[1:4])

test_that("names that match are used, and the rest go by position", {
  order_of <- function(given, wanted, ...) match_names(given, wanted, "new", "old", ...)
  expect_identical(expect_silent(order_of(c("b", "c", "a"), c("a", "b", "c"))), c(3L, 1L, 2L))
  for (given in list(NULL, c("b", "b"), c("x", "y"), c("", NA))) {
    expect_identical(expect_silent(order_of(given, c("a", "b"))), 1:2)
  }
  expect_identical(order_of(c("b", "a"), NULL, count = 2), 1:2)
  expect_warning(order <- order_of(c("b", "A"), c("a", "b")), "`A` is taken as `a`")
  expect_identical(order, 2:1)
  expect_warning(order_of(c("b", "a"), c("a", "b"), original = TRUE), "fdWasserstein goes by")
})

test_that("a covariance is at distance 0 from itself in another order", {
  for (other in list(flowers[4:1, 4:1], flowers[, 4:1], as.data.frame(flowers)[4:1, 4:1])) {
    expect_warning(d <- dwasserstein(flowers, other), "reordered", class = "fdw_warning")
    expect_equal(d, 0)
  }
  expect_equal(dwasserstein(flowers, unname(flowers[4:1, 4:1])), 5.14, tolerance = 1e-3)
})

test_that("a list warns once for each naming, and read.csv() causes no warning", {
  turned <- flowers[4:1, 4:1]
  expect_length(capture_warnings(gaussBary(list(flowers, turned, turned, turned))), 1)
  dimnames(turned) <- rep(list(c("a", "b", "c d", "1")), 2)
  read <- read.csv(text = capture.output(write.csv(turned)), row.names = 1)
  expect_equal(expect_silent(dwasserstein(read, turned)), 0)
})

test_that("weights go to the covariances that they name", {
  sigma <- list(a = diag(2), b = 9 * diag(2))
  expect_warning(centre <- gaussBary(sigma, w = c(b = 1, a = 0)), "`w` was reordered")
  expect_equal(centre$gamma, 9 * diag(2))
  counts <- table(factor(c("b", "b", "a"), c("b", "a")))
  expect_equal(expect_silent(wassersteinMedian(sigma, counts))$gamma, 9 * diag(2))
  expect_warning(wassersteinMedian(sigma, c(b = 2, A = 1)), "`A` is taken as `a`")
})

test_that("reordering named columns or groups changes nothing", {
  for (seed in 1:5) {
    curves <- example_curves(rep(12, 4), sd = 1:4, seed = seed)
    colnames(curves$data) <- letters[1:5]
    columns <- seeded(sample(5), seed)
    groups <- seeded(sample(4), seed)
    factors <- groupCovariances(curves$data, curves$grp)
    moved <- groupCovariances(curves$data[, columns], curves$grp)
    full <- function(x) lapply(x, as.matrix)
    w <- c("1" = 1, "2" = 2, "3" = 2.5, "4" = 3)
    pca <- tangentPCA(factors)
    calls <- list(
      function(x, y) dwasserstein(x[[1]], y[[2]]),
      function(x, y) wassersteinDist(c(x[1:2], y[3:4])),
      function(x, y) wassersteinMap(x[[1]], y[[2]]),
      function(x, y) wassersteinGeodesic(x[[1]], y[[2]], 0.3),
      function(x, y) wassersteinLog(x, y[[2]]),
      function(x, y) wassersteinExp(wassersteinLog(x, x[[1]]), y[[1]]),
      function(x, y) gaussBary(x, gamma = y[[1]], max.iter = 1)$gamma,
      function(x, y) wassersteinMedian(c(x[1], y[-1]), w)$gamma,
      function(x, y) tangentPCA(c(x[1], y[-1]))$x[, 1:3],
      function(x, y) predict(pca, y)
    )
    for (call in calls) {
      expected <- suppressWarnings(call(factors, factors))
      expect_equal(suppressWarnings(call(factors, moved)), expected, tolerance = 1e-7)
      expect_equal(suppressWarnings(call(full(factors), full(moved))), expected, tolerance = 1e-7)
    }
    expect_equal(predict(pca, as.array(moved)), pca$x)
    expect_equal(wassersteinMedian(factors, w[groups]), wassersteinMedian(factors, w))

    roots <- lapply(full(moved), function(x) replace(x, TRUE, matrix_power(x, 0.5)))[groups]
    for (given in list(roots, simplify2array(roots))) {
      centre <- suppressWarnings(gaussBary(factors, w[groups], sigma0.5 = given))
      expect_equal(centre$gamma, gaussBary(factors, w)$gamma, tolerance = 1e-7)
    }

    fit <- seeded(wassersteinCluster(
      curves$data, curves$grp, 2, 2,
      verbose = FALSE, argvals = c(0, 1, 3, 7, 8), keep.centers = seed > 2
    ))
    memberships <- expect_silent(predict(fit, curves$data[, columns], curves$grp))
    expect_equal(memberships, predict(fit, curves$data, curves$grp))
  }
})

test_that("a plot gives named labels and colours to the groups that they name", {
  results <- every_result()
  page <- function(code) {
    file <- withr::local_tempfile()
    withr::with_pdf(file, code, compress = FALSE)
    grep("Date", readLines(file, warn = FALSE), value = TRUE, invert = TRUE, useBytes = TRUE)
  }
  groups <- stats::setNames(rep(1:3, each = 3), rownames(results$pca$x))
  colours <- c(setosa = "red", versicolor = "green", virginica = "blue")
  plots <- list(
    function(order) plot(results$pca, groups = order(groups), components = 1:2),
    function(order) plot(results$covariances, "variances", col = order(colours)),
    function(order) plot(results$test, c("groups", "directions"), col = order(colours))
  )
  for (plot_it in plots) {
    expect_identical(page(plot_it(rev)), page(plot_it(identity)))
    expect_false(identical(page(plot_it(function(x) unname(rev(x)))), page(plot_it(identity))))
  }
})
