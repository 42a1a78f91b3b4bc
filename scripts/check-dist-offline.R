# Writes an empty package repository to the given folder, with the settings that point R at it.
folder <- commandArgs(TRUE)[1]
inside <- function(...) {
  dir.create(dirname(file.path(folder, ...)), recursive = TRUE, showWarnings = FALSE)
  file.path(folder, ...)
}
writeLines(character(), inside("src", "contrib", "PACKAGES"))
packages <- data.frame(Package = character(), Maintainer = character())
saveRDS(packages, inside("web", "packages", "packages.rds"))

names <- c("CRAN", "BioCsoft", "BioCann", "BioCexp")
repos <- stats::setNames(rep(paste0("file://", folder), 4), names)
writeLines(deparse(call("options", repos = repos)), inside("profile"))
table <- data.frame(
  menu_name = names, URL = repos, default = TRUE, source = TRUE,
  win.binary = FALSE, mac.binary = FALSE
)
utils::write.table(table, inside("repositories"), sep = "\t")
