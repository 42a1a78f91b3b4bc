# Lists of groups of curves, and of their variables.

#' @rdname asCurves
#' @export
asCurves.list <- function(x, argvals = NULL, scale = "none", ...) {
  if (is_visit_list(x)) {
    return(curves_from_visits(x, scale = scale, ...))
  }
  is_table <- vapply(x, function(part) length(dim(part)) >= 2, NA)
  if (!any(is_table) || sum(!is_table) > is.null(argvals)) {
    abort("A list must hold a matrix or table for each group, and at most one vector, their grid.")
  }
  time_name <- names(x)[!is_table]
  argvals <- if (all(is_table)) argvals else x[[which(!is_table)]]
  x <- x[is_table]
  groups <- as.character(names_or_numbers(names(x), length(x)))
  groups <- make.unique(ifelse(groups %in% c("", NA), seq_along(x), groups))
  parts <- withCallingHandlers(lapply(x, asCurves, argvals = argvals, ...), message = each_once())
  joined <- joined_curves(parts, groups, scale)
  told <- list(time_name = time_name, inferred = parts[[1]][["inferred"]])
  with_fields(joined, told[lengths(told) == 1])
}

# One sample from the curves of several groups, which may have different grids.
joined_curves <- function(parts, groups, scale) {
  first <- parts[[1]]
  for (k in seq_along(parts)) {
    check_joinable(first, parts[[k]], groups[c(1, k)])
  }
  group <- factor(rep(groups, vapply(parts, length, 1L)), groups)
  ids <- unlist(lapply(parts, function(part) as.character(part$ids)), use.names = FALSE)
  ids <- if (anyDuplicated(ids)) paste(group, ids, sep = ".") else ids
  shared <- setdiff(Reduce(intersect, lapply(parts, function(part) names(part$info))), "group")
  info <- table_of(group = group)
  info[shared] <- do.call(rbind, lapply(unname(parts), function(part) part$info[shared]))
  if (all(vapply(parts, is_on_grid_of, NA, first))) {
    values <- do.call(rbind, lapply(seq_along(parts), function(k) {
      own <- parts[[k]]$values
      order <- match_names(colnames(own), colnames(first$values), groups[k], groups[1], ncol(own))
      own[, order, drop = FALSE]
    }))
    return(curves_object(
      `rownames<-`(values, ids), NULL, ids, first$argvals, info, first$variables, first$time_name,
      "id", scale
    ))
  }
  seen <- lapply(unname(parts), curves_observations)
  new_curves(
    rep(seq_along(ids), unlist(lapply(seen, `[[`, "counts"))),
    do.call(c, Map(times_as_given, unname(parts), seen)),
    do.call(rbind, lapply(seen, `[[`, "values")), ids, info, first$time_name, scale
  )
}

is_on_grid_of <- function(x, other) {
  !is.null(x$values) && identical(x$argvals, other$argvals)
}

check_joinable <- function(first, other, groups) {
  difference <- if (!identical(first$variables, other$variables)) {
    "variables"
  } else if (!identical(class(first$argvals), class(other$argvals))) {
    "kinds of grid"
  } else if (is.null(first$argvals) && curves_points(first) != curves_points(other)) {
    sprintf("numbers of points, %d and %d", curves_points(first), curves_points(other))
  }
  if (!is.null(difference)) {
    abort(
      "Groups \"%s\" and \"%s\" have different %s. %s", groups[1], groups[2], difference,
      "Give them the same columns, or use curves = \"columns\" if each column is a curve."
    )
  }
}

# The same curves' several variables, which may have different grids.
joined_variables <- function(parts, info, scale, ids = NULL, id_name = "id") {
  first <- parts[[1]]
  if (length(parts) > 1 && length(unique(vapply(parts, length, 1L))) > 1) {
    abort("The variables hold different numbers of curves. Give the same curves in each.")
  }
  seen <- lapply(unname(parts), curves_observations)
  curve <- unlist(lapply(seen, function(part) rep(seq_along(part$counts), part$counts)))
  time <- do.call(c, Map(times_as_given, unname(parts), seen))
  widths <- vapply(seen, function(part) ncol(part$values), 1L)
  variable <- rep(seq_along(parts), vapply(seen, function(part) nrow(part$values), 1L))
  row <- as.integer(crossed(list(curve, match(time, unique(time)))))
  values <- matrix(NA_real_, max(row), sum(widths))
  for (k in seq_along(parts)) {
    values[row[variable == k], sum(widths[seq_len(k - 1)]) + seq_len(widths[k])] <- seen[[k]]$values
  }
  own <- unlist(lapply(parts, `[[`, "variables"), use.names = FALSE)
  colnames(values) <- if (all(widths == 1)) names(parts) else own
  at <- match(seq_len(nrow(values)), row)
  is_common <- !any(vapply(parts, function(part) is.null(part$values), NA))
  new_curves(curve[at], time[at], values, ids %||% first$ids, info, NULL, scale, id_name, is_common)
}
