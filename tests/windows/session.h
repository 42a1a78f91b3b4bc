/* What the R package does around the shim, and a record of what came back from the engine. */
#ifndef FDW_SESSION_H
#define FDW_SESSION_H

#include "r.h"

typedef struct {
  const char *name;
  SEXP value;
} argument;

/* Of the latest call. The listener raises an error as R's does, so its text is in r_error(). */
extern struct record {
  int events[R_CHECKS_INTERRUPT + 1], events_after_jump, events_on_other_threads, most_threads;
  double progress;
  char warning[512];
} seen;

/* Loads the shim, as library(fdw) would. */
void start_session(void);
int load_engine(const char *path);

/* Runs an operation, with the same draws each time. Returns its results, or NULL after a jump. */
#define ENGINE(operation, ...) engine(operation, (argument[]){__VA_ARGS__, {NULL, NULL}})
SEXP engine(const char *operation, const argument *arguments);

/* Makes the next call jump, with the message "interrupted", when this has happened so many times. */
void interrupt_at(r_event event, int occurrence);

int thread_count(void);

SEXP text(const char *value);
SEXP matrix(int rows, int columns, const double *values);
SEXP field(SEXP results, const char *name);

#endif
