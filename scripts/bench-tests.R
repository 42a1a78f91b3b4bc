# Compares the adaptive test with the default test and with fdcov's ksample.perm(), on the same data
# and with the same number of permutations. Usage: Rscript scripts/bench-tests.R [data sets a cell]

library(fdw)
replicates <- 199
data_sets <- as.integer(c(commandArgs(TRUE), 200)[1])

# Two groups on a cosine basis. In the second, one variance is `effect` times as large.
draw <- function(size, variances, component, effect) {
  points <- length(variances)
  basis <- cos(pi * outer(seq_len(points) - 1, (seq_len(points) - 0.5) / points))
  basis[-1, ] <- sqrt(2) * basis[-1, ]
  scores <- matrix(stats::rnorm(2 * size * points), 2 * size) %*% diag(sqrt(variances))
  scores[-seq_len(size), component] <- sqrt(effect) * scores[-seq_len(size), component]
  scores %*% basis
}

designs <- list(
  "2 x 20, 40 points, null" = list(20, (1:40)^-2, 1, 1),
  "2 x 20, 40 points, 1st variance x 4" = list(20, (1:40)^-2, 1, 4),
  "2 x 20, 24 points, 3rd variance x 6" = list(20, (1:24)^-2, 3, 6),
  "2 x 30, 8 points, smooth, 3rd variance x 4" = list(30, 10^-(0:7), 3, 4),
  "2 x 30, 8 points, smooth, 5th variance x 4" = list(30, 10^-(0:7), 5, 4)
)

tests <- list(
  adaptive = function(x, grp) wassersteinTest(x, grp, replicates, "adaptive")$p.value,
  default = function(x, grp) wassersteinTest(x, grp, replicates)$p.value,
  fdcov = function(x, grp) fdcov::ksample.perm(x, grp, iter = replicates, cent = TRUE)$global
)
if (!requireNamespace("fdcov", quietly = TRUE)) {
  message("fdcov is not installed, and is left out.")
  tests$fdcov <- NULL
}

measure <- function(design, test) {
  rowMeans(vapply(seq_len(data_sets), function(seed) {
    set.seed(seed)
    x <- do.call(draw, design)
    start <- Sys.time()
    p <- test(x, rep(1:2, each = design[[1]]))
    c(100 * (p <= 0.05), 1000 * as.double(Sys.time() - start, units = "secs"))
  }, c(rejected = 0, ms = 0)))
}

cat(sprintf("%% of %d data sets rejected at the 5 %% level, and ms a test:\n", data_sets))
results <- lapply(designs, function(design) unlist(lapply(tests, measure, design = design)))
print(round(do.call(rbind, results), 1), width = 200)
