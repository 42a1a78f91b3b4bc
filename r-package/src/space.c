/* Limits on the address space (ulimit -v) and on data (ulimit -d), as job schedulers set them. */
#include "fdw.h"

#ifdef _WIN32
int fdw_has_space(void) { return 1; }

SEXP fdw_heap_range(SEXP wanted) {
  (void)wanted;
  return R_NilValue;
}
#else
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* Sizes are in megabytes. Beside its heap and a stack, the runtime needs its code, its tables and the first work space.
 * The C library also reserves an arena for the runtime's thread, if there is room for one. */
enum { SMALLEST_HEAP = 64, TO_START = 64, ARENA = 64, TO_CALL = 16 };

/* The heap gets one part in this many of the free space, and the collector's tables are smaller than the second. */
enum { HEAP_SHARE = 5, TABLE_SHARE = 32 };

static int is_limited(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

/* Only writable memory counts as data. */
static int fits(size_t megabytes, int protection) {
  void *trial = mmap(NULL, megabytes << 20, protection, MAP_PRIVATE | MAP_ANON, -1, 0);
  return trial != MAP_FAILED && munmap(trial, megabytes << 20) == 0;
}

static size_t free_address_space(void) {
  size_t found = 0;
  for (size_t step = (size_t)1 << 19; step > 0; step /= 2)
    if (fits(found + step, PROT_NONE)) found += step;
  return found;
}

static size_t thread_stack(void) {
  pthread_attr_t defaults;
  size_t bytes = 0;
  pthread_attr_init(&defaults);
  pthread_attr_getstacksize(&defaults, &bytes);
  pthread_attr_destroy(&defaults);
  return (bytes >> 20) + 1;
}

static int can_fit(size_t megabytes, int protection) {
  if (fits(megabytes, protection)) return 1;
  R_gc();
  return fits(megabytes, protection);
}

static void require(size_t megabytes, int protection) {
  if (!can_fit(megabytes, protection))
    Rf_errorcall(R_NilValue, "fdw needs %lu MB to load. " FDW_NO_SPACE, (unsigned long)megabytes);
}

int fdw_has_space(void) {
  if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA)) return 1;
  return can_fit(TO_CALL + thread_stack(), PROT_READ | PROT_WRITE);
}

/* The bytes that the runtime may reserve for its heap, in hexadecimal, or NULL if it may choose. */
SEXP fdw_heap_range(SEXP wanted) {
  size_t beside = TO_START + thread_stack();
  if (is_limited(RLIMIT_DATA)) require(beside, PROT_READ | PROT_WRITE);
  if (!is_limited(RLIMIT_AS)) return R_NilValue;

  int chosen = Rf_asInteger(wanted);
  size_t heap = chosen == NA_INTEGER ? free_address_space() / HEAP_SHARE : (size_t)chosen;
  heap = heap < SMALLEST_HEAP ? SMALLEST_HEAP : heap - heap % SMALLEST_HEAP;
  require(heap + heap / TABLE_SHARE + ARENA + beside, PROT_NONE);
  char text[32];
  snprintf(text, sizeof text, "%zx", heap << 20);
  return Rf_mkString(text);
}
#endif
