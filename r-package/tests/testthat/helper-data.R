# Seeded curves with autocorrelated noise, whose spread is `sd` in each group.
example_curves <- function(sizes = c(20, 25, 30), points = 5, sd = 1, seed = 1) {
  grp <- rep(seq_along(sizes), sizes)
  root <- chol(0.6^abs(outer(seq_len(points), seq_len(points), "-")))
  noise <- withr::with_seed(seed, matrix(rnorm(length(grp) * points), ncol = points))
  list(data = rep_len(sd, length(sizes))[grp] * noise %*% root, grp = grp)
}

# The covariances of those groups, as an array.
example_covariances <- function(...) {
  curves <- example_curves(...)
  groups <- split.data.frame(curves$data, curves$grp)
  array(unlist(lapply(groups, cov)), c(ncol(curves$data), ncol(curves$data), length(groups)))
}

seeded <- function(code, seed = 1) {
  withr::with_seed(seed, code)
}

# A power of a symmetric matrix, on its non-zero eigenvalues, by R's own linear algebra.
matrix_power <- function(x, power) {
  parts <- eigen(x, symmetric = TRUE)
  kept <- parts$values > 1e-12 * parts$values[1]
  vectors <- parts$vectors[, kept, drop = FALSE]
  vectors %*% (parts$values[kept]^power * t(vectors))
}

# The objects in one of the real data files, or the one object of an .rds file. CI must have them.
outside_data <- function(name) {
  files <- file.path(Sys.getenv("FDW_DATA"), paste0(name, c(".rda", ".RData", ".rds")))
  file <- Find(file.exists, files)
  if (is.null(file)) {
    reason <- sprintf("needs %s.rda, .RData or .rds in the folder named by FDW_DATA", name)
    if (identical(Sys.getenv("CI"), "true") && nzchar(Sys.getenv("FDW_GOLDEN"))) stop(reason)
    testthat::skip(reason)
  }
  if (endsWith(file, ".rds")) {
    return(readRDS(file))
  }
  objects <- new.env()
  load(file, objects)
  as.list(objects)
}

expect_refused <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "fdw_error")
}

quietly <- function(code) {
  suppressMessages(code, "fdw_message")
}

# Real and skewed data have values that decide a result, and are rightly warned of.
despite_outliers <- function(code) {
  withCallingHandlers(code, fdw_warning = function(warning) {
    if (grepl("wassersteinOutliers", conditionMessage(warning))) invokeRestart("muffleWarning")
  })
}

# The `value` of the code, or its `refusal`, with what it `said` in messages and warnings.
outcome_of <- function(code) {
  said <- character()
  note <- function(condition) {
    said <<- c(said, conditionMessage(condition))
    invokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  outcome <- tryCatch(
    list(value = withCallingHandlers(code, fdw_message = note, fdw_warning = note)),
    fdw_error = function(error) list(refusal = conditionMessage(error))
  )
  c(outcome, list(said = said))
}
