# Curves with these headers, as read.csv() gives them.
read_header <- function(header, check.names = TRUE, ...) {
  rows <- rbind(seq_along(header), 7 + seq_along(header)^2)
  text <- c(paste(dQuote(header, FALSE), collapse = ","), apply(rows, 1, paste, collapse = ","))
  outcome_of(asCurves(utils::read.csv(text = text, check.names = check.names), ...))
}

# The position that each column was given, in the order of the file.
grid_read <- function(outcome) {
  x <- outcome$value
  if (!is.null(x$argvals)) as.double(x$argvals)[order(x$values[1, ])]
}

test_that("headers that hide their meaning give the right grid, or say what they could be", {
  months <- function(...) as.double(as.Date(paste0(c(...), "-01")))
  right <- list(
    list(c("2019-01", "2019-02", "2019-03"), months("2019-01", "2019-02", "2019-03")),
    list(c("2019-11", "2019-12", "2020-01"), months("2019-11", "2019-12", "2020-01")),
    list(c("Dec 2019", "Jan 2020", "Dec 2020"), months("2019-12", "2020-01", "2020-12")),
    list(c("9:00", "9:30", "10:00"), c(9, 9.5, 10)),
    list(c("22:00", "23:00", "00:00", "01:00"), 22:25),
    list(c("10:00", "11:00", "9:00"), c(10, 11, 9)),
    list(c("-5", "0", "+5", "+10"), c(-5, 0, 5, 10)),
    list(c("500", "750", "1,000", "1,250"), c(500, 750, 1000, 1250))
  )
  for (case in right) {
    for (altered in c(TRUE, FALSE)) {
      expect_equal(grid_read(read_header(case[[1]], altered)), case[[2]], info = case[[1]][1])
    }
  }
  powers <- c("1e+03", "1e+04", "1e+05", "1e+06")
  expect_match(read_header(powers)$refusal, "0.001.*or .*1000.*`argvals`.*check.names = FALSE")
  expect_equal(grid_read(read_header(powers, FALSE)), 10^(3:6))
  expect_equal(grid_read(read_header(powers, argvals = 10^(3:6))), 10^(3:6))
  doses <- c(".25", ".5", "1", "2")
  expect_match(read_header(doses)$said, "-25, -5, 1, 2.*could be .*0.25, 0.5, 1, 2")
  expect_equal(grid_read(read_header(doses, FALSE)), c(0.25, 0.5, 1, 2))
  for (altered in c(TRUE, FALSE)) {
    days <- read_header(c("30.01", "31.01", "01.02"), altered)
    expect_null(grid_read(days))
    expect_match(days$said, "no grid")
  }
})

test_that("plain headers are read in silence", {
  for (header in list(
    -3:3, 0:20 / 10, paste0("day_", c(1, 3, 7)), paste0(c(850, 852, 860), "nm"), 2001:2010,
    format(as.Date("2020-01-30") + c(0, 1, 9)), sprintf("%02d:30", 0:23)
  )) {
    outcome <- read_header(header, FALSE)
    expect_identical(outcome$said, character(), info = header[1])
    expect_length(outcome$value$argvals, length(header))
  }
})

steps <- function(count, sizes) {
  size <- sizes[sample.int(length(sizes), 1)]
  size * cumsum(c(0, if (runif(1) < 0.6) rep(1, count - 1) else sample(4, count - 1, TRUE)))
}

one_of <- function(...) list(...)[[sample.int(...length(), 1)]]

