#' Run your own call under fdw and under the CRAN package
#'
#' Evaluates `expr` twice from the same state of the random number generator: once with the six
#' functions of fdWasserstein, and once with those of fdw. It reports the largest difference in
#' each field of the result and both times, and names the correction that explains a difference.
#'
#' The signs of principal components and the numbering of clusters are arbitrary, so they are
#' matched first. Fields that only fdw has are left out. To tell whether the cut-off explains a
#' difference, `expr` may be evaluated a third time, with `options(fdw.cutoff = "cran")`.
#'
#' The six functions must be named in `expr` itself, with or without a package prefix: a function
#' defined elsewhere goes on using whichever package it finds. Assignments in `expr` stay local.
#'
#' @param expr A call, or a block in braces, that uses [dwasserstein()], [gaussBary()],
#'   [wassersteinTest()], [tangentPCA()], [wassersteinCluster()] or [trimmedAverageSilhouette()].
#' @param tolerance The largest difference that counts as agreement, relative to the largest value
#'   in the field. By default 1e-4 for a clustering, and 1e-6 otherwise.
#' @return A list of class `"cranComparison"`:
#' * `fields`: a data frame with the `field`, its relative `difference`, whether it `agrees`, and
#'   the `explanation`, which is `NA` where none is needed or known. A call that fails in one
#'   package has the single field `"error"`.
#' * `agrees`: whether all fields agree, and the generator ends in the same state.
#' * `tolerance`: the one that was used.
#' * `seconds`, `values`: each package's elapsed time, and its result or error.
#'
#' The generator is left as the run under fdw left it.
#' @seealso `vignette("migration", package = "fdw")` for the corrections.
#' @examplesIf nzchar(system.file(package = "fdWasserstein"))
#' curves <- matrix(rnorm(60 * 4), 60)
#' group <- rep(1:3, each = 20)
#' compareWithCran(wassersteinTest(curves, group, B = 19))
#' compareWithCran(wassersteinTest(curves * 1e-5, group, B = 19))
#' @export
compareWithCran <- function(expr, tolerance = NULL) {
  expr <- without_package_prefix(substitute(expr))
  caller <- parent.frame()
  if (!is.null(tolerance) && !(is.numeric(tolerance) && isTRUE(tolerance >= 0))) {
    stop("`tolerance` must be one number that is not negative, or NULL.")
  }
  functions <- list(fdWasserstein = cran_functions(), fdw = mget(cran_function_names, topenv()))
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  seed <- get(".Random.seed", globalenv())
  runs <- lapply(functions, run_with, expr = expr, caller = caller, seed = seed)
  on.exit(assign(".Random.seed", runs$fdw$state, globalenv()))
  require_comparable(runs)

  if (is.null(tolerance)) {
    clustered <- c("wassersteinCluster", "trimmedAverageSilhouette") %in% names(runs$fdw$calls)
    tolerance <- if (any(clustered)) 1e-4 else 1e-6
  }
  fields <- compare_runs(runs$fdw, runs$fdWasserstein, tolerance)
  with_cran_cutoff <- function() {
    old <- options(fdw.cutoff = "cran")
    on.exit(options(old))
    utils::capture.output(
      run <- suppressMessages(suppressWarnings(run_with(functions$fdw, expr, caller, seed)))
    )
    compare_runs(run, runs$fdWasserstein, tolerance)
  }
  fields$explanation <- explain_differences(fields, runs, tolerance, with_cran_cutoff)
  structure(
    list(
      fields = fields, agrees = all(fields$agrees), tolerance = tolerance,
      seconds = vapply(runs, `[[`, 0, "seconds"), values = lapply(runs, `[[`, "value")
    ),
    class = "cranComparison"
  )
}

