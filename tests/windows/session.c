#include <windows.h>

#include <stdio.h>
#include <string.h>
#include <tlhelp32.h>

#include "../../r-package/src/abi.h"
#include "session.h"

void R_init_fdw(DllInfo *);

struct record seen;
static DWORD r_thread;
static uint64_t generator;
static r_event jump_event;
static int jump_occurrence, has_jumped;

int thread_count(void) {
  HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
  THREADENTRY32 thread = {.dwSize = sizeof thread};
  int count = 0;
  for (BOOL more = Thread32First(snapshot, &thread); more; more = Thread32Next(snapshot, &thread))
    count += thread.th32OwnerProcessID == GetCurrentProcessId();
  CloseHandle(snapshot);
  return count;
}

static void observe(r_event event) {
  seen.events[event]++;
  seen.events_after_jump += has_jumped;
  seen.events_on_other_threads += GetCurrentThreadId() != r_thread;
  int threads = event == R_LISTENS ? thread_count() : 0;
  if (threads > seen.most_threads) seen.most_threads = threads;
  if (event == jump_event && seen.events[event] == jump_occurrence) {
    has_jumped = 1;
    Rf_error("interrupted");
  }
}

static int draw(int n) {
  generator = generator * 6364136223846793005u + 1;
  return (int)((generator >> 33) % n);
}

static void hear(int kind, SEXP content) {
  if (kind == FDW_PROGRESS) seen.progress = *REAL(content);
  if (kind == FDW_WARNING) snprintf(seen.warning, sizeof seen.warning, "%s", CHAR(STRING_ELT(content, 0)));
  if (kind == FDW_ERROR) Rf_error("%s", CHAR(STRING_ELT(content, 0)));
}

void start_session(void) {
  r_thread = GetCurrentThreadId();
  r_start((r_behaviour){observe, draw, hear});
  R_init_fdw(NULL);
}

int load_engine(const char *path) { return r_call("fdw_load", text(path), NULL, NULL) != NULL; }

void interrupt_at(r_event event, int occurrence) { jump_event = event, jump_occurrence = occurrence; }

SEXP engine(const char *operation, const argument *arguments) {
  SEXP cells = R_NilValue;
  for (; arguments->name; arguments++) {
    cells = Rf_cons(arguments->value, cells);
    cells->tag = Rf_install(arguments->name);
  }
  seen = (struct record){0}, generator = 1;
  SEXP results = r_call("fdw_call", text(operation), Rf_PairToVectorList(cells), Rf_allocVector(CLOSXP, 0));
  jump_occurrence = has_jumped = 0;
  return results;
}

SEXP text(const char *value) { return Rf_ScalarString(Rf_mkChar(value)); }

/* Zeros, if there are no values. */
SEXP matrix(int rows, int columns, const double *values) {
  SEXP x = Rf_allocVector(REALSXP, (R_xlen_t)rows * columns);
  if (values) memcpy(REAL(x), values, XLENGTH(x) * sizeof(double));
  x->dim = Rf_allocVector(INTSXP, 2);
  INTEGER(x->dim)[0] = rows, INTEGER(x->dim)[1] = columns;
  return x;
}

/* A missing field is empty, and reads as zero. */
SEXP field(SEXP results, const char *name) {
  for (int i = 0; results && i < LENGTH(results); i++)
    if (strcmp(CHAR(STRING_ELT(results->names, i)), name) == 0) return VECTOR_ELT(results, i);
  return matrix(0, 0, NULL);
}
