#' Test whether groups of curves share one covariance
#'
#' Measures how far the covariances of the groups are from their centre, and compares that with
#' *replicates*, in which the curves are resampled between the groups.
#' `vignette("testing", package = "fdw")` says which form of the test to use, and how to report it.
#'
#' With \eqn{\Sigma_k} the covariance of the \eqn{n_k} curves of group k, \eqn{\Gamma} their
#' barycenter with weights \eqn{n_k}, and \eqn{t_k} the optimal map from \eqn{\Gamma} to
#' \eqn{\Sigma_k}, the transport statistic is
#' \eqn{\sum_k n_k \|t_k - I\|_r^2}{\sum_k n_k ||t_k - I||_r^2} and the distance statistic is
#' \eqn{\sum_k n_k d^2(\Sigma_k, \Gamma)}. The p-value is (1 + the number of replicates that are at
#' least the statistic) / (1 + B).
#'
#' The defaults are those of fdWasserstein. For a new analysis, use `statistic = "adaptive"`: it
#' keeps its level in small groups, and finds more kinds of difference.
#'
#' @section The adaptive statistic:
#' No one statistic is best. The distance sees the leading directions, and the transport statistic
#' sees every direction alike, which pays only when there are many curves for each. The adaptive
#' test computes up to five statistics, its *scales*, with \eqn{\Gamma} the pooled covariance:
#' * the total variance, \eqn{\sum_k n_k (\sqrt{tr \Sigma_k / tr \Gamma} - 1)^2}{
#'   \sum_k n_k (sqrt(tr \Sigma_k / tr \Gamma) - 1)^2};
#' * the distance statistic, divided by \eqn{tr \Gamma};
#' * up to three transport statistics, with ridges that are chosen without the labels. The finest
#'   sees one direction for every three curves of the smallest group.
#'
#' Its statistic is about \eqn{-\log_{10}}{-log10} of their smallest p-value (Tippett, 1931). That
#' of the finest scale is halved first, because no other scale sees the small directions. The same
#' replicates calibrate that minimum, so the final p-value needs no further adjustment. Each
#' group is centred on its spatial median, after Brown and Forsythe (1974). The adaptive test
#' chooses its own ridges and norm, so leave `lambda` and `r` at their defaults. `iter.bary` has no
#' effect on it.
#'
#' @inheritParams groupCovariances
#' @param B The number of replicates.
#' @param statistic What is measured: `"transport"`, `"distance"` or `"adaptive"`.
#' @param type Whether curves are shuffled between the groups, or drawn with replacement.
#' @param r The norm of \eqn{t_k - I}. `"HS"` is the Hilbert-Schmidt norm, `"trace"` is the sum of
#'   the absolute eigenvalues, and `"operator"` is the largest of them. The operator norm leaves out
#'   directions in which no curve varies, and each group needs more curves than there are directions
#'   left.
#' @param align Whether each group is first centred on its own mean. This guards against unequal
#'   means, but makes the test approximate, most of all with fewer curves than grid points.
#'   `"median"` centres on the spatial median, which keeps the level better in small groups and on
#'   heavy tails. The adaptive statistic does that unless `align` is `FALSE`.
#' @param use.future Whether to spread the work over the current [future::plan()]. The result is
#'   the same, to the last bit on one kind of processor.
#' @param iter.bary The largest number of steps that are taken to find each barycenter.
#' @param lambda The size of a ridge, which hides the directions of least variance. It has no units.
#'   Each \eqn{\Sigma_k} is replaced by \eqn{\Sigma_k + \lambda s I}, where s is the mean variance
#'   at a grid point, with weights \eqn{n_k}. `"auto"` chooses it by Ledoit and Wolf's (2004)
#'   shrinkage of the pooled curves, without their labels, and keeps it between 1e-4 and 10. The
#'   transport statistic of incomplete curves needs a ridge, so for those 0 means `"auto"`.
#' @param ... Must be empty. The arguments after it need their full names, so that abbreviations in
#'   scripts written for fdWasserstein keep their meaning.
#' @param strata A block label for each curve, or a one-sided formula as for `grp`. Curves are then
#'   resampled within their blocks only. Use it when each subject or site is seen in several groups.
#' @param subject A subject for each curve, or a one-sided formula. Whole subjects are then
#'   resampled. Use it when a subject gives several curves to one group, as with repeated visits.
#' @section Input that is probably a mistake:
#' Every function that takes curves warns, and goes on, if a column of `data` looks like a row
#' counter, an identifier or the time column of a long table, and if labels are empty or differ only
#' in case or spaces. These warnings have the class `fdw_input_warning`.
#'
#' Labels with names are matched to the row names of `data`, with a warning if that changes their
#' order. Use [unname()] to go by position, as when shuffling labels with [sample()]. Repeated names
#' and mere row numbers are not matched. Labelled codes from haven are shown by their labels, and
#' codes that are declared missing count as missing.
#' @return A list of class `fdw_test`, which is an `htest`.
#' * `stat`, `p.value`, `trep`: the statistic, its p-value and the B replicates.
#' * `groups`: a data frame with each `group`, its size `n`, its `contribution` to the statistic,
#'   and the `ratio` of its variance to the barycenter's along its direction. `null.median` and
#'   `null.95` are quantiles of its contribution in up to 2,000 replicates.
#' * `scales`: for the adaptive test, a data frame with each `scale`, its `lambda`, the number of
#'   `directions` that it sees, its `statistic` and its unadjusted `p.value`. `best` marks the one
#'   that carried the evidence, from which the contributions come.
#' * `caution`: a sentence if the test is known to be unreliable on groups of these sizes.
#' * `directions`: M x K, for each group the leading eigenvector of \eqn{\Sigma_k - \Gamma}: the
#'   curve along which it differs most.
#' * `lambda`, `argvals`, `scaling`: as used.
#' * `statistic`, `method`, `data.name`: as in any `htest`.
#' * `converged`: whether the observed barycenter settled within `iter.bary` steps. The test is
#'   valid either way, as that limit is part of the statistic and holds for every replicate too.
#' * `rank`: the number of directions in which the groups were compared. In the others the curves
#'   vary by no more than their rounding, or not at all.
#' @references Masarotto, V., Panaretos, V. M. and Zemel, Y. (2022).
#'   \doi{10.48550/arXiv.2212.04797}
#'
#'   Brown, M. B. and Forsythe, A. B. (1974). Robust tests for the equality of variances. *Journal
#'   of the American Statistical Association*, 69, 364-367.
#'
#'   Tippett, L. H. C. (1931). *The Methods of Statistics*. Williams and Norgate.
#' @seealso [pairwiseWassersteinTest()]
#' @examples
#' set.seed(1)
#' wassersteinTest(iris[1:4], iris$Species, B = 199)
#' summary(wassersteinTest(iris[1:4], iris$Species, B = 199, statistic = "adaptive"))
#' @export
wassersteinTest <- function(data, grp, B = 1000, statistic = c("transport", "distance"),
                            type = c("permutation", "bootstrap"),
                            r = c("HS", "trace", "operator"), align = TRUE, use.future = FALSE,
                            iter.bary = 10, lambda = 0, ..., strata = NULL, argvals = NULL,
                            method = c("auto", "sample", "pairwise", "smooth"), subject = NULL) {
  check_no_dots(...)
  data_name <- data_name(substitute(data), substitute(grp))
  request <- test_request(environment())
  curves <- request$curves
  arguments <- request$arguments
  result <- if (request$in_parts) tests_in_parts(arguments)[[1]] else engine("test", arguments)

  groups <- names(curves$sizes)
  terms <- all_named(result, "scale.groups")[[result$best]]
  null <- apply(terms, 2, stats::quantile, c(0.5, 0.95), names = FALSE)
  structure(class = c("fdw_test", "htest"), list(
    stat = result$stat,
    p.value = result$p.value,
    trep = result$trep,
    groups = list2DF(list(
      group = groups, n = unname(curves$sizes), contribution = result$contribution,
      ratio = result$ratio, null.median = null[1, ], null.95 = null[2, ]
    )),
    directions = with_names(result$directions, curves$grid$names, groups),
    lambda = result$lambda,
    argvals = curves$grid$argvals,
    statistic = stats::setNames(result$stat, arguments$statistic),
    method = test_title(arguments),
    data.name = data_name,
    converged = result$converged == 1,
    rank = result$rank,
    estimator = estimator_in(result),
    scales = if (arguments$statistic == "adaptive") scale_table(result),
    caution = test_caution(arguments, curves$sizes, result$rank, result$lambda),
    scaling = scaling_of(curves$grid)
  ))
}

