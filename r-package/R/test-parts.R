# Tests whose replicates are computed by several workers, and put together here.

# Each test is a list of the arguments that it adds. Its replicates are shared between the workers.
tests_in_parts <- function(arguments, tests = list(list())) {
  counts <- shares(arguments$B)
  test_of <- rep(seq_along(tests), each = length(counts))
  tasks <- Map(function(test, count) c(test, list(B = count, part = TRUE)), tests[test_of], counts)
  lapply(unname(split(run_on_workers("test", arguments, tasks), test_of)), joined_test)
}

# The result that one call would have given. The first column of each part's terms is the data's.
joined_test <- function(parts) {
  first <- parts[[1]]
  later <- lapply(parts[-1], function(part) part$terms[, -1, drop = FALSE])
  terms <- do.call(cbind, c(list(first$terms), later))
  whole <- engine("join_test", list(terms = terms, ties = first$ties, units = first$units))
  replace(first, names(whole), whole)
}

pairs_in_parts <- function(arguments, pairs) {
  replicates <- pairs * arguments$B
  check_room(24 * replicates, sprintf("%.0f replicates", replicates), "Lower `B`.")
  tests <- tests_in_parts(arguments, lapply(seq_len(pairs), function(pair) list(pair = pair)))
  fields <- do.call(c, tests)
  c(
    lapply(c(stat = "stat", p.value = "p.value"), function(name) unlist(all_named(fields, name))),
    fields[names(fields) %in% c("estimator", "caution", "note")]
  )
}