#' @param x A result of `compareWithCran()`.
#' @param ... Not used.
#' @rdname compareWithCran
#' @export
print.cranComparison <- function(x, ...) {
  fields <- x$fields
  cat(
    if (x$agrees) "fdw agrees with" else "fdw differs from",
    " fdWasserstein, at a relative tolerance of ", format(x$tolerance), ".\n\n",
    sep = ""
  )
  reason <- ifelse(is.na(fields$explanation), "no known correction", fields$explanation)
  writeLines(paste(
    format(c("Field", fields$field)),
    format(c("Difference", sprintf("%.2g", fields$difference)), justify = "right"),
    c("Verdict", ifelse(fields$agrees, "agrees", paste("differs:", reason))),
    sep = "  "
  ))
  cat("\n")
  for (package in names(Filter(is_failure, x$values))) {
    cat(package, " failed: ", conditionMessage(x$values[[package]]), "\n", sep = "")
  }
  cat("Time: ", toString(sprintf("%s %.3g s", names(x$seconds), x$seconds)), "\n", sep = "")
  if (!x$agrees) cat("See vignette(\"migration\", package = \"fdw\").\n")
  invisible(x)
}

cran_function_names <- c(
  "dwasserstein", "gaussBary", "wassersteinTest", "tangentPCA", "wassersteinCluster",
  "trimmedAverageSilhouette"
)

cran_functions <- function() {
  if (!requireNamespace("fdWasserstein", quietly = TRUE)) {
    stop(
      "compareWithCran() needs the CRAN package. Run install.packages(\"fdWasserstein\").",
      call. = FALSE
    )
  }
  sapply(cran_function_names, getExportedValue, ns = "fdWasserstein")
}

# With a prefix, both runs would use the same package, and agree whatever the truth.
without_package_prefix <- function(expr) {
  if (!is.call(expr)) {
    return(expr)
  }
  if (is.name(expr[[1]]) && as.character(expr[[1]]) %in% c("::", ":::")) {
    shared <- as.character(expr[[2]]) %in% c("fdw", "fdWasserstein") &&
      as.character(expr[[3]]) %in% cran_function_names
    return(if (shared) as.name(expr[[3]]) else expr)
  }
  for (i in which(vapply(as.list(expr), is.call, NA))) {
    expr[[i]] <- without_package_prefix(expr[[i]])
  }
  expr
}

# Evaluates `expr` with the six names bound to `functions`, and notes each call and its result.
run_with <- function(functions, expr, caller, seed) {
  calls <- list()
  watched <- Map(function(name, fun) {
    function(...) {
      given <- match.call(fun, as.call(c(as.name(name), list(...))))
      position <- length(calls) + 1
      calls <<- c(calls, stats::setNames(list(list(arguments = as.list(given)[-1])), name))
      value <- fun(...)
      calls[[position]]$value <<- value
      value
    }
  }, names(functions), functions)
  assign(".Random.seed", seed, globalenv())
  started <- Sys.time()
  warnings <- character()
  value <- withCallingHandlers(
    tryCatch(eval(expr, watched, caller), error = identity),
    fdw_warning = function(warning) warnings <<- c(warnings, conditionMessage(warning))
  )
  list(
    value = value, calls = calls, seconds = as.numeric(Sys.time() - started, units = "secs"),
    state = get(".Random.seed", globalenv()), warnings = warnings
  )
}

is_failure <- function(value) inherits(value, "error")

require_comparable <- function(runs) {
  if (is_failure(runs$fdw$value) && is_failure(runs$fdWasserstein$value)) stop(runs$fdw$value)
  problem <- if (length(runs$fdw$calls) + length(runs$fdWasserstein$calls) == 0) {
    paste0("`expr` must itself call one of ", toString(cran_function_names), ".")
  } else if (!is_failure(runs$fdWasserstein$value) &&
               length(result_fields(runs$fdWasserstein$value)) == 0) {
    "The value of `expr` has no numbers to compare. End it with the result."
  }
  if (!is.null(problem)) stop(errorCondition(problem, call = quote(compareWithCran())))
}

compare_runs <- function(ours, theirs, tolerance) {
  if (is_failure(ours$value) || is_failure(theirs$value)) {
    return(data.frame(field = "error", difference = Inf, agrees = FALSE))
  }
  expected <- result_fields(theirs$value)
  actual <- drop_null_components(align_fields(result_fields(ours$value), expected), expected)
  expected <- drop_null_components(expected)
  difference <- vapply(names(expected), field_difference, 0, ours = actual, theirs = expected)
  same_stream <- identical(ours$state, theirs$state)
  data.frame(
    field = c(names(expected), ".Random.seed"),
    difference = c(unname(difference), if (same_stream) 0 else Inf),
    agrees = c(unname(difference) <= tolerance, same_stream)
  )
}
