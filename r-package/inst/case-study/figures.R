# Writes the paper's five figures, and returns their paths.
write_figures <- function(study, spectra, folder) {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  figure <- function(name, width, height, code) {
    file <- file.path(folder, paste0(name, ".png"))
    png(file, width, height, units = "in", res = 110)
    on.exit(dev.off())
    force(code)
    if (!spectra$real) {
      par(fig = c(0, 1, 0, 1), oma = rep(0, 4), mar = rep(0, 4), new = TRUE)
      plot.new()
      mtext("Simulated data ", side = 1, line = -1.2, adj = 1, cex = 0.8, font = 3)
    }
    file
  }
  pca <- study$pca$value
  clustering <- study$clustering$value
  sigma <- study$covariances$value
  c(
    figure("1-curves", 10, 6, plot_classes(spectra)),
    figure("2-covariances", 10, 6, plot(sigma, xlab = "Frequency", ylab = "Frequency")),
    figure("3-pca-scores", 8, 7, plot(pca$fit, groups = pca$classes)),
    figure("4-silhouette", 6, 4.5, plot(clustering$fit, which = "silhouette")),
    figure("5-memberships", 10, 4.5, plot_membership_profiles(clustering))
  )
}

plot_classes <- function(spectra) {
  old <- par(mfrow = c(2, 3), mar = c(4, 4, 2.5, 1))
  on.exit(par(old))
  classes <- split.data.frame(spectra$curves, spectra$labels, drop = TRUE)
  for (class in names(classes)) {
    curves <- classes[[class]]
    matplot(
      t(curves),
      type = "l", lty = 1, col = adjustcolor("grey30", 0.04), ylim = range(spectra$curves),
      main = sprintf("%s: %d curves and their mean", class, nrow(curves)),
      xlab = "Frequency", ylab = "Log-periodogram"
    )
    lines(colMeans(curves), col = "#E69F00", lwd = 2)
  }
}

plot_membership_profiles <- function(clustering) {
  runs <- rle(clustering$classes)
  ends <- cumsum(runs$lengths)
  # The key needs this margin, and marks that are added afterwards need it to stay.
  old <- par(mar = c(4.5, 4.5, 4, 6))
  on.exit(par(old))
  plot(clustering$fit, which = "profiles", k = 5, type = "o", cex = 0.6)
  abline(v = utils::head(ends, -1) + 0.5, col = "grey70", lty = 3)
  mtext(runs$values, side = 3, line = 0.2, at = ends - (runs$lengths - 1) / 2)
}
