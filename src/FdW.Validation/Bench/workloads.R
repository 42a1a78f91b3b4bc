# The rows of the benchmark, and their data. docs/performance.md shows how to run one by hand.

# nolint start: object_usage_linter. The scripts share one environment, which lintr cannot see.

# The covariance functions on (0, 1], each in three laws.
kernels <- list(
  brownian = function(times, law) outer(times, times, pmin)^c(1, 1.5, 0.7)[law],
  matern = function(times, law) {
    lag <- sqrt(5) * scaled_lags(times, law)
    (1 + lag + lag^2 / 3) * exp(-lag)
  },
  gaussian = function(times, law) exp(-scaled_lags(times, law)^2 / 2)
)

scaled_lags <- function(times, law) abs(outer(times, times, "-")) / c(0.2, 0.3, 0.15)[law]

# Groups of `size` Gaussian curves, which take the first `laws` laws of a kernel in turn.
kernel_curves <- function(kernel, points, size, groups, laws) {
  roots <- lapply(seq_len(laws), function(law) {
    parts <- eigen(kernels[[kernel]](seq_len(points) / points, law), symmetric = TRUE)
    real <- parts$values > points * .Machine$double.eps * parts$values[1]
    parts$vectors[, real] %*% (sqrt(parts$values[real]) * t(parts$vectors[, real]))
  })
  set.seed(1000 * points + size)
  draw <- function(root) matrix(stats::rnorm(size * points), size) %*% root
  curves <- do.call(rbind, lapply(rep_len(roots, groups), draw))
  list(curves = curves, labels = rep(seq_len(groups), each = size))
}

# Labels that cut the sorted values into groups of nearly equal size.
bands <- function(values, count) {
  ceiling(count * rank(values, ties.method = "first") / length(values))
}

growth_samples <- function() {
  set <- growth(1)
  boys <- sum(set$labels == "boy")
  girls <- length(set$labels) - boys
  list(curves = set$curves, labels = c(bands(seq_len(boys), 5), 5 + bands(seq_len(girls), 7)))
}

tecator_by_fat <- function(groups) {
  meat <- outside("tecator")$tecator
  list(curves = meat$absorp.fdata$data, labels = bands(meat$y$Fat, groups))
}

weather_by_latitude <- function() {
  latitude <- outside("CanadianWeather")$CanadianWeather$coordinates[, 1]
  list(curves = weather(TRUE)$curves, labels = bands(latitude, 7))
}

motor_imagery <- function(subjects = 1:3) {
  file <- file.path(Sys.getenv("FDW_DATA"), "motor_imagery.rds")
  if (!file.exists(file)) {
    stop(errorCondition("needs motor_imagery.rds in FDW_DATA", class = "missing_data"))
  }
  trials <- readRDS(file)
  list(sigma = trials$covariance[, , trials$subject %in% subjects])
}

# Wishart matrices with ten degrees of freedom, stretched along their first axis.
tensors <- function(count) {
  set.seed(1)
  list(sigma = stats::rWishart(count, 10, diag(c(3, 1, 0.5)) / 10))
}

tensors_in_two_groups <- function(count) {
  x <- rep_len(0:1, count)
  list(sigma = sweep(tensors(count)$sigma, 3, 1 + x, "*"), x = x)
}

# Sample covariances of 40 curves on 5 points, whose correlation grows with a covariate.
drifting_covariances <- function(count) {
  set.seed(1)
  x <- stats::runif(count)
  lag <- abs(outer(1:5, 1:5, "-"))
  draw <- function(at) stats::rWishart(1, 39, (0.3 + 0.5 * at)^lag / 39)[, , 1]
  list(sigma = vapply(x, draw, diag(5)), x = x)
}

# Sample covariances of three times as many curves as points. Their correlation grows with a
# covariate, each point has a gain of its own, and a quarter of the gains differ between classes.
recordings <- function(count, points) {
  set.seed(points)
  x <- stats::runif(count)
  labels <- rep_len(1:2, count)
  lag <- abs(outer(seq_len(points), seq_len(points), "-"))
  draw <- function(at, label) {
    gains <- exp(stats::rnorm(points, 0.03 * label * (seq_len(points) <= points / 4), 0.1))
    stats::rWishart(1, 3 * points, (0.6 + 0.25 * at)^lag * tcrossprod(gains) / (3 * points))
  }
  list(sigma = array(mapply(draw, x, labels), c(points, points, count)), x = x, labels = labels)
}

