curves <- example_curves(c(8, 9, 10), points = 3)
sigma <- example_covariances(c(8, 9, 10), points = 3)

# The numbers of a test and a clustering, whatever the order of the groups.
analysed <- function(data, grp = curves$grp) {
  test <- seeded(wassersteinTest(data, grp, B = 9))
  fit <- seeded(wassersteinCluster(data, grp, 2, 2, verbose = FALSE))
  c(test$stat, test$trep, fit[[1]]$obj)
}

test_that("curves as people have them give the same result", {
  whole <- round(100 * curves$data)
  clean <- analysed(whole)
  expect_identical(analysed(as.data.frame(whole)), clean)
  expect_identical(analysed(tibble::as_tibble(as.data.frame(whole))), clean)
  expect_identical(analysed(`storage.mode<-`(whole, "integer")), clean)
  expect_identical(analysed(ts(whole)), clean)
  expect_equal(analysed(whole + 1e7), clean, tolerance = 1e-12)
  expect_identical(analysed(whole[, 1]), analysed(whole[, 1, drop = FALSE]))

  # The maps are zero along a constant column, which adds one for each curve to the statistic.
  expect_equal(analysed(cbind(whole, 0.1)), clean + c(rep(27, 10), 0))
})

test_that("labels of any kind give the same result", {
  clean <- analysed(curves$data)
  accent <- "b\u00e9"
  mixed <- c("a", accent, "c")[curves$grp]
  mixed[9:12] <- iconv(accent, "UTF-8", "latin1")
  as_bytes <- mixed
  Encoding(as_bytes) <- "bytes"
  for (grp in list(
    curves$grp / 7, mixed, as_bytes, as.Date("2020-01-01") + curves$grp,
    as.POSIXlt(as.Date("2020-01-01") + curves$grp), factor(curves$grp, levels = 0:5),
    ordered(curves$grp), data.frame(curves$grp), matrix(curves$grp)
  )) {
    expect_identical(analysed(curves$data, grp), clean)
  }
  two <- pmin(curves$grp, 2)
  expect_identical(analysed(curves$data, two == 2), analysed(curves$data, two))
})

test_that("a grid of dates or times counts as its numbers, and keeps its class", {
  test <- function(argvals) seeded(wassersteinTest(curves$data, curves$grp, 9, argvals = argvals))
  steps <- c(0, 1, 3)
  for (argvals in list(
    as.Date("2020-01-01") + steps, as.POSIXct("2020-01-01", tz = "UTC") + steps,
    as.difftime(steps, units = "hours"), zoo::as.yearmon(2020 + steps), zoo::as.yearqtr(steps)
  )) {
    expect_identical(test(argvals)$argvals, argvals)
    expect_identical(test(argvals)$trep, test(steps)$trep)
  }
  expect_identical(test(as.POSIXlt(.POSIXct(steps, "UTC")))$trep, test(steps)$trep)
  expect_refused(test(letters[1:3]), "`argvals` must be a vector of numbers, dates or times")
})

test_that("covariances as people have them give the same result", {
  clean <- gaussBary(sigma)$gamma
  expect_identical(gaussBary(asplit(sigma, 3))$gamma, clean)
  expect_equal(gaussBary(lapply(asplit(sigma, 3), as.data.frame))$gamma, clean, ignore_attr = TRUE)
  singular <- example_covariances(c(4, 4, 4), points = 12)
  expect_silent(rounded <- tangentPCA(signif(singular, 7)))
  expect_equal(rounded$x, tangentPCA(singular)$x, tolerance = 1e-5)
  expect_equal(dwasserstein(matrix(0L, 3, 3), sigma[, , 1]), sum(diag(sigma[, , 1])))
  expect_equal(gaussBary(list(0 * clean, clean))$gamma, clean / 4)
})

test_that("duplicate curves and samples are ordinary input", {
  expect_equal(wassersteinTest(rbind(curves$data, curves$data), rep(1:2, each = 27), 9)$p.value, 1)
  twice <- rbind(curves$data, curves$data[27:1, ])
  grp <- c(curves$grp, rev(curves$grp) + 3)
  fit <- seeded(wassersteinCluster(twice, grp, 2, 3, verbose = FALSE))
  expect_equal(fit[[2]]$w[1:3, ], fit[[2]]$w[4:6, ], ignore_attr = TRUE)
})

