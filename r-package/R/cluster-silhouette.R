#' The trimmed average silhouette of a soft clustering
#'
#' For each k, the silhouette of sample i is 1 - (its smallest squared distance to a centre) / (its
#' second smallest). Samples that lie between the clusters are then left out: a sample counts
#' only if its largest membership is at least the average of all the largest memberships. The
#' silhouettes of the rest are averaged, with their degrees of freedom as weights. The k with the
#' highest value fits best.
#'
#' @param a A result of [wassersteinCluster()], from this package or from fdWasserstein.
#' @param plot Whether to plot the values against k.
#' @return A vector named by k.
#' @inherit wassersteinCluster references
#' @examples
#' set.seed(1)
#' fit <- wassersteinCluster(iris[1:4], paste(iris$Species, 1:3), kmax = 5, verbose = FALSE)
#' trimmedAverageSilhouette(fit)
#' @export
trimmedAverageSilhouette <- function(a, plot = TRUE) {
  plot <- as_flag(plot, "plot")
  is_fit <- function(fit) is.list(fit) && is.matrix(fit[["w"]]) && is.matrix(fit[["d"]])
  df <- attr(a, "df", exact = TRUE)
  if (!is.list(a) || length(a) == 0 || is.null(df) || !all(vapply(a, is_fit, NA))) {
    abort("`a` must be a whole result of wassersteinCluster(), but is %s.", described(a))
  }
  values <- vapply(a, function(fit) silhouette(fit[["w"]], fit[["d"]], df), 1)
  names(values) <- vapply(a, function(fit) ncol(fit[["w"]]), 1L)
  if (plot) {
    table <- table_of(k = as.integer(names(values)), silhouette = values)
    plot_panels(a, list(silhouette_panel(table)), list())
  }
  values
}

silhouette <- function(w, d, df) {
  engine("silhouette", list(
    w = as_double_array(w, "w", "a numeric matrix"),
    d = as_double_array(d, "d", "a numeric matrix"),
    df = as_numbers(df, "df")
  ))$tasw
}