functions_by_work <- c(
  distance = "dwasserstein", barycenter = "gaussBary", pca = "tangentPCA",
  test = "wassersteinTest", cluster = "wassersteinCluster",
  median = "wassersteinMedian", regression = "wassersteinRegression", adaptive = "wassersteinTest",
  classifier = "wassersteinClassifier"
)

# One row. `data` builds its data set, and `settings` are the other arguments of its call.
# `form` is the shortest form of the benchmark that has the row. In a test, the reference makes
# only the first `reference_b` replicates. `agreement` names the tolerances, as in Agreement.cs.
workload <- function(work, name, about, data, settings = list(), form = "Quick", reference_b = 0,
                     agreement = if (work == "cluster") "FullRankClustering" else "FullRank") {
  row <- list(
    work = work, fun = functions_by_work[[work]], about = about, data = data, settings = settings,
    form = form, reference_b = reference_b, agreement = agreement
  )
  stats::setNames(list(row), paste(work, name, sep = "-"))
}

# The default search and descent would take the reference minutes in each row.
short_clustering <- function(kmin, kmax = kmin, nrefine = 1) {
  list(kmin = kmin, kmax = kmax, nstart = 1, nrefine = nrefine, max.iter = 5, verbose = FALSE)
}

kernel_workload <- function(work, kernel, curves, points, laws) {
  fine <- points == 256
  size <- if (fine) c(more = 300, fewer = 80)[[curves]] else c(more = 100, fewer = 20)[[curves]]
  groups <- if (!work %in% c("pca", "cluster")) 3 else if (fine) 12 else 24
  settings <- switch(work,
    pca = if (fine) list(max.iter = 3),
    test = list(B = if (fine) 19 else 99),
    cluster = if (fine) short_clustering(3) else short_clustering(2, 3, nrefine = 2)
  )
  slow <- fine && work %in% c("pca", "test", "cluster") && kernel != "matern"
  workload(
    work, paste(kernel, curves, points, sep = "-"),
    sprintf("%d x %d curves, %s", groups, size, if (laws == 1) "one law" else "three laws"),
    function() kernel_curves(kernel, points, size, groups, laws), as.list(settings),
    form = if (slow) "Usual" else "Quick",
    reference_b = if (work != "test") 0 else if (fine) 2 else 9
  )
}

# The laws differ on the black squares of a chessboard, so in half the cases of each kind of work.
kernel_workloads <- function() {
  levels <- list(
    work = names(functions_by_work)[1:5], kernel = names(kernels),
    curves = c("more", "fewer"), points = c(64, 256)
  )
  cases <- expand.grid(levels, stringsAsFactors = FALSE)
  cases$laws <- ifelse(rowSums(expand.grid(lapply(levels, seq_along))) %% 2 == 0, 1, 3)
  c(
    do.call(c, unname(do.call(Map, c(kernel_workload, cases)))),
    workload(
      "cluster", "matern-default-search", "24 x 100 curves, 64 points, three laws",
      function() kernel_curves("matern", 64, 100, 24, 3),
      list(kmin = 2, kmax = 4, nstart = 5, nrefine = 5, max.iter = 20, verbose = FALSE),
      form = "Usual"
    )
  )
}

# The five kinds of work on real curves: three on their `groups`, and two on smaller `samples`.
curve_workloads <- function(name, about, groups, samples, settings = list(), reference_b = 9) {
  defaults <- list(test = list(B = 99), cluster = short_clustering(2, 3, nrefine = 2))
  settings <- c(settings, defaults)
  c(
    workload("distance", name, about[1], groups),
    workload("barycenter", name, about[1], groups),
    workload("test", name, about[1], groups, settings$test, reference_b = reference_b),
    workload("pca", name, about[2], samples, as.list(settings$pca)),
    workload("cluster", name, about[2], samples, settings$cluster)
  )
}

real_workloads <- function() {
  c(
    curve_workloads("growth", c("boys, girls", "12 samples"), function() growth(1), growth_samples),
    curve_workloads(
      "tecator", c("3 bands of fat", "12 bands of fat"),
      function() tecator_by_fat(3), function() tecator_by_fat(12)
    ),
    curve_workloads(
      "weather", c("4 regions", "7 bands of latitude"),
      function() weather(TRUE), weather_by_latitude,
      list(pca = list(max.iter = 3), cluster = short_clustering(2)), reference_b = 1
    ),
    workload("distance", "motor", "2 trials", motor_imagery),
    workload("barycenter", "motor", "600 trials", motor_imagery),
    # The reference fails on more matrices than a matrix has entries.
    workload("pca", "motor", "200 trials of one person", function() motor_imagery(1))
  )
}

