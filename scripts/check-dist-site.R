# Usage: Rscript scripts/check-dist-site.R <scripts/dist-site>
# Makes up, in the working folder, what each job of the workflow uploads, and joins them.
script <- commandArgs(TRUE)[1]
folders <- c(
  linux = "built/x86_64-pc-linux-gnu/4.6/src/contrib",
  linux_old = "built/x86_64-pc-linux-gnu/4.5/src/contrib",
  windows = "bin/windows/contrib/4.6",
  windows_old = "bin/windows/contrib/4.5",
  arm = "bin/macosx/sonoma-arm64/contrib/4.6",
  arm_old = "bin/macosx/big-sur-arm64/contrib/4.5",
  intel = "bin/macosx/big-sur-x86_64/contrib/4.6",
  intel_old = "bin/macosx/big-sur-x86_64/contrib/4.5"
)
suffixes <- rep(c("tar.gz", "zip", "tgz"), c(2, 2, 4))

# Each package and index says which job made it.
make_dist <- function(job, folder, suffix, version = "1.0") {
  places <- file.path(job, "repository", c("src/contrib", folder))
  files <- paste0("fdw_", version, ".", c("tar.gz", suffix))
  index <- cbind(Package = "fdw", Version = version, Built = job)
  for (i in 1:2) {
    dir.create(places[i], recursive = TRUE)
    writeLines(job, file.path(places[i], files[i]))
    saveRDS(index, file.path(places[i], "PACKAGES.rds"))
    lines <- paste0(colnames(index), ": ", index, if (suffix == "zip") "\r")
    for (name in c("PACKAGES", "PACKAGES.gz")) writeLines(lines, file.path(places[i], name))
  }
}
join <- function(site, ...) {
  suppressWarnings(system2("sh", c(shQuote(script), site, ...), stdout = TRUE, stderr = TRUE))
}
refused <- function(message, ...) {
  printed <- join("refused", "linux", ...)
  !is.null(attr(printed, "status")) && any(grepl(message, printed)) && !file.exists("refused")
}
made_by <- function(folder) {
  folder <- file.path("site", folder)
  unique(c(
    readLines(dir(folder, "^fdw_", full.names = TRUE)),
    readRDS(file.path(folder, "PACKAGES.rds"))[, "Built"],
    read.dcf(file.path(folder, "PACKAGES"))[, "Built"]
  ))
}

invisible(Map(make_dist, names(folders), folders, suffixes))
writeLines(join("site", "linux_old", names(folders)))
stopifnot(
  made_by("src/contrib") == "linux_old",
  vapply(folders, made_by, "") == names(folders),
  length(dir("site", recursive = TRUE)) == 4 * (length(folders) + 1)
)

make_dist("twin", folders[["arm_old"]], "tgz")
make_dist("later", folders[["arm"]], "tgz", "1.1")
unlink(file.path("windows", "repository", folders[["windows"]], "fdw_1.0.zip"))
unlink(file.path("intel", "repository", folders[["intel"]], "PACKAGES.rds"))
unlink(file.path("arm", "repository", "bin"), recursive = TRUE)
stopifnot(
  refused("same version of R", "arm_old", "twin"),
  refused("not of version 1.0", "later"),
  refused("no package", "windows"),
  refused("no PACKAGES.rds", "intel"),
  refused("exactly one", "arm"),
  refused("no repository", "absent")
)
