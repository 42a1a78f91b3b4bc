# Compares wassersteinClassifier() with pyRiemann's affine-invariant tangent space and logistic
# regression, on the same folds of the EEG data in FDW_DATA. PYTHON names an interpreter that has
# pyRiemann. Times are the processor time to fit and predict one fold at a fixed penalty, on one
# thread. Usage: Rscript scripts/bench-classifier.R

library(fdw)
source("scripts/pyriemann.R")
files <- file.path(Sys.getenv("FDW_DATA"), c("motor_imagery.rds", "ERP.rda"))
if (!all(file.exists(files))) {
  stop("This needs motor_imagery.rds and ERP.rda in the folder named by FDW_DATA.", call. = FALSE)
}
motor <- readRDS(files[1])
erp <- get(load(files[2]))

# Three rounds of five folds, each with its share of every class.
within_subject <- function(sigma, y) {
  deal <- function() replace(seq_along(y), order(y, sample(length(y))), rep_len(1:5, length(y)))
  list(sigma = sigma, y = y, folds = replicate(3, deal()))
}

set.seed(1)
tasks <- lapply(split(seq_along(motor$label), paste("Motor imagery", motor$subject)), function(k) {
  within_subject(motor$covariance[, , k], motor$label[k])
})
tasks$ERP <- within_subject(erp$covariance, erp$label)
is_timed <- c(rep(TRUE, length(tasks)), FALSE, FALSE)
across <- list(sigma = motor$covariance, y = motor$label, folds = cbind(as.integer(motor$subject)))
tasks$`New subject` <- c(across, list(groups = motor$subject))
tasks$`New subject, with domain` <- c(across, list(domain = motor$subject))

accuracy <- function(task) {
  mean(apply(task$folds, 2, function(folds) {
    wassersteinClassifier(
      task$sigma, task$y,
      domain = task$domain, groups = task$groups, folds = folds
    )$accuracy
  }))
}

seconds <- function(task) {
  old <- options(fdw.threads = 1)
  on.exit(options(old))
  used <- system.time(for (round in seq_len(ncol(task$folds))) {
    for (held in split(seq_along(task$y), task$folds[, round])) {
      fit <- wassersteinClassifier(task$sigma[, , -held], task$y[-held], folds = 0, penalty = 1e-3)
      predict(fit, task$sigma[, , held])
    }
  })
  (used[["user.self"]] + used[["sys.self"]]) / (5 * ncol(task$folds))
}

write_tasks <- function(tasks) {
  folder <- tempfile()
  dir.create(folder)
  for (i in seq_along(tasks)) {
    task <- tasks[[i]]
    domain <- if (is.null(task$domain)) 0 else as.integer(task$domain)
    columns <- cbind(as.integer(task$y), domain, task$folds)
    write(t(columns), file.path(folder, paste0(i, ".txt")), ncol(columns))
    writeBin(c(task$sigma), file.path(folder, paste0(i, ".bin")))
  }
  folder
}

results <- data.frame(fdw = vapply(tasks, accuracy, 0), fdw.ms = NA)
results$fdw.ms[is_timed] <- 1000 * vapply(tasks[is_timed], seconds, 0)
peer <- run_python(
  "scripts/bench-classifier.py", write_tasks(tasks), c("task", "accuracy", "seconds")
)
if (!is.null(peer)) {
  results$pyRiemann <- peer$accuracy
  results$pyRiemann.ms <- ifelse(is_timed, 1000 * peer$seconds, NA)
  results$times.faster <- results$pyRiemann.ms / results$fdw.ms
}
print(results, digits = 3)
