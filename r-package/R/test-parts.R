# Tests whose replicates are computed by several workers, and put together here.

# Each test is a list of the arguments that it adds. Its replicates are shared between the workers.
tests_in_parts <- function(arguments, tests = list(list())) {
  counts <- shares(arguments$B)
  test_of <- rep(seq_along(tests), each = length(counts))
  tasks <- Map(function(test, count) c(test, list(B = count)), tests[test_of], counts)
  parts <- unname(split(run_on_workers("test", arguments, tasks), test_of))
  lapply(parts, joined_test, arguments$statistic == "adaptive")
}

# The result that one call would have given.
joined_test <- function(parts, is_adaptive) {
  result <- parts[[1]]
  at <- function(name) which(names(result) == paste0("scale.", name))
  each_scale <- function(name, join) lapply(at(name), function(i) join(lapply(parts, `[[`, i)))
  result[at("trep")] <- each_scale("trep", unlist)
  result[at("groups")] <- each_scale("groups", function(x) utils::head(do.call(rbind, x), 2000))
  result[at("p.value")] <- Map(
    function(stat, trep, scale) {
      engine("p_value", list(stat = stat, trep = trep, scale = scale))$p.value
    },
    result[at("stat")], result[at("trep")], result[at("scale")]
  )
  if (!is_adaptive) {
    return(replace(result, c("trep", "p.value"), result[c(at("trep"), at("p.value"))]))
  }
  overall <- engine("combine_scales", list(
    stat = unlist(result[at("stat")]), trep = do.call(cbind, result[at("trep")]),
    scale = unlist(result[at("scale")])
  ))
  overall$contribution <- result[[at("contribution")[overall$best]]]
  replace(result, names(overall), overall)
}

pairs_in_parts <- function(arguments, pairs) {
  replicates <- pairs * arguments$B
  check_room(2 * replicates, sprintf("%.0f replicates", replicates), "Lower `B`.")
  tests <- tests_in_parts(arguments, lapply(seq_len(pairs), function(pair) list(pair = pair)))
  fields <- c(stat = "stat", p.value = "p.value", rank = "rank", lambda = "lambda")
  c(
    lapply(fields, function(field) vapply(tests, `[[`, 1, field)),
    list(estimator = tests[[1]][["estimator"]])
  )
}
