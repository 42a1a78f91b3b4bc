loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  files <- list.files(file.path(libname, pkgname, "engine"), "^fdw-", full.names = TRUE)
  names(files) <- sub("^fdw-(.*)[.][a-z]+$", "\\1", basename(files))
  usable <- intersect(.Call(C_fdw_instruction_sets), names(files))
  if (length(usable) == 0) {
    stop("This copy of fdw has no engine for this processor. Install it again from source.")
  }
  wanted <- Sys.getenv("FDW_ISA")
  if (nzchar(wanted) && !wanted %in% usable) {
    stop("FDW_ISA is \"", wanted, "\", but this machine can run only: ", toString(usable), ".")
  }
  loaded$build <- if (nzchar(wanted)) wanted else usable[1]
  .Call(C_fdw_load, files[[loaded$build]])

  # The runtime starts on its first call, and must know which process is not a forked child.
  .Call(C_fdw_call, "info", list(), function(kind, content) NULL)
}

.onUnload <- function(libpath) {
  library.dynam.unload("fdw", libpath)
}

#' Version, instruction set and threads
#'
#' Prints what a bug report needs. The environment variable `FDW_ISA` (`baseline`, `v3` or `v4`),
#' set before the package loads, chooses a narrower build of the engine than the processor allows.
#'
#' @return A list of class `fdw_info`, with `version`, `instruction.set`, `build`, `threads`,
#'   `cutoff`, `runtime`, `R` and `platform`.
#' @examples
#' fdwInfo()
#' @export
fdwInfo <- function() {
  info <- engine("info")
  structure(class = "fdw_info", list(
    version = unname(getNamespaceVersion("fdw")),
    instruction.set = intToUtf8(info$simd),
    build = loaded$build,
    threads = info$threads,
    cutoff = cutoffs[cutoff_option() + 1],
    runtime = paste(info$runtime, collapse = "."),
    R = as.character(getRversion()),
    platform = R.version$platform
  ))
}

#' @export
print.fdw_info <- function(x, ...) {
  writeLines(c(
    sprintf("fdw version %s, on R %s (%s)", x$version, x$R, x$platform),
    sprintf("Instruction set: %s (build %s, .NET %s)", x$instruction.set, x$build, x$runtime),
    sprintf("Threads: %d", x$threads),
    sprintf("Cut-off: %s", x$cutoff)
  ))
  invisible(x)
}
