# Which correction explains a difference from the CRAN package. The names are those of the
# migration guide. A name is given only where its cause is seen in the calls or their results.

explain_differences <- function(fields, runs, tolerance, with_cran_cutoff) {
  theirs <- runs$fdWasserstein$calls
  leaf <- field_leaf(fields$field)
  explanation <- rep(NA_character_, nrow(fields))
  unexplained <- function() !fields$agrees & is.na(explanation)
  # `where` is evaluated only while something is left to explain: one of them reruns the call.
  blame <- function(correction, where) {
    if (any(unexplained())) explanation[unexplained() & where] <<- correction
  }
  seen_in <- function(functions, test) any(vapply(theirs[names(theirs) %in% functions], test, NA))
  failed <- leaf == "error"
  sibling_agrees <- function(name) {
    sibling_field(fields$field, name) %in% fields$field[fields$agrees]
  }

  blame("Asymmetric or indefinite input", seen_in(cran_function_names, has_improper_input))
  blame("M = 1, or K > M^2", failed & seen_in(cran_function_names, has_too_few_points))
  blame("kmax above N", seen_in("wassersteinCluster", has_too_many_clusters) &
          (is.infinite(fields$difference) | grepl("tasw.test", fields$field, fixed = TRUE)))
  blame("Names in another order", !failed & any(grepl("was reordered", runs$fdw$warnings)))
  blame("eigenf", leaf == "eigenf")
  blame("tasw.test$p.value", endsWith(fields$field, "tasw.test$p.value"))
  blame("r = \"trace\", \"operator\"", !failed & leaf != ".Random.seed" &
          seen_in("wassersteinTest", uses_stacked_norm))
  blame("use.future = TRUE", !failed & leaf != "stat" & !grepl("(^|[$])k[0-9]+[$]", fields$field) &
          seen_in(c("wassersteinTest", "wassersteinCluster"), uses_another_stream))
  blame("Rounded data", !failed & leaf != ".Random.seed" &
          any(vapply(runs$fdw$calls, leaves_out_rounding, NA)))
  blame("Ties", leaf == "p.value" & seen_in("wassersteinTest", has_ties))
  blame("eps", !failed & only_stopped_elsewhere(runs, tolerance))
  blame("Small units", fields$field %in% agreeing_fields(with_cran_cutoff(), fields))
  blame("Entropy", !failed & seen_in("wassersteinCluster", misses_entropy))
  blame("likely rounding noise, as the covariances are ill-conditioned",
        (fields$difference <= 0.01 | sibling_agrees("partition")) &
          (!any(failed) && seen_in(cran_function_names, is_ill_conditioned)))
  explanation
}

# A call that failed has the single field "error", which agrees once the rerun has other fields.
agreeing_fields <- function(rerun, fields) {
  c(rerun$field[rerun$agrees], if (all(rerun$agrees)) intersect("error", fields$field))
}

input_covariances <- function(call) {
  given <- call$arguments[intersect(c("A", "sigma"), names(call$arguments))]
  if (!is.null(given$A)) given$B <- call$arguments$B
  is_square <- function(x) is.numeric(x) && length(dim(x)) %in% 2:3 && nrow(x) == ncol(x)
  each <- lapply(Filter(function(x) is_square(x) && all(is.finite(x)), given), function(x) {
    asplit(array(x, c(nrow(x), nrow(x), length(x) / nrow(x)^2)), 3)
  })
  unlist(each, recursive = FALSE)
}

smallest_relative_eigenvalue <- function(x) {
  values <- eigen(x, symmetric = TRUE, only.values = TRUE)$values
  min(values) / max(abs(values), .Machine$double.xmin)
}

has_improper_input <- function(call) {
  any(vapply(input_covariances(call), function(x) {
    max(abs(x - t(x))) > 1e-6 * max(abs(x)) || smallest_relative_eigenvalue(x) < -1e-6
  }, NA))
}

has_too_few_points <- function(call) {
  sigma <- call$arguments[["sigma"]]
  curves <- call$arguments[["data"]]
  (!is.null(curves) && NCOL(curves) == 1) || identical(NROW(call$arguments[["A"]]), 1L) ||
    (length(dim(sigma)) == 3 && (nrow(sigma) == 1 || dim(sigma)[3] > nrow(sigma)^2))
}

has_too_many_clusters <- function(call) {
  kmax <- if (is.null(call$arguments[["kmax"]])) 10 else call$arguments[["kmax"]]
  isTRUE(kmax > min(length(unique(call$arguments[["grp"]])), call$arguments[["nreduced"]]))
}

uses_stacked_norm <- function(call) {
  chosen <- function(name, choices) isTRUE(pmatch(call$arguments[[name]][1], choices) > 0)
  chosen("r", c("trace", "operator")) && !chosen("statistic", "distance")
}

uses_another_stream <- function(call) {
  isTRUE(call$arguments[["use.future"]]) &&
    (!is_cran_clustering(call$value) || isTRUE(call$arguments[["nperm"]] > 0))
}

# Whether a test of ours left out a direction that is large enough for the CRAN package to keep.
leaves_out_rounding <- function(call) {
  if (!inherits(call$value, "fdw_test")) {
    return(FALSE)
  }
  curves <- as.matrix(call$arguments[["data"]])
  centred <- curves - apply(curves, 2, stats::ave, call$arguments[["grp"]])
  variances <- svd(centred, nu = 0, nv = 0)$d^2 / nrow(curves)
  sum(variances > max(.Machine$double.eps^0.25, 1e-15 * variances[1])) > call$value$rank
}

has_ties <- function(call) {
  test <- call$value
  !is.null(test) && any(abs(unlist(test$trep) - test$stat) <= 1e-8 * abs(test$stat))
}

misses_entropy <- function(call) {
  any(vapply(call$value, function(fit) {
    w <- fit$w[fit$w > 0]
    abs(-sum(w * log(w)) / nrow(fit$w) - fit$E) > 1e-5
  }, NA))
}

# The CRAN package squares the condition number, so beyond 1e5 it keeps fewer than six digits.
is_ill_conditioned <- function(call) {
  sigma <- input_covariances(call)
  if (!is.null(call$arguments[["data"]])) {
    curves <- as.matrix(call$arguments[["data"]])
    rows <- split(seq_len(nrow(curves)), call$arguments[["grp"]], drop = TRUE)
    if (min(lengths(rows)) <= ncol(curves)) {
      return(TRUE)
    }
    sigma <- lapply(rows, function(i) stats::cov(curves[i, , drop = FALSE]))
  }
  any(vapply(sigma, smallest_relative_eigenvalue, 0) < 1e-5)
}

# Whether a barycenter took another number of steps, but is theirs after as many steps as theirs.
only_stopped_elsewhere <- function(runs, tolerance) {
  barycenters <- lapply(runs, function(run) run$calls[names(run$calls) == "gaussBary"])
  any(vapply(seq_len(min(lengths(barycenters))), function(i) {
    theirs <- barycenters$fdWasserstein[[i]]
    ours <- barycenters$fdw[[i]]$value
    if (is.null(ours) || is.null(theirs$value) || ours$iter == theirs$value$iter) {
      return(FALSE)
    }
    steps <- min(theirs$value$iter + 1, theirs$arguments[["max.iter"]])
    same_steps <- list(max.iter = steps, eps = 0, silent = TRUE)
    again <- do.call(gaussBary, utils::modifyList(theirs$arguments, same_steps))
    field_difference("gamma", again, theirs$value) <= tolerance
  }, NA))
}
