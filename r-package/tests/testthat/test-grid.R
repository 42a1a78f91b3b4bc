curves <- example_curves(rep(12, 4), sd = 1:4)
positions <- c(0, 1, 3, 7, 20)
days <- as.Date("2020-01-01") + positions
on <- function(argvals) groupCovariances(curves$data, curves$grp, argvals)
plain <- example_covariances(rep(12, 4), sd = 1:4)

test_that("all that is computed from covariances keeps their grid", {
  for (argvals in list(positions, days, as.POSIXct("2020-01-01", "UTC") + positions)) {
    sigma <- on(argvals)
    full <- as.array(sigma)
    pca <- tangentPCA(full)
    line <- wassersteinRegression(sigma, 1:4)
    fit <- seeded(wassersteinCluster(
      curves$data, curves$grp, 2, 2,
      verbose = FALSE, add.sigma = TRUE, argvals = argvals
    ))
    results <- expect_silent(list(
      sigma[2:3][[1]], full, full[, , 2], full[, , 2:3], sigma[, , 1], as.matrix(sigma[[1]]),
      2 * full, gaussBary(full)$gamma, wassersteinMedian(sigma, factors = TRUE)$gamma,
      wassersteinMap(sigma[[1]], full[, , 2]), wassersteinGeodesic(sigma[1], sigma[2], 0.5),
      wassersteinExp(wassersteinLog(sigma, sigma[[1]])[, , 2], sigma[[1]]),
      pca$gamma, pca$eigenf[, , 1], principalGeodesic(pca), principalGeodesic(pca)[, , 1],
      fit[[1]]$g, attr(fit, "sample.covariances"), fitted(line), predict(line, 2.5)
    ))
    for (result in results) {
      expect_identical(attr(result, "grid")$argvals, argvals)
    }
    expect_null(attr(full[1:2, 1:2, , weighted = TRUE], "grid"))
    expect_null(attr(quietly(sigma[1:2, 1:2, 1]), "grid"))
    expect_equal(predict(fit, curves$data, curves$grp), fit[[1]]$w, ignore_attr = "eta")
  }
})

test_that("stored numbers are weighted, and weighted = FALSE gives the data's units", {
  sigma <- on(positions)
  weights <- c(0.5, 1.5, 3, 8.5, 6.5)
  expect_equal(c(as.array(sigma)), c(plain) * c(sqrt(weights %o% weights)))
  expect_equal(unname(as.array(sigma, weighted = FALSE)), plain)
  expect_equal(unname(as.array(as.array(sigma), weighted = FALSE)), plain)
  expect_equal(as.matrix(sigma[[2]], weighted = FALSE), plain[, , 2])
  expect_equal(as.array(gaussBary(sigma[2], factors = TRUE), weighted = FALSE), plain[, , 2])
  map <- as.matrix(wassersteinMap(sigma[[1]], sigma[[2]]), weighted = FALSE)
  expect_equal(map %*% plain[, , 1] %*% t(map), plain[, , 2])
  expect_output(print(sigma[, , 1]), "weighted coordinates, on 5 grid points from 0 to 20")
})

test_that("tables and plots are in the data's units, with dates as dates", {
  sigma <- on(days)
  entries <- as.data.frame(sigma)
  expect_equal(entries$covariance, c(plain))
  expect_identical(entries$row, rep(days, 20))
  expect_identical(entries$column, rep(rep(days, each = 5), 4))
  for (factors in c(FALSE, TRUE)) {
    centre <- gaussBary(sigma[3], factors = factors)
    expect_equal(tidy(centre), data.frame(point = days, variance = diag(plain[, , 3])))
    expect_equal(summary(centre)$variances[["100%"]], max(diag(plain[, , 3])))
  }
  pca <- tangentPCA(sigma)
  loadings <- subset(tidy(pca, "loadings"), PC == 1)
  weights <- c(0.5, 1.5, 3, 8.5, 6.5)
  expect_equal(sum(loadings$value^2 * c(weights %o% weights)), 1)
  expect_identical(loadings$point2, rep(days, each = 5))

  path <- principalGeodesic(pca)
  expect_equal(as.data.frame(path)$covariance, c(as.array(path, weighted = FALSE)))
  for (result in list(sigma, sigma[[1]], centre, pca, path)) {
    expect_output(print(result), "5 grid points from 2020-01-01 to 2020-01-21")
  }
  test <- seeded(wassersteinTest(curves$data, curves$grp, 9, argvals = days))
  pages <- list(
    drawn(plot(sigma, "variances")), drawn(plot(centre)), drawn(plot(path)),
    drawn(plot(test, "directions"))
  )
  for (page in pages) {
    expect_match(page$text, format(days[1], "%b"), all = FALSE, fixed = TRUE)
  }
})