#' Which groups differ in covariance?
#'
#' Runs [wassersteinTest()] on the curves of each pair of groups, in the order (1, 2), (1, 3), ...,
#' (2, 3), ..., and adjusts the p-values for their number. With m pairs, Holm's method cannot give
#' less than m / (B + 1). It warns if `B` is too small for any adjusted p-value to reach 0.05.
#'
#' @inheritParams wassersteinTest
#' @param ... Other arguments of [wassersteinTest()].
#' @param p.adjust.method One of [stats::p.adjust.methods].
#' @return A list of class `fdw_pairwise`, which is a `pairwise.htest`. `p.value` is the lower
#'   triangle of adjusted p-values; `p.unadjusted` and `stat` have the same shape.
#' @inherit wassersteinTest references
#' @examples
#' set.seed(1)
#' pairwiseWassersteinTest(iris[1:4], iris$Species, B = 199)
#' @export
pairwiseWassersteinTest <- function(data, grp, ..., strata = NULL, p.adjust.method = "holm") {
  data_name <- data_name(substitute(data), substitute(grp))
  method <- as_choice(p.adjust.method, "p.adjust.method", stats::p.adjust.methods)
  request <- test_request(match_test_arguments(data, grp, ..., strata = strata))
  arguments <- request$arguments
  curves <- request$curves
  groups <- names(curves$sizes)
  pairs <- choose(length(groups), 2)
  check_room(
    40 * pairs, sprintf("The tests of %.0f pairs", pairs),
    "Test all groups at once with wassersteinTest(), or merge them into fewer."
  )
  in_parts <- request$in_parts
  result <- if (in_parts) pairs_in_parts(arguments, pairs) else engine("pairwise", arguments)
  check_enough_replicates(arguments$B, pairs, method)
  structure(class = c("fdw_pairwise", "pairwise.htest"), list(
    method = test_title(arguments),
    data.name = data_name,
    p.value = pair_table(stats::p.adjust(result$p.value, method), groups),
    p.adjust.method = method, p.unadjusted = pair_table(result$p.value, groups),
    stat = pair_table(result$stat, groups), estimator = estimator_in(result),
    n = curves$sizes, points = curves$size, argvals = curves$grid$argvals,
    caution = test_caution(arguments, curves$sizes, max(result$rank), max(result$lambda))
  ))
}

