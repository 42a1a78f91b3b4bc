# What the tests against the CRAN package share. Something missing skips a test, except in CI.

skip_or_fail <- function(reason) {
  if (identical(Sys.getenv("CI"), "true")) stop(reason, call. = FALSE) else testthat::skip(reason)
}

golden_path <- function(...) {
  folder <- Sys.getenv("FDW_GOLDEN")
  testthat::skip_if(folder == "", "FDW_GOLDEN does not name the folder of the golden files")
  file.path(folder, ...)
}

# The data sets, calls and corrections that the validation program uses too.
golden_scripts <- function() {
  scripts <- new.env(parent = asNamespace("fdw"))
  for (file in golden_path(c("data.R", "calls.R", "corrections.R"))) sys.source(file, scripts)
  scripts
}

with_outside_data <- function(code) {
  tryCatch(code, missing_data = function(error) skip_or_fail(conditionMessage(error)))
}

read_golden <- function(file) {
  jsonlite::read_json(file, simplifyVector = TRUE, simplifyDataFrame = FALSE)
}

recorded_fields <- function(recording) {
  lapply(recording$fields, function(field) {
    values <- as.numeric(field$values)
    if (length(values) == prod(field$shape)) array(values, field$shape) else values
  })
}

# The difference in each field that has a tolerance. A large field is recorded as folded sums.
golden_differences <- function(ours, recording) {
  theirs <- recorded_fields(recording)
  ours <- drop_null_components(align_fields(ours, theirs), theirs)
  compared <- names(Filter(function(field) !is.null(field$tolerance), recording$fields))
  vapply(compared, function(name) {
    if (!identical(as.integer(dim(as.array(ours[[name]]))), recording$fields[[name]]$shape)) {
      return(Inf)
    }
    fold <- (seq_along(ours[[name]]) - 1) %% length(theirs[[name]])
    ours[[name]] <- rowsum(as.vector(ours[[name]]), fold)
    field_difference(name, ours, theirs)
  }, 0)
}

fields_past_tolerance <- function(ours, recording) {
  differences <- golden_differences(ours, recording)
  tolerances <- vapply(recording$fields[names(differences)], function(field) field$tolerance, 0)
  differences[differences > tolerances]
}

# A recorded clustering as the CRAN package returns it: plain lists, with no class.
saved_clustering <- function(recording) {
  fields <- recorded_fields(recording)
  fits <- lapply(grep("^k[0-9]+[$]k$", names(fields), value = TRUE), function(k) {
    field <- function(leaf) fields[[sibling_field(k, leaf)]]
    list(
      k = as.integer(field("k")), E = c(field("E")), eta = c(field("eta")),
      w = structure(field("w"), eta = c(field("eta"))), g = field("g"), d = field("d"),
      obj = c(field("obj"))
    )
  })
  structure(fits, df = c(fields$df))
}
