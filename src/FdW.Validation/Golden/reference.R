# What the validation program asks of R, beyond the scripts of tests/golden.

# nolint start: object_usage_linter. The scripts share one environment, which lintr cannot see.

can_load <- function(package) requireNamespace(package, quietly = TRUE)

reference_source <- function() {
  paste0("fdWasserstein ", utils::packageVersion("fdWasserstein"), ", R ", getRversion())
}

unless_data_is_missing <- function(name, ...) {
  tryCatch(
    list(value = get(name)(...)),
    missing_data = function(error) list(missing = conditionMessage(error))
  )
}

data_set <- local({
  built <- list()
  function(name) {
    if (is.null(built[[name]])) built[[name]] <<- golden_data(name)
    built[[name]]
  }
})

curves_and_groups <- function(name) {
  list(curves = data_set(name)$curves, groups = as.factor(data_set(name)$labels))
}

start_case <- function(case) start_generator(case, data_set(case$data))

# Runs a case through the reference, and watches what it asks of R's generator.
run_reference <- function(case) {
  set <- data_set(case$data)
  draws <- list()
  note <- function(n, replace, prob, values) {
    kind <- if (!is.null(prob)) "Weighted" else if (replace) "Replace" else "Plain"
    draws[[length(draws) + 1]] <<- list(n = n, kind = kind, values = values)
  }
  tracer <- bquote(.(note)(n, replace, prob, returnValue()))
  suppressMessages(trace("sample.int", exit = tracer, print = FALSE, where = baseenv()))
  on.exit(suppressMessages(untrace("sample.int", where = baseenv())))
  fields <- drop_null_components(run_case(case, set, "fdWasserstein"))
  list(fields = fields, generator = generator_state(), draws = draws)
}

# nolint end
