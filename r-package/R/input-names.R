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

# The order in which to take `x`, which has an item or a row for each curve or covariance.
#
# sample() shuffles names along with labels, and matching them undoes that. So for the labels that
# a method is about, a change of order `warns`, and numbers from 1 to n are never names.
order_of_rows <- function(x, input, name = "x", warns = FALSE) {
  given <- row_names_of(x)
  wanted <- input$names
  if (isTRUE(input[["reordered"]]) && !any(given %in% wanted)) {
    warn_of_mistake(
      "The covariates were reordered to match the names of `sigma`, but `%s` has no names. %s",
      name, "It is taken in the order of `sigma`: name it if it follows the covariates."
    )
  }
  in_place <- length(given) != input$count || are_row_numbers(given, wanted, length(dim(x)) == 2) ||
    (warns && (are_row_numbers(wanted, given) || is_in_place(match(wanted, given))))
  against <- if (input$unit == "curve") "data" else "sigma"
  match_names(if (!in_place) given, wanted, name, against, input$count, warns)
}

is_in_place <- function(places) {
  all(places == seq_along(places), na.rm = TRUE)
}

# The names of a vector or the row names of a table, without a data frame's automatic ones.
row_names_of <- function(x) {
  if (length(dim(x)) < 2) {
    return(names(x))
  }
  if (!is.data.frame(x) || .row_names_info(x) > 0) rownames(x)
}

# Sorting or subsetting a table leaves its old row numbers as names, and model.matrix() adds them.
# So numbers identify rows only if `others` are the same ones and, in a table, not just 1 to n.
are_row_numbers <- function(names, others, is_table = TRUE) {
  all(grepl("^[0-9]+$", names, useBytes = TRUE)) &&
    (!setequal(names, others) || (is_table && setequal(names, seq_along(names))))
}
