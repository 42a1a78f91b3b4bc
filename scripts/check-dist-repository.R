# Usage: Rscript scripts/check-dist-repository.R <repository> source|binary <library>
# Installs fdw from the repository that scripts/dist wrote, as docs/install.md says to.
arguments <- commandArgs(TRUE)
repository <- paste0("file://", arguments[1])
type <- if (arguments[2] == "binary") .Platform$pkgType else "source"
if (arguments[2] == "binary" && type == "source") {
  repository <- file.path(repository, "built", R.version$platform, getRversion()[, 1:2])
}

# install.packages() only warns when it fails.
options(warn = 2)
install.packages("fdw", lib = arguments[3], repos = repository, type = type)
