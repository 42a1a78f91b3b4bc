# Runs a golden case through either package. A case is list(fun, data, arguments, seed).

# nolint start: object_usage_linter. The scripts share one environment, which lintr cannot see.

# Arguments that are matrices or tables are named in a case, and built here from its data.
case_arguments <- function(case, set) {
  given <- case$arguments
  if (case$fun %in% c("wassersteinTest", "wassersteinCluster")) {
    return(c(list(set$curves, set$labels), given[names(given) != "plot"]))
  }
  sigma <- covariances(set)
  if (case$fun == "dwasserstein") {
    return(list(sigma[, , given$A], sigma[, , given$B]))
  }
  built <- list(
    sizes = function() table(set$labels),
    first = function() sigma[, , 1],
    identity = function() diag(nrow(sigma)),
    roots = function() simplify2array(lapply(slices(sigma), matrix_power, 0.5))
  )
  build <- function(value) if (is.character(value)) built[[value]]() else value
  c(list(sigma), lapply(given, build))
}

start_generator <- function(case, set) {
  if (is.null(set$state)) set.seed(case$seed) else assign(".Random.seed", set$state, globalenv())
}

# A checksum of the generator's whole state. It stays below 2^53, so it is exact.
generator_state <- function() {
  state <- get(".Random.seed", globalenv())
  sum(as.numeric(state) * seq_along(state))
}

# The result's fields, with the silhouette of a clustering.
case_fields <- function(case, result, package) {
  fields <- result_fields(result)
  if (case$fun == "wassersteinCluster") {
    grDevices::pdf(NULL)
    on.exit(grDevices::dev.off())
    silhouette <- getExportedValue(package, "trimmedAverageSilhouette")
    fields$silhouette <- silhouette(result, plot = isTRUE(case$arguments$plot))
  }
  fields
}

# The same, and whether a barycenter warned.
run_case <- function(case, set, package) {
  arguments <- case_arguments(case, set)
  start_generator(case, set)
  warned <- FALSE
  utils::capture.output(result <- withCallingHandlers(
    do.call(getExportedValue(package, case$fun), arguments),
    warning = function(warning) {
      warned <<- warned || grepl("maximal number of iteration", conditionMessage(warning))
      invokeRestart("muffleWarning")
    },
    message = function(message) invokeRestart("muffleMessage")
  ))
  c(case_fields(case, result, package), if (case$fun == "gaussBary") list(warned = warned + 0))
}

# nolint end
