# Loading and using fdw must leave the R process as it found it.
skip_on_cran()
skip_on_os("windows")

linux <- Sys.info()[["sysname"]] == "Linux"

# The shell commands that put a fresh R in an empty folder, beside the compiled probe.c.
beside_probe <- function(frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  file.copy(testthat::test_path("probe.c"), folder)
  withr::with_dir(folder, tools::Rcmd(c("SHLIB", "probe.c"), stdout = FALSE))
  paste("cd", shQuote(folder))
}

test_that("only the three signals that the runtime needs have another handler", {
  printed <- in_fresh_r(setup = beside_probe(), {
    dyn.load("probe.so")
    before <- .Call("dispositions")
    options(fdw.threads = 2)
    result <- fdw::wassersteinTest(matrix(rnorm(15000), 300), rep(1:2, 150), B = 19)
    needed <- c(fpe = 8, segv = 11, .Call("pause_signal"))
    dput(setdiff(which(.Call("dispositions") != before), needed))
  })
  expect_identical(printed, "integer(0)")
})

test_that("a write to a closed pipe is an error", {
  printed <- in_fresh_r({
    library(fdw)
    reader <- pipe("true", "w")
    write <- function() for (i in 1:1000) writeLines(strrep("x", 1000), reader)
    writeLines(tryCatch(write(), error = conditionMessage))
  })
  expect_match(printed[1], "SIGPIPE")
})

test_that("R still reports a segmentation fault itself", {
  printed <- in_fresh_r(setup = "ulimit -c 0", {
    library(fdw)
    tools::pskill(Sys.getpid(), 11)
    Sys.sleep(10)
  })
  expect_match(printed, "caught segfault", all = FALSE)
})

test_that("the runtime's own thread takes none of R's signals", {
  skip_if_not(linux, "needs /proc")
  printed <- in_fresh_r({
    before <- dir("/proc/self/task", full.names = TRUE)
    library(fdw)
    for (thread in setdiff(dir("/proc/self/task", full.names = TRUE), before)) {
      writeLines(grep("^SigBlk", readLines(file.path(thread, "status")), value = TRUE))
    }
  })
  blocked <- which(intToBits(strtoi(substring(printed, nchar(printed) - 6), 16L)) == 1)
  expect_true(all(c(tools::SIGINT, tools::SIGCHLD, tools::SIGUSR1, tools::SIGUSR2) %in% blocked))
})

test_that("pausing threads does not make R save and quit, as the same signal from outside does", {
  printed <- in_fresh_r(setup = beside_probe(), {
    dyn.load("probe.so")
    .Call("imitate_macos")
    options(fdw.threads = 4)
    library(fdw)
    unloadNamespace("fdw")
    sigma <- rWishart(2000, 60, diag(48))
    for (i in 1:3) suppressWarnings(fdw::gaussBary(sigma, max.iter = 2))
    rm(sigma)
    cat("Saved:", file.exists(".RData"), fill = TRUE)
    reg.finalizer(globalenv(), onexit = TRUE, function(e) cat("Saved:", file.exists(".RData")))
    # While R's thread blocks the signal, the system hands it to the runtime's thread.
    .Call("block_pause_signal", TRUE)
    system(paste0("kill -", .Call("pause_signal"), " ", Sys.getpid()))
    Sys.sleep(0.5)
    cat("Saved:", file.exists(".RData"), fill = TRUE)
    .Call("block_pause_signal", FALSE)
    Sys.sleep(10)
    cat("Still running", fill = TRUE)
  })
  expect_identical(grep("^S", printed, value = TRUE), paste("Saved:", c(FALSE, FALSE, TRUE)))
})

limited <- function(kilobytes, flag = "-v", frame = parent.frame()) {
  testthat::skip_if_not(linux, "needs a system that enforces memory limits")
  paste(beside_probe(frame), "&& ulimit", flag, kilobytes, "&& export OPENBLAS_NUM_THREADS=1")
}

test_that("under an address-space limit, half of it is still R's, in either order", {
  setup <- limited(2000000L)
  before <- in_fresh_r(setup = setup, {
    dyn.load("probe.so")
    x <- .Call("reserve", 8 * 1.3e8)
    cat(fdw::dwasserstein(diag(c(4, 1)), diag(c(1, 9))), Sys.getenv("DOTNET_GCRegionRange", "-"))
  })
  after <- in_fresh_r(setup = setup, {
    library(fdw)
    dyn.load("probe.so")
    x <- .Call("reserve", 8 * 1.3e8)
    cat(dwasserstein(diag(c(4, 1)), diag(c(1, 9))), Sys.getenv("DOTNET_GCRegionRange", "-"))
  })
  expect_identical(c(before, after), c("5 -", "5 -"))
})

