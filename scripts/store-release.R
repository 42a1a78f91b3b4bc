# Usage: Rscript scripts/store-release.R <file>
# Stores what the installed fdw offers its users: one result of every class, what its methods made
# of each, and the arguments of every function. The tests hold later versions to that file, so run
# this once for each release whose results have a new format, and never rewrite an older file.
library(fdw)
set.seed(1)

flowers <- iris[1:4]
thirds <- paste(iris$Species, 1:3)
sigma <- groupCovariances(flowers, iris$Species)
pca <- tangentPCA(groupCovariances(flowers, thirds))
returns <- 100 * diff(log(EuStockMarkets))
years <- groupCovariances(returns, floor(time(returns)))
line <- wassersteinRegression(years, cbind(year = 1991:1998))
new_years <- as.Date(paste0(1991:1998, "-01-01"))

# The uptake of twelve plants at seven unevenly spaced concentrations.
uptake <- matrix(CO2$uptake, ncol = 7, byrow = TRUE)
plants <- CO2[CO2$conc == 95, ]
levels <- unique(CO2$conc)
treatments <- paste(plants$Type, plants$Treatment)
weighted <- groupCovariances(uptake, treatments, argvals = levels)

results <- list(
  test = wassersteinTest(flowers, iris$Species, B = 19),
  test_on_grid = wassersteinTest(uptake, plants$Type, B = 19, argvals = levels),
  pairwise = pairwiseWassersteinTest(flowers, iris$Species, B = 99),
  covariances = sigma,
  covariances_on_grid = weighted,
  factor = sigma[[1]],
  barycenter = gaussBary(sigma),
  median = wassersteinMedian(sigma, factors = TRUE),
  pca = pca,
  pca_on_grid = tangentPCA(weighted, lambda = 0.1),
  geodesic = principalGeodesic(pca, t = c(-0.2, 0, 0.2)),
  cluster = wassersteinCluster(flowers, thirds, 2, 3, nperm = 3, add.sigma = TRUE, verbose = FALSE),
  cluster_on_grid = wassersteinCluster(
    uptake, treatments, 2, 2,
    verbose = FALSE, keep.centers = FALSE, argvals = levels
  ),
  regression = line,
  regression_on_dates = wassersteinRegression(years, new_years),
  local = wassersteinRegression(as.array(years), 1991:1998, "local"),
  regression_test = wassersteinRegressionTest(line, B = 19),
  distances = wassersteinDist(sigma),
  summary = summary(sigma),
  info = fdwInfo(),
  comparison = compareWithCran(dwasserstein(diag(2), 4 * diag(2)))
)
results$info$platform <- "any"

# Calls that use the results. They are kept as code, with the values that they gave.
uses <- alist(
  predict(pca, covariances), predict(pca_on_grid, covariances_on_grid),
  principalGeodesic(pca, 2, c(-0.1, 0.1))[, , 2],
  predict(cluster, iris[1:4], iris$Species, k = 3),
  predict(cluster_on_grid, matrix(CO2$uptake, ncol = 7, byrow = TRUE), rep(1:4, each = 3)),
  trimmedAverageSilhouette(cluster, plot = FALSE),
  predict(regression, 1995.5), predict(local, c(1993, 1996.5)), fitted(regression),
  predict(regression_on_dates, as.Date("1994-06-01")),
  wassersteinRegressionTest(regression, B = 3)$stat,
  as.array(covariances_on_grid), as.matrix(factor), covariances[, , "virginica"],
  dwasserstein(barycenter$gamma, median$gamma), gaussBary(covariances_on_grid, lambda = 1)$gamma,
  dwasserstein(cluster_on_grid[[1]]$g[[1]], covariances_on_grid[[2]])
)

tidied <- setdiff(names(results), c("factor", "distances", "summary", "info", "comparison"))
tables <- lapply(results[tidied], function(result) {
  list(tidy = tidy(result), glance = glance(result), as.data.frame = as.data.frame(result))
})
namespace <- asNamespace("fdw")
public <- c(getNamespaceExports(namespace), getNamespaceInfo(namespace, "S3methods")[, 3])
public <- intersect(public, names(namespace))
functions <- sapply(sort(public), getFromNamespace, namespace)

saveRDS(version = 2, compress = "xz", file = commandArgs(TRUE)[1], list(
  results = results, tables = tables, uses = uses, values = lapply(uses, eval, results),
  exports = sort(getNamespaceExports(namespace)),
  arguments = lapply(functions, function(f) as.list(formals(f)))
))
