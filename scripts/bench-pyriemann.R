# Times the barycenter and the default classifier beside pyRiemann, both on one thread, on 1,000
# covariances of 64 x 64. It fails if a floor is missed. Usage: Rscript scripts/bench-pyriemann.R

library(fdw)
for (script in c("tests/golden/data.R", "scripts/pyriemann.R")) source(script)
for (script in c("workloads.R", "bench.R")) source(file.path("src/FdW.Validation/Bench", script))
options(fdw.threads = 1)

set <- recordings(1000, 64)
folder <- tempfile()
dir.create(folder)
writeBin(c(set$sigma), file.path(folder, "sigma.bin"))
write(set$labels, file.path(folder, "labels.txt"), 1)

works <- list(
  barycenter = list(
    call = function() sum(diag(gaussBary(set$sigma)$gamma)), floor = 7, turns = 5, budget = 1
  ),
  classifier = list(
    call = function() wassersteinClassifier(set$sigma, set$labels)$accuracy,
    floor = 4, turns = 1, budget = 0
  )
)

# A machine's speed drifts, so the two take turns at a short call, and the median ratio counts.
results <- NULL
for (work in names(works)) {
  plan <- works[[work]]
  rows <- NULL
  for (turn in seq_len(plan$turns)) {
    ours <- time_calls(plan$call, plan$budget)
    row <- data.frame(work, fdw.s = ours$seconds, fdw.value = ours$result)
    columns <- c("pyRiemann.s", "pyRiemann.value")
    peer <- run_python("scripts/bench-pyriemann.py", c(folder, work), columns)
    if (is.null(peer)) break
    rows <- rbind(rows, cbind(row, peer, ratio = peer[[1]] / ours$seconds, floor = plan$floor))
  }
  if (!is.null(rows)) row <- rows[order(rows$ratio)[(plan$turns + 1) / 2], ]
  results <- rbind(results, row)
}
cat("The values are the barycenter's trace and the cross-validated accuracy.\n")
print(results, digits = 3, row.names = FALSE)
if (any(results[["ratio"]] < results[["floor"]])) {
  stop("A floor against pyRiemann was missed.", call. = FALSE)
}