# Checks the arguments of wassersteinTest(), given as the frame of a call, for both tests.
test_request <- function(given) {
  # Unlike `$`, get() raises R's usual error for an argument that was left out.
  grp <- if (!eval(quote(missing(grp)), given)) given$grp
  curves <- as_input(get("data", given), grp, given$argvals, given$method)
  check_several_groups(curves)
  codes <- function(name) codes_of(as_labels(given[[name]], name, curves))
  centring <- if (is.character(given$align)) as_choice(given$align, "align", "median")
  settings <- list(
    B = as_count(given$B, "B", 1),
    statistic = as_statistic(given$statistic),
    type = as_choice(given$type, "type", c("permutation", "bootstrap")),
    r = as_choice(given$r, "r", c("HS", "trace", "operator")),
    align = !is.null(centring) || as_flag(given$align, "align"),
    centring = centring,
    iter.bary = as_count(given$iter.bary, "iter.bary", 0, unbounded = TRUE),
    lambda = as_test_lambda(given$lambda),
    strata = codes("strata"),
    subject = codes("subject"),
    cutoff = cutoff_option()
  )
  check_room(2 * settings$B, sprintf("%d replicates", settings$B), "Lower `B`.")
  list(
    curves = curves, arguments = c(curves$arguments, settings),
    in_parts = uses_future(given$use.future)
  )
}

# The frame that wassersteinTest() would have: the same positions, abbreviations and defaults.
match_test_arguments <- as.function(c(formals(wassersteinTest), quote({
  check_no_dots(...)
  environment()
})))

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

# The default is fdWasserstein's vector, which wrappers pass on as it is.
as_statistic <- function(statistic) {
  usual <- c("transport", "distance")
  as_choice(if (!identical(statistic, usual)) statistic, "statistic", c(usual, "adaptive"))
}

scale_table <- function(result) {
  field <- function(name) unlist(all_named(result, paste0("scale.", name)))
  kind <- c("total variance", "distance", "transport")[field("kind")]
  of_maps <- function(values) replace(values, kind != "transport", NA)
  table_of(
    scale = kind, lambda = of_maps(field("lambda")), directions = of_maps(field("directions")),
    statistic = field("stat"), p.value = field("p.value"), best = seq_along(kind) == result$best
  )
}

# The designs in which the simulations find too many false alarms.
test_caution <- function(settings, sizes, rank, lambda) {
  is_bare <- settings$statistic == "transport" && lambda == 0 && min(sizes) < 2 * rank
  is_small <- is.null(settings$centring) && min(sizes) < 15
  if (settings$statistic != "adaptive" && settings$align && (is_bare || is_small)) {
    sprintf(
      "With %d curves in a group%s, this test rejects too often. Use statistic = \"adaptive\".",
      min(sizes), if (is_bare) sprintf(" for %d directions", rank) else ""
    )
  }
}

# NULL asks the engine to choose.
as_test_lambda <- function(lambda) {
  if (!is.character(lambda)) {
    return(as_nonnegative(lambda, "lambda"))
  }
  if (!identical(lambda, "auto")) {
    abort("`lambda` must be a number, 0 or more, or \"auto\", but is %s.", described(lambda))
  }
  NULL
}

test_title <- function(settings) {
  paste0(
    if (settings$statistic == "adaptive") "Adaptive ",
    "Wasserstein ", settings$type, " test of equal covariances",
    if (settings$statistic == "transport" && settings$r != "HS") sprintf(", %s norm", settings$r),
    if (!is.null(settings$centring) && settings$statistic != "adaptive") ", about medians",
    if (!is.null(settings$subject)) ", by subject",
    if (!is.null(settings$strata)) ", within strata"
  )
}

# do.call() puts whole data sets where expressions would be.
data_name <- function(data, grp) {
  name <- function(x, otherwise) if (is.language(x)) deparse(x, nlines = 1) else otherwise
  by <- sub("^~", "", name(grp, "grp"))
  paste(c(name(data, "data"), by[nzchar(by)]), collapse = " by ")
}
