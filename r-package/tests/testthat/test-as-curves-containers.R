small_fd <- function(coefs, type, params, dropind = NULL) {
  basis <- list(
    type = type, rangeval = c(1, 3), nbasis = nrow(coefs) + length(dropind), params = params,
    dropind = dropind
  )
  structure(list(coefs = coefs, basis = structure(basis, class = "basisfd")), class = "fd")
}

expect_curves <- function(x, values, argvals, ...) {
  testthat::expect_identical(input_kind(x), "curves")
  curves <- asCurves(x, ...)
  testthat::expect_equal(curves$values, values, ignore_attr = TRUE)
  testthat::expect_equal(curves$argvals, argvals)
  invisible(curves)
}

heights <- rbind(a = c(1, 2, 4), b = c(3, 5, 9))
gappy <- rbind(c(1, 2, 4), c(3, NA, 9))
ages <- c(1, 1.5, 3)
visits <- list(Ly = list(a = c(1, 2, 4), b = c(9, 3)), Lt = list(a = ages, b = c(3, 1)))

test_that("B-spline and Fourier bases are evaluated without fda", {
  hats <- small_fd(diag(2), "bspline", 2, dropind = 1)$basis
  expect_equal(basis_values(hats, ages, FALSE), cbind(c(0, 0.5, 0), c(0, 0, 1)))
  waves <- small_fd(diag(3), "fourier", 2)$basis
  expect_equal(basis_values(waves, ages, FALSE), cbind(sqrt(0.5), c(0, -1, 0), c(-1, 0, -1)))
  expect_refused(basis_values(small_fd(diag(2), "monom", 0:1)$basis, ages, FALSE), "needs .* fda")
})

test_that("an fd object gives its variables side by side, within its range", {
  x <- small_fd(array(1:8, c(2, 2, 2)), "bspline", NULL)
  first <- rbind(c(1, 1.25, 2), c(3, 3.25, 4))
  expect_curves(x, cbind(first, first + 4), ages, ages)
  expect_length(asCurves(x)$argvals, 101)
  expect_refused(asCurves(x, 0:2), "from 1 to 3")
})

test_that("objects made by fda have the values that it gives them", {
  skip_if_not_installed("fda")
  times <- seq(1, 3, length.out = 30)
  bases <- list(
    fda::create.bspline.basis(c(1, 3), 7), fda::create.bspline.basis(c(1, 3), 7, 3, dropind = 1),
    fda::create.fourier.basis(c(1, 3), 5), fda::create.fourier.basis(c(1, 3), 7, period = 5)
  )
  for (basis in bases) {
    expect_equal(basis_values(basis, times, FALSE), basis_values(basis, times), ignore_attr = TRUE)
  }
  raw <- seeded(array(rnorm(240), c(30, 4, 2), list(NULL, letters[1:4], c("hip", "knee"))))
  smooth <- fda::smooth.basis(times, raw, bases[[1]])
  values <- fda::eval.fd(ages, smooth$fd)
  curves <- expect_curves(smooth, cbind(t(values[, , 1]), t(values[, , 2])), ages, ages)
  expect_identical(curves$ids, letters[1:4])
  expect_identical(curves$variables, c("hip", "knee"))
  one <- fda::fd(1:5, bases[[3]])
  expect_curves(one, t(fda::eval.fd(ages, one)), ages, ages)
})

test_that("an fdata object keeps its grid and its labels", {
  x <- structure(list(data = heights, argvals = ages, names = list(xlab = "age")), class = "fdata")
  expect_identical(expect_curves(x, heights, ages)$time_name, "age")
  x$data <- array(0, c(2, 3, 3))
  expect_refused(asCurves(x), "functions of 2 arguments")
  skip_if_not_installed("fda.usc")
  expect_curves(fda.usc::fdata(heights, ages), heights, ages)
})

test_that("objects with the slots of funData are read", {
  slots <- function(class, ...) structure(list(), ..., class = class)
  as_s4 <- function(class, ...) asS4(slots(class, ...))
  expect_equal(asCurves.funData(as_s4("list", argvals = list(ages), X = heights))$values, heights)
  irregular <- asCurves.irregFunData(as_s4("list", argvals = visits$Lt, X = visits$Ly))
  expect_equal(irregular$values, gappy, ignore_attr = TRUE)
})

test_that("objects made by funData are read", {
  skip_if_not_installed("funData")
  regular <- funData::funData(ages, heights)
  expect_identical(expect_curves(regular, heights, ages)$ids, c("a", "b"))
  expect_curves(funData::irregFunData(list(ages, c(1, 3)), list(c(1, 2, 4), c(3, 9))), gappy, ages)
  both <- funData::multiFunData(list(hip = regular, knee = funData::funData(c(1, 3), gappy[, -2])))
  curves <- expect_curves(both, cbind(heights, gappy[, 1], NA, gappy[, 3]), ages)
  expect_identical(curves$variables, c("hip", "knee"))
  expect_refused(asCurves(funData::funData(list(1:2, 1:2), array(0, c(2, 2, 2)))), "images")
})

test_that("objects made by tf are read in their own order", {
  skip_if_not_installed("tf")
  reversed <- expect_curves(tf::tfd(heights, arg = ages)[2:1], heights[2:1, ], ages)
  expect_identical(reversed$ids, c("b", "a"))
  expect_curves(tf::tfd(list(c(1, 2, 4), c(3, 9)), arg = list(ages, c(1, 3))), gappy, ages)
  smooth <- tf::tfb(seeded(tf::tf_rgp(12)), verbose = FALSE)
  expect_curves(smooth, as.matrix(smooth), tf::tf_arg(smooth))
})

test_that("lists of values and times are read, and their mistakes are named", {
  expect_identical(expect_curves(visits, gappy, ages)$ids, c("a", "b"))
  expect_identical(asCurves(c(visits, list(Lid = list(7, 5))))$ids, c(7, 5))
  dated <- list(Ly = visits$Ly, Lt = lapply(visits$Lt, function(t) as.Date("2020-01-01") + 2 * t))
  expect_s3_class(asCurves(dated)$argvals, "Date")
  expect_refused(asCurves(list(Ly = visits$Ly, Lt = list(1:3, 1))), "\"b\" has 1 time")
  expect_refused(asCurves(list(Ly = visits$Ly, Lt = rev(visits$Lt))), "different orders")
  expect_false(holds_curves(list(heights)))
})

test_that("a table in the form of refund is read", {
  long <- data.frame(.id = c(2, 1, 1, 1, 2), .index = c(3, ages, 1), .value = c(9, 1, 2, 4, 3))
  expect_curves(long, gappy, ages)
  expect_false(holds_curves(long[-1]))
})
