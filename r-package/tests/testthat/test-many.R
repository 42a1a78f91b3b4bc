test_that("a long list of small matrices is read as their array, with its names", {
  sigma <- seeded(stats::rWishart(150, 6, diag(3)))
  dimnames(sigma) <- list(c("x", "y", "z"), c("x", "y", "z"), paste0("voxel", 1:150))
  items <- lapply(stats::setNames(nm = dimnames(sigma)[[3]]), function(k) sigma[, , k])
  expect_identical(tangentPCA(items), tangentPCA(sigma))

  items[[70]] <- items[[70]][3:1, 3:1]
  expect_warning(centre <- gaussBary(items), "reordered")
  expect_equal(centre$gamma, gaussBary(sigma)$gamma)
})

test_that("a missing value in a long list is found in its item", {
  items <- rep(list(diag(3)), 150)
  items[[70]][2, 2] <- NA
  expect_error(gaussBary(items), "`sigma[[70]]` has 1 missing value", fixed = TRUE)
})