test_that("names of groups and grid points reach the results", {
  x <- iris[1:4]
  species <- levels(iris$Species)
  named <- groupCovariances(x, iris$Species)
  expect_identical(dimnames(as.array(named)), list(names(x), names(x), species))
  expect_identical(dimnames(gaussBary(named)$gamma), list(names(x), names(x)))
  expect_identical(rownames(tangentPCA(as.array(named))$x), species)
  test <- wassersteinTest(x, iris$Species, 1)
  expect_identical(dimnames(test$directions), list(names(x), species))
  fit <- wassersteinCluster(x, iris$Species, 2, 2, verbose = FALSE)[[1]]
  expect_identical(list(rownames(fit$w), rownames(fit$g)), list(species, names(x)))
})

test_that("bad curves and labels are refused with their place and a remedy", {
  for (method in list(wassersteinTest, wassersteinCluster, groupCovariances)) {
    x <- curves$data
    expect_refused(
      method(replace(x, c(20, 39), NA), curves$grp),
      "`data` has 2 missing values, the first at row 12, column 2. Remove"
    )
    expect_refused(method(replace(x, 3, -Inf), curves$grp), "1 infinite value, at row 3, column 1")
    expect_refused(method(x, replace(curves$grp, 5, NA)), "`grp` has 1 missing label.* position 5")
    expect_refused(method(x, addNA(replace(curves$grp, 5, NA))), "missing label")
    expect_refused(method(data.frame(x, site = "a"), curves$grp), "Column `site` of `data`")
    expect_refused(method(x, 1:4), "`grp` has 4 labels, but `data` has 27 rows. Give")
    expect_refused(method(t(x), curves$grp), "27 labels, but `data` has 3 rows.*transposed")
    expect_refused(method(x, replace(curves$grp, 2, "odd")), "Group \"odd\" .* only one curve")
    expect_refused(method(x, curves$grp, argvals = c(1, 3, 2)), "`argvals` .*increasing")
    expect_refused(method(x * 1e200, curves$grp), "Change the units")
  }
  expect_refused(wassersteinTest(curves$data, rep("all", 27)), "single group, \"all\"")
})

test_that("bad covariances are refused with their place and a remedy", {
  expect_refused(dwasserstein(diag(2), diag(3)), "`A` is 2 x 2, but `B` is 3 x 3")
  expect_refused(gaussBary(list(diag(2), diag(3))), "`sigma..2..` is 3 x 3")
  expect_refused(tangentPCA(replace(sigma, 17, NaN)), "row 2, column 3, matrix 2")
  expect_refused(gaussBary(replace(sigma, 17, 5)), "`sigma., , 2.` is not symmetric: row . ?, col")
  expect_refused(dwasserstein(diag(2), diag(c(1, -0.2))), "`B` is not positive semi-definite")
  smoothed <- diag(c(1, -0.01))
  expect_warning(dwasserstein(smoothed, diag(2)), "`A` has negative", class = "fdw_warning")
  expect_refused(dwasserstein(curves$data, diag(3)), "`A` must be a square.*27 x 3.*cov")
  expect_refused(gaussBary(sigma, c(1, -1, 1)), "Value 2 of `w` is -1")
  expect_refused(gaussBary(sigma, c(0, 0, 0)), "`w` is all zero")
  expect_refused(gaussBary(sigma, 1:2), "2 values for 3 covariances")
})

test_that("settings out of range are refused by name", {
  test <- function(...) wassersteinTest(curves$data, curves$grp, ...)
  cluster <- function(...) wassersteinCluster(curves$data, curves$grp, ...)
  expect_refused(test(B = 0), "`B` must be a whole number from 1")
  expect_refused(test(B = 9.5), "`B`")
  expect_refused(test(r = "max"), "`r` must be one of \"HS\"")
  expect_refused(test(lambda = "best"), "`lambda`")
  expect_refused(test(stratum = 1), "`stratum` is not an argument")
  expect_refused(cluster(kmin = 1), "`kmin`")
  expect_refused(cluster(kmin = 4), "`kmin` is 4, but there are only 3")
  expect_refused(cluster(kmin = 3, kmax = 2), "`kmax`")
  expect_refused(cluster(E = 0.7), "`E` must be above 0 and below ln 2")
  withr::local_options(fdw.threads = 0)
  expect_refused(test(), "options.fdw.threads")
})

test_that("an error names the function that the user called", {
  error <- tryCatch(lapply(list("a"), gaussBary), fdw_error = identity)
  expect_identical(conditionCall(error), quote(gaussBary()))
})

test_that("a result too large for memory is refused at once, with the way round it", {
  wide <- matrix(seeded(rnorm(6 * 4e5)), 6)
  grp <- rep(1:3, 2)
  expect_refused(wassersteinCluster(wide, grp, 2, 2), "2560 GB.*keep.centers = FALSE")
  factors <- groupCovariances(wide, grp)
  expect_refused(gaussBary(factors), "400000 x 400000 result would take 1280 GB.*factors = TRUE")
  expect_refused(tangentPCA(factors), "GB")
})
