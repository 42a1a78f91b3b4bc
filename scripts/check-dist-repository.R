# Usage: Rscript scripts/check-dist-repository.R <repository> source|binary <library>
# Installs fdw from the repository that scripts/dist wrote, as docs/install.md says to.
arguments <- commandArgs(TRUE)
# On Windows too, the address has three slashes: file:///C:/folder.
repository <- paste0("file:///", sub("^/", "", normalizePath(arguments[1], winslash = "/")))
type <- if (arguments[2] == "binary") .Platform$pkgType else "source"
if (arguments[2] == "binary" && type == "source") {
  repository <- file.path(repository, "built", R.version$platform, getRversion()[, 1:2])
}

# install.packages() only warns when it fails.
options(warn = 2)
install.packages("fdw", lib = arguments[3], repos = repository, type = type)
