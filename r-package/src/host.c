/* The engine's ways back into R.
 *
 * Any use of R can end in a long jump: an error, an interrupt, a time limit, an exiting handler. A jump across the
 * engine's frames would corrupt its runtime. So each callback catches the jump and reports failure, the engine stops
 * its threads and returns, and only then is the jump resumed. */
#include <setjmp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "fdw.h"

typedef struct {
  fdw_host host; /* First, so that the engine's pointer to it is a pointer to the whole. */
  SEXP listener, jump, last;
  int unwinding, failed;
  char error[2048];
} state;

typedef struct {
  state *call;
  const char *text;
  int32_t kind, count, size;
  const int32_t *extents;
  const double *weights;
  double value;
  void *data;
} request;

static void leave(void *target, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)target, 1);
}

static int attempt(SEXP (*action)(void *), request *r) {
  jmp_buf target;
  if (r->call->unwinding) return 0;
  if (setjmp(target)) {
    r->call->unwinding = 1;
    return 0;
  }
  R_UnwindProtect(action, r, leave, &target, r->call->jump);
  return 1;
}

static SEXP do_allocate(void *data) {
  request *r = data;
  double length = 1;
  for (int i = 0; i < r->count; i++) length *= r->extents[i];
  if (length > (double)R_XLEN_T_MAX) Rf_error("the result is too large for an R vector");
  SEXP value = PROTECT(Rf_allocVector(r->kind == FDW_DOUBLE ? REALSXP : INTSXP, (R_xlen_t)length));
  if (r->count > 1) {
    SEXP dim = PROTECT(Rf_allocVector(INTSXP, r->count));
    memcpy(INTEGER(dim), r->extents, r->count * sizeof(int));
    Rf_setAttrib(value, R_DimSymbol, dim);
    UNPROTECT(1);
  }
  r->call->last = SETCDR(r->call->last, Rf_cons(value, R_NilValue));
  SET_TAG(r->call->last, Rf_install(r->text));
  r->data = r->kind == FDW_DOUBLE ? (void *)REAL(value) : (void *)INTEGER(value);
  UNPROTECT(1);
  return R_NilValue;
}

static void *allocate(fdw_host *host, const char *name, int32_t kind, int32_t rank, const int32_t *extents) {
  request r = {.call = (state *)host, .text = name, .kind = kind, .count = rank, .extents = extents};
  return attempt(do_allocate, &r) ? r.data : NULL;
}

/* R's own sample.int, so that every generator and sampling kind behaves as it does in R code. */
static SEXP do_sample(void *data) {
  request *r = data;
  SEXP weights = PROTECT(r->weights ? Rf_allocVector(REALSXP, r->count) : R_NilValue);
  if (r->weights) memcpy(REAL(weights), r->weights, r->count * sizeof(double));
  SEXP n = PROTECT(Rf_ScalarInteger(r->count));
  SEXP size = PROTECT(Rf_ScalarInteger(r->size));
  SEXP replace = PROTECT(Rf_ScalarLogical(r->kind));
  SEXP call = PROTECT(Rf_lang5(Rf_install("sample.int"), n, size, replace, weights));
  SEXP drawn = PROTECT(Rf_eval(call, R_BaseEnv));
  if (TYPEOF(drawn) != INTSXP || XLENGTH(drawn) != r->size) Rf_error("sample.int() returned an unexpected value");
  const int *indices = INTEGER(drawn);
  for (int i = 0; i < r->size; i++) ((int32_t *)r->data)[i] = indices[i] - 1;
  UNPROTECT(6);
  return R_NilValue;
}

static int32_t sample(fdw_host *host, int32_t n, int32_t size, int32_t replace, const double *weights,
                      int32_t *result) {
  request r = {.call = (state *)host, .count = n, .size = size, .kind = replace, .weights = weights, .data = result};
  return attempt(do_sample, &r);
}

static SEXP do_notify(void *data) {
  request *r = data;

  /* R looks at its time limits in only one of every six checks. */
  for (int i = 0; i < 6; i++) R_CheckUserInterrupt();
  SEXP kind = PROTECT(Rf_ScalarInteger(r->kind));
  SEXP content = PROTECT(r->kind == FDW_PROGRESS ? Rf_ScalarReal(r->value)
                                                 : Rf_ScalarString(Rf_mkCharCE(r->text, CE_UTF8)));
  Rf_eval(PROTECT(Rf_lang3(r->call->listener, kind, content)), R_BaseEnv);
  UNPROTECT(3);
  return R_NilValue;
}

static int32_t notify(fdw_host *host, int32_t kind, const char *text, double value) {
  request r = {.call = (state *)host, .kind = kind, .text = text, .value = value};
  if (kind != FDW_ERROR) return attempt(do_notify, &r);
  snprintf(r.call->error, sizeof r.call->error, "%s", text);
  return r.call->failed = 1;
}

SEXP fdw_run(const char *operation, const fdw_value *values, int count, SEXP listener) {
  SEXP head = PROTECT(Rf_cons(R_NilValue, R_NilValue));
  SEXP jump = PROTECT(R_MakeUnwindCont());
  state call = {
      .host = {allocate, sample, notify, (int32_t)getpid()}, .listener = listener, .jump = jump, .last = head};
  if (fdw_has_space()) fdw_engine(operation, values, count, &call.host);
  else notify(&call.host, FDW_ERROR, FDW_NO_SPACE, 0);
  if (call.unwinding) R_ContinueUnwind(jump);
  if (call.failed) do_notify(&(request){.call = &call, .kind = FDW_ERROR, .text = call.error});
  SEXP result = call.failed ? R_NilValue : Rf_PairToVectorList(CDR(head));

  /* Without the list's hold on them, R code can name and reshape large results with no copy. */
  for (SEXP cell = CDR(head); cell != R_NilValue; cell = CDR(cell)) SETCAR(cell, R_NilValue);
  UNPROTECT(2);
  return result;
}
