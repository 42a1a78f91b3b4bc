/* The stand-in's vectors, lists and symbols. */
#include <stdlib.h>
#include <string.h>

#include "r.h"

static struct SEXPREC nil = {.type = NILSXP}, base = {.type = ENVSXP}, dim = {.type = SYMSXP},
                      names = {.type = SYMSXP}, dimnames = {.type = SYMSXP};
SEXP R_NilValue = &nil, R_BaseEnv = &base, R_DimSymbol = &dim, R_NamesSymbol = &names, R_DimNamesSymbol = &dimnames;

char *R_alloc(size_t count, int size) {
  char *memory = calloc(count + 1, size);
  if (!memory) Rf_error("cannot allocate vector");
  return memory;
}

SEXP Rf_allocVector(SEXPTYPE type, R_xlen_t length) {
  SEXP x = (SEXP)R_alloc(1, sizeof *x);
  *x = (struct SEXPREC){type, length, R_alloc(length, sizeof(double)), &nil, &nil, &nil, &nil, &nil};
  return x;
}

int TYPEOF(SEXP x) { return x->type; }
int LENGTH(SEXP x) { return (int)x->length; }
R_xlen_t XLENGTH(SEXP x) { return x->length; }
int *INTEGER(SEXP x) { return x->data; }
double *REAL(SEXP x) { return x->data; }
const int *INTEGER_RO(SEXP x) { return x->data; }
const int *LOGICAL_RO(SEXP x) { return x->data; }
const double *REAL_RO(SEXP x) { return x->data; }
const char *R_CHAR(SEXP x) { return x->data; }
SEXP VECTOR_ELT(SEXP x, R_xlen_t i) { return ((SEXP *)x->data)[i]; }
SEXP STRING_ELT(SEXP x, R_xlen_t i) { return VECTOR_ELT(x, i); }
SEXP SET_VECTOR_ELT(SEXP x, R_xlen_t i, SEXP value) { return ((SEXP *)x->data)[i] = value; }
void SET_STRING_ELT(SEXP x, R_xlen_t i, SEXP value) { SET_VECTOR_ELT(x, i, value); }
SEXP CDR(SEXP x) { return x->cdr; }
SEXP SETCAR(SEXP x, SEXP value) { return x->car = value; }
SEXP SETCDR(SEXP x, SEXP value) { return x->cdr = value; }

Rboolean Rf_isNull(SEXP x) { return x == R_NilValue; }
Rboolean Rf_isString(SEXP x) { return x->type == STRSXP; }
Rboolean Rf_isFunction(SEXP x) { return x->type == CLOSXP; }
Rboolean Rf_isMatrix(SEXP x) { return x->dim->length == 2; }
int Rf_nrows(SEXP x) { return INTEGER(x->dim)[0]; }
int Rf_ncols(SEXP x) { return INTEGER(x->dim)[1]; }

SEXP Rf_getAttrib(SEXP x, SEXP name) { return name == R_DimSymbol ? x->dim : name == R_NamesSymbol ? x->names : &nil; }
SEXP Rf_setAttrib(SEXP x, SEXP name, SEXP value) { return *(name == R_DimSymbol ? &x->dim : &x->names) = value; }

SEXP Rf_lengthgets(SEXP x, R_len_t shorter) {
  x->length = shorter;
  return x;
}

/* All text is UTF-8, and a symbol is only its name. */
SEXP Rf_mkChar(const char *text) {
  SEXP x = Rf_allocVector(CHARSXP, strlen(text));
  strcpy(x->data, text);
  return x;
}

SEXP Rf_mkCharCE(const char *text, cetype_t encoding) { return (void)encoding, Rf_mkChar(text); }
SEXP Rf_install(const char *name) { return Rf_mkChar(name); }
const char *Rf_translateChar(SEXP x) { return x->data; }
const char *Rf_translateCharUTF8(SEXP x) { return x->data; }

static SEXP scalar(SEXPTYPE type, const void *value, size_t size) {
  SEXP x = Rf_allocVector(type, 1);
  memcpy(x->data, value, size);
  return x;
}

SEXP Rf_ScalarInteger(int value) { return scalar(INTSXP, &value, sizeof value); }
SEXP Rf_ScalarLogical(int value) { return scalar(LGLSXP, &value, sizeof value); }
SEXP Rf_ScalarReal(double value) { return scalar(REALSXP, &value, sizeof value); }
SEXP Rf_ScalarString(SEXP value) { return scalar(STRSXP, &value, sizeof value); }

SEXP Rf_cons(SEXP car, SEXP cdr) {
  SEXP cell = Rf_allocVector(LISTSXP, 0);
  cell->car = car, cell->cdr = cdr;
  return cell;
}

SEXP Rf_lang3(SEXP f, SEXP a, SEXP b) { return Rf_cons(f, Rf_cons(a, Rf_cons(b, R_NilValue))); }
SEXP Rf_lang5(SEXP f, SEXP a, SEXP b, SEXP c, SEXP d) { return Rf_cons(f, Rf_cons(a, Rf_lang3(b, c, d))); }

SEXP Rf_PairToVectorList(SEXP cells) {
  int count = 0;
  for (SEXP cell = cells; cell != R_NilValue; cell = cell->cdr) count++;
  SEXP list = Rf_allocVector(VECSXP, count);
  list->names = Rf_allocVector(STRSXP, count);
  for (int i = 0; i < count; i++, cells = cells->cdr) {
    SET_VECTOR_ELT(list, i, cells->car);
    SET_STRING_ELT(list->names, i, cells->tag);
  }
  return list;
}

/* The shim needs these in order to link, but no test reaches them. */
Rboolean Rf_isObject(SEXP x) { (void)x, abort(); }
Rboolean R_compute_identical(SEXP a, SEXP b, int flags) { (void)a, (void)b, (void)flags, abort(); }
const char *Rf_type2char(SEXPTYPE type) { (void)type, abort(); }
