# A result as a flat, named list of numeric arrays, so that two results compare field by field.
# The validation program sources this file too, so it must need nothing else from the package.

result_fields <- function(x, name = NULL) {
  if (is_cran_clustering(x)) {
    fits <- lapply(unclass(x), function(fit) c(fit, list(partition = max.col(fit$w, "first"))))
    names(fits) <- paste0("k", vapply(fits, function(fit) as.numeric(fit$k), 0))
    x <- c(fits, attributes(x)[c("df", "sample.covariances", "tasw.test")])
  }
  if (is.numeric(x) || is.logical(x)) {
    values <- array(as.numeric(x), if (is.null(dim(x))) length(x) else dim(x))
    return(stats::setNames(list(values), if (is.null(name)) "value" else name))
  }
  if (!is.list(x)) {
    return(list())
  }
  labels <- if (is.null(names(x))) character(length(x)) else names(x)
  labels <- ifelse(is.na(labels) | labels == "", seq_along(x), labels)
  paths <- if (is.null(name)) labels else paste(name, labels, sep = "$")
  Reduce(c, Map(result_fields, unclass(x), paths, USE.NAMES = FALSE), list())
}

is_cran_clustering <- function(x) {
  is_fit <- function(fit) is.list(fit) && all(c("k", "w", "g", "d") %in% names(fit))
  is.list(x) && length(x) > 0 && all(vapply(unclass(x), is_fit, NA))
}

field_leaf <- function(name) sub(".*[$]", "", name)

sibling_field <- function(name, leaf) paste0(sub("[^$]*$", "", name), leaf)

# Removes what is arbitrary: the signs of principal components and the numbering of clusters.
align_fields <- function(ours, theirs) {
  for (name in intersect(names(ours), names(theirs))) {
    leaf <- field_leaf(name)
    if (leaf == "rotation") ours <- align_components(ours, theirs, name)
    if (leaf == "partition") ours <- align_clusters(ours, theirs, name)
  }
  ours
}

align_components <- function(ours, theirs, rotation) {
  x <- sibling_field(rotation, "x")
  if (is.null(ours[[x]]) || !identical(dim(ours[[x]]), dim(theirs[[x]]))) {
    return(ours)
  }
  signs <- ifelse(colSums(ours[[x]] * theirs[[x]]) < 0, -1, 1)
  for (name in c(x, rotation)) ours[[name]] <- sweep(ours[[name]], 2, signs, "*")
  ours
}

align_clusters <- function(ours, theirs, partition) {
  at <- function(leaf) sibling_field(partition, leaf)
  d <- ours[[at("d")]]
  if (!identical(dim(d), dim(theirs[[at("d")]]))) {
    return(ours)
  }
  order <- integer()
  for (j in seq_len(ncol(d))) {
    misfit <- colSums(abs(d - theirs[[at("d")]][, j]))
    order[j] <- setdiff(base::order(misfit), order)[1]
  }
  for (name in at(c("w", "d"))) ours[[name]] <- ours[[name]][, order, drop = FALSE]
  if (length(dim(ours[[at("g")]])) == 3) ours[[at("g")]] <- ours[[at("g")]][, , order, drop = FALSE]
  ours[[partition]][] <- match(ours[[partition]], order)
  ours
}

# A component without variance has an arbitrary direction, so its column is left out.
drop_null_components <- function(fields, reference = fields) {
  for (name in names(fields)[field_leaf(names(fields)) == "rotation"]) {
    sdev <- reference[[sibling_field(name, "sdev")]]
    kept <- seq_len(min(ncol(fields[[name]]), sum(sdev > 1e-6 * sdev[1])))
    if (!is.null(sdev)) fields[[name]] <- fields[[name]][, kept, drop = FALSE]
  }
  fields
}

# The largest difference in one field, relative to the largest of their values. The centre of a
# converged PCA is zero but for rounding, so it is measured against the first standard deviation.
field_difference <- function(name, ours, theirs) {
  a <- as.vector(ours[[name]])
  b <- as.vector(theirs[[name]])
  if (length(a) != length(b) || any(is.na(a) != is.na(b))) {
    return(Inf)
  }
  gap <- max(0, abs(a - b)[a != b], na.rm = TRUE)
  yardstick <- c(b, if (field_leaf(name) == "center") theirs[[sibling_field(name, "sdev")]])
  if (gap == 0) 0 else gap / max(0, abs(yardstick[is.finite(yardstick)]))
}
