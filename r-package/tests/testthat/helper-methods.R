# What a plot puts on paper: its `text`, its `colours`, and its number of `pages`.
drawn <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, compress = FALSE, useKerning = FALSE)
  # A PDF has a line of bytes that are text in no encoding.
  lines <- iconv(readLines(file, warn = FALSE), "latin1", "UTF-8")
  text <- sub("^[^(]*[(](.*)[)] Tj$", "\\1", grep("[)] Tj$", lines, value = TRUE))
  inks <- unique(tolower(grep("^([0-9.]+ ){3}(scn|SCN)$", lines, value = TRUE)))
  list(
    text = gsub("\\", "", text, fixed = TRUE),
    colours = rgb(do.call(rbind, lapply(strsplit(inks, " "), function(x) as.numeric(x[1:3])))),
    pages = sum(grepl("/Type /Page ", lines, fixed = TRUE))
  )
}

# The values of `which` that a result can draw with `generic`, or NULL if it has one panel.
panels_of <- function(result, generic) {
  lacking <- c(
    if (inherits(result, "fdw_regression") && is.null(result[["cv"]])) "bandwidth",
    if (inherits(result, "fdw_classifier") && is.null(result[["tuning"]])) "tuning"
  )
  setdiff(eval(formals(method_for(generic, result))[["which"]]), lacking)
}
