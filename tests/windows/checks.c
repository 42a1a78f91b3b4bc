/* Usage: checks.exe calls BUILD | memory BUILD | builds
 * Calls a build of the engine, in the current folder, through the shim. `memory` needs a limit on what it may commit.
 * `builds` lists those that the shim takes to be usable. */
#include <windows.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "session.h"

#define MEGABYTE ((size_t)1 << 20)
#define CHECK(name, condition) check(name, (condition), #condition)

static int failures;

static int check(const char *name, int holds, const char *condition) {
  printf("%s %s\n", holds ? "ok" : "FAILED", name);
  if (!holds) printf("  Expected: %s\n  Latest error: %s\n", condition, r_error());
  fflush(stdout);
  failures += !holds;
  return holds;
}

static int failed_with(SEXP results, const char *words) { return !results && strstr(r_error(), words); }

static int is_near(double value, double expected) { return fabs(value - expected) <= 1e-12 * fabs(expected); }

static SEXP distance(SEXP a, SEXP b) {
  return ENGINE("distance", {"A", a}, {"B", b}, {"cutoff", text("relative")}, {"threads", Rf_ScalarInteger(2)});
}

/* For 2 x 2 matrices, the trace of the root of A B is sqrt(tr AB + 2 sqrt(det A det B)). */
static int gives_known_distance(void) {
  SEXP results = distance(matrix(2, 2, (double[]){2, 1, 1, 2}), matrix(2, 2, (double[]){1, 0, 0, 4}));
  return is_near(*REAL(field(results, "d")), 4 + 5 - 2 * sqrt(10 + 2 * sqrt(3 * 4)));
}

static SEXP barycenter(SEXP a, SEXP b, int steps) {
  return ENGINE("barycenter", {"sigma", a}, {"sigma", b}, {"max.iter", Rf_ScalarInteger(steps)},
                {"eps", Rf_ScalarReal(1e-14)}, {"lambda", Rf_ScalarReal(0)}, {"cutoff", text("relative")},
                {"silent", Rf_ScalarLogical(0)}, {"factors", Rf_ScalarLogical(0)});
}

static SEXP test(int replicates, int threads) {
  enum { CURVES = 180, POINTS = 40, GROUPS = 3 };
  SEXP data = matrix(CURVES, POINTS, NULL), groups = Rf_allocVector(INTSXP, CURVES);
  for (int i = 0; i < CURVES * POINTS; i++) REAL(data)[i] = sin((double)i * i);
  for (int i = 0; i < CURVES; i++) INTEGER(groups)[i] = i % GROUPS;
  return ENGINE("test", {"data", data}, {"grp", groups}, {"B", Rf_ScalarInteger(replicates)},
                {"statistic", text("transport")}, {"type", text("permutation")}, {"r", text("HS")},
                {"align", Rf_ScalarLogical(1)}, {"iter.bary", Rf_ScalarInteger(10)}, {"cutoff", text("relative")},
                {"compare", text("covariance")}, {"threads", Rf_ScalarInteger(threads)});
}

static int has_feature(const char *name) {
  SEXP features = r_call("fdw_processor_features", NULL, NULL, NULL);
  for (int i = 0; i < LENGTH(features); i++)
    if (strcmp(CHAR(STRING_ELT(features, i)), name) == 0) return 1;
  return 0;
}

static int uses(const char *instructions) {
  SEXP letters = field(ENGINE("info", {"threads", Rf_ScalarInteger(2)}), "simd");
  char name[32] = "";
  for (int i = 0; i < LENGTH(letters) && i + 1 < (int)sizeof name; i++) name[i] = (char)INTEGER(letters)[i];
  return strcmp(name, instructions) == 0;
}

static void check_loading(const char *build) {
  CHECK("the shim finds AVX2 if the processor has it", has_feature("avx2") == !!__builtin_cpu_supports("avx2"));
  CHECK("a missing engine is an error",
        !load_engine("C:/absent.dll") && strstr(r_error(), "C:/absent.dll: Windows error 126"));
  CHECK("another library is refused", !load_engine("kernel32.dll") && strstr(r_error(), "is not the fdw engine"));

  /* No code page but UTF-8 has all of these letters. */
  wchar_t source[MAX_PATH];
  swprintf(source, MAX_PATH, L"fdw-%hs.dll", build);
  CreateDirectoryW(L"C:\\Zoë Ωμέγα 日本", NULL);
  if (!CHECK("the engine loads from a folder with a space and letters of several scripts",
             CopyFileW(source, L"C:\\Zoë Ωμέγα 日本\\engine.dll", 0) && load_engine("C:/Zoë Ωμέγα 日本/engine.dll")))
    exit(1);
  CHECK("the build has its instruction set",
        uses(strcmp(build, "v4") == 0 ? "AVX-512" : strcmp(build, "v3") == 0 ? "AVX2" : "SSE"));
}

static void check_results(void) {
  CHECK("a distance has its known value", gives_known_distance());

  /* The root of the barycenter of matrices that commute is the mean of their roots. */
  SEXP a = matrix(2, 2, (double[]){1, 0, 0, 4}), b = matrix(2, 2, (double[]){9, 0, 0, 16});
  SEXP centre = field(barycenter(a, b, 50), "gamma");
  CHECK("a barycenter has its known value and shape",
        LENGTH(centre) == 4 && LENGTH(centre->dim) == 2 && is_near(REAL(centre)[0], 4) && is_near(REAL(centre)[3], 9));
  CHECK("a warning reaches the listener",
        barycenter(a, matrix(2, 2, (double[]){2, 1, 1, 2}), 1) && strstr(seen.warning, "iteration"));
  CHECK("an error reaches the listener", failed_with(distance(a, matrix(2, 2, (double[]){1, 0, 0, -1})), "`B`"));
  CHECK("the call after an error works", gives_known_distance());
}

