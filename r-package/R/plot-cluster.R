plot_silhouettes <- function(values) {
  k <- as.integer(names(values))
  graphics::plot(k, values, type = "b", xaxt = "n", ylab = "Trimmed average silhouette")
  graphics::axis(1, at = k)
}
