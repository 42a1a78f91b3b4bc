/* Loads a build of the engine, and starts its runtime. */
#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

#include <unistd.h>

#include "fdw.h"

fdw_entry fdw_engine = NULL;

static int32_t ignore(fdw_host *host, int32_t kind, const char *text, double value) {
  (void)host, (void)kind, (void)text, (void)value;
  return 1;
}

/* The runtime starts on its first call, which also tells it which process is not a forked child. This call does not
 * come back into R, so no jump can leave the signals half arranged. */
static void start(void) {
  fdw_engine("start", NULL, 0, &(fdw_host){.notify = ignore, .process_id = (int32_t)getpid()});
}

#ifdef _WIN32
/* A narrow path is read in the process's code page, which may differ from R's encoding or lack some letters. */
static const wchar_t *wide(const char *utf8) {
  int length = MultiByteToWideChar(CP_UTF8, 0, utf8, -1, NULL, 0);
  wchar_t *text = (wchar_t *)R_alloc(length, sizeof *text);
  MultiByteToWideChar(CP_UTF8, 0, utf8, -1, text, length);
  return text;
}
#endif

/* The library is never closed: a NativeAOT runtime cannot be unloaded. Loading it again finds the same copy. */
SEXP fdw_load(SEXP path) {
  if (!Rf_isString(path) || XLENGTH(path) != 1) Rf_error("the engine's path must be one string");
  const char *file = Rf_translateChar(STRING_ELT(path, 0));
#ifdef _WIN32
  HMODULE library = LoadLibraryW(wide(Rf_translateCharUTF8(STRING_ELT(path, 0))));
  if (!library) Rf_error("cannot load %s: Windows error %lu", file, GetLastError());
  fdw_engine = (fdw_entry)(void (*)(void))GetProcAddress(library, "fdw_call");
#else
  void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
  if (!library) Rf_error("cannot load the engine: %s", dlerror());
  *(void **)&fdw_engine = dlsym(library, "fdw_call");
#endif
  if (!fdw_engine) Rf_error("%s is not the fdw engine", file);
  fdw_keeping_signals(start);
  return R_NilValue;
}
