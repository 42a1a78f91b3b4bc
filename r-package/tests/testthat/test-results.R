# Classes that the package's code names, in a string or in a registered method.
named_classes <- function() {
  namespace <- asNamespace("fdw")
  code <- unlist(lapply(Filter(is.function, as.list(namespace)), deparse))
  found <- gregexpr("(?<=\")fdw_[[:alnum:]_.]+(?=\")", code, perl = TRUE)
  strings <- unlist(regmatches(code, found))
  methods <- getNamespaceInfo(namespace, "S3methods")
  printed <- methods[methods[, 1] %in% c("print", "plot", "summary", "tidy"), 2]
  unique(c(strings, printed))
}

test_that("the list of results has one of every class", {
  not_results <- c("fdw_error", "fdw_warning", "fdw_input_warning", "fdw_message", "fdw_grid")
  listed <- unlist(lapply(every_result(), class))
  expect_identical(setdiff(named_classes(), c(listed, not_results)), character())
  expect_identical(setdiff(grep("^fdw_", listed, value = TRUE), named_classes()), character())
})

test_that("every result that plots also has the other methods of a result", {
  plotted <- names(results_with("plot"))
  for (generic in c("print", "tidy", "glance", "as.data.frame", "autoplot")) {
    expect_identical(setdiff(plotted, names(results_with(generic))), character(), info = generic)
  }
})

test_that("every result comes back whole from a file", {
  file <- withr::local_tempfile()
  saveRDS(every_result(), file)
  printed <- function(results) lapply(results, function(result) capture.output(print(result)))
  expect_identical(printed(readRDS(file)), printed(every_result()))
})
