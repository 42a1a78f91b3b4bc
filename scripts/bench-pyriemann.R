# Times the barycenter and the default classifier beside pyRiemann, both on one thread, on 1,000
# covariances of 64 x 64. It fails if a floor is missed. Usage: Rscript scripts/bench-pyriemann.R

library(fdw)
for (script in c("tests/golden/data.R", "scripts/pyriemann.R")) source(script)
for (script in c("workloads.R", "bench.R")) source(file.path("src/FdW.Validation/Bench", script))
options(fdw.threads = 1)

set <- recordings(1000, 64)
centre <- time_calls(function() gaussBary(set$sigma), budget = 1)
classifier <- time_calls(function() wassersteinClassifier(set$sigma, set$labels), budget = 0)
results <- data.frame(
  work = c("barycenter", "classifier"), fdw.s = c(centre$seconds, classifier$seconds),
  fdw.value = c(sum(diag(centre$result$gamma)), classifier$result$accuracy)
)

folder <- tempfile()
dir.create(folder)
writeBin(c(set$sigma), file.path(folder, "sigma.bin"))
write(set$labels, file.path(folder, "labels.txt"), 1)
peer <- run_python("scripts/bench-pyriemann.py", folder, c("pyRiemann.s", "pyRiemann.value"))
if (!is.null(peer)) {
  results <- cbind(results, peer, ratio = peer$pyRiemann.s / results$fdw.s, floor = c(7, 4))
}
cat("The values are the barycenter's trace and the cross-validated accuracy.\n")
print(results, digits = 3)
if (any(results[["ratio"]] < results[["floor"]])) {
  stop("A floor against pyRiemann was missed.", call. = FALSE)
}
