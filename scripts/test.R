# Runs the R package's tests, and adds their counts to those of xunit in the given folder.
results <- commandArgs(TRUE)[1]
tests <- as.data.frame(testthat::test_dir(
  "r-package/tests/testthat",
  package = "fdw", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
broken <- tests$failed > 0 | tests$error | tests$warning > 0

reports <- list.files(results, "[.]trx$", full.names = TRUE)
counters <- grep("<Counters ", unlist(lapply(reports, readLines, warn = FALSE)), value = TRUE)
count <- function(name) sum(as.integer(sub(sprintf('.* %s="([0-9]+)".*', name), "\\1", counters)))
silent_projects <- length(Sys.glob("tests/*.Tests")) - length(counters)

passed <- sum(!broken & !tests$skipped) + count("passed")
failed <- sum(broken) + count("executed") - count("passed") + silent_projects
skipped <- sum(tests$skipped & !broken) + count("total") - count("executed")
if (skipped > 0) cat(skipped, "tests were skipped, for the reasons above.\n")
cat(sprintf("%d passed, %d failed\n", passed, failed))
quit(status = failed > 0)
