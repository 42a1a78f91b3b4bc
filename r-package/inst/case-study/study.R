timed <- function(code) {
  start <- Sys.time()
  force(code)
  list(value = code, seconds = as.numeric(Sys.time() - start, units = "secs"))
}

# For each class in order of appearance, `count` samples of `size` curves.
draw_samples <- function(spectra, count, size) {
  set.seed(12345)
  classes <- rep(as.character(unique(spectra$labels)), each = count)
  rows <- unlist(lapply(classes, function(class) sample(which(spectra$labels == class), size)))
  list(
    curves = spectra$curves[rows, ], labels = rep(seq_along(classes), each = size),
    classes = classes
  )
}

test_classes <- function(spectra, classes) {
  rows <- spectra$labels %in% classes
  set.seed(1001)
  wassersteinTest(spectra$curves[rows, ], spectra$labels[rows], B = 100)
}

# Every step with its `value` and its `seconds`.
run_study <- function(spectra) {
  covariances <- timed(groupCovariances(spectra$curves, spectra$labels))
  sigma <- covariances$value
  classes <- names(sigma)
  list(
    covariances = covariances,
    distances = timed(wassersteinDist(sigma, squared = TRUE)),
    barycenter = timed(gaussBary(sigma, w = attr(sigma, "n") - 1)),
    test = timed(test_classes(spectra, classes)),
    pair = timed(test_classes(spectra, classes[1:2])),
    pca = timed({
      samples <- draw_samples(spectra, 12, 50)
      pca <- tangentPCA(groupCovariances(samples$curves, samples$labels), max.iter = 3)
      list(fit = pca, classes = samples$classes)
    }),
    clustering = timed({
      samples <- draw_samples(spectra, 15, 40)
      fit <- wassersteinCluster(samples$curves, samples$labels, kmin = 2, kmax = 8, verbose = FALSE)
      list(fit = fit, classes = samples$classes)
    })
  )
}
