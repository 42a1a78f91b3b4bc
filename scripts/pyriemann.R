# Runs a Python script with some arguments, on one thread, and reads the table that it prints.
# PYTHON names the interpreter. The result is NULL where that has no pyRiemann.
run_python <- local({
  python <- Sys.getenv("PYTHON", "python3")
  has_peer <- NULL

  find_peer <- function() {
    probe <- c("-c", shQuote("import pyriemann.tangentspace; print(pyriemann.__version__)"))
    version <- if (nzchar(Sys.which(python))) {
      suppressWarnings(system2(python, probe, stdout = TRUE, stderr = FALSE))
    }
    if (length(version) == 0) {
      message("`", python, "` has no pyRiemann, so only fdw is measured. Set PYTHON or PYTHONPATH.")
      return(FALSE)
    }
    message("pyRiemann ", version)
    blas <- "import scipy.linalg, threadpoolctl as t; print(len(t.threadpool_info()))"
    if (identical(system2(python, c("-c", shQuote(blas)), stdout = TRUE), "0")) {
      stop("NumPy has no tuned BLAS, so its times would not be fair. Install OpenBLAS.")
    }
    TRUE
  }

  function(script, arguments, columns) {
    if (is.null(has_peer)) {
      has_peer <<- find_peer()
    }
    if (!has_peer) {
      return(NULL)
    }
    Sys.setenv(OMP_NUM_THREADS = 1, OPENBLAS_NUM_THREADS = 1, MKL_NUM_THREADS = 1)
    rows <- system2(python, c(script, shQuote(arguments)), stdout = TRUE)
    utils::read.table(text = rows, col.names = columns)
  }
})
