library(testthat)
library(fdw)

test_check("fdw")
