# A first session with the copy of fdw in the given library, checked against known values.
library(fdw, lib.loc = commandArgs(TRUE)[1])
print(fdwInfo())

set.seed(1)
test <- wassersteinTest(iris[1:4], iris$Species, B = 99)
samples <- paste(iris$Species, 1:3)
fit <- wassersteinCluster(iris[1:4], samples, kmin = 3, kmax = 3, verbose = FALSE)
pca <- tangentPCA(groupCovariances(iris[1:4], samples))
print(test)
pdf(NULL)
plot(test)

setosa <- rep(c(TRUE, FALSE), c(3, 6))
clusters <- as.data.frame(fit)$cluster
stopifnot(
  all.equal(dwasserstein(diag(c(4, 1)), diag(c(1, 9))), 5),
  all.equal(gaussBary(list(diag(2), 9 * diag(2)))$gamma, 4 * diag(2)),
  test$p.value == 0.01,
  identical(clusters == clusters[1], setosa),
  identical(unname(pca$x[, 1] > 0.2), setosa)
)

# Every route must install the licences of what is compiled into the engine.
notices <- readLines(system.file("NOTICES", package = "fdw", mustWork = TRUE))
holders <- c("(c) .NET Foundation", "License notice for", "2002-2022 Math.NET", "Makoto Matsumoto")
stopifnot(
  file.exists(system.file("COPYRIGHTS", package = "fdw")),
  vapply(holders, function(text) any(grepl(text, notices, fixed = TRUE, useBytes = TRUE)), NA)
)

# The engine is a native library: no part of a .NET installation may be in the process.
if (file.exists("/proc/self/maps")) {
  mapped <- readLines("/proc/self/maps")
  stopifnot(any(grepl("engine/fdw-", mapped)), !any(grepl("coreclr|hostfxr|/dotnet/", mapped)))
}
