/* Finds out which build of the engine this processor can run, and loads it. */
#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

#include "fdw.h"

fdw_entry fdw_engine = NULL;

/* The library is never closed: a NativeAOT runtime cannot be unloaded. Loading it again finds the same copy. */
SEXP fdw_load(SEXP path) {
  if (!Rf_isString(path) || XLENGTH(path) != 1) Rf_error("the engine's path must be one string");
  const char *file = Rf_translateChar(STRING_ELT(path, 0));
#ifdef _WIN32
  HMODULE library = LoadLibraryA(file);
  if (!library) Rf_error("cannot load %s: Windows error %lu", file, GetLastError());
  fdw_engine = (fdw_entry)(void (*)(void))GetProcAddress(library, "fdw_call");
#else
  void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
  if (!library) Rf_error("cannot load the engine: %s", dlerror());
  *(void **)&fdw_engine = dlsym(library, "fdw_call");
#endif
  if (!fdw_engine) Rf_error("%s is not the fdw engine", file);
  return R_NilValue;
}

/* Best first. */
SEXP fdw_instruction_sets(void) {
  static const char *const names[] = {"v4", "v3", "baseline"};
  int first = 2;
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
      __builtin_cpu_supports("bmi2")) {
    first = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                    __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
                    __builtin_cpu_supports("avx512vl")
                ? 0
                : 1;
  }
#endif
  SEXP sets = PROTECT(Rf_allocVector(STRSXP, 3 - first));
  for (int i = first; i < 3; i++) SET_STRING_ELT(sets, i - first, Rf_mkChar(names[i]));
  UNPROTECT(1);
  return sets;
}
