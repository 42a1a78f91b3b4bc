# The data: `curves`, the `labels` of their classes, and whether they are the `real` ones.
phoneme_or_simulated <- function() {
  found <- new.env()
  tryCatch(
    {
      utils::data("phoneme", package = "fdw", envir = found)
      list(curves = unname(found$logPeriodogram), labels = found$Phoneme, real = TRUE)
    },
    fdw_error = function(error) c(simulated_spectra(), advice = conditionMessage(error))
  )
}

# Log-periodograms of five made-up sounds. A sound has two resonances, whose height, place and
# background vary from one utterance to the next, so each has a covariance of its own.
simulated_spectra <- function(size = 900, points = 256) {
  set.seed(1)
  resonances <- list(A = c(8, 30), B = c(12, 72), C = c(22, 50), D = c(40, 88), E = c(58, 78))
  frequency <- seq(0, 100, length.out = points)
  utterance <- function(places) {
    peaks <- exp(-outer(frequency, places + rnorm(2, sd = 1.5), "-")^2 / 80)
    background <- rnorm(1, 14, 0.7) - rnorm(1, 0.05, 0.01) * frequency
    # A periodogram is its spectrum times exponential noise.
    background + drop(peaks %*% rnorm(2, 6, 2.5)) + log(rexp(points))
  }
  labels <- rep(names(resonances), each = size)
  curves <- t(vapply(unname(resonances[labels]), utterance, frequency))
  list(curves = curves, labels = labels, real = FALSE)
}
