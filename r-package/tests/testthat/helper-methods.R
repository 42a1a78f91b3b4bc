# One result of each class, on data that ship with R. They are computed once.
shown_results <- local({
  results <- NULL
  function() {
    if (is.null(results)) {
      results <<- withr::with_seed(1, compute_shown_results())
    }
    results
  }
})

compute_shown_results <- function() {
  flowers <- iris[1:4]
  species <- iris$Species
  sigma <- groupCovariances(flowers, species)
  pca <- tangentPCA(groupCovariances(flowers, paste(species, 1:3)))
  returns <- 100 * diff(log(EuStockMarkets))
  years <- groupCovariances(returns, floor(time(returns)))
  regression <- wassersteinRegression(years, cbind(year = 1991:1998))
  list(
    test = wassersteinTest(flowers, species, B = 99),
    pairwise = pairwiseWassersteinTest(flowers, species, B = 99),
    covariances = sigma,
    barycenter = gaussBary(sigma, eps = 1e-6),
    median = wassersteinMedian(sigma, eps = 1e-6, factors = TRUE),
    pca = pca,
    geodesic = principalGeodesic(pca, t = c(-0.2, 0, 0.2)),
    cluster = wassersteinCluster(flowers, paste(species, 1:3), 2, 3, nperm = 3, verbose = FALSE),
    regression = regression,
    local = wassersteinRegression(years, cbind(year = 1991:1998), "local"),
    regression_test = wassersteinRegressionTest(regression, B = 19)
  )
}

# What a plot puts on paper: its `text`, its `colours`, and its number of `pages`.
drawn <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, compress = FALSE, useKerning = FALSE)
  lines <- readLines(file, warn = FALSE, encoding = "latin1")
  text <- sub("^[^(]*[(](.*)[)] Tj$", "\\1", grep("[)] Tj$", lines, value = TRUE))
  inks <- unique(tolower(grep("^([0-9.]+ ){3}(scn|SCN)$", lines, value = TRUE)))
  list(
    text = gsub("\\", "", text, fixed = TRUE),
    colours = rgb(do.call(rbind, lapply(strsplit(inks, " "), function(x) as.numeric(x[1:3])))),
    pages = sum(grepl("/Type /Page ", lines, fixed = TRUE))
  )
}
