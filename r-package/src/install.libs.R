# Installs the shim where R looks for it, the builds of the engine, and their licence notices.
install <- function(files, folder) {
  target <- file.path(R_PACKAGE_DIR, folder)
  dir.create(target, recursive = TRUE, showWarnings = FALSE)
  if (length(files) == 0 || !all(file.copy(files, target, overwrite = TRUE))) {
    stop("nothing could be installed in ", target)
  }
}
install(c(paste0("fdw", SHLIB_EXT), Sys.glob("symbols.rds")), paste0("libs", R_ARCH))
install(Sys.glob("engine/fdw-*"), "engine")
install(Sys.glob("engine/NOTICES"), ".")
