# The covariates of a formula. Its variables are checked as any covariates are, and R's own
# model.matrix() then codes its terms.

# As as_covariates(), with the `design`: what predict() and anova() need to know of the formula.
as_formula_covariates <- function(formula, data, covariances) {
  data <- as_formula_data(data, covariances)
  terms <- as_terms(formula, data)
  variables <- formula_variables(terms, data, covariances)
  table <- checked_columns(variables$columns, if (is.null(data)) "x" else "data")
  for (name in intersect(names(Filter(is.factor, table)), bare_variables(terms))) {
    check_categories(table[[name]], is.character(variables$columns[[name]]), sprintf("`%s`", name))
  }
  data <- data[variables$order, , drop = FALSE]
  check_identifiers(data, names(table), covariances, "data")
  coded <- coded_terms(with_codings(terms, variables$columns, table), table, NULL, "x")
  kept <- independent_columns(coded$matrix, attr(terms, "term.labels")[coded$assign])
  list(
    table = table, matrix = coded$matrix[, kept, drop = FALSE], order = variables$order,
    design = list(
      terms = coded$terms, assign = coded$assign[kept], xlevels = coded$xlevels, data = data,
      aliased = if (length(kept) < length(coded$assign)) c(coded[1:2], list(kept = kept))
    )
  )
}

# The table of covariates holds numbers and plain factors. The terms remember what else lm() sees.
with_codings <- function(terms, columns, table) {
  has_contrasts <- function(name) {
    NROW(attr(columns[[name]], "contrasts")) > 0 &&
      nlevels(columns[[name]]) == nlevels(table[[name]])
  }
  # A logical is 0 or 1, unless a term needs a column for each of its values.
  in_full <- rownames(attr(terms, "factors"))[rowSums(attr(terms, "factors") == 2) > 0]
  is_thinned <- function(name) nlevels(columns[[name]]) > nlevels(table[[name]])
  structure(
    terms,
    text = names(Filter(function(column) is.character(column) && !is.object(column), columns)),
    levels = lapply(columns[Filter(is_thinned, names(columns))], levels),
    ordered = names(Filter(is.ordered, columns)),
    logical = intersect(names(Filter(is.logical, columns)), in_full),
    contrasts = lapply(columns[Filter(has_contrasts, names(columns))], attr, "contrasts")
  )
}

as_formula_data <- function(data, covariances) {
  if (is.null(data)) {
    return(NULL)
  }
  if (is.list(data) && !is.object(data) && length(unique(lengths(data))) == 1) {
    data <- list2DF(data)
  }
  if (!is.data.frame(data) || !all(nzchar(names(data)))) {
    abort("`data` must be a data frame with named columns, but is %s.", described(data))
  }
  if (nrow(data) != covariances$count) {
    abort(
      "`data` has %s for %s. Give one row for each.",
      counted(nrow(data), "row"), counted(covariances$count, "covariance")
    )
  }
  as.data.frame(data)
}

as_terms <- function(formula, data) {
  refuse <- function(reason) abort("`x` is `%s`, %s", deparse1(formula), reason)
  if (length(formula) != 2) {
    refuse("but the response is `sigma`. Leave the left side empty, as in `~ arm + age`.")
  }
  terms <- evaluated(stats::terms(formula, data = data), "x")
  labels <- attr(terms, "term.labels")
  if (length(labels) == 0) {
    refuse("which has no covariates. Add one, or use gaussBary().")
  }
  if (attr(terms, "intercept") == 0 || !is.null(attr(terms, "offset"))) {
    refuse("but every fit has an intercept, and none has an offset. Give the covariates alone.")
  }
  is_random <- function(label) identical(as.list(str2lang(label))[[1]], quote(`|`))
  if (any(vapply(labels, is_random, NA))) {
    refuse("but there are no random effects. Leave it out, and give anova() the `subject`.")
  }
  stats::terms(stats::reformulate(labels, env = environment(formula)))
}

evaluated <- function(code, name) {
  tryCatch(code, error = function(failure) {
    abort("The formula cannot be evaluated on `%s`: %s", name, conditionMessage(failure))
  })
}

bare_variables <- function(terms) {
  vapply(Filter(is.name, as.list(attr(terms, "variables"))[-1]), as.character, "")
}

# The `columns` that a formula uses, in the order of the covariances, and the `order` that took.
# Whatever else it names, such as the degree of a polynomial, is a constant.
formula_variables <- function(terms, data, covariances) {
  values <- lapply(stats::setNames(nm = all.vars(terms)), function(each) {
    if (each %in% names(data)) data[[each]] else get0(each, environment(terms))
  })
  is_column <- vapply(values, function(x) !is.function(x) && NROW(x) == covariances$count, NA)
  is_table <- is_column & lengths(lapply(values, dim)) > 1 & vapply(values, NCOL, 1) > 1
  if (any(is_table) || "$" %in% all.names(terms)) {
    abort("`x` takes its values from a table. Pass the table as `data`, and name its columns.")
  }
  is_needed <- names(values) %in% bare_variables(terms) | vapply(values, is.null, NA)
  unknown <- names(values)[!is_column & (is_needed | !any(is_column))]
  if (length(unknown) > 0 || !any(is_column)) {
    abort(
      "`x` uses %s, which does not have a value for each of the %s. %s",
      c(quoted_names(unknown), "a constant")[1], counted(covariances$count, "covariance"),
      if (is.null(data)) {
        "Pass a data frame that has it as `data`."
      } else {
        sprintf("The columns at hand are %s.", first_few(quoted_names(names(data)), 8))
      }
    )
  }
  in_order_of(covariances, lapply(values[is_column], without_posixlt), data)
}