static void check_threads(void) {
  enum { REPLICATES = 199 };
  SEXP alone = field(test(REPLICATES, 1), "trep"), shared = field(test(REPLICATES, 2), "trep");
  CHECK("each replicate is drawn by R", seen.events[R_SAMPLES] == REPLICATES && REAL(shared)[0] != REAL(shared)[1]);
  CHECK("two threads give the bits of one", LENGTH(alone) == REPLICATES && LENGTH(shared) == REPLICATES &&
                                                memcmp(REAL(alone), REAL(shared), REPLICATES * sizeof(double)) == 0);

  int idle = thread_count();
  interrupt_at(R_LISTENS, 5);
  test(1000000, 2);
  CHECK("a second thread works, and only R's thread calls back",
        seen.most_threads > idle && seen.events_on_other_threads == 0);
  CHECK("progress is reported", seen.progress > 0 && seen.progress < 1);
}

static void check_jump(const char *name, r_event event, int occurrence, int replicates) {
  int idle = thread_count();
  interrupt_at(event, occurrence);
  CHECK(name, failed_with(test(replicates, 2), "interrupted") && seen.events_after_jump == 0 &&
                  thread_count() == idle && gives_known_distance());
}

static double available_bytes(void) {
  MEMORYSTATUSEX memory = {.dwLength = sizeof memory};
  GlobalMemoryStatusEx(&memory);
  return fmax(memory.ullAvailPhys, memory.ullAvailPageFile);
}

static void check_free_memory(void) {
  /* Other programs take and release memory meanwhile. */
  double before = available_bytes();
  double bytes = *REAL(field(ENGINE("free_memory", {"threads", Rf_ScalarInteger(1)}), "bytes"));
  CHECK("free memory leaves out what other programs hold",
        bytes > 0 && bytes <= fmax(before, available_bytes()) + 64 * MEGABYTE);
}

/* Commits all but `spare` megabytes of what the process may have. No page is touched, so the machine loses none. */
static void *take_memory(size_t spare) {
  enum { MOST = 4096 };
  char *ballast = VirtualAlloc(NULL, MOST * MEGABYTE, MEM_RESERVE, PAGE_NOACCESS);
  size_t taken = 0;
  while (ballast && taken < MOST && VirtualAlloc(ballast + taken * MEGABYTE, MEGABYTE, MEM_COMMIT, PAGE_READWRITE))
    taken++;
  if (taken <= spare || taken == MOST) {
    CHECK("memory has a limit, with room below it", taken > spare && taken < MOST);
    exit(1);
  }
  VirtualFree(ballast + (taken - spare) * MEGABYTE, spare * MEGABYTE, MEM_DECOMMIT);
  return ballast;
}

static void check_running_out(void) {
  enum { SIZE = 1500 };
  SEXP a = matrix(SIZE, SIZE, NULL), b = matrix(SIZE, SIZE, NULL);
  for (int i = 0; i < SIZE; i++) REAL(a)[i * (SIZE + 1)] = 1, REAL(b)[i * (SIZE + 1)] = 9;
  const char *no_room = "The computation does not fit in memory. Use a coarser grid";

  /* The less there is to spare, the earlier the call fails, and the less is left for reporting it. */
  for (int spare = 64; spare >= 4; spare /= 2) {
    char name[100];
    snprintf(name, sizeof name, "with %d MB to spare, a large call gives the error and a small one works", spare);
    int ready = gives_known_distance();
    void *ballast = take_memory(spare);
    CHECK(name, ready && failed_with(distance(a, b), no_room) && gives_known_distance());
    VirtualFree(ballast, 0, MEM_RELEASE);
  }
  CHECK("the large call works once there is room", is_near(*REAL(field(distance(a, b), "d")), 4 * SIZE));
  CHECK("replicates beyond the limit give the error", failed_with(test(500000000, 2), "does not fit in memory"));
  CHECK("the call after that works", gives_known_distance());
}

int main(int count, char **words) {
  start_session();
  if (count == 2 && strcmp(words[1], "builds") == 0) {
    printf("baseline%s%s", has_feature("avx2") ? " v3" : "", has_feature("avx512vl") ? " v4" : "");
  } else if (count != 3) {
    return 2;
  } else if (strcmp(words[1], "memory") == 0) {
    char path[MAX_PATH];
    snprintf(path, sizeof path, "fdw-%s.dll", words[2]);
    if (CHECK("the engine loads under a limit on memory", load_engine(path))) check_running_out();
  } else {
    check_loading(words[2]);
    check_results();
    check_threads();
    check_jump("a jump out of an allocation is resumed once the engine has stopped", R_ALLOCATES, 2, 19);
    check_jump("a jump out of a draw is resumed once the engine has stopped", R_SAMPLES, 150, 1000000);
    check_jump("a jump out of the listener is resumed once the engine has stopped", R_LISTENS, 2, 1000000);
    check_jump("an interrupt is resumed once the engine has stopped", R_CHECKS_INTERRUPT, 8, 1000000);
    check_free_memory();
  }
  return failures > 0;
}
