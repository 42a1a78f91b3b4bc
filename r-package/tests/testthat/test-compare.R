set.seed(1)
curves <- matrix(rnorm(120 * 3), 120)
group <- rep(1:3, each = 40)
samples <- rep(1:6, each = 20)
sigma <- simplify2array(lapply(1:6, function(i) cov(curves[samples == i, ])))

explanations <- function(comparison) {
  differing <- comparison$fields[!comparison$fields$agrees, ]
  stats::setNames(differing$explanation, differing$field)
}

expect_explained <- function(comparison, correction) {
  expect_false(comparison$agrees)
  expect_identical(unique(unname(explanations(comparison))), correction)
}

# A stand-in for the CRAN package: our own functions, with some replaced.
with_stand_in <- function(code, ...) {
  functions <- utils::modifyList(mget(cran_function_names, asNamespace("fdw")), list(...))
  compare <- compareWithCran
  environment(compare) <- new.env(parent = asNamespace("fdw"))
  environment(compare)$cran_functions <- function() functions
  eval(substitute(code), list(compareWithCran = compare), parent.frame())
}

test_that("a difference just past the tolerance is reported, and has no explanation", {
  off_by <- function(share) {
    with_stand_in(
      compareWithCran(dwasserstein(sigma[, , 1], sigma[, , 2])),
      dwasserstein = function(...) dwasserstein(...) * (1 + share)
    )
  }
  expect_true(off_by(0.99e-6)$agrees)
  expect_identical(explanations(off_by(1.01e-6)), c(value = NA_character_))
  expect_output(print(off_by(1e-3)), "value +0.001 +differs: no known correction")
})

test_that("a package prefix does not make both runs use one package", {
  comparison <- with_stand_in(
    compareWithCran(sum(fdw::dwasserstein(sigma[, , 1], base::diag(3)))),
    dwasserstein = function(...) 1e6
  )
  expect_identical(comparison$values$fdWasserstein, 1e6)
  expect_identical(comparison$values$fdw, dwasserstein(sigma[, , 1], diag(3)))
})

test_that("both runs start from one seed, and the generator goes on from ours", {
  set.seed(7)
  plain <- list(wassersteinTest(curves, group, B = 9)$trep, runif(1))
  set.seed(7)
  comparison <- with_stand_in(compareWithCran(wassersteinTest(curves, group, B = 9)))
  expect_true(comparison$agrees)
  expect_identical(list(comparison$values$fdWasserstein$trep, runif(1)), plain)
  expect_named(comparison$seconds, c("fdWasserstein", "fdw"))
  expect_output(print(comparison), "Time: fdWasserstein .* s, fdw .* s")
})

test_that("another use of the generator is a difference", {
  comparison <- with_stand_in(
    compareWithCran(dwasserstein(diag(2), diag(2))),
    dwasserstein = function(...) 0 * runif(1)
  )
  expect_named(explanations(comparison), ".Random.seed")
})

test_that("a small difference is put down to rounding only on ill-conditioned covariances", {
  explanation <- function(smallest, share) {
    explanations(with_stand_in(
      compareWithCran(dwasserstein(diag(c(1, smallest)), diag(2))),
      dwasserstein = function(A, B) dwasserstein(A, B) * (1 + share)
    ))[["value"]]
  }
  expect_match(explanation(1e-6, 1e-3), "rounding noise")
  expect_identical(c(explanation(1e-6, 0.1), explanation(0.1, 1e-3)), rep(NA_character_, 2))
})

test_that("an expression that compares nothing is an error", {
  elsewhere <- function() dwasserstein(diag(2), diag(2))
  expect_error(with_stand_in(compareWithCran(elsewhere())), "must itself call")
  expect_error(with_stand_in(compareWithCran(format(dwasserstein(diag(2), diag(2))))), "no numbers")
  expect_error(with_stand_in(compareWithCran(gaussBary(no_such_object))), "no_such_object")
  expect_error(compareWithCran(gaussBary(sigma), tolerance = c(1, 2)), "`tolerance`")
})

