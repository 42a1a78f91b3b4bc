# Runs code in a fresh R process, after `setup` in its shell, and returns what it printed.
in_fresh_r <- function(code, setup = "true") {
  testthat::skip_on_os("windows")
  script <- withr::local_tempfile(fileext = ".R")
  paths <- deparse(call(".libPaths", .libPaths()))
  writeLines(c("invisible(", paths, ")", deparse(substitute(code))), script)
  command <- paste(setup, "&& exec", shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script))
  suppressWarnings(
    system2("sh", c("-c", shQuote(command)), stdout = TRUE, stderr = TRUE, timeout = 120)
  )
}

# A number from /proc/self/status, such as "Threads" or "VmRSS" (in kB).
process_status <- function(field) {
  testthat::skip_if_not(file.exists("/proc/self/status"), "needs /proc")
  line <- grep(paste0("^", field, ":"), readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line))
}

# Runs code until a time limit stops it, and returns the message of that.
timed_out <- function(code, seconds) {
  on.exit(setTimeLimit())
  tryCatch(
    {
      setTimeLimit(elapsed = seconds)
      force(code)
      "finished"
    },
    error = conditionMessage
  )
}

# Sends R a Ctrl-C while it runs code. A time limit ends the code if that is not heard.
interrupted <- function(code, after = 0.5, limit = 20) {
  system(sprintf("(sleep %s; kill -INT %d)", after, Sys.getpid()), wait = FALSE)
  tryCatch(timed_out(code, limit), interrupt = function(condition) "interrupted")
}

# Sys.sleep() hears the signal even where R ignores it, so the probe is a plain loop.
skip_if_deaf <- function() {
  is_heard <- interrupted(repeat NULL, after = 0.1, limit = 3) == "interrupted"
  testthat::skip_if_not(is_heard, "R was started with SIGINT ignored")
}
