# How many threads a call uses.

thread_count <- function() {
  threads <- threads_option("fdw.threads")
  if (is.null(threads)) default_threads() else threads
}

threads_option <- function(name) {
  threads <- getOption(name)
  if (!is.null(threads)) as_count(threads, sprintf("options(%s)", name), 1, most = 1024)
}

# This runs at every call, so it reads only the limits that change while R runs. future sets
# `mc.cores` around each task.
default_threads <- function(cores = loaded$cores) {
  set <- Sys.getenv(
    c("OMP_THREAD_LIMIT", "_R_CHECK_LIMIT_CORES_", "_R_CHECK_PACKAGE_NAME_"),
    names = FALSE
  )
  checking <- nzchar(set[3]) || (nzchar(set[2]) && tolower(set[2]) != "false")
  openmp <- strtoi(set[1], 10L)
  forks <- getOption("mc.cores")
  as.integer(min(
    cores, if (checking) 2, if (!is.na(openmp) && openmp > 0) openmp,
    if (is.numeric(forks)) max(forks, 1, na.rm = TRUE)
  ))
}

# The limits that hold for the life of the process. Asking takes as long as ten distances, so it is
# done once. The engine adds CPU affinity and container limits.
allowed_cores <- function() {
  if (parallelly::isForkedChild() || is_worker()) {
    return(1L)
  }
  methods <- c(
    "system", "BiocParallel", "Bioconductor", "LSF", "PJM", "PBS", "SGE", "Slurm",
    "fallback", "custom"
  )
  # A scheduler's variable that makes no sense must not stop the package from loading.
  tryCatch(
    as.integer(suppressWarnings(parallelly::availableCores(methods = methods))),
    error = function(error) .Machine$integer.max
  )
}

# The workers of parallel (and so of foreach and future), snow and mirai show in the command that
# started them.
is_worker <- function(command = commandArgs()) {
  any(grepl("parallel:::[.](work|slave)RSOCK|R(SOCK|MPI)node[.]R|mirai::daemon\\(", command))
}
