#ifndef FDW_H
#define FDW_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <Rinternals.h>

#include "abi.h"

/* loader.c */
extern fdw_entry fdw_engine;
SEXP fdw_load(SEXP path);

/* processor.c */
SEXP fdw_processor_features(void);

/* signals.c: calls `start`, which starts the runtime, and leaves R's handling of signals as it was. */
void fdw_keeping_signals(void (*start)(void));

/* space.c: the runtime aborts where R would give an error, so these look for room first. */
#define FDW_NO_SPACE "The limit on R's memory (ulimit -v or -d) leaves too little. Raise it, or remove large objects."
int fdw_has_space(void);
SEXP fdw_heap_range(SEXP wanted);

/* host.c: runs one operation. Returns its named results; an error goes to the listener, last of all. */
SEXP fdw_run(const char *operation, const fdw_value *values, int count, SEXP listener);

#endif
