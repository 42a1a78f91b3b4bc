# Spreads one operation over a future plan, with the same random numbers as without it.
#
# A task starts from the state that R's generator would have reached by then. To find that state,
# this process rehearses the draws of the tasks before it, which costs far less than their work. A
# rehearsal can be wrong: duplicate samples make a clustering draw fewer numbers. So each worker
# reports the state it ended in, and the tasks after a wrong rehearsal are run again.

uses_future <- function(use.future) {
  if (!as_flag(use.future, "use.future")) {
    return(FALSE)
  }
  if (!requireNamespace("future", quietly = TRUE)) {
    abort("`use.future = TRUE` needs the package future. Install it, or leave the argument out.")
  }
  # The state of a user's own generator cannot be sent anywhere.
  RNGkind()[1] != "user-supplied"
}

# A job scheduler may report no limit on its workers.
worker_count <- function() {
  min(future::nbrOfWorkers(), 100)
}

# Splits a count as evenly as possible between the workers.
shares <- function(count) {
  parts <- min(count, worker_count())
  as.integer(diff(round(seq(0, count, length.out = parts + 1))))
}

# Each task is a list of the arguments that it replaces. Returns one result for each.
run_on_workers <- function(operation, arguments, tasks) {
  results <- list()
  # Tasks that share their data raise the same warnings.
  once <- each_once()
  while (length(tasks) > 0) {
    states <- list(random_state())
    for (task in tasks) {
      engine(paste0("rehearse_", operation), replace(arguments, names(task), task))
      states <- c(states, list(random_state()))
    }
    jobs <- Map(list, task = tasks, state = states[-length(states)])
    outcomes <- withCallingHandlers(dispatch(operation, arguments, jobs), fdw_warning = once)
    for (i in seq_along(outcomes)) {
      set_random_state(outcomes[[i]]$state)
      if (inherits(outcomes[[i]]$result, "fdw_error")) {
        abort("%s", conditionMessage(outcomes[[i]]$result))
      }
      results <- c(results, list(outcomes[[i]]$result))
      if (!identical(outcomes[[i]]$state, states[[i + 1]])) break
    }
    tasks <- tasks[-seq_len(i)]
  }
  results
}

# One future for each worker, so that the data travel there once.
dispatch <- function(operation, arguments, jobs) {
  worker <- (seq_along(jobs) - 1) %% worker_count()
  order <- list(
    operation = operation, arguments = arguments, origin = this_process(),
    threads = threads_option("fdw.worker.threads")
  )
  outcomes <- tryCatch(
    {
      futures <- lapply(split(jobs, worker), function(share) {
        future::future(
          quote(work(order, share)),
          substitute = FALSE, seed = NULL, envir = baseenv(),
          globals = list(work = work_on, order = order, share = share)
        )
      })
      lapply(futures, future::value)
    },
    FutureError = function(error) {
      abort("A worker failed, so there is no result: %s", conditionMessage(error))
    }
  )
  if (!identical(unname(lengths(outcomes)), tabulate(worker + 1))) {
    abort("A worker returned only a part of its work, so there is no result.")
  }
  unsplit(outcomes, worker)
}

work_on <- function(order, jobs) {
  arguments <- order$arguments
  if (!identical(order$origin, this_process())) {
    arguments$threads <- if (is.null(order$threads)) default_threads() else order$threads
  }
  own <- random_state()
  on.exit(set_random_state(own))
  lapply(jobs, function(job) {
    set_random_state(job$state)
    result <- tryCatch(
      engine(order$operation, replace(arguments, names(job$task), job$task)),
      fdw_error = identity
    )
    list(result = result, state = random_state())
  })
}

this_process <- function() {
  c(Sys.info()[["nodename"]], Sys.getpid())
}

random_state <- function() {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) {
    set.seed(NULL)
  }
  get(".Random.seed", globalenv())
}

set_random_state <- function(state) {
  assign(".Random.seed", state, envir = globalenv())
}