test_that("signs of components and numbers of clusters are not differences", {
  flipped <- function(...) {
    pca <- tangentPCA(...)
    pca[c("x", "rotation")] <- lapply(pca[c("x", "rotation")], `-`)
    pca
  }
  rotated <- function(...) {
    fits <- wassersteinCluster(...)
    for (name in c("w", "d")) fits[[1]][[name]] <- fits[[1]][[name]][, c(2, 3, 1)]
    fits[[1]]$g <- fits[[1]]$g[, , c(2, 3, 1)]
    fits
  }
  expect_true(with_stand_in(compareWithCran(tangentPCA(sigma)), tangentPCA = flipped)$agrees)
  expect_true(with_stand_in(
    compareWithCran(wassersteinCluster(curves, samples, 3, 3, verbose = FALSE)),
    wassersteinCluster = rotated
  )$agrees)
})

test_that("names in another order and rounded data are named as corrections", {
  flowers <- cov(iris[1:4])
  expect_warning(regexp = "reordered", by_position <- with_stand_in(
    compareWithCran(dwasserstein(flowers, flowers[4:1, 4:1])),
    dwasserstein = function(A, B) dwasserstein(unname(A), unname(B))
  ))
  expect_explained(by_position, "Names in another order")

  whole <- round(1e3 * (curves - rowMeans(curves)))
  keeping_noise <- with_stand_in(
    compareWithCran(wassersteinTest(whole, group, B = 9)),
    wassersteinTest = function(...) {
      withr::with_options(list(fdw.cutoff = "cran"), wassersteinTest(...))[1:3]
    }
  )
  expect_explained(keeping_noise, "Rounded data")
})

test_that("without the CRAN package, the error says how to get it", {
  not_installed <- cran_functions
  environment(not_installed) <- list2env(list(requireNamespace = function(...) FALSE))
  expect_error(not_installed(), "install.packages")
})

test_that("ordinary calls agree with the CRAN package", {
  skip_if_not_installed("fdWasserstein")
  expect_true(compareWithCran(gaussBary(sigma, max = 20))$agrees)
  expect_true(compareWithCran(wassersteinTest(curves, group, B = 9))$agrees)
  expect_true(compareWithCran({
    fits <- wassersteinCluster(3 * curves, samples, kmax = 3, verbose = FALSE)
    list(fits, trimmedAverageSilhouette(fits, plot = FALSE))
  })$agrees)
})

test_that("each correction is named where it explains a difference from the CRAN package", {
  skip_if_not_installed("fdWasserstein")
  skip_if_not_installed("future")
  set.seed(1)
  expect_identical(
    explanations(compareWithCran(wassersteinTest(curves * 1e-5, group, B = 9))),
    c(stat = "Small units", p.value = "Ties", trep = "Small units")
  )
  expect_explained(compareWithCran(gaussBary(sigma * 1e-10)$gamma), "Small units")
  expect_explained(compareWithCran(gaussBary(sigma * 1e-3, eps = 1e-5)), "eps")
  expect_explained(compareWithCran(tangentPCA(sigma)), "eigenf")
  expect_explained(
    compareWithCran(wassersteinTest(curves, group, B = 9, r = "tr")), "r = \"trace\", \"operator\""
  )
  expect_explained(
    compareWithCran(wassersteinTest(curves, group, B = 9, use.future = TRUE)), "use.future = TRUE"
  )
  expect_explained(compareWithCran(gaussBary(array(c(4, 9), c(1, 1, 2)))), "M = 1, or K > M^2")
  expect_explained(
    compareWithCran(dwasserstein(diag(2), rbind(2:1, c(0, 2)))), "Asymmetric or indefinite input"
  )

  clustered <- function(data, ...) {
    compareWithCran(wassersteinCluster(data, samples, verbose = FALSE, ...))
  }
  expect_explained(clustered(3 * curves, kmax = 2, nperm = 2), "tasw.test$p.value")
  expect_explained(clustered(curves * ifelse(samples > 4, 30, 1), kmin = 3, kmax = 3), "Entropy")
  expect_warning(beyond <- clustered(3 * curves, kmin = 6, kmax = 7), "kmax")
  expect_explained(beyond, "kmax above N")
})
