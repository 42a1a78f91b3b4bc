curves <- example_curves(rep(30, 6), points = 12, sd = 1:2)

# Results, and the generator's next number.
analysis <- function(use.future = FALSE, data = curves$data, grp = curves$grp, nreduced = 5) {
  seeded(list(
    wassersteinTest(data, grp, B = 41, use.future = use.future, strata = seq_along(grp) %% 2),
    wassersteinCluster(
      data, grp, 2, 4,
      nreduced = nreduced, nperm = 3, verbose = FALSE, use.future = use.future
    ),
    pairwiseWassersteinTest(
      data, grp, 21,
      use.future = use.future, strata = seq_along(grp) %% 2, p.adjust.method = "none"
    ),
    runif(1)
  ))
}
expected <- analysis()

local_plan <- function(..., frame = parent.frame()) {
  skip_if_not_installed("future")
  withr::defer(future::plan("sequential"), frame)
  future::plan(...)
}

test_that("the thread count changes no bit", {
  for (threads in c(1, 2, 5)) {
    withr::local_options(fdw.threads = threads)
    expect_identical(fdwInfo()$threads, as.integer(threads))
    expect_identical(analysis(), expected)
  }
})

test_that("the default thread count follows CPU affinity, and is two in R CMD check", {
  withr::local_options(mc.cores = NULL)
  withr::with_envvar(c("_R_CHECK_LIMIT_CORES_" = "TRUE", OMP_THREAD_LIMIT = NA), {
    expect_identical(default_threads(cores = 16L), 2L)
  })
  skip_on_cran()
  skip_if_not(nzchar(Sys.which("taskset")), "needs taskset")
  pin <- sprintf("taskset -pc %d $$ > /dev/null", parallel::mcaffinity()[1] - 1)
  expect_identical(in_fresh_r(cat(fdw::fdwInfo()$threads), pin), "1")
})

test_that("every build of the engine that this processor can run gives the same answers", {
  skip_on_cran()
  built <- sub("fdw-(.*)[.].*", "\\1", dir(system.file("engine", package = "fdw")))
  for (build in intersect(instruction_sets(), built)) {
    printed <- in_fresh_r(setup = paste0("export FDW_ISA=", build), {
      set.seed(1)
      test <- fdw::wassersteinTest(matrix(rnorm(15000), 300), rep(1:2, 150), B = 3)
      cat(fdw::fdwInfo()$build, format(test$trep, digits = 17), sep = "\n")
    })
    here <- seeded(wassersteinTest(matrix(rnorm(15000), 300), rep(1:2, 150), B = 3))
    expect_identical(printed[1], build)
    expect_equal(as.numeric(printed[-1]), here$trep)
  }
})

for (plan in c("sequential", "multisession", "multicore", "cluster", "batchtools")) {
  test_that(sprintf("a %s plan changes no bit", plan), {
    skip_on_cran()
    if (plan == "sequential") {
      local_plan(plan)
    } else if (plan == "batchtools") {
      skip_if_not_installed("future.batchtools")
      withr::local_dir(withr::local_tempdir())
      local_plan(future.batchtools::batchtools_local)
    } else {
      local_plan(plan, workers = if (plan == "cluster") rep("localhost", 2) else 2)
    }
    expect_identical(analysis(TRUE), expected)
  })
}

test_that("duplicate samples, which draw fewer numbers than rehearsed, change no bit either", {
  skip_on_cran()
  local_plan("multisession", workers = 2)
  data <- curves$data[c(1:120, 1:30, 1:30, 31:60), ]
  grp <- rep(1:7, each = 30)
  expect_identical(analysis(TRUE, data, grp, 7), analysis(FALSE, data, grp, 7))
  cluster <- function(...) wassersteinCluster(data, grp, ..., use.future = TRUE, verbose = FALSE)
  expect_warning(expect_length(cluster(2, 5), 3), "lowered from 5 to 4")
  expect_refused(cluster(5, 5), "only 4 distinct")
})

test_that("a worker that dies gives an error", {
  skip_on_cran()
  skip_on_os("windows")
  workers <- parallel::makeCluster(2)
  withr::defer(for (i in 1:2) try(parallel::stopCluster(workers[i]), silent = TRUE))
  local_plan("cluster", workers = workers)
  ids <- unlist(parallel::clusterCall(workers, Sys.getpid))
  system(sprintf("(sleep 2; kill -9 %d)", ids[1]), wait = FALSE)
  slow <- example_curves(c(150, 150), points = 140)
  expect_refused(
    suppressWarnings(wassersteinTest(slow$data, slow$grp, B = 5000, use.future = TRUE)),
    "A worker failed"
  )
  tools::pskill(ids[2], tools::SIGKILL)
})

test_that("forked children work after the parent has, through many collections", {
  skip_on_os("windows")
  big <- example_covariances(c(300, 300), points = 200)
  distance <- dwasserstein(big[, , 1], big[, , 2])
  regress <- function() wassersteinRegression(as.list(1:600), cbind(1:600, sqrt(1:600)))$fitted
  line <- regress()
  results <- parallel::mclapply(1:2, mc.cores = 2, function(child) {
    distances <- replicate(150, dwasserstein(big[, , 1], big[, , 2]))
    gc()
    list(analysis(), unique(distances), regress(), fdwInfo()$threads)
  })
  expect_identical(results, rep(list(list(expected, distance, line, 1L)), 2))
})
