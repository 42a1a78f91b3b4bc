expect_drawn <- function(code, text) {
  expect_identical(setdiff(text, drawn(code)$text), character())
}

# Every kind of plot, as a function of further arguments.
every_plot <- function() {
  results <- results_with("plot")
  plots <- lapply(results, function(result) {
    panels <- lapply(stats::setNames(nm = panels_of(result, "plot")), function(panel) {
      function(...) plot(result, which = panel, ...)
    })
    c(default = function(...) plot(result, ...), panels)
  })
  c(
    unlist(plots),
    scores = function(...) plot(results$pca, groups = rep(1:3, each = 3), components = 1:2, ...),
    pairs = function(...) plot(results$pca, groups = rep(1:3, each = 3), ...)
  )
}

test_that("every plot fills one page, returns invisibly, and restores par()", {
  # These describe the last plot, and any plot changes them.
  state <- c("usr", "xaxp", "yaxp", "xlog", "ylog")
  for (plot_it in every_plot()) {
    page <- drawn({
      par(cex = 0.9, mar = c(4, 4, 3, 1))
      plot.new()
      before <- par(no.readonly = TRUE)
      expect_invisible(plot_it())
      kept <- setdiff(names(before), state)
      expect_equal(par(kept), before[kept])
    })
    expect_identical(page$pages, 2L)
  }
})

test_that("every plot takes a title, an axis label and colours", {
  plots <- every_plot()
  for (i in seq_along(plots)) {
    page <- drawn(plots[[i]](main = "My title", xlab = "My axis", col = c("#FF00FF", "#00FFFF")))
    name <- names(plots)[i]
    expect_true(any(startsWith(page$text, "My title")), info = name)
    expect_identical("My axis" %in% page$text, !grepl("pairs|pca.*scores", name), info = name)
    expect_true("#FF00FF" %in% page$colours, info = name)
    expect_identical(drawn(plots[[i]](main = NULL))$pages, 1L, info = name)
    expect_drawn(plots[[i]](main = quote(bold("Formula"))), "Formula")
  }
})

test_that("a ratio with no colours takes its own", {
  ratio <- function(...) drawn(plot(every_result()$difference, "ratio", ...))
  expect_identical(ratio(col = NULL), ratio())
})

test_that("images share a page with other panels", {
  both <- drawn(plot(every_result()$cluster, c("centers", "profiles"), k = 2))
  expect_identical(both$pages, 1L)
  expect_true(all(c("Centre 2", "Membership") %in% both$text))
})

test_that("single panels take their places in the user's layout", {
  results <- every_result()
  page <- drawn({
    par(mfrow = c(2, 2))
    plot(results$test, "directions")
    plot(results$barycenter)
    plot(results$cluster, "memberships")
    plot(results$pca, components = 1:2)
  })
  expect_identical(page$pages, 1L)
})

test_that("names of groups, samples and grid points reach the plots", {
  results <- every_result()
  species <- levels(iris$Species)
  samples <- paste(rep(species, each = 3), 1:3)
  expect_drawn(plot(results$test, "groups"), species)
  expect_drawn(plot(results$test, "directions"), c(names(iris)[1:4], "setosa (x 0.3)"))
  expect_drawn(plot(results$pairwise), species)
  expect_drawn(plot(results$covariances), species)
  expect_drawn(plot(results$median), c("Wasserstein median", names(iris)[1:4]))
  expect_drawn(plot(results$geodesic), c("Eigenfunction 2", "PC1", "0.2", names(iris)[1:4]))
  expect_drawn(plot(results$cluster), c(samples, paste("Best k:", glance(results$cluster)$k)))
  expect_drawn(plot(results$pca, components = 1:2), samples)
  expect_drawn(plot(results$pca, groups = rep(species, each = 3)), species)
  expect_drawn(plot(results$local), c("year", "Cross-validation"))
})

test_that("groups take the colours of Okabe and Ito", {
  colours <- drawn(plot(every_result()$test, "groups"))$colours
  is_grey <- apply(col2rgb(colours), 2, sd) == 0
  colours <- colours[!is_grey]
  expect_length(colours, 3)
  expect_identical(setdiff(colours, palette.colors(9, "Okabe-Ito")), character())
})

test_that("a PCA still plots as a prcomp", {
  plots <- function(pca) {
    drawn({
      plot(pca)
      plot(pca, npcs = 3, type = "lines")
      plot(pca, "A title")
      screeplot(pca)
    })
  }
  pca <- every_result()$pca
  expect_identical(plots(pca), plots(structure(unclass(pca), class = "prcomp")))
})

test_that("directions are drawn against argvals, as functions without the quadrature weights", {
  grid <- c(100, 101, 105, 150, 200)
  flat <- seeded(rnorm(40, sd = rep(c(1, 3), each = 20))) %o% rep(1, 5)
  test <- seeded(wassersteinTest(flat, rep(1:2, each = 20), 9, "distance", argvals = grid))
  # The constant function of norm 1 on an interval of length 100.
  expect_equal(tidy(test, "directions")$direction, rep(0.1, 10))
  expect_drawn(plot(test, "directions", ylim = 0:1), c("120", "180"))
})

