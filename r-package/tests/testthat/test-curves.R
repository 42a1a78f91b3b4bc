chicks <- function(data = ChickWeight) asCurves(weight ~ Time | Chick, data)
read <- function(...) quietly(asCurves(...))

test_that("a long table in any order gives the matrix of tapply(), and converts back", {
  withr::local_seed(1)
  expect_silent(x <- chicks(ChickWeight[sample(578), ]))
  wanted <- with(ChickWeight, tapply(weight, list(Chick, Time), identity))
  expect_identical(as.matrix(x), wanted)
  expect_identical(c(table(x$info$Diet)), c("1" = 20L, "2" = 10L, "3" = 10L, "4" = 10L))
  expect_identical(chicks(tidy(x)), x)
  expect_identical(asCurves(ChickWeight, weight ~ Time | Chick), x)
  expect_identical(glance(x)$observations, 578L)
  expect_output(print(x), "50 curves of weight on 12 grid points from 0 to 21 (Time)", fixed = TRUE)
  expect_equal(summary(x, ~Diet)$sampling$fewest, c(2, 12, 12, 10))
})

test_that("errors in a long table name their place", {
  data <- as.data.frame(ChickWeight)
  expect_error(chicks(data[c(1:20, 3), ]), "\"1\" has two values at Time 4, in rows 3 and 21")
  expect_error(chicks(within(data, Time[5] <- NA)), "no finite `Time`, in row 5")
  expect_error(chicks(within(data, Chick[5] <- NA)), "Row 5 has a value, but no `Chick`")
  expect_error(chicks(within(data, weight[2] <- Inf)), "infinite value at Time 2")
  expect_error(chicks(within(data, weight[7] <- "dead")), "\"dead\" in row 7")
  changed <- chicks(within(data, Diet[4] <- "2"))
  expect_error(subset(changed, Diet == 1), "curve \"1\": it is 1 in row 1, and 2 in row 4")
  expect_error(asCurves(weight ~ Time, data), "value ~ time | id", fixed = TRUE)
  expect_error(asCurves(data), "looks like a long table")
})

test_that("irregular curves keep their dates, and subset by curve, time and variable", {
  day <- as.Date("2020-01-01") + c(5, 0, 1, 9, 3, 4)
  data <- data.frame(id = rep(c("c", "a", "b"), each = 2), day, u = 1:6, v = 11:16)
  x <- asCurves(cbind(u, v) ~ day | id, data)
  expect_identical(dim(x), c(3L, 6L, 2L))
  expect_null(x$values)
  expect_identical(tidy(x[c("c", "a")])$day, day[c(2, 1, 3, 4)])
  expect_identical(tidy(subset(x, select = v, times = day[c(3, 1)]))$v, c(13, 15, 16, 11))
  expect_equal(as.matrix(x)["a", "v_2020-01-10"], 14)
  expect_error(x["z"], "not among the 3")
})

test_that("the grid is read from names", {
  grid <- function(...) read(`colnames<-`(rbind(c(1, 5, 2), c(9, 4, 3)), c(...)))$argvals
  expect_identical(grid("X1", "X1.5", "X2"), c(1, 1.5, 2))
  expect_identical(grid("day_1", "day_10", "day_3"), c(1, 3, 10))
  expect_identical(grid("day-1", "day-2", "day-4"), c(1, 2, 4))
  expect_warning(expect_identical(grid(make.names(c(-2, 0, 1e-4))), c(-2, 0, 1e-4)), "could be")
  expect_identical(grid("850nm", "852nm", "860nm"), c(850, 852, 860))
  expect_identical(grid(make.names(c("09:00", "09:30", "10:00"))), c(9, 9.5, 10))
  days <- as.Date("2020-01-30") + 0:2
  expect_identical(grid(make.names(days)), days)
  expect_null(grid("V1", "V2", "V3"))
})

test_that("a spreadsheet's labels, blanks and decimal commas are read", {
  sheet <- data.frame(
    id = c("a", "", "b"), age = c(30, NA, 40), t1 = c("1,5", "", " 2"),
    t2 = c("n/a", "", "1.003,5"), t3 = NA, t4 = c(7, NA, 8), X = NA
  )
  expect_match(capture_messages(x <- asCurves(sheet)), "decimal commas", all = FALSE)
  wanted <- rbind(a = c("1" = 1.5, "2" = NA, "4" = 7), b = c(2, 1003.5, 8))
  expect_identical(as.matrix(x), wanted)
  expect_identical(x$info, data.frame(age = c(30, 40)))
  open <- data.frame(t1 = c("1,234", "2"), t2 = 3:4)
  expect_error(asCurves(open), "decimals or thousands")
  expect_identical(as.matrix(read(open, dec = "."))[1], 1234)
})

test_that("arrays, matrix columns and names give the same variables, and scaling evens them", {
  x <- asCurves(iris3, argvals = 1:4, scale = "sd")
  expect_equal(x$scaling^2, colMeans(apply(iris3, 2:3, var)))
  expect_equal(c(as.matrix(x)), c(iris3))
  expect_identical(as.matrix(read(as.matrix(x))), as.matrix(x))
  expect_identical(as.matrix(read(aperm(iris3, c(2, 1, 3)), argvals = 1:4)), as.matrix(x))
  table <- data.frame(id = 1:50, a = I(iris3[, , 1]), b = I(iris3[, , 2]))
  expect_error(asCurves(table), "Choose with `values`")
  expect_equal(c(as.matrix(asCurves(~ a + b, table))), c(iris3[, , 1:2]))
})

test_that("a list gives groups, and a series is cut by the calendar", {
  x <- asCurves(list(b = iris3[, , 1], a = iris3[1:5, 4:1, 2]))
  expect_identical(x$info$group, factor(rep(c("b", "a"), c(50, 5)), c("b", "a")))
  expect_equal(c(as.matrix(subset(x, group == "a"))), c(iris3[1:5, , 2]))
  quarters <- as.matrix(asCurves(ts(1:6, start = c(2000, 3), frequency = 4)))
  expect_equal(unname(quarters), rbind(c(NA, NA, 1, 2), 3:6))
  expect_identical(rownames(quarters), c("2000", "2001"))
  expect_error(asCurves(Nile), "`period`")
})
