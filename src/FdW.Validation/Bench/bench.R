# R's side of the benchmark. Building the arguments is never timed.

# nolint start: object_usage_linter. The scripts share one environment, which lintr cannot see.

# The median time of repeated calls after one to warm up, or the time of that one if it is long.
time_calls <- function(call, budget) {
  result <- NULL
  once <- function() {
    result <<- NULL
    started <- Sys.time()
    result <<- call()
    as.numeric(Sys.time() - started, units = "secs")
  }
  invisible(gc())
  suppressWarnings({
    times <- once()
    if (times < 3 * budget) {
      times <- once()
      # One slow call, as when R compiles a function, should not use up the budget.
      while (sum(times) < budget * (if (length(times) < 3) 3 else 1)) {
        times[length(times) + 1] <- once()
      }
    }
  })
  list(seconds = stats::median(times), result = result)
}

list_workloads <- function() {
  lapply(workloads, function(row) {
    call <- paste(names(row$settings), row$settings, sep = " = ", collapse = ", ")
    replicates <- if (row$work == "test") row$settings$B else 0
    c(row[!names(row) %in% c("data", "settings")], call = call, b = replicates)
  })
}

# One session builds each job, as simulated data would differ in the last bits with the BLAS.
save_job <- function(name) {
  file <- file.path(tempdir(), "job.rds")
  saveRDS(build_job(name), file, compress = FALSE)
  file
}

last_run <- NULL

time_job <- function(file, package, changes, budget) {
  last_run <<- NULL
  job <- readRDS(file)
  job$arguments[names(changes)] <- changes
  loadNamespace(package)
  run <- time_calls(function() run_job(job, package), budget)
  last_run <<- list(job = job, result = run$result, package = package)
  run$seconds
}

last_fields <- function() {
  fields <- case_fields(list(fun = last_run$job$fun), last_run$result, last_run$package)
  fields$eigenf <- NULL
  if (last_run$package == "fdw") fields else drop_null_components(fields)
}

last_key_values <- function() result_fields(key_values(last_run$job$work, last_run$result))

independent_fields <- function(file, rank) result_fields(independent_values(readRDS(file), rank))

# Two barycenter steps on two of a job's covariances, by which the reference's BLAS is set up.
# A ridge keeps them clear of its cut-off, so that a wrong result is the fault of the BLAS.
time_probe <- function(file, package, budget) {
  sigma <- readRDS(file)$sigma[, , 1:2]
  sigma <- sigma / max(sigma) + c(diag(nrow(sigma)))
  barycenter <- getExportedValue(package, "gaussBary")
  run <- time_calls(function() barycenter(sigma, max.iter = 2, silent = TRUE), budget)
  list(seconds = run$seconds, fields = result_fields(run$result["gamma"]))
}

# The distance as a user would write it with LAPACK. Finding out whether to pivot is not timed.
time_lapack <- function(file, budget) {
  pair <- readRDS(file)$arguments
  pivoted <- function(x) {
    r <- chol(x, pivot = TRUE)
    r[seq_len(attr(r, "rank")), order(attr(r, "pivot")), drop = FALSE]
  }
  factor <- lapply(pair, function(x) if (is.matrix(try(chol(x), silent = TRUE))) chol else pivoted)
  time_calls(function() {
    cross <- tcrossprod(factor[[1]](pair[[1]]), factor[[2]](pair[[2]]))
    sum(diag(pair[[1]])) + sum(diag(pair[[2]])) - 2 * sum(svd(cross, nu = 0, nv = 0)$d)
  }, budget)
}

time_case <- function(case) {
  arguments <- case_arguments(case, data_set(case$data))
  fun <- getExportedValue("fdw", case$fun)
  start_case(case)
  time_calls(function() do.call(fun, arguments), budget = 0)$seconds
}

time_regression <- function(count, points) {
  set <- recordings(count, points)
  fit <- getExportedValue("fdw", "wassersteinRegression")
  time_calls(function() fit(set$sigma, set$x), budget = 0)$seconds
}

engine_build <- function() fdw::fdwInfo()$build

fdw_library <- function() dirname(normalizePath(find.package("fdw")))

fdw_release <- function() format(utils::packageVersion("fdw"))

start_workers <- function(count) {
  future::plan(future::multisession, workers = count)
  NULL
}

blas_name <- function() extSoftVersion()[["BLAS"]]

# Random walks of three spreads, made without any M x M matrix.
define_walks <- function(name, samples, size, points) {
  synthetic_sets[[name]] <<- function() {
    set.seed(1)
    labels <- rep(seq_len(samples), each = size)
    steps <- matrix(stats::rnorm(length(labels) * points), points)
    list(curves = t(apply(steps, 2, cumsum)) * (1 + labels %% 3) / sqrt(points), labels = labels)
  }
  NULL
}

# nolint end