test_that("an eigenfunction keeps its sign along a geodesic, and has the size of its eigenvalue", {
  curves <- vapply(0:5 / 2, function(angle) (1 + angle) * c(cos(angle), sin(angle)), c(0, 0))
  spectra <- lapply(1:6, function(i) spectrum_of(tcrossprod(curves[, i]), 1))
  expect_equal(followed_eigenfunction(spectra, 1, 2), curves)
})

test_that("plots of many groups stay on one page, and say what they leave out", {
  curves <- example_curves(rep(8, 40), points = 3)
  sigma <- groupCovariances(curves$data, curves$grp)
  expect_message(drawn(plot(sigma)), "first 12 of 40")
  expect_identical(drawn(plot(seeded(wassersteinTest(curves$data, curves$grp, 9))))$pages, 1L)
  expect_identical(drawn(plot(tangentPCA(sigma), groups = 1:40))$pages, 1L)
  several <- wassersteinRegression(sigma, cbind(1:40, sin(1:40)))
  expect_drawn(plot(several), "Fitted trace")
})

test_that("plots explain bad arguments", {
  results <- every_result()
  withr::local_pdf(NULL)
  expect_refused(plot(results$test, which = "pie"), "`which` must be one of \"null\"")
  expect_refused(plot(results$test, which = 1), "`which` must name some of")
  expect_refused(plot(results$pca, groups = 1:4), "`groups` has 4 labels for 9 covariances")
  expect_refused(plot(results$pca, groups = c(1:8, NA)), "`groups` is missing for covariance 9")
  expect_refused(plot(results$pca, components = c(1, 10)), "`components` must be .* from 1 to 9")
  expect_refused(plot(results$cluster, k = 9), "the fit has k = 2, 3 only")
  expect_refused(plot(results$geodesic, functions = 5), "`functions` must be .* from 1 to 4")
  expect_refused(plot(results$geodesic, argvals = 4:1), "`argvals` must increase")
  expect_refused(plot(results$regression, "bandwidth"), "did not cross-validate")
})

test_that("a biplot names its longest loadings by their grid points", {
  pca <- every_result()$pca
  at <- arrayInd(which.max(rowSums(pca$rotation[, 1:2]^2)), c(4, 4))
  text <- drawn(biplot(pca))$text
  expect_true(paste("A:", toString(names(iris)[at])) %in% text)
  expect_false(any(startsWith(text, "Var")))
  expect_drawn(suppressWarnings(biplot(pca, ylabs = paste0("e", 1:16))), paste0("e", 1:16))
})

test_that("images are square, and share one colour bar", {
  sigma <- every_result()$covariances
  expect_identical(sum(drawn(plot(sigma))$text == "0.3"), 1L)
  sides <- NULL
  hooks <- getHook("plot.new")
  withr::defer(setHook("plot.new", hooks, "replace"))
  setHook("plot.new", function() sides <<- rbind(sides, par("pin")))
  for (count in 1:3) {
    drawn(plot(sigma[seq_len(count)]))
  }
  expect_identical(nrow(sides), 6L)
  expect_equal(sides[, 1], sides[, 2])
})

test_that("negative covariances are blue, zero is white, and positive ones are red", {
  colours <- col2rgb(image_colours(c(-1, 3))[c(1, 26, 101)])
  expect_gt(colours["blue", 1], colours["red", 1])
  expect_gt(min(colours[, 2]), 240)
  expect_gt(colours["red", 3], colours["blue", 3])
  expect_identical(image_colours(c(0, 3)), hcl.colors(101, "viridis"))
})

test_that("29 groups are all in the key", {
  curves <- example_curves(rep(8, 29), points = 3)
  groups <- paste("week", 11:39)
  sigma <- groupCovariances(curves$data, groups[curves$grp])
  expect_drawn(plot(sigma, "variances"), groups)
  expect_drawn(plot(tangentPCA(sigma), groups = groups), groups)
  expect_drawn(plot(tangentPCA(sigma), groups = groups, components = 1:2), groups)
  expect_gt(sum(groups %in% drawn(plot(tangentPCA(sigma), components = 1:2))$text), 15)
})

test_that("a key that is too wide keeps its effect sizes", {
  withr::local_pdf(NULL, width = 3, height = 3)
  key <- key_layout(paste(strrep(c("north", "south"), 10), c("(x 2.84)", "(x 0.539)")))
  expect_identical(sub(".* [(]", "(", key$labels), c("(x 2.84)", "(x 0.539)"))
  expect_lt(max(strwidth(key$labels, "inches", cex = key$size)), 0.4 * 3)
})

test_that("an axis with no name has a title that says what it is", {
  curves <- example_curves(rep(8, 4))
  on <- function(argvals) groupCovariances(curves$data, curves$grp, argvals)
  expect_drawn(plot(on(1:5)), "Position")
  expect_drawn(plot(on(as.Date("2020-01-01") + 1:5), "variances"), "Date")
  expect_drawn(plot(on(as.difftime(1:5, units = "hours")), "variances"), "Time (hours)")
  expect_drawn(plot(wassersteinRegression(on(1:5), 1:4)), "Covariate")
})
