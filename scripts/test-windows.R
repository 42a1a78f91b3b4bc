# Usage: Rscript scripts/test-windows.R FOLDER
# Writes the real data of the golden cases in the form of tests/golden/data, as Wine has no R.
source("tests/golden/data.R")

for (name in names(outside_sets)) {
  set <- tryCatch(golden_data(name), missing_data = function(error) NULL)
  if (is.null(set)) next

  # Seventeen digits keep every bit.
  values <- matrix(sprintf("%.17g", as.double(set$curves)), nrow(set$curves))
  colnames(values) <- paste0("t", seq_len(ncol(values)))
  table <- cbind(group = as.integer(as.factor(set$labels)), values)
  file <- file.path(commandArgs(TRUE), paste0(name, ".csv"))
  utils::write.csv(table, file, quote = FALSE, row.names = FALSE)
}
