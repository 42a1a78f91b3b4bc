/* The stand-in's calls, errors and long jumps. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "r.h"

static r_behaviour behaviour;
static const R_CallMethodDef *routines;
static jmp_buf *innermost;
static int protections;
static char message[4096];

void r_start(r_behaviour chosen) { behaviour = chosen; }
const char *r_error(void) { return message; }

int R_registerRoutines(DllInfo *dll, const R_CMethodDef *c, const R_CallMethodDef *call,
                       const R_FortranMethodDef *fortran, const R_ExternalMethodDef *external) {
  (void)dll, (void)c, (void)fortran, (void)external;
  routines = call;
  return 1;
}

Rboolean R_useDynamicSymbols(DllInfo *dll, Rboolean value) { return (void)dll, value; }
Rboolean R_forceSymbols(DllInfo *dll, Rboolean value) { return (void)dll, value; }

SEXP Rf_protect(SEXP x) { return protections++, x; }
void Rf_unprotect(int count) { protections -= count; }

void Rf_error(const char *format, ...) {
  va_list values;
  va_start(values, format);
  vsnprintf(message, sizeof message, format, values);
  va_end(values);
  longjmp(*innermost, 1);
}

SEXP R_MakeUnwindCont(void) { return Rf_cons(R_NilValue, R_NilValue); }

void R_ContinueUnwind(SEXP continuation) {
  (void)continuation;
  longjmp(*innermost, 1);
}

SEXP R_UnwindProtect(SEXP (*action)(void *), void *data, void (*clean)(void *, Rboolean), void *clean_data,
                     SEXP continuation) {
  jmp_buf here, *outer = innermost;
  innermost = &here;
  if (setjmp(here)) {
    innermost = outer;
    clean(clean_data, TRUE);
    R_ContinueUnwind(continuation);
  }
  SEXP value = action(data);
  innermost = outer;
  clean(clean_data, FALSE);
  return value;
}

SEXP r_call(const char *routine, SEXP first, SEXP second, SEXP third) {
  const R_CallMethodDef *volatile found = routines;
  while (strcmp(found->name, routine) != 0) found++;
  jmp_buf top;
  innermost = &top, protections = 0, message[0] = 0;
  if (setjmp(top)) return NULL;

  /* On Windows the caller clears the arguments away, so a routine may be given more than it takes. */
  SEXP value = ((SEXP(*)(SEXP, SEXP, SEXP))(void (*)(void))found->fun)(first, second, third);
  if (protections != 0) Rf_error("stack imbalance in .Call");
  return value;
}

void R_CheckUserInterrupt(void) { behaviour.observe(R_CHECKS_INTERRUPT); }

/* The draws ignore any weights. */
static SEXP sample_int(int n, int size, int replace) {
  behaviour.observe(R_SAMPLES);
  SEXP drawn = Rf_allocVector(INTSXP, size);
  int *left = INTEGER(Rf_allocVector(INTSXP, n));
  for (int i = 0; i < n; i++) left[i] = i + 1;
  for (int i = 0; i < size; i++) {
    int at = behaviour.draw(n);
    INTEGER(drawn)[i] = left[at];
    if (!replace) left[at] = left[--n];
  }
  return drawn;
}

/* The shim evaluates two kinds of call: to its listener, and to sample.int. */
SEXP Rf_eval(SEXP call, SEXP environment) {
  (void)environment;
  SEXP first = call->cdr, second = first->cdr;
  if (!Rf_isFunction(call->car))
    return sample_int(*INTEGER(first->car), *INTEGER(second->car), *INTEGER(second->cdr->car));
  behaviour.observe(R_LISTENS);
  behaviour.listen(*INTEGER(first->car), second->car);
  return R_NilValue;
}

/* Of the shim's functions, only the callback that makes a result names a cell. */
void SET_TAG(SEXP cell, SEXP name) {
  behaviour.observe(R_ALLOCATES);
  cell->tag = name;
}
