#' One covariance for each trial of a recording
#'
#' Gives the covariance of the channels over the times of each trial, as for EEG or fMRI. Each
#' channel is centred within its trial, and the divisor is the number of times less one, as in
#' [cov()]. Trials may have different lengths. The result goes wherever `sigma` is wanted.
#'
#' @param x The trials, in one of these forms.
#' * An array of three dimensions, with the trials last.
#' * A list with a matrix for each trial. Named channels are matched by name.
#' * A formula on a long table, `value ~ time + channel | trial`, or `cbind(C3, C4) ~ time | trial`
#'   if each channel has a column. `| subject + trial` identifies a trial by two columns. Columns
#'   that are constant within every trial are kept, for use in formulas such as `~ group`. A row
#'   that repeats another exactly is dropped, with a message.
#' * A result of [asCurves()], whose curves are the trials and whose variables are the channels.
#' @param along The dimension of the array or of each matrix that holds time: 1 or 2. After a
#'   formula, the table may stand in its place.
#' @param data The long table.
#' @param info A data frame with a row for each trial of an array or a list, such as its subject.
#'   Its row names are matched to the names of the trials.
#' @return Covariances of class [fdw_covariances], named by the trials, whose rows are named by the
#'   channels. The attribute `n` holds the number of times in each trial.
#' @seealso [wassersteinClassifier()], and [groupCovariances()] for groups of curves.
#' @examples
#' set.seed(1)
#' trials <- array(rnorm(100 * 3 * 20), c(100, 3, 20), list(NULL, c("C3", "Cz", "C4"), NULL))
#' trials[, "C3", 1:10] <- 2 * trials[, "C3", 1:10]
#' sigma <- epochCovariances(trials, info = data.frame(hand = rep(c("left", "right"), each = 10)))
#' wassersteinClassifier(sigma, ~hand)
#'
#' long <- as.data.frame.table(trials, responseName = "volts")
#' long$time <- 1:100
#' epochCovariances(volts ~ time + Var2 | Var3, long)
#' @export
epochCovariances <- function(x, along = 1, data = NULL, info = NULL) {
  if (!is.null(info) && inherits(x, c("formula", "fdw_curves"))) {
    abort("`info` is for an array or a list. Put its columns into the table that `x` reads.")
  }
  trials <- if (inherits(x, "formula")) {
    long_trials(x, if (is.list(along)) along else data)
  } else if (inherits(x, "fdw_curves")) {
    if (any(x$scaling != 1)) {
      inform("The channels keep their units: the `scale` of the curves is not used.")
    }
    seen <- curves_observations(x)
    trials_of(seen$values, seen$counts, as.character(x$ids), x$info)
  } else {
    stacked_trials(x, along, info)
  }
  check_trials(trials)
  trial <- coded(rep(seq_along(trials$n), trials$n), as.character(seq_along(trials$n)))
  input <- in_groups(curves_input(curves_from_matrix(trials$values)), trial)
  input$arguments$labels <- names(trials$n) %||% levels(trial)
  input$arguments <- c(input$arguments, list(trials = TRUE, point.names = input$grid$names))
  sigma <- covariances_of(input)
  structure(sigma, names = names(trials$n), n = trials$n, info = trials$info)
}

# `values` has a column for each channel, and the times of one trial after those of another.
trials_of <- function(values, n, names, info) {
  if (!is.null(info) && (!is.data.frame(info) || nrow(info) != length(n))) {
    abort("`info` must be a data frame with a row for each of %s.", counted(length(n), "trial"))
  }
  if (!is.null(info)) {
    trials <- list(unit = "covariance", count = length(n), names = names)
    info <- info[order_of_rows(info, trials, "info"), , drop = FALSE]
  }
  list(values = values, n = stats::setNames(n, names), info = if (length(info) > 0) info)
}

stacked_trials <- function(x, along, info) {
  if (is.data.frame(x)) {
    abort(
      "`x` is a table. Name its columns, as in epochCovariances(%s, x). It has %s.",
      "value ~ time + channel | trial", first_few(quoted_names(names(x)), 12)
    )
  }
  if (!is_number(along) || !along %in% 1:2) {
    abort(
      "`along` must be 1 or 2, but is %s. Trials come last, so use aperm() to put them there.",
      described(along)
    )
  }
  if (holds_covariances(x) || holds_curves(x)) {
    abort(if (holds_curves(x)) "`x` holds curves. Pass asCurves(x)." else already_covariances)
  }
  trials <- if (is.list(x)) x else if (length(dim(x)) == 3) asplit(x, 3) else list(x)
  if (length(trials) == 0) {
    abort("`x` is empty. Give at least one trial.")
  }
  labels <- sprintf(if (is.list(x)) "x[[%d]]" else "x[, , %d]", seq_along(trials))
  trials <- Map(as_trial, trials, labels, along)
  check_channels(trials, labels, along)
  channels <- lapply(trials, colnames)
  trials <- for_each_naming(trials, channels, function(trial, order) trial[, order], function(k) {
    match_names(channels[[k]], channels[[1]], labels[k], labels[1], ncol(trials[[k]]))
  })
  trials_of(do.call(rbind, unname(trials)), vapply(trials, nrow, 1L), names(trials), info)
}

