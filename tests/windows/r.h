/* A stand-in for R.dll, with just what the shim asks of it. It collects no garbage and evaluates no R code. */
#ifndef FDW_STAND_IN_H
#define FDW_STAND_IN_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <Rinternals.h>

#include <R_ext/Rdynload.h>

struct SEXPREC {
  SEXPTYPE type;
  R_xlen_t length;
  void *data;
  SEXP car, cdr, tag, dim, names;
};

/* The places at which R may leave the shim by a long jump. */
typedef enum { R_ALLOCATES, R_SAMPLES, R_LISTENS, R_CHECKS_INTERRUPT } r_event;

/* What a test puts in the place of R code. `observe` may call Rf_error(). */
typedef struct {
  void (*observe)(r_event);
  int (*draw)(int n);
  void (*listen)(int kind, SEXP content);
} r_behaviour;

void r_start(r_behaviour);

/* .Call() from the top level. After a jump it returns NULL, and r_error() has the message. */
SEXP r_call(const char *routine, SEXP first, SEXP second, SEXP third);
const char *r_error(void);

#endif