# Each gives a `header` and the `grid` that it stands for.
spellings <- list(
  number = function(count) {
    grid <- one_of(0, 1, -3, -10, -0.5, 400, 850, -1000) + steps(count, c(0.05, 0.25, 1, 5, 250))
    plain <- format(grid, trim = TRUE, drop0trailing = TRUE)
    list(grid = grid, header = one_of(
      plain, format(grid, trim = TRUE), sprintf("%.2f", grid), sprintf("%.3f", grid),
      ifelse(grid > 0, paste0("+", plain), plain), sub("^(-?)0[.]", "\\1.", plain),
      chartr(".", ",", plain), sub("-", "\u2212", plain), sprintf("%.5e", grid),
      format(grid, trim = TRUE, big.mark = one_of(",", " ", "'")),
      format(grid, trim = TRUE, big.mark = ".", decimal.mark = ",")
    ))
  },
  power = function(count) {
    grid <- one_of(1, 2, 5) * 10^(sample(-8:4, 1) + steps(count, 1))
    list(grid = grid, header = sprintf(one_of("%.0e", "%.1E"), grid))
  },
  clock = function(count) {
    minutes <- 30 * sample(0:47, 1) + steps(count, c(1, 10, 15, 30))
    form <- one_of("%d:%02d", "%02d:%02d", "%02d:%02d:00", "%d.%02d")
    list(grid = minutes / 60, header = sprintf(form, minutes %/% 60 %% 24, minutes %% 60))
  },
  day = function(count) {
    days <- as.Date("2019-01-01") + sample(700, 1) + steps(count, c(1, 7, 30))
    form <- one_of(
      "%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d.%m", "%m/%d", "%d-%b",
      "%Y%m%d"
    )
    list(grid = as.double(days), header = format(days, form))
  },
  month = function(count) {
    months <- .Date(month_start(12 * 2018 + sample(24, 1) + steps(count, c(1, 3))))
    form <- one_of("%Y-%m", "%Y/%m", "%b %Y", "%B-%Y", "%m/%Y", "%Y %b", "%b-%y")
    list(grid = as.double(months), header = format(months, form))
  },
  instant = function(count) {
    times <- as.POSIXct("2020-02-28 20:00", "UTC") + steps(count, c(60, 1800, 7200))
    form <- one_of("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ")
    list(grid = as.double(times), header = format(times, form))
  }
)
test_that("no spelling of a grid gives a wrong grid in silence, and most give the right one", {
  withr::local_locale(c(LC_TIME = "C"))
  withr::local_seed(as.integer(Sys.getenv("FDW_TEST_SEED", "1")))
  wrong <- character()
  right <- 0
  for (round in 1:400) {
    spelt <- sample(spellings, 1, prob = c(5, 1, 2, 2, 1, 0.5))[[1]](sample(3:9, 1))
    is_number <- !any(grepl("[-:/ ]", substring(spelt$header, 2)))
    header <- sprintf(if (is_number) one_of("%s", "%s", "t_%s", "%s nm") else "%s", spelt$header)
    order <- seq_along(header)
    order <- if (runif(1) < 0.85) order else one_of(rev(order), order(header))
    for (altered in c(TRUE, FALSE)) {
      outcome <- read_header(header[order], altered)
      found <- grid_read(outcome)
      # A grid may start anywhere, since only its steps are weights.
      is_right <- isTRUE(all.equal(diff(found), diff(spelt$grid[order]), tolerance = 1e-5))
      right <- right + is_right
      if (!is_right && length(c(outcome$said, outcome$refusal)) == 0) {
        wrong <- c(wrong, paste(c(altered, header[order]), collapse = " | "))
      }
    }
  }
  expect_identical(wrong, character())
  expect_gt(right / 800, 0.7)
})

test_that("numbers that rise as written are kept, and short dates and ranges are never silent", {
  expect_equal(grid_read(read_header(c("0.15", "0.30", "0.45", "1.00"), FALSE)), c(1:3 * 0.15, 1))
  expect_equal(grid_read(read_header(c(-5, 5, 10, 15))), c(-5, 5, 10, 15))
  for (header in list(paste0("1/", 22:25, "/20"), c("10-14", "15-19", "20-24"))) {
    expect_match(read_header(header)$said, "`argvals` gives")
  }
})
