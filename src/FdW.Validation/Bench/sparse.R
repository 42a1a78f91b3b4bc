# R's side of the benchmark on sparse curves. A data set has a long `table` and an output `grid`.

# nolint start: object_usage_linter. The scripts share one environment, which lintr cannot see.

# 200 curves on [0, 10], each seen at 3 to 7 uniform times, with noise of sd 0.5.
yardstick <- function(seed, curves = 200) {
  set.seed(seed)
  modes <- function(t) cbind(-2 * cos(pi * t / 10), sin(pi * t / 10)) / sqrt(5)
  id <- rep(seq_len(curves), sample(3:7, curves, replace = TRUE))
  time <- stats::runif(length(id), 0, 10)
  time <- time[order(id, time)]
  scores <- matrix(stats::rnorm(2 * curves), curves)
  noise <- stats::rnorm(length(id), sd = 0.5)
  value <- time + sin(time) + rowSums(modes(time) * scores[id, ]) + noise
  grid <- seq(0, 10, length.out = 51)
  list(table = data.frame(id, time, value), grid = grid, truth = tcrossprod(modes(grid)))
}

# The logarithms of the CD4 counts, by month since seroconversion.
cd4_counts <- function() {
  file <- file.path(Sys.getenv("FDW_DATA"), "cd4.RData")
  if (!file.exists(file)) {
    stop(errorCondition("needs cd4.RData in FDW_DATA", class = "missing_data"))
  }
  counts <- t(get(load(file)))
  seen <- which(!is.na(counts))
  time <- as.numeric(rownames(counts))[row(counts)[seen]]
  table <- data.frame(id = col(counts)[seen], time, value = log(counts[seen]))
  list(table = table, grid = seq(min(time), max(time), length.out = 51))
}

# Each goes from the table to a covariance on the grid, with the package's default smoothing.
sparse_fits <- list(
  fdw = function(table, grid) {
    curves <- fdw::asCurves(value ~ time | id, table)
    fit <- fdw::groupCovariances(curves, argvals = grid, method = "smooth")
    as.array(fit, weighted = FALSE)[, , 1]
  },
  # Its own grid spans the observed times, which end within about 0.01 of the yardstick's ends.
  fdapace = function(table, grid) {
    options <- list(dataType = "Sparse", nRegGrid = length(grid))
    fdapace::FPCA(split(table$value, table$id), split(table$time, table$id), options)$fittedCov
  },
  face = function(table, grid) {
    visits <- data.frame(argvals = table$time, subj = table$id, y = table$value)
    as.matrix(face::face.sparse(visits, argvals.new = grid)$Chat.new)
  }
)

time_sparse_fit <- function(package, set, budget) {
  force(set)
  loadNamespace(package)
  time_calls(function() sparse_fits[[package]](set$table, set$grid), budget)
}

relative_error <- function(estimate, truth) sqrt(sum((estimate - truth)^2) / sum(truth^2))

time_yardstick <- function(package, seed, curves, budget) {
  set <- yardstick(seed, curves)
  run <- time_sparse_fit(package, set, budget)
  list(seconds = run$seconds, error = relative_error(run$result, set$truth))
}

time_cd4 <- function(package, budget) {
  run <- time_sparse_fit(package, cd4_counts(), budget)
  list(seconds = run$seconds, covariance = c(run$result))
}

# The data have no groups, so the subjects are dealt into two in turn.
time_cd4_test <- function(replicates) {
  curves <- fdw::asCurves(value ~ time | id, cd4_counts()$table)
  groups <- rep_len(1:2, length(curves))
  set.seed(1)
  test <- function() fdw::wassersteinTest(curves, groups, B = replicates, method = "smooth")
  time_calls(test, budget = 0)$seconds
}

# Products and solves of the size that the peers make, by which their BLAS is set up.
time_blas <- function(budget) {
  x <- diag(200) + 1
  run <- time_calls(function() solve(x, x %*% x), budget)
  if (isTRUE(relative_error(run$result, x) < 1e-10)) run$seconds else Inf
}

package_label <- function(package) paste(package, utils::packageVersion(package))

# nolint end
