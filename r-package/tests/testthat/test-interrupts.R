curves <- example_curves(rep(40, 10), points = 30)
endless_test <- function() wassersteinTest(curves$data, curves$grp, B = 1e7)

test_that("a time limit stops every long call, leaves no thread, and the next call works", {
  skip_on_cran()
  before <- seeded(wassersteinTest(curves$data, curves$grp, B = 2)$trep)
  threads <- process_status("Threads")
  sigma <- groupCovariances(curves$data, curves$grp)
  many <- rep(unclass(sigma), 1000)
  huge <- toeplitz(0.99^(0:2999))
  line <- wassersteinRegression(sigma, 1:10)
  gappy <- asCurves(replace(seeded(matrix(rnorm(1.2e5), 20)), 1, NA))
  calls <- alist(
    endless_test(),
    wassersteinCluster(curves$data, curves$grp, nstart = 1e8, verbose = FALSE),
    gaussBary(list(huge, diag(3000))), wassersteinMap(huge, diag(3000)), tangentPCA(many, 1e6),
    wassersteinDist(many), wassersteinRegression(many, 1:10000),
    wassersteinRegressionTest(line, 1e6),
    groupCovariances(gappy, method = "pairwise")
  )
  for (call in calls) {
    expect_match(timed_out(eval(call), 0.4), "time limit", info = deparse(call))
    Sys.sleep(0.05) # The kernel lists a joined thread for a moment longer.
    expect_lte(process_status("Threads"), threads)
  }
  expect_identical(seeded(wassersteinTest(curves$data, curves$grp, B = 2)$trep), before)
})

test_that("work that cannot finish is refused at once, with advice that fits its cause", {
  skip_on_cran()
  pairs <- rep(1:1e5, 2)
  x <- seeded(matrix(rnorm(2e5)))
  many <- array(1 + x^2, c(1, 1, 2e5))
  expect_refused(pairwiseWassersteinTest(x, pairs), "pairs .* merge them into fewer")
  for (covariates in list(factor(pairs %% 5000), ~ factor(pairs %% 5000))) {
    expect_refused(wassersteinRegression(many, covariates), "columns .* merge its levels")
  }
  expect_refused(wassersteinClassifier(many, pairs), "100000 classes .* Merge the classes")
  expect_refused(wassersteinClassifier(many, pairs %% 2, folds = 5e4), "Use 5 or 10 folds")
  fit <- wassersteinRegression(many[, , 1:9, drop = FALSE], 1:9)
  for (call in alist(
    anova(fit, 2e9), wassersteinRegressionTest(fit, 2e9), wassersteinTest(x, pairs %% 2, 2e9),
    covarianceDifference(x, pairs %% 2, 2e9)
  )) {
    expect_refused(eval(call), "replicates .* (Lower `B`|fewer replicates)")
  }
})

test_that("Ctrl-C arrives as R's own interrupt", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_deaf()
  expect_identical(interrupted(endless_test()), "interrupted")
})

test_that("a handler may leave the engine, or call it again, from a message", {
  cluster <- function() seeded(wassersteinCluster(curves$data, curves$grp, 2, 2))
  expect_match(tryCatch(cluster(), message = conditionMessage), "start 1")
  nested <- withCallingHandlers(cluster(), message = function(condition) {
    expect_equal(dwasserstein(diag(40), 4 * diag(40)), 40)
    invokeRestart("muffleMessage")
  })
  expect_identical(nested, suppressMessages(cluster()))
})

test_that("the progress bar waits a second, shows the time left and erases itself", {
  withr::local_options(fdw.progress = TRUE)
  clock <- 0
  bar <- progress_bar(function() clock)
  shown <- function(code) paste(capture.output(invisible(code), type = "message"), collapse = "")
  expect_identical(shown(bar$update(0.1)), "")
  clock <- 20
  expect_match(shown(bar$update(0.25)), "25%, 60 s left$")
  expect_match(shown(bar$clear()), "^\r +\r$")
  skip_on_cran()
  expect_match(shown(timed_out(endless_test(), 1.5)), "%, .* left")
  withr::local_options(fdw.progress = FALSE)
  expect_identical(shown(timed_out(endless_test(), 1.2)), "")
})
