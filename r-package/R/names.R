# The one rule for names: those that match are used, and the rest go by position.
#
# Returns the order in which to take the items named `given`, so that they line up with the `count`
# items named `wanted`. The caller checks that there are enough items; spare ones are left out.
# `name` and `against` are what a warning calls the two sides, and it puts them in backquotes.
# `original` marks a function of fdWasserstein, which goes by position alone.
match_names <- function(given, wanted, name, against, count = length(wanted), original = FALSE) {
  if (identical(given, wanted) || !tells_apart(given) || !tells_apart(wanted)) {
    return(seq_len(count))
  }
  order <- match(wanted, given, incomparables = c("", NA))
  open <- is.na(order)
  if (all(open)) {
    return(seq_len(count))
  }
  order[open] <- setdiff(seq_along(given), order)[seq_len(sum(open))]
  if (any(open)) {
    warn(sprintf(
      "Only some names of `%s` match those of `%s`. The rest go by position: %s. %s", name, against,
      first_few(paste(quoted_names(given[order[open]]), "is taken as", quoted_names(wanted[open]))),
      "Rename them if that is wrong."
    ))
  } else if (original && is.unsorted(order)) {
    warn(sprintf(
      "`%s` was reordered to match the names of `%s`, where fdWasserstein goes by position. %s",
      name, against, "Put them in one order, or remove the names."
    ))
  }
  order
}

tells_apart <- function(names) {
  !is.null(names) && !anyDuplicated(names, incomparables = c("", NA))
}

quoted_names <- function(names) {
  ifelse(is.na(names) | names == "", "an unnamed one", sprintf("`%s`", names))
}

first_few <- function(items, most = 3) {
  more <- length(items) - most
  toString(c(utils::head(items, most), if (more > 0) sprintf("and %d more", more)))
}
