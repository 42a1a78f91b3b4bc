# Runs code as a new user would: with only the package's exports in sight. Returns what it printed.
run_as_user <- function(run) {
  withr::local_pdf(NULL)
  withr::local_dir(withr::local_tempdir())
  withr::local_seed(1)
  capture.output(suppressMessages(run(new.env(parent = globalenv()))))
}

# In a checkout they are beside the tests. A source package installs them.
vignette_files <- function() {
  folders <- c(test_path("..", "..", "vignettes"), system.file("doc", package = "fdw"))
  found <- lapply(folders[nzchar(folders)], list.files, "[.]Rmd$", full.names = TRUE)
  normalizePath(as.character(Find(length, found)))
}

help_pages <- function() {
  folder <- system.file(package = "fdw")
  is_source <- dir.exists(file.path(folder, "man"))
  if (is_source) tools::Rd_db(dir = folder) else tools::Rd_db("fdw", lib.loc = dirname(folder))
}

test_that("every vignette runs, with errors and warnings only where it shows them on purpose", {
  skip_if_not_installed("knitr")
  files <- vignette_files()
  skip_if(length(files) == 0, "the sources of the vignettes are not here")
  expect_true(all(c("fdw.Rmd", "beyond.Rmd", "migration.Rmd") %in% basename(files)))
  old <- knitr::opts_chunk$get()
  withr::defer(knitr::opts_chunk$restore(old))
  for (file in files) {
    knitr::opts_chunk$set(error = FALSE)
    text <- NULL
    run_as_user(function(user) text <<- knitr::knit(text = readLines(file), envir = user))
    expect_match(text, "#> ", fixed = TRUE, info = basename(file))
    if (basename(file) != "migration.Rmd") {
      expect_false(grepl("#> (Warning|Error)", text), info = basename(file))
    }
  }
})

test_that("every export has an example, and every example runs with no warning", {
  covered <- character()
  for (page in help_pages()) {
    file <- withr::local_tempfile(fileext = ".R")
    tools::Rd2ex(page, file, commentDonttest = FALSE)
    if (file.exists(file)) {
      expect_warning(run_as_user(function(user) source(file, user, print.eval = TRUE)), NA)
      covered <- c(covered, all.names(parse(file)))
    }
  }
  expect_identical(setdiff(getNamespaceExports("fdw"), covered), character())
})

test_that("the case study runs on simulated spectra, says so, and quotes no value of the paper", {
  study <- new.env(parent = globalenv())
  for (part in c("spectra.R", "study.R", "report.R", "figures.R")) {
    source(system.file("case-study", part, package = "fdw"), study)
  }
  spectra <- study$simulated_spectra(size = 200, points = 32)
  results <- study$run_study(spectra)
  text <- capture.output(study$report_setting(spectra), study$report_study(results, FALSE))
  expect_match(text[1], "SIMULATED DATA")
  expect_false(any(grepl("paper", text[-(1:2)])))
  expect_match(text, "samples recovered at k = 5 +75$", all = FALSE)

  # With real data, each of the paper's values has a result to stand beside.
  counts <- lengths(lapply(study$study_results(results), `[[`, "values"))
  expect_identical(counts[counts > 0], lengths(study$paper))

  skip_if_not(capabilities("png"), "this R cannot write PNG files")
  figures <- study$write_figures(results, spectra, withr::local_tempdir())
  expect_identical(file.size(figures) > 5000, rep(TRUE, 5))
})

test_that("data(phoneme) says how to get the data when there are none", {
  skip_if(nzchar(system.file(package = "fdWasserstein")), "fdWasserstein supplies the data")
  withr::local_envvar(FDW_DATA = withr::local_tempdir(), "_R_CHECK_PACKAGE_NAME_" = NA)
  expect_refused(data("phoneme", package = "fdw", envir = new.env()), "FDW_DATA")
})
