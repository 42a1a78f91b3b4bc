# The installed package carries the licence notices of what is compiled into its engine.

# The text for each package, named "name version".
notices <- function() {
  lines <- readLines(system.file("NOTICES", package = "fdw", mustWork = TRUE), encoding = "UTF-8")
  heading <- grepl("^==== [^ ]+ [^ ]+ ====$", lines)
  texts <- vapply(split(lines, cumsum(heading))[-1], paste, "", collapse = "\n")
  setNames(texts, gsub("^==== | ====$", "", lines[heading]))
}

test_that("the notices hold the licences of the runtime and of Math.NET", {
  texts <- notices()
  runtime <- texts[startsWith(names(texts), "Microsoft.NETCore.App.Runtime.NativeAOT.")][1]
  expect_match(runtime, "Copyright (c) .NET Foundation", fixed = TRUE)
  expect_match(runtime, "Permission is hereby granted")
  expect_match(runtime, "License notice for")

  mathnet <- texts[startsWith(names(texts), "MathNet.Numerics ")][1]
  expect_match(mathnet, "Permission is hereby granted")
  expect_match(mathnet, "Makoto Matsumoto")
})

test_that("every package that the engine references is in the notices, at its version", {
  # The C# sources, in a checkout and in R CMD check.
  folders <- test_path("..", "..", c("tools/engine", "00_pkg_src/fdw/tools/engine"))
  projects <- Sys.glob(outer(folders, c("FdW.Engine", "FdW.RBridge"), file.path, "*.csproj"))
  skip_if(length(projects) == 0, "needs the engine's C# sources")
  references <- grep("<PackageReference ", unlist(lapply(projects, readLines)), value = TRUE)
  referenced <- sub('.*Include="([^"]+)" Version="([^"]+)".*', "\\1 \\2", references)
  expect_gt(length(referenced), 0)
  expect_identical(setdiff(referenced, names(notices())), character())
})

test_that("DESCRIPTION leads to the notices", {
  expect_match(utils::packageDescription("fdw")$Copyright, "COPYRIGHTS")
  copyrights <- readLines(system.file("COPYRIGHTS", package = "fdw", mustWork = TRUE))
  expect_match(copyrights, "NOTICES", all = FALSE)
})
