test_that("pairwise tests are the single tests in order, adjusted", {
  curves <- example_curves(sd = c(1, 1, 2))
  block <- seq_along(curves$grp) %% 4
  result <- seeded(pairwiseWassersteinTest(curves$data, curves$grp, B = 99, strata = block))
  single <- seeded(apply(combn(3, 2), 2, function(pair) {
    rows <- curves$grp %in% pair
    wassersteinTest(curves$data[rows, ], curves$grp[rows], B = 99, strata = block[rows])$p.value
  }))
  expect_s3_class(result, "pairwise.htest")
  expect_identical(dimnames(result$p.value), list(c("2", "3"), c("1", "2")))
  expect_equal(result$p.value[c(1, 2, 4)], p.adjust(single, "holm"))
  expect_equal(result$p.value[2, ], c("1" = 0.03, "2" = 0.03))
})

test_that("pairwise tests take the single test's options, and every adjustment", {
  curves <- example_curves(c(9, 14, 11, 8), sd = c(1, 1, 2, 3))
  options <- list(399, "dist", "boot", align = FALSE, lambda = "auto", iter = 3)
  single <- seeded(apply(combn(4, 2), 2, function(pair) {
    rows <- curves$grp %in% pair
    test <- do.call(wassersteinTest, c(list(curves$data[rows, ], curves$grp[rows]), options))
    c(test$stat, test$p.value)
  }))
  for (method in p.adjust.methods) {
    arguments <- c(list(curves$data, curves$grp, p.adjust.method = method), options)
    result <- seeded(do.call(pairwiseWassersteinTest, arguments))
    filled <- lower.tri(result$stat, diag = TRUE)
    expect_identical(result$stat[filled], single[1, ])
    expect_identical(result$p.value[filled], p.adjust(single[2, ], method))
  }
  expect_refused(pairwiseWassersteinTest(curves$data, curves$grp, seed = 1), "`seed` is not an")
})

test_that("a warning that every pair raises is given once", {
  curves <- example_curves(c(3, 3, 3), points = 12)
  test <- function() pairwiseWassersteinTest(curves$data, curves$grp, 59, r = "operator")
  expect_length(grep("operator norm cannot", capture_warnings(test())), 1)
})

test_that("strata permute within blocks, and one block changes nothing", {
  curves <- example_curves(c(3, 3), points = 1)
  test <- function(...) seeded(wassersteinTest(curves$data, curves$grp, 300, align = FALSE, ...))
  expect_identical(test(strata = rep("all", 6))$trep, test()$trep)

  # Three pairs can be swapped in eight ways, each of which has a mirror image.
  expect_length(unique(signif(test(strata = c(1:3, 1:3))$trep, 8)), 4)
  expect_length(unique(signif(test()$trep, 8)), 10)
})

test_that("lambda = \"auto\" is a number that the labels do not affect", {
  curves <- example_curves(c(6, 6), points = 15)
  test <- function(grp, lambda) seeded(wassersteinTest(curves$data, grp, B = 9, lambda = lambda))
  auto <- test(curves$grp, "auto")
  expect_gt(auto$lambda, 0)
  expect_identical(test(rep(1:3, 4), "auto")$lambda, auto$lambda)
  expect_identical(test(curves$grp, auto$lambda)$trep, auto$trep)
})

test_that("predict() takes covariances or tangent vectors, and undoes principalGeodesic()", {
  sigma <- example_covariances(rep(30, 6))
  pca <- tangentPCA(sigma)
  expect_equal(predict(pca, sigma = sigma[, , 2]), pca$x[2, , drop = FALSE])
  expect_equal(predict(pca), pca$x)
  expect_equal(predict(pca, t(pca$center + pca$rotation %*% t(pca$x))), pca$x)
  path <- principalGeodesic(pca, 2, c(-0.1, 0.2))
  expect_equal(unname(predict(pca, path)[, 1:3]), cbind(0, c(-0.1, 0.2), 0))
  root <- matrix_power(pca$gamma, 0.5)
  expect_equal(pca$eigenf[, , 1], crossprod(root + matrix(pca$rotation[, 1], 5)))
  expect_equal(dwasserstein(pca$eigenf[, , 1], pca$gamma), 1)
  expect_equal(dim(tangentPCA(example_covariances(rep(5, 7), points = 2))$eigenf), c(2, 2, 4))
})

test_that("eigenf is nearer than one where I + U is not positive semi-definite", {
  pca <- tangentPCA(groupCovariances(iris[1:4], iris$Species))
  distances <- vapply(1:2, function(k) dwasserstein(pca$eigenf[, , k], pca$gamma), 1)
  expect_equal(round(distances, 2), c(0.31, 0.64))
})

test_that("centres as factors are the same centres, and full ones outgrow a sample's rank", {
  curves <- example_curves(rep(4, 8), points = 10, sd = c(1, 4))
  cluster <- function(...) {
    seeded(wassersteinCluster(curves$data, curves$grp, 2, 2, verbose = FALSE, ...))
  }
  lean <- cluster(keep.centers = FALSE)
  expect_identical(lean[[1]]$w, cluster()[[1]]$w)
  expect_equal(as.array(lean[[1]]$g), cluster()[[1]]$g)
  expect_equal(predict(lean, curves$data, curves$grp), lean[[1]]$w, ignore_attr = "eta")
  expect_identical(ncol(lean[[1]]$g[[1]]), 3L)
  expect_gt(ncol(cluster(keep.centers = FALSE, centers = "full")[[1]]$g[[1]]), 3)
})

test_that("both regressions recover a geodesic, and the test sees it", {
  ends <- example_covariances(c(9, 9))
  along <- function(t) wassersteinGeodesic(ends[, , 1], ends[, , 2], t)
  x <- c(0, 1, 2, 4, 5, 8, 10)
  for (method in c("global", "local")) {
    fit <- wassersteinRegression(along(x / 10), x, method)
    expect_equal(predict(fit, c(3, 9.5)), along(c(0.3, 0.95)))
    expect_equal(fitted(fit), along(x / 10))
    expect_equal(fit$r.squared, 1)
    expect_equal(seeded(wassersteinRegressionTest(fit, B = 9))$p.value, 0.1)
  }
})

test_that("in one dimension the global regression is lm() on standard deviations", {
  cars <- mtcars[c("wt", "hp")]
  fit <- wassersteinRegression(array(mtcars$mpg^2, c(1, 1, 32)), cars, w = mtcars$gear)
  line <- lm(mpg ~ wt + hp, mtcars, weights = gear)
  new <- data.frame(hp = c(100, 200), note = "not used", wt = 3)
  expect_equal(sqrt(c(predict(fit, new))), unname(predict(line, new)))
  expect_equal(fit$r.squared, summary(line)$r.squared)

  days <- data.frame(day = as.Date("2020-01-01") + mtcars$hp, manual = mtcars$am == 1)
  dated <- wassersteinRegression(as.list(mtcars$mpg^2), days)
  expect_equal(dated$r.squared, summary(lm(mtcars$mpg ~ ., days))$r.squared)
})
