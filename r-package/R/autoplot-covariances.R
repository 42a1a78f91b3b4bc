#' @rdname fdw_autoplot
#' @method autoplot fdw_curves
#' @rawNamespace S3method(ggplot2::autoplot, fdw_curves)
autoplot.fdw_curves <- function(object, grp = NULL, ...) {
  check_no_dots(...)
  wide <- tidy(object)
  variables <- object$variables
  curve <- match(wide[[1]], object$ids)
  if (anyDuplicated(object$ids)) {
    curve <- rep(seq_len(length(object)), curves_counts(object))
  }
  groups <- if (!is.null(grp)) colour_groups(curves_labels(object, grp))
  table <- table_of(
    curve = curve, point = gg_positions(wide[[2]]), group = groups[curve],
    variable = rep(as_ordered(variables), each = nrow(wide)),
    value = unlist(wide[2 + seq_along(variables)], use.names = FALSE)
  )
  table <- table[!is.na(table$value), ]
  # Lines break at the gaps of densely observed curves. Sparse ones are joined, with their points.
  is_sparse <- is.null(object$values) || mean(is.na(object$values)) > 0.5
  steps <- diff(match(as.double(table$point), curves_positions(object)))
  table$run <- cumsum(c(TRUE, diff(table$curve) != 0 | steps < 1 | (!is_sparse & steps > 1)))
  dotted <- tabulate(table$run)[table$run] <= if (is_sparse) 20 else 1
  pen <- list(alpha = max(0.15, min(1, 5 / sqrt(length(object)))))
  pen$colour <- if (is.null(grp)) group_colours(1)
  grid <- new_grid(colnames(object$values)[seq_len(curves_points(object))], object$argvals)
  colour <- if (!is.null(grp)) "group"
  plot <- ggplot2::ggplot(table, mapped(x = "point", y = "value", group = "run", colour = colour))
  with_key_title(plot, if (inherits(grp, "formula")) deparse1(grp[[2]]) else "Group") + list(
    do.call(ggplot2::geom_line, pen),
    do.call(ggplot2::geom_point, c(pen, list(data = table[dotted, ], size = 0.6))),
    if (!is.null(grp)) gg_key(nlevels(groups)),
    if (length(variables) > 1) ggplot2::facet_wrap("variable", scales = "free_y"),
    gg_grid_axis(grid),
    ggplot2::labs(
      x = curves_axis_title(object),
      y = if (length(variables) > 1 || variables == "value") "Value" else variables
    )
  )
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_covariances
#' @rawNamespace S3method(ggplot2::autoplot, fdw_covariances)
autoplot.fdw_covariances <- function(object, which = c("images", "variances"), ...) {
  check_no_dots(...)
  if (one_panel(which, c("images", "variances")) == "variances") {
    grid <- as_covariances(object, "object")$grid
    plot <- gg_curves(tidy(object, "variances"), "variance", "group", grid)
    return(with_key_title(plot, "Group") + ggplot2::labs(y = "Variance"))
  }
  first <- first_images(object)
  gg_covariances(unclass(object)[first], distinct_names(object)[first])
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_barycenter
#' @rawNamespace S3method(ggplot2::autoplot, fdw_barycenter)
autoplot.fdw_barycenter <- function(object, ...) {
  check_no_dots(...)
  gg_covariances(object$gamma) + ggplot2::labs(title = centre_title(object))
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_geodesic
#' @rawNamespace S3method(ggplot2::autoplot, fdw_geodesic)
autoplot.fdw_geodesic <- function(object, functions = seq_len(min(2, nrow(object))),
                                  argvals = NULL, ...) {
  check_no_dots(...)
  grid <- as_plot_grid(argvals, grid_of(object), nrow(object))
  table <- eigenfunctions_table(object, functions, grid)
  table$panel <- as_ordered(paste("Eigenfunction", table$eigenfunction))
  table$score <- short_numbers(table$t)
  gg_curves(table, "value", "score", grid, "panel", is_ordered = TRUE) +
    ggplot2::labs(y = "Scaled eigenfunction", colour = paste0("PC", attr(object, "component")))
}

# With as few digits as keep different numbers apart, and at least three.
short_numbers <- function(x) {
  keeps_apart <- function(digits) !anyDuplicated(signif(unique(x), digits))
  signif(x, c(Find(keeps_apart, 3:15), 15)[1])
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_pca
#' @rawNamespace S3method(ggplot2::autoplot, fdw_pca)
autoplot.fdw_pca <- function(object, which = c("scree", "scores"), groups = NULL,
                             components = NULL, ...) {
  check_no_dots(...)
  if (missing(which) && !(is.null(groups) && is.null(components))) {
    which <- "scores"
  }
  if (one_panel(which, c("scree", "scores")) == "scores") {
    return(gg_scores(object, groups, components))
  }
  table <- utils::head(tidy(object, "eigenvalues"), 10)
  ggplot2::ggplot(table, mapped(x = "PC", y = "percent")) +
    ggplot2::geom_col(fill = group_colours(1)) +
    ggplot2::scale_x_continuous(breaks = table$PC, minor_breaks = NULL) +
    ggplot2::scale_y_continuous(labels = function(share) paste0(100 * share, "%")) +
    ggplot2::labs(x = "Component", y = "Share of the variance")
}

gg_scores <- function(pca, groups, components) {
  if (is.null(components)) {
    components <- seq_len(max(1, min(2, ncol(pca$x), nrow(pca$x) - 1)))
  }
  components <- as_indices(components, "components", ncol(pca$x))
  if (length(components) > 2) {
    abort("`components` names %d, but a ggplot holds two. plot() draws more.", length(components))
  }
  table <- as.data.frame(pca)
  axes <- colnames(pca$x)[components]
  titles <- sprintf("%s (%s)", axes, percent(component_variances(pca)$percent[components]))
  if (length(axes) == 1) {
    table$number <- seq_len(nrow(table))
    axes <- c("number", axes)
    titles <- c("Covariance", titles)
  }
  by <- if (!is.null(groups)) "group"
  table$group <- if (!is.null(groups)) score_groups(groups, pca)
  count <- nlevels(table$group)
  plot <- ggplot2::ggplot(table, mapped(x = axes[1], y = axes[2], colour = by, shape = by))
  with_key_title(plot, "Group") + list(
    if (is.null(by)) ggplot2::geom_point(colour = group_colours(1)) else ggplot2::geom_point(),
    if (!is.null(by)) gg_key(count),
    if (!is.null(by)) ggplot2::scale_shape_manual(values = rep_len(group_symbols, count)),
    if (names_points(pca$x, by)) gg_point_labels("sample"),
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(0.12)),
    ggplot2::labs(x = titles[1], y = titles[2])
  )
}

gg_point_labels <- function(column, ...) {
  ggplot2::geom_text(
    mapped(label = column), ...,
    size = 2.6, vjust = -0.8, check_overlap = TRUE, show.legend = FALSE
  )
}

#' @rdname fdw_autoplot
#' @method autoplot fdw_cluster
#' @rawNamespace S3method(ggplot2::autoplot, fdw_cluster)
autoplot.fdw_cluster <- function(object,
                                 which = c("silhouette", "memberships", "profiles", "centers"),
                                 k = NULL, ...) {
  check_no_dots(...)
  which <- one_panel(which, c("silhouette", "memberships", "profiles", "centers"))
  fit <- fit_with(object, k)
  if (which == "centers") {
    return(gg_covariances(fit$g, paste("Centre", seq_len(fit$k)), centres_grid(object, as_covariances(fit$g, "g"))))
  }
  if (which == "silhouette") {
    fits <- tidy(object)
    return(gg_with_best(fits, "k", "silhouette", fits$best) + list(
      ggplot2::scale_x_continuous(breaks = fits$k, minor_breaks = NULL),
      ggplot2::labs(
        title = paste("Best k:", fits$k[fits$best]), x = "Number of clusters k",
        y = "Trimmed average silhouette"
      )
    ))
  }
  table <- tidy(object, "memberships", k = fit$k)
  table$point <- seq_len(nrow(fit$w))
  grid <- new_grid(rownames(fit$w))
  plot <- if (which == "profiles") {
    gg_curves(table, "membership", "cluster", grid) + ggplot2::expand_limits(y = 0:1)
  } else {
    table$cluster <- as_ordered(table$cluster)
    ggplot2::ggplot(table, mapped(x = "point", y = "membership", fill = "cluster")) +
      ggplot2::geom_col(position = ggplot2::position_stack(reverse = TRUE)) +
      gg_key(fit$k, aesthetic = "fill") + gg_grid_axis(grid)
  }
  with_key_title(plot, "Cluster") + ggplot2::labs(
    title = paste("Memberships at k =", fit$k), x = "Sample", y = "Membership"
  )
}