for (flag in c("-v", "-d")) {
  test_that(sprintf("however little ulimit %s leaves, fdw works or gives an error", flag), {
    field <- if (flag == "-v") "FIELD=VmSize" else "FIELD=VmData"
    setup <- paste(limited(1500000L, flag), field)
    printed <- in_fresh_r(setup = setup, {
      options(fdw.threads = 4)
      curves <- matrix(rnorm(15000), 300)
      dyn.load("probe.so")
      leave <- function(megabytes) {
        field <- paste0("^", Sys.getenv("FIELD"))
        used <- grep(field, readLines("/proc/self/status"), value = TRUE)
        .Call("reserve", 1024 * (1500000 - as.numeric(gsub("\\D", "", used)) - 1024 * megabytes))
      }
      attempt <- function(megabytes, load_first) {
        if (load_first) loadNamespace("fdw")
        # The runtime's own thread may take its arena between the reading and the reservation.
        ballast <- tryCatch(leave(megabytes), error = function(error) {
          Sys.sleep(0.2)
          leave(megabytes)
        })
        tryCatch(
          if (fdw::wassersteinTest(curves, rep(1:2, 150), B = 5)$p.value > 0) "done",
          error = function(error) class(error)[1]
        )
      }
      for (load_first in c(FALSE, TRUE)) {
        for (megabytes in c(10, 30, 60, 120, 240, 480)) {
          child <- parallel::mcparallel(attempt(megabytes, load_first))
          cat(load_first, megabytes, parallel::mccollect(child)[[1]], fill = TRUE)
        }
      }
    })
    expect_length(printed, 12)
    expect_match(printed, " (done|simpleError|fdw_error)$")
    expect_identical(printed[c(1, 7)], c("FALSE 10 simpleError", "TRUE 10 fdw_error"))
    expect_match(printed[c(6, 12)], "480 done")
  })
}

test_that("FDW_HEAP_MB sets the engine's share of a limited address space", {
  setup <- limited(2000000L)
  outcome <- function(megabytes) {
    paste(collapse = " ", in_fresh_r(setup = paste0(setup, " FDW_HEAP_MB=", megabytes), {
      sigma <- array(diag(100), c(100, 100, 1500))
      cat(tryCatch(fdw::gaussBary(sigma)$gamma[1], error = conditionMessage))
    }))
  }
  expect_match(outcome(64), "does not fit in memory.*ulimit -v")
  expect_identical(outcome(900), "1")
  expect_match(outcome(4000), "fdw needs [0-9]+ MB")
  expect_match(outcome("much"), "FDW_HEAP_MB must be a number")
})

test_that("all of a container's memory counts as available", {
  # The runtime takes this variable for a container's limit: 1 GiB.
  printed <- in_fresh_r(setup = "export DOTNET_GCTotalPhysicalMemory=40000000", {
    cat(asNamespace("fdw")$engine("free_memory")$bytes / 2^30)
  })
  expect_gt(as.numeric(printed), 0.8)
  expect_lt(as.numeric(printed), 1)
})

test_that("the garbage of many small calls is collected early", {
  skip_if_not(linux, "needs /proc")
  printed <- in_fresh_r({
    resident <- function() {
      as.numeric(gsub("\\D", "", grep("^VmRSS", readLines("/proc/self/status"), value = TRUE)))
    }
    sigma <- array(diag(20), c(20, 20, 500))
    call <- function() {
      fdw::gaussBary(sigma)
      gc(full = FALSE)
      resident()
    }
    cat(diff(range(replicate(40, call()))) / 1024)
  })
  expect_lt(as.numeric(printed), 20)
})

test_that("forks and a user's own workers use one thread", {
  printed <- in_fresh_r({
    threads <- function(i) fdw::fdwInfo()$threads
    workers <- parallel::makeCluster(1)
    parallel::clusterCall(workers, eval, call(".libPaths", .libPaths()))
    cat(unlist(parallel::mclapply(1:2, threads, mc.cores = 2)), "")
    cat(unlist(parallel::clusterCall(workers, threads)))
    parallel::stopCluster(workers)
  })
  expect_identical(printed, "1 1 1")
})

test_that("the default thread count follows schedulers and OMP_THREAD_LIMIT", {
  threads <- function(setting) in_fresh_r(cat(fdw::fdwInfo()$threads), paste("export", setting))
  for (name in c("OMP_THREAD_LIMIT", "SLURM_CPUS_PER_TASK", "NSLOTS", "PBS_NUM_PPN")) {
    expect_identical(threads(paste0(name, "=1")), "1")
  }
  expect_identical(threads("SLURM_CPUS_PER_TASK=0"), threads("NSLOTS=4096"))
})

test_that("limits set while R runs count, and fdw.threads overrides them", {
  withr::local_envvar(OMP_THREAD_LIMIT = 2)
  withr::local_options(mc.cores = NULL)
  expect_identical(default_threads(cores = 16L), 2L)
  withr::local_options(mc.cores = 1)
  expect_identical(default_threads(cores = 16L), 1L)
  withr::local_options(fdw.threads = 3)
  expect_identical(fdwInfo()$threads, 3L)
})

test_that("a processor that hides one feature gets a build that does not need it", {
  v3 <- c(
    "sse3", "ssse3", "sse4_1", "sse4_2", "popcnt",
    "avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "lzcnt", "movbe"
  )
  wide <- paste0("avx512", c("f", "bw", "cd", "dq", "vl"))
  best_without <- function(hidden) instruction_sets(setdiff(c(v3, wide), hidden))[1]
  expect_identical(best_without(NULL), "v4")
  for (hidden in wide) expect_identical(best_without(hidden), "v3")
  for (hidden in v3) expect_identical(best_without(hidden), "baseline")

  skip_if_not(linux && R.version$arch == "x86_64", "needs the kernel's list of features")
  flags <- strsplit(grep("^flags", readLines("/proc/cpuinfo"), value = TRUE)[1], " ")[[1]]
  flags <- c(flags, if ("pni" %in% flags) "sse3", if ("abm" %in% flags) "lzcnt")
  # Some kernels do not list LZCNT even where the processor reports it.
  found <- .Call(C_fdw_processor_features)
  expect_setequal(found, union(intersect(c(v3, wide), flags), intersect("lzcnt", found)))
})
