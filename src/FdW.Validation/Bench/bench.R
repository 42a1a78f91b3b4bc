# R's side of the benchmark. Building the arguments is never timed.

# nolint start: object_usage_linter. The scripts share one environment, which lintr cannot see.

# The median time of repeated calls after one to warm up, or the time of that one if it is long.
time_case <- function(case, package, budget) {
  set <- data_set(case$data)
  arguments <- case_arguments(case, set)
  fun <- getExportedValue(package, case$fun)
  result <- NULL
  once <- function() {
    start_generator(case, set)
    result <<- NULL
    started <- Sys.time()
    result <<- do.call(fun, arguments)
    as.numeric(Sys.time() - started, units = "secs")
  }
  invisible(gc())
  times <- once()
  if (times < 3 * budget) {
    times <- numeric()
    while (length(times) < 3 || sum(times) < budget) times <- c(times, once())
  }
  last_run <<- list(case = case, result = result, package = package)
  stats::median(times)
}

last_run <- NULL

last_fields <- function(is_reference) {
  fields <- do.call(case_fields, last_run)
  fields$eigenf <- NULL
  if (is_reference) drop_null_components(fields) else fields
}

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
