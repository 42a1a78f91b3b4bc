# Lints every R file of the project with the package's settings.
options(lintr.linter_file = normalizePath("r-package/.lintr"))
invisible(loadNamespace("lintr"))
library(fdw)
library(testthat)
files <- list.files(c("r-package", "scripts", "src", "tests"), "[.]R(md)?$",
  recursive = TRUE, full.names = TRUE
)
files <- files[!grepl("/(bin|obj|tools/engine)/", files)]

# Helpers are in scope in the tests, as testthat loads them.
for (helper in grep("/testthat/helper", files, value = TRUE)) source(helper)
cores <- if (.Platform$OS.type == "unix") 2 else 1
lints <- parallel::mclapply(files, lintr::lint, mc.cores = cores)
invisible(lapply(Filter(length, lints), print))
cat(length(files), "files,", sum(lengths(lints)), "lints\n")
quit(status = any(lengths(lints) > 0))