test_that("covariances on different grids are refused", {
  sigma <- on(positions)
  for (other in list(on(NULL), on(2 * positions), as.array(on(positions + 1)))) {
    one <- if (is.list(other)) other[[1]] else other[, , 1]
    expect_refused(dwasserstein(one, sigma[[1]]), "different grids")
    expect_refused(wassersteinDist(list(sigma[[1]], one)), "different grids")
    expect_refused(wassersteinLog(other, sigma[[1]]), "different grids")
    expect_refused(gaussBary(sigma, gamma = one), "different grids")
    expect_refused(predict(tangentPCA(sigma), other), "different grids")
    expect_refused(predict(tangentPCA(other), sigma), "different grids")
  }
  expect_refused(plot(principalGeodesic(tangentPCA(sigma)), argvals = 1:5), "not the grid")
  expect_silent(dwasserstein(on(positions / 3)[[1]], on(signif(positions / 3, 7))[[1]]))
  expect_refused(
    dwasserstein(
      groupCovariances(iris[1:4], iris$Species, 1:4)[[1]],
      groupCovariances(iris[4:1], iris$Species, 1:4)[[1]]
    ),
    "`Sepal.Length` at different points"
  )
})

test_that("a plain matrix beside a grid warns, but a start or a stored factor does not", {
  sigma <- on(positions)
  expect_warning(dwasserstein(sigma[[1]], plain[, , 1]), "`B` has no grid", class = "fdw_warning")
  expect_warning(predict(tangentPCA(plain), sigma), "has no grid")
  expect_silent(gaussBary(sigma, gamma = diag(5)))
  marked <- structure(matrix(sigma[, , 1], 5), grid = attr(sigma[[1]], "grid"))
  expect_equal(expect_silent(dwasserstein(marked, sigma[[1]])), 0)

  stored <- readRDS(test_path("released", "format-1.rds"))$results
  plants <- CO2[CO2$conc == 95, ]
  now <- groupCovariances(
    matrix(CO2$uptake, ncol = 7, byrow = TRUE), paste(plants$Type, plants$Treatment),
    argvals = unique(CO2$conc)
  )
  expect_equal(expect_silent(dwasserstein(stored$covariances_on_grid[[1]], now[[1]])), 0)
  expect_equal(expect_silent(predict(stored$pca_on_grid, now)), stored$pca_on_grid$x)
})

test_that("the growth curves show their variances against age", {
  growth <- outside_data("growth")$growth
  heights <- t(cbind(growth$hgtm, growth$hgtf))
  sex <- rep(c("boy", "girl"), c(ncol(growth$hgtm), ncol(growth$hgtf)))
  sigma <- groupCovariances(heights, sex, argvals = growth$age)
  at_18 <- subset(as.data.frame(sigma), group == "boy" & row == 18 & column == 18)
  expect_equal(round(at_18$covariance, 1), 42.6)

  withr::local_pdf(NULL)
  plot(sigma, which = "variances", xaxs = "i", yaxs = "i")
  variances <- c(apply(growth$hgtm, 1, var), apply(growth$hgtf, 1, var))
  expect_equal(par("usr"), c(1, 18, range(variances)))
  unweighted <- groupCovariances(heights, sex)
  expect_refused(dwasserstein(sigma[["boy"]], unweighted[["boy"]]), "different grids")
})
