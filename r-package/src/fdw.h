#ifndef FDW_H
#define FDW_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <Rinternals.h>

#include "abi.h"

/* loader.c */
extern fdw_entry fdw_engine;
SEXP fdw_load(SEXP path);
SEXP fdw_instruction_sets(void);

/* host.c: runs one operation. Returns its named results; an error goes to the listener, last of all. */
SEXP fdw_run(const char *operation, const fdw_value *values, int count, SEXP listener);

#endif