phoneme_workloads <- function() {
  c(
    workload("distance", "phoneme", "2 phonemes", phoneme),
    workload("barycenter", "phoneme", "5 phonemes", phoneme, list(w = "sizes")),
    workload("test", "phoneme", "5 phonemes", phoneme, list(B = 100), reference_b = 3),
    workload("test", "small", "5 x 40 curves, 16 points", synthetic_sets$m16, list(B = 999),
      reference_b = 49
    ),
    workload("pca", "phoneme", "60 x 50 curves", function() phoneme_draw(12, 50),
      list(max.iter = 3),
      agreement = "SingularComponents"
    ),
    workload("cluster", "phoneme-small", "15 x 40 curves", function() phoneme_draw(3, 40),
      short_clustering(5, nrefine = 2)
    ),
    workload("cluster", "phoneme-study", "75 x 40 curves", function() phoneme_draw(15, 40),
      list(kmax = 8, verbose = FALSE),
      form = "Full", agreement = "SingularClustering"
    )
  )
}

# A row that is timed against an earlier `release` of fdw, with a `target`: its floor and its goal.
earlier_workload <- function(release, target, ...) {
  lapply(workload(..., form = "Earlier"), c, list(release = release, target = target))
}

first_release_workloads <- function() {
  row <- function(...) earlier_workload("0.1.0", c(5, 5), ...)
  on_tensors <- function(work) row(work, "tensors", "200,000 of 3 x 3", function() tensors(2e5))
  c(
    on_tensors("barycenter"), on_tensors("pca"), on_tensors("median"),
    row("regression", "continuous", "1,000 of 5 x 5", function() drifting_covariances(1000)),
    row("regression", "binary", "600 of 3 x 3", function() tensors_in_two_groups(600))
  )
}

second_release_workloads <- function() {
  row <- function(...) earlier_workload("0.2.0", ...)
  on_recordings <- function(target, work, count, points) {
    about <- sprintf("%s of %d x %d", format(count, big.mark = ","), points, points)
    row(target, work, paste0("recordings-", points), about, function() recordings(count, points))
  }
  on_rough <- function(work) {
    curves <- function() kernel_curves("brownian", 160, 300, 3, 1)
    row(c(2, 4), work, "rough", "3 x 300 curves, 160 points", curves)
  }
  c(
    row(
      c(10, 25), "adaptive", "phoneme", "5 phonemes, B = 199", phoneme,
      list(B = 199, statistic = "adaptive")
    ),
    on_recordings(c(4, 10), "classifier", 1000, 64),
    on_recordings(c(4, 10), "classifier", 100, 200),
    on_recordings(c(8, 25), "regression", 400, 64),
    on_recordings(c(2.5, 6), "barycenter", 1000, 64),
    on_recordings(c(2.5, 6), "barycenter", 100, 200),
    on_rough("barycenter"), on_rough("pca")
  )
}

workloads <- c(
  kernel_workloads(), real_workloads(), phoneme_workloads(),
  first_release_workloads(), second_release_workloads()
)

# A row with its `arguments`, its covariances `sigma`, and the generator's `state` for its call.
build_job <- function(name) {
  row <- workloads[[name]]
  if (is.null(row)) stop("No row is called \"", name, "\". See names(workloads).")
  set <- row$data()
  sigma <- if (is.null(set$sigma)) covariances(set) else set$sigma
  inputs <- switch(row$work,
    distance = list(sigma[, , 1], sigma[, , 2]),
    test = ,
    adaptive = ,
    cluster = list(set$curves, set$labels),
    regression = list(sigma, set$x),
    classifier = list(sigma, set$labels),
    list(sigma)
  )
  if (identical(row$settings$w, "sizes")) row$settings$w <- as.vector(table(set$labels))
  set.seed(1001)
  state <- if (is.null(set$state)) get(".Random.seed", globalenv()) else set$state
  list(
    work = row$work, fun = row$fun, arguments = c(inputs, row$settings),
    sigma = sigma, state = state
  )
}

run_job <- function(job, package = "fdw") {
  assign(".Random.seed", job$state, globalenv())
  do.call(getExportedValue(package, job$fun), job$arguments)
}

# nolint end
