#' Show pairwise tests
#'
#' The result prints as any `pairwise.htest` does. Its plot is the triangle of adjusted p-values,
#' with those at or below `level` coloured.
#'
#' @inheritParams fdw_test
#' @param x,object A result of [pairwiseWassersteinTest()].
#' @param which What to tidy. There is one table, `"pairs"`.
#' @param level The significance level.
#' @param ... For `plot()`, graphical parameters. `col` gives two colours: one for the pairs that
#'   differ, and one for the others.
#' @return
#' * `tidy()` and `as.data.frame()` have a row for each pair, with `group1`, `group2`, `statistic`,
#'   `p.unadjusted` and the adjusted `p.value`.
#' * `glance()` gives one row, which counts the pairs that differ.
#' * `summary()` returns a list with the table of `pairs`.
#' * `plot()` returns `x`, invisibly.
#' @examples
#' set.seed(1)
#' pairs <- pairwiseWassersteinTest(iris[1:4], iris$Species, B = 199)
#' tidy(pairs)
#' plot(pairs)
#' @name fdw_pairwise
NULL

#' @rdname fdw_pairwise
#' @export
print.fdw_pairwise <- function(x, ...) {
  NextMethod()
  writeLines(as.character(pairwise_source(x)))
  invisible(x)
}

pairwise_source <- function(x) {
  c(
    estimator_line(x[["estimator"]], sum(x$n), x[["argvals"]], x$points),
    adjusted_line(x[["adjusted"]]), remark_lines(x[["note"]], "Note", 1),
    remark_lines(x[["caution"]])
  )
}

#' @rdname fdw_pairwise
#' @export
summary.fdw_pairwise <- function(object, level = 0.05, ...) {
  overall <- glance(object, level = level)
  heading <- c(
    paste("Pairwise comparisons using", object$method),
    paste("data: ", object$data.name),
    pairwise_source(object),
    sprintf(
      "Pairs that differ at level %s: %d of %d (adjustment: %s)",
      shown(level), overall$significant, overall$pairs, object$p.adjust.method
    )
  )
  new_summary(object, heading, list(pairs = as.data.frame(object)), "Pairs")
}

#' @rdname fdw_pairwise
#' @export
as.data.frame.fdw_pairwise <- function(x, row.names = NULL, optional = FALSE, ...) {
  at <- which(!is.na(x$p.value), arr.ind = TRUE)
  with_row_names(row.names = row.names, table_of(
    group1 = rownames(x$p.value)[at[, 1]], group2 = colnames(x$p.value)[at[, 2]],
    statistic = x$stat[at], p.unadjusted = x$p.unadjusted[at], p.value = x$p.value[at]
  ))
}

#' @rdname fdw_pairwise
#' @export
tidy.fdw_pairwise <- function(x, ..., which = "pairs") {
  as_choice(which, "which", "pairs")
  as.data.frame(x)
}

#' @rdname fdw_pairwise
#' @export
glance.fdw_pairwise <- function(x, level = 0.05, ...) {
  p <- x$p.value[!is.na(x$p.value)]
  table_of(
    groups = nrow(x$p.value) + 1L, pairs = length(p), significant = sum(p <= as_level(level)),
    min.p.value = min(p), p.adjust.method = x$p.adjust.method, method = x$method
  )
}
