loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  files <- list.files(file.path(libname, pkgname, "engine"), "^fdw-", full.names = TRUE)
  names(files) <- sub("^fdw-(.*)[.][a-z]+$", "\\1", basename(files))
  usable <- intersect(instruction_sets(), names(files))
  if (length(usable) == 0) {
    stop("This copy of fdw has no engine for this processor. Install it again from source.")
  }
  wanted <- Sys.getenv("FDW_ISA")
  if (nzchar(wanted) && !wanted %in% usable) {
    stop("FDW_ISA is \"", wanted, "\", but this machine can run only: ", toString(usable), ".")
  }
  loaded$build <- if (nzchar(wanted)) wanted else usable[1]
  allowed <- allowed_cores()
  start_engine(files[[loaded$build]])
  info <- .Call(C_fdw_call, "info", list(), function(kind, content) NULL)
  loaded$cores <- min(info$threads, allowed)
}

# The builds that a processor can run, best first. The runtime aborts if one feature is missing, and
# a virtual machine can hide any of them.
instruction_sets <- function(features = .Call(C_fdw_processor_features)) {
  v3 <- c(
    "sse3", "ssse3", "sse4_1", "sse4_2", "popcnt",
    "avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "lzcnt", "movbe"
  )
  v4 <- c(v3, "avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl")
  c(if (all(v4 %in% features)) "v4", if (all(v3 %in% features)) "v3", "baseline")
}

# Left alone, the runtime would reserve half of a limited address space for its heap. It reads the
# size from the environment, in hexadecimal; programs that R starts later must not inherit that.
start_engine <- function(file) {
  range <- .Call(C_fdw_heap_range, heap_megabytes())
  if (!is.null(range)) {
    name <- "DOTNET_GCRegionRange"
    before <- Sys.getenv(name, NA)
    on.exit(if (is.na(before)) Sys.unsetenv(name) else Sys.setenv(DOTNET_GCRegionRange = before))
    Sys.setenv(DOTNET_GCRegionRange = range)
  }
  .Call(C_fdw_load, file)
}

heap_megabytes <- function() {
  text <- Sys.getenv("FDW_HEAP_MB")
  megabytes <- suppressWarnings(as.integer(text))
  if (nzchar(text) && !isTRUE(megabytes >= 64)) {
    stop("FDW_HEAP_MB must be a number of megabytes, at least 64, but is \"", text, "\".")
  }
  megabytes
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
    cutoff = cutoff_option(),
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
