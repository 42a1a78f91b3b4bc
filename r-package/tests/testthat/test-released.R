stored <- releases()

test_that("both released formats are on file", {
  expect_identical(names(stored), c("format-1.rds", "format-2.rds"))
})

test_releases <- function(fact, check) {
  for (file in names(stored)) {
    testthat::test_that(paste0(file, ": ", fact), {
      check(stored[[file]])
    })
  }
}

test_releases("every stored result prints, and its summary does", function(release) {
  for (result in release$results) {
    expect_warning(expect_output(print(result)), NA)
  }
  for (result in release$results[names(release$tables)]) {
    expect_warning(expect_output(print(summary(result))), NA)
  }
})

test_releases("every stored result plots", function(release) {
  for (result in release$results[names(release$tables)]) {
    expect_identical(drawn(plot(result))$pages, 1L)
  }
  expect_identical(drawn(plot(release$results$cluster_on_grid, "centers"))$pages, 1L)
  expect_identical(drawn(plot(release$results$covariances_on_grid, "variances"))$pages, 1L)
})

test_releases("every table keeps its columns and their values", function(release) {
  for (name in names(release$tables)) {
    for (method in names(release$tables[[name]])) {
      then <- release$tables[[name]][[method]]
      now <- get(method)(release$results[[name]])
      expect_equal(now[names(then)], then, info = paste(method, name))
    }
  }
})

test_releases("stored results give the same predictions", function(release) {
  for (i in seq_along(release$uses)) {
    expect_warning(now <- quietly(seeded(eval(release$uses[[i]], release$results))), NA)
    then <- release$values[[i]]
    # The F of 0.2.0 was biased by the lengths of the recordings. NEWS lists the correction.
    if (grepl("anova.*statistic", deparse1(release$uses[[i]]))) {
      now <- is.na(now)
      then <- is.na(then)
    }
    expect_equal(c(now), c(then), tolerance = 1e-7, info = deparse1(release$uses[[i]]))
    expect_identical(dim(now), dim(then))
  }
})

test_releases("arguments keep their order and their abbreviations", function(release) {
  expect_identical(setdiff(release$exports, getNamespaceExports("fdw")), character())
  for (name in names(release$arguments)) {
    then <- names(release$arguments[[name]])
    now <- as.character(names(formals(getFromNamespace(name, "fdw"))))
    before_dots <- function(names) names[cumsum(names == "...") == 0]
    expect_identical(now[now %in% then], as.character(then), info = name)
    expect_identical(now[seq_along(before_dots(then))], as.character(before_dots(then)))

    stems <- unlist(lapply(before_dots(then), function(x) substring(x, 1, seq_len(nchar(x)))))
    meant <- before_dots(then)[pmatch(stems, before_dots(then), duplicates.ok = TRUE)]
    means <- before_dots(now)[pmatch(stems, before_dots(now), duplicates.ok = TRUE)]
    expect_identical(means[!is.na(meant)], as.character(meant[!is.na(meant)]), info = name)
  }
})

test_releases("arguments keep their default, the first of any choices", function(release) {
  first <- function(x) if (is.call(x) && identical(x[[1]], quote(c))) x[[2]] else x
  for (name in names(release$arguments)) {
    then <- Filter(function(x) !identical(x, quote(expr = )), release$arguments[[name]]) # nolint
    now <- as.list(formals(getFromNamespace(name, "fdw")))[names(then)]
    expect_identical(unname(lapply(now, first)), unname(lapply(then, first)), info = name)
  }
})
