# Runs the files of testthat that match the argument, in the emulated R of scripts/test-arm.
info <- fdw::fdwInfo()
print(info)
stopifnot(info$instruction.set == "NEON")
tests <- as.data.frame(testthat::test_dir(
  "r-package/tests/testthat",
  filter = commandArgs(TRUE)[1],
  package = "fdw", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
broken <- tests$failed > 0 | tests$error | tests$warning > 0
skipped <- tests$skipped & !broken
passed <- sum(!broken & !skipped)
cat(sprintf("%d passed, %d failed, %d skipped\n", passed, sum(broken), sum(skipped)))
quit(status = any(broken) || passed == 0)