# As in lm(), all variables belong to the same rows. The first names that there are place them.
in_order_of <- function(covariances, columns, data) {
  has_names <- function(x) !is.null(row_names_of(x))
  named <- Filter(has_names, c(if (is.data.frame(data)) list(data), columns))
  order <- order_of_rows(if (length(named) > 0) named[[1]], covariances)
  for (other in named[-1]) {
    own <- order_of_rows(other, covariances)
    if (any(row_names_of(other) %in% covariances$names) && !identical(own, order)) {
      abort("The variables of the formula have their names in different orders. Use one order.")
    }
  }
  list(columns = lapply(columns, in_order, order), order = order)
}

# The numeric `matrix` of the terms, with no intercept, and what is needed to code other rows alike.
coded_terms <- function(terms, table, xlevels, name, skipped = 0) {
  recode <- function(names, how) table[names] <<- lapply(table[names], how)
  recode(intersect(attr(terms, "text"), names(table)), as.character)
  for (each in intersect(names(attr(terms, "levels")), names(table))) {
    recode(each, function(column) factor(column, attr(terms, "levels")[[each]]))
  }
  recode(intersect(attr(terms, "ordered"), names(table)), function(x) ordered(x, levels(x)))
  recode(intersect(attr(terms, "logical"), names(table)), function(x) match(x, 0:1) == 2)
  for (each in names(attr(terms, "contrasts"))) {
    attr(table[[each]], "contrasts") <- attr(terms, "contrasts")[[each]]
  }
  frame <- evaluated(name = name, stats::model.frame(
    terms, table, na.action = stats::na.pass, drop.unused.levels = TRUE
  ))
  check_levels(frame, xlevels)
  widths <- vapply(frame, function(x) if (is_text(x)) length(unique(x)) else NCOL(x), 1)
  check_design_size(nrow(frame), sum(apply(widths^(attr(terms, "factors") > 0), 2, prod)))
  # Full contrasts change no estimate. They are fixed, so that no option changes the columns.
  # A fit of version 0.2.0 used them for every factor.
  is_open <- function(x) {
    has_own <- !is.null(attr(x, "contrasts")) && !is.null(attr(terms, "contrasts"))
    (is_text(x) || is.logical(x)) && !has_own
  }
  contrasts <- lapply(Filter(is_open, frame), function(x) "contr.treatment")
  full <- evaluated(stats::model.matrix(terms, frame, if (length(contrasts) > 0) contrasts), name)
  matrix <- with_names(unname(full[, -1, drop = FALSE]), NULL, colnames(full)[-1])
  bad <- which(!is.finite(matrix), arr.ind = TRUE)
  if (nrow(bad) > 0) {
    abort(
      "`%s` is missing or infinite at row %d of `%s`. Change the formula, or drop that row.",
      colnames(matrix)[bad[1, 2]], bad[1, 1] - skipped, name
    )
  }
  list(
    matrix = matrix, assign = attr(full, "assign")[-1], terms = attr(frame, "terms"),
    xlevels = stats::.getXlevels(terms, frame)
  )
}

check_levels <- function(frame, xlevels) {
  for (each in intersect(names(xlevels), names(frame))) {
    treatment_contrasts(unique(frame[[each]]), xlevels[[each]], "", sprintf("`%s`", each))
  }
}

# As lm() does, the fit leaves out each column that follows from those before it.
independent_columns <- function(matrix, labels) {
  kept <- engine("independent_columns", list(x = matrix))$columns
  lost <- quoted_names(setdiff(labels, labels[kept]))
  if (length(kept) == 0) {
    abort("%s is constant, so there is no covariate. Add one, or use gaussBary().", first_few(lost))
  }
  if (length(lost) > 0) {
    inform("%s is constant or follows from the terms before it, and adds nothing.", first_few(lost))
  }
  kept
}

check_has_variables <- function(given, wanted) {
  if (!is.null(given) && !all(wanted %in% given)) {
    abort(
      "`newx` has no column `%s`. Give each variable of the formula: %s.",
      setdiff(wanted, given)[1], first_few(quoted_names(wanted), 6)
    )
  }
}

# New rows are coded below those of the fit. If that changes the fit's own rows, a term depends on
# the sample as a whole, and its new values would be wrong.
formula_matrix <- function(new, table, fit) {
  both <- list2DF(Map(table, new, names(table), f = function(old, added, name) {
    coded <- design_matrix(stats::setNames(list(added), name), table[name], "newx")
    if (is.factor(old)) {
      return(factor(c(as.character(old), as.character(added)), levels(old)))
    }
    `attributes<-`(c(unclass(old), coded), attributes(old))
  }))
  own <- seq_len(nrow(table))
  full <- coded_terms(fit[["terms"]], both, fit[["xlevels"]], "newx", nrow(table))$matrix
  is_aliased <- is.list(fit[["aliased"]]) && identical(ncol(full), ncol(fit$aliased$matrix))
  matrix <- if (is_aliased) full[, fit$aliased$kept, drop = FALSE] else full
  is_same <- function(j) max(abs(matrix[own, j] - fit$x[, j])) <= 1e-8 * diff(range(fit$x[, j]))
  if (ncol(matrix) != ncol(fit$x) || !all(vapply(seq_len(ncol(matrix)), is_same, NA))) {
    abort(
      "The formula gives the fit's own rows other values now, so it cannot code `newx`. %s %s",
      "A term depends on the whole sample, as I(x - mean(x)) does, or on a changed constant.",
      "Use scale() or poly(), or compute the term beforehand."
    )
  }
  if (is_aliased && length(engine("independent_columns", list(x = full))$columns) > ncol(matrix)) {
    abort(
      "`newx` has a combination of values about which the data say nothing. %s",
      "Use combinations that occur in the data, or fit fewer terms."
    )
  }
  matrix[-own, , drop = FALSE]
}
