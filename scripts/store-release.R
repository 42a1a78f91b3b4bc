# Usage: Rscript scripts/store-release.R <file>, from the root of the checkout.
# Stores what the installed fdw offers its users: one result of every class, what its methods made
# of each, and the arguments of every function. The tests hold later versions to that file, so run
# this once for each release whose results have a new format, and never rewrite an older file.
library(fdw)
if (!requireNamespace("fdWasserstein", quietly = TRUE)) {
  stop("A result of compareWithCran() is stored too, so this needs fdWasserstein.")
}
source("r-package/tests/testthat/helper-results.R", keep.source = FALSE)
results <- every_result()

# Calls that use the results. They are kept as code, with the values that they gave from seed 1.
uses <- alist(
  predict(pca, covariances), predict(pca_on_grid, covariances_on_grid),
  predict(scaled_pca, scaled_covariances),
  principalGeodesic(pca, 2, c(-0.1, 0.1))[, , 2],
  predict(cluster, iris[1:4], iris$Species, k = 3),
  predict(cluster_on_grid, matrix(CO2$uptake, ncol = 7, byrow = TRUE), rep(1:4, each = 3)),
  predict(scaled_cluster, scaled_curves, rep(1:2, 8)),
  trimmedAverageSilhouette(cluster, plot = FALSE),
  predict(regression, 1995.5), predict(local, c(1993, 1996.5)), fitted(regression),
  predict(regression_on_dates, as.Date("1994-06-01")),
  predict(regression_on_terms, data.frame(species = "virginica", part = 2.5)),
  wassersteinRegressionTest(regression, B = 3)$stat,
  tidy(anova(regression_on_terms, B = 3))$statistic,
  predict(classifier, covariances, type = "prob"), predict(classifier),
  predict(nearest_classifier, covariances, type = "prob", domain = c(0, 1, 0)),
  predict(scaled_classifier, scaled_covariances, type = "prob"),
  tangentFeatures(covariances, reference = classifier),
  tangentFeatures(covariances[1:2], reference = features),
  tangentFeatures(covariances[3], reference = space),
  as.array(covariances_on_grid), as.matrix(factor), covariances[, , "virginica"],
  as.array(scaled_covariances), as.array(weighted, weighted = FALSE),
  as.matrix(weighted_map, weighted = FALSE), wassersteinDist(weighted),
  dwasserstein(barycenter$gamma, median$gamma), gaussBary(covariances_on_grid, lambda = 1)$gamma,
  dwasserstein(cluster_on_grid[[1]]$g[[1]], covariances_on_grid[[2]]),
  wassersteinDist(changepoints_on_dates$covariances),
  wassersteinDist(gappy_covariances), wassersteinDist(sparse_covariances),
  as.matrix(curves), as.matrix(subset(gappy_curves, Diet == 2)), as.matrix(scaled_curves[1:2]),
  wassersteinTest(curves, ~Type, B = 3)$trep,
  wassersteinDist(groupCovariances(gappy_curves, ~Diet)),
  wassersteinDist(groupCovariances(sparse_curves, ~ I(Diet == 1))),
  wassersteinDist(groupCovariances(scaled_curves, rep(1:2, 8))),
  dwasserstein(scaled_covariances[[1]], groupCovariances(scaled_curves)[[1]])
)
values <- lapply(uses, function(use) withr::with_seed(1, eval(use, results)))

tables <- lapply(results_with("tidy"), function(result) {
  list(tidy = tidy(result), glance = glance(result), as.data.frame = as.data.frame(result))
})
namespace <- asNamespace("fdw")
methods <- getNamespaceInfo(namespace, "S3methods")
# No user can call the methods of an internal generic, such as is_container().
is_internal <- methods[, 1] %in% setdiff(names(namespace), getNamespaceExports(namespace))
public <- intersect(c(getNamespaceExports(namespace), methods[!is_internal, 3]), names(namespace))
functions <- sapply(sort(public), getFromNamespace, namespace)

saveRDS(version = 2, compress = "xz", file = commandArgs(TRUE)[1], list(
  results = results, tables = tables, uses = uses, values = values,
  exports = sort(getNamespaceExports(namespace)),
  arguments = lapply(functions, function(f) as.list(formals(f)))
))
