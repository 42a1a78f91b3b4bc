/* The routines that R calls. Arguments are described to the engine, never copied. */
#include <limits.h>

#include "fdw.h"

#include <R_ext/Rdynload.h>

static const char **strings_of(SEXP x) {
  const char **strings = (const char **)R_alloc(XLENGTH(x), sizeof(char *));
  for (R_xlen_t i = 0; i < XLENGTH(x); i++) strings[i] = Rf_translateCharUTF8(STRING_ELT(x, i));
  return strings;
}

static fdw_value describe(const char *name, SEXP x) {
  fdw_value value = {.name = name, .columns = 1, .slices = 1};
  switch (TYPEOF(x)) {
  case REALSXP: value.kind = FDW_DOUBLE, value.data = REAL_RO(x); break;
  case INTSXP: value.kind = FDW_INTEGER, value.data = INTEGER_RO(x); break;
  case LGLSXP: value.kind = FDW_INTEGER, value.data = LOGICAL_RO(x); break;
  case STRSXP:
    if (XLENGTH(x) == 1) value.kind = FDW_TEXT, value.data = Rf_translateCharUTF8(STRING_ELT(x, 0));
    else value.kind = FDW_TEXTS, value.data = strings_of(x);
    break;
  default: Rf_error("`%s` has type %s, which the engine does not take", name, Rf_type2char(TYPEOF(x)));
  }
  SEXP dim = Rf_getAttrib(x, R_DimSymbol);
  int rank = TYPEOF(dim) == INTSXP ? LENGTH(dim) : 0;
  value.rows = rank > 0 ? INTEGER(dim)[0] : XLENGTH(x) > INT_MAX ? INT_MAX : (int)XLENGTH(x);
  if (rank > 1) value.columns = INTEGER(dim)[1];
  if (rank > 2) value.slices = INTEGER(dim)[2];
  double entries = (double)value.rows * value.columns;
  if (entries > INT_MAX || entries * value.slices != (double)XLENGTH(x))
    Rf_error("`%s` has too many dimensions or entries for the engine", name);
  return value;
}

static SEXP fdw_call(SEXP operation, SEXP arguments, SEXP listener) {
  if (!fdw_engine) Rf_error("the engine is not loaded");
  if (!Rf_isString(operation) || XLENGTH(operation) != 1 || TYPEOF(arguments) != VECSXP || !Rf_isFunction(listener))
    Rf_error("the engine takes an operation, a named list and a function");
  int count = LENGTH(arguments), used = 0;
  SEXP names = PROTECT(Rf_getAttrib(arguments, R_NamesSymbol));
  if (count > 0 && Rf_isNull(names)) Rf_error("the engine's arguments must have names");
  fdw_value *values = (fdw_value *)R_alloc(count, sizeof(fdw_value));
  for (int i = 0; i < count; i++) {
    SEXP argument = VECTOR_ELT(arguments, i);
    if (!Rf_isNull(argument)) values[used++] = describe(CHAR(STRING_ELT(names, i)), argument);
  }
  SEXP result = fdw_run(CHAR(STRING_ELT(operation, 0)), values, used, listener);
  UNPROTECT(1);
  return result;
}

/* is.finite() would allocate, and sum() works in long double: either costs a distance a tenth of its time. */
static int all_finite(SEXP x) {
  const double *values = REAL_RO(x);
  double a = 0, b = 0, c = 0, d = 0;
  R_xlen_t i = 0, length = XLENGTH(x);
  /* Four sums stay in registers, where an array would not. */
  for (; i + 8 <= length; i += 8) {
    a += 0 * values[i] + 0 * values[i + 4];
    b += 0 * values[i + 1] + 0 * values[i + 5];
    c += 0 * values[i + 2] + 0 * values[i + 6];
    d += 0 * values[i + 3] + 0 * values[i + 7];
  }
  for (; i < length; i++) a += 0 * values[i];
  return a + b + c + d == 0;
}

static SEXP fdw_all_finite(SEXP x) {
  if (TYPEOF(x) != REALSXP) Rf_error("only doubles can be checked");
  return Rf_ScalarLogical(all_finite(x));
}

static int is_plain_square(SEXP x) {
  return TYPEOF(x) == REALSXP && !Rf_isObject(x) && Rf_isMatrix(x) && Rf_nrows(x) == Rf_ncols(x) && Rf_nrows(x) > 0 &&
         Rf_isNull(Rf_getAttrib(x, Rf_install("grid")));
}

/* Whether two covariances are finite matrices of one size whose names, if any, need no matching. */
static SEXP fdw_is_plain_pair(SEXP a, SEXP b) {
  enum { AS_IDENTICAL = 16 };
  if (!is_plain_square(a) || !is_plain_square(b) || Rf_nrows(a) != Rf_nrows(b)) return Rf_ScalarLogical(0);
  SEXP names = Rf_getAttrib(a, R_DimNamesSymbol);
  int named_alike = R_compute_identical(names, Rf_getAttrib(b, R_DimNamesSymbol), AS_IDENTICAL) &&
                    (Rf_isNull(names) || R_compute_identical(VECTOR_ELT(names, 0), VECTOR_ELT(names, 1), AS_IDENTICAL));
  return Rf_ScalarLogical(named_alike && all_finite(a) && all_finite(b));
}

void R_init_fdw(DllInfo *dll) {
  static const R_CallMethodDef routines[] = {{"fdw_call", (DL_FUNC)&fdw_call, 3},
                                             {"fdw_all_finite", (DL_FUNC)&fdw_all_finite, 1},
                                             {"fdw_is_plain_pair", (DL_FUNC)&fdw_is_plain_pair, 2},
                                             {"fdw_load", (DL_FUNC)&fdw_load, 1},
                                             {"fdw_heap_range", (DL_FUNC)&fdw_heap_range, 1},
                                             {"fdw_processor_features", (DL_FUNC)&fdw_processor_features, 0},
                                             {NULL, NULL, 0}};
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