as_trial <- function(trial, label, along) {
  expected <- "a numeric matrix of times and channels"
  trial <- as_double_matrix(trial, label, expected, "Remove that trial, or interpolate.")
  if (along == 2) t(trial) else trial
}

check_channels <- function(trials, labels, along) {
  counts <- vapply(trials, ncol, 1L)
  other <- which(counts != counts[1])[1]
  if (!is.na(other)) {
    abort(
      "`%s` has %s, but `%s` has %d. Give the same channels, or `along = %d` if these are times.",
      labels[1], counted(counts[1], "channel"), labels[other], counts[other], 3 - along
    )
  }
  timed <- grep(time_names, colnames(trials[[1]]), perl = TRUE, value = TRUE)
  if (length(timed) > 0) {
    warn_of_mistake("`%s` was taken as a channel. If it holds the times, drop it.", timed[1])
  }
  if (counts[1] > max(vapply(trials, nrow, 1L)) && is.null(colnames(trials[[1]]))) {
    inform(
      "Read %d channels at %d times. If that is the wrong way round, give `along = %d`.",
      counts[1], nrow(trials[[1]]), 3 - along
    )
  }
}

long_trials <- function(formula, data) {
  terms <- long_terms(formula, channels = TRUE)
  long <- read_long(terms, data, environment(formula), NULL)
  rows <- which(!is.na(long$id))
  time <- plain_numbers(unclass(long$time))[rows]
  if (!all(is.finite(time))) {
    abort("Row %d has no `%s`. Remove it.", rows[!is.finite(time)][1], long$time_name)
  }
  time <- engine("merge_times", list(times = time, curve = seq_along(time)))$times
  moment <- crossed(list(long$id[rows], time))
  channel <- as_factor(crossed(long$channel)[rows] %||% rep(1, length(rows)))
  value <- long$value[rows, , drop = FALSE]
  cell <- as.double(moment) + nlevels(moment) * (as.double(channel) - 1)
  check_repeats(cell, value, rows, long$id)
  values <- matrix(NA_real_, nlevels(moment) * nlevels(channel), ncol(value))
  values[cell, ] <- value
  names <- if (length(long$channel) == 0) colnames(value) else levels(channel)
  if (length(long$channel) > 0 && ncol(value) > 1) {
    names <- c(outer(names, colnames(value), paste, sep = ":"))
  }
  values <- matrix(values, nlevels(moment), dimnames = list(NULL, names))
  trial <- long$id[rows][match(seq_len(nlevels(moment)), as.integer(moment))]
  if (ncol(values) > max(tabulate(trial)) && any(vapply(long$channel, is.numeric, NA))) {
    inform(
      "Read %d channels at %d times. If that is the wrong way round, name the time first.",
      ncol(values), max(tabulate(trial))
    )
  }
  if (!grepl(":", long$id_name, fixed = TRUE)) {
    long$info[[long$id_name]] <- long$ids
  }
  trials_of(values, tabulate(trial, nlevels(trial)), levels(trial), long$info)
}

check_repeats <- function(cell, value, rows, id) {
  again <- which(duplicated(cell))
  first <- match(cell[again], cell)
  later <- value[again, , drop = FALSE]
  earlier <- value[first, , drop = FALSE]
  differs <- which(rowSums(later != earlier | is.na(later) != is.na(earlier), na.rm = TRUE) > 0)[1]
  if (!is.na(differs)) {
    abort(
      "Trial \"%s\" has two values for one time and channel, in rows %d and %d. %s",
      as.character(id[rows[again[differs]]]), rows[first[differs]], rows[again[differs]],
      "After the bar, name every column that tells the trials apart."
    )
  }
  if (length(again) > 0) {
    inform(
      "Dropped %s that repeat others exactly, in trial %s.", counted(length(again), "row"),
      first_few(dQuote(unique(id[rows[again]]), FALSE))
    )
  }
}

check_trials <- function(trials) {
  labels <- names_or_numbers(names(trials$n), length(trials$n))
  if (any(trials$n < 2)) {
    abort("Trial \"%s\" has fewer than two times. Remove it.", labels[trials$n < 2][1])
  }
  if (!.Call(C_fdw_all_finite, trials$values)) {
    at <- which(!is.finite(trials$values), arr.ind = TRUE)[1, ]
    abort(
      "Trial \"%s\" lacks a finite value of channel `%s`. Remove that trial or that channel.",
      rep(labels, trials$n)[at[1]], colnames(trials$values)[at[2]]
    )
  }
}
