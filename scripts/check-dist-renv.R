# Usage: Rscript scripts/check-dist-renv.R <repository> install|restore, in a project's folder.
# Installs fdw with renv and records it, or restores it from that record.
arguments <- commandArgs(TRUE)
options(warn = 2, renv.consent = TRUE)
library <- normalizePath("library")
# The packages that fdw imports are in the system's libraries, and not in its repository.
libraries <- c(library, .libPaths())

if (arguments[2] == "install") {
  options(repos = c(fdw = paste0("file://", arguments[1])))
  renv::install("fdw", library = libraries, prompt = FALSE)
  renv::snapshot(library = libraries, packages = "fdw", prompt = FALSE)
  lock <- renv::lockfile_read("renv.lock")
  stopifnot(identical(lock$Packages$fdw$Source, "Repository"))
  stopifnot("fdw" %in% names(lock$R$Repositories))
} else {
  # The lockfile alone must lead to the repository.
  renv::restore(library = libraries, packages = "fdw", prompt = FALSE)
}
stopifnot(dir.exists(file.path(library, "fdw")))
