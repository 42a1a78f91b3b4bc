# Usage: Rscript scripts/dist-repository.R <dist>
# Lays out the R packages in <dist> as a CRAN-style repository, in <dist>/repository.
dist <- commandArgs(TRUE)[1]
repository <- file.path(dist, "repository")

publish <- function(file, folder, name = basename(file), type = "source") {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  stopifnot(length(file) == 1, file.copy(file, file.path(folder, name), overwrite = TRUE))
  stopifnot(tools::write_PACKAGES(folder, fields = "Built", type = type) == 1)
}

sources <- dir(dist, "^fdw_[0-9.]+[.]tar[.]gz$", full.names = TRUE)
binary <- setdiff(dir(dist, "^fdw_", full.names = TRUE), sources)
publish(sources, contrib.url(repository, "source"))

if (.Platform$pkgType == "source") {
  # CRAN's layout has no place for Linux binaries. They get a repository of their own, in which they
  # carry the name of a source package: R sees that they are built, and only unpacks them.
  # It is not under bin, which renv would take for a part of the outer repository.
  own <- file.path(repository, "built", R.version$platform, getRversion()[, 1:2])
  publish(binary, contrib.url(own, "source"), name = basename(sources))
} else {
  # Before R 4.6, write_PACKAGES() refuses the name of a build, as in "mac.binary.big-sur-arm64".
  type <- sub("^mac[.]binary[.].*", "mac.binary", .Platform$pkgType)
  publish(binary, contrib.url(repository, .Platform$pkgType), type = type)
}
