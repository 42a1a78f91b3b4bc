#' Which groups differ in covariance?
#'
#' Runs [wassersteinTest()] on each pair of groups, in the order (1, 2), (1, 3), ...,
#' (2, 3), ..., and adjusts the p-values for their number. With m pairs, Holm's method cannot give
#' less than m / (B + 1). It warns if `B` is too small for any adjusted p-value to reach 0.05.
#'
#' @inheritParams wassersteinTest
#' @param ... Other arguments of [wassersteinTest()].
#' @param p.adjust.method One of [stats::p.adjust.methods].
#' @return A list of class `fdw_pairwise`, which is a `pairwise.htest`. `p.value` is the lower
#'   triangle of adjusted p-values; `p.unadjusted` and `stat` have the same shape. `caution`
#'   and `note` gather those of the tests.
#' @inherit wassersteinTest references
#' @examples
#' set.seed(1)
#' pairwiseWassersteinTest(iris[1:4], iris$Species, B = 199)
#' @export
pairwiseWassersteinTest <- function(data, grp, ..., strata = NULL, p.adjust.method = "holm",
                                    subject = NULL, adjust = NULL) {
  data_name <- data_name(substitute(data), substitute(grp))
  method <- as_choice(p.adjust.method, "p.adjust.method", stats::p.adjust.methods)
  request <- test_request(
    match_test_arguments(data, grp, ..., strata = strata, subject = subject, adjust = adjust)
  )
  arguments <- request$arguments
  input <- request$input
  groups <- names(input$sizes)
  pairs <- choose(length(groups), 2)
  check_room(
    40 * pairs, sprintf("The tests of %.0f pairs", pairs),
    "Test all groups at once with wassersteinTest(), or merge them into fewer."
  )
  in_parts <- request$in_parts
  result <- if (in_parts) pairs_in_parts(arguments, pairs) else engine("pairwise", arguments)
  check_enough_replicates(arguments$B, pairs, method)
  structure(class = c("fdw_pairwise", "pairwise.htest"), list(
    method = test_title(arguments, input$unit),
    data.name = data_name,
    p.value = pair_table(stats::p.adjust(result$p.value, method), groups),
    p.adjust.method = method, p.unadjusted = pair_table(result$p.value, groups),
    stat = pair_table(result$stat, groups), estimator = estimator_in(result),
    n = input$sizes, points = input$size, argvals = input$grid$argvals,
    caution = sentences_in(result, "caution", request$caution),
    note = sentences_in(result, "note"), adjusted = input[["adjusted"]]
  ))
}

# The pairs come in the order of a lower triangle's columns.
pair_table <- function(values, groups) {
  count <- length(groups) - 1
  table <- matrix(NA_real_, count, count, dimnames = list(groups[-1], groups[-count - 1]))
  replace(table, lower.tri(table, diag = TRUE), values)
}

# The best case is that no replicate reaches the statistic in any pair.
check_enough_replicates <- function(B, pairs, method, level = 0.05) {
  least <- function(B) min(stats::p.adjust(rep(1 / (B + 1), pairs), method))
  if (least(B) > level) {
    # Adjusted values are proportional to the raw ones until they are cut off at 1.
    large <- 1e12
    enough <- round(least(large) * (large + 1) / level) - 1
    warn_of_mistake(
      "With `B` = %d and %s, no p-value (adjustment: %s) can be below %s, %s Use `B` = %.0f %s",
      B, counted(pairs, "pair"), method, shown(least(B), 3),
      sprintf("so no pair can differ at level %s.", level), enough + (least(enough) > level),
      "at the very least."
    )
  }
}
