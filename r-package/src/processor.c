/* The features of this processor that programs may use. R/load.R knows which of them each build of the engine needs. */
#ifdef _WIN32
#include <windows.h>
#endif

#include "fdw.h"

#if defined(__x86_64__)
#include <cpuid.h>

enum { EAX, EBX, ECX, EDX };

/* Wide registers are usable only if the system saves them, which these bits of XCR0 report. */
enum { SAVES_256 = 0x06, SAVES_512 = 0xe6 };

static const struct {
  const char *name;
  unsigned leaf, word, bit, saved;
} features[] = {{"sse3", 1, ECX, 0, 0},
                {"ssse3", 1, ECX, 9, 0},
                {"sse4_1", 1, ECX, 19, 0},
                {"sse4_2", 1, ECX, 20, 0},
                {"movbe", 1, ECX, 22, 0},
                {"popcnt", 1, ECX, 23, 0},
                {"fma", 1, ECX, 12, SAVES_256},
                {"avx", 1, ECX, 28, SAVES_256},
                {"f16c", 1, ECX, 29, SAVES_256},
                {"bmi1", 7, EBX, 3, 0},
                {"bmi2", 7, EBX, 8, 0},
                {"avx2", 7, EBX, 5, SAVES_256},
                {"avx512f", 7, EBX, 16, SAVES_512},
                {"avx512dq", 7, EBX, 17, SAVES_512},
                {"avx512cd", 7, EBX, 28, SAVES_512},
                {"avx512bw", 7, EBX, 30, SAVES_512},
                {"avx512vl", 7, EBX, 31, SAVES_512},
                {"lzcnt", 0x80000001, ECX, 5, 0}};

static int has(unsigned leaf, unsigned word, unsigned bit) {
  unsigned words[4];
  return __get_cpuid_count(leaf, 0, &words[EAX], &words[EBX], &words[ECX], &words[EDX]) && (words[word] >> bit & 1);
}

static unsigned saved_registers(void) {
  enum { OSXSAVE = 27 };
  unsigned low = 0, high;
  if (has(1, ECX, OSXSAVE)) __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
#ifdef _WIN32
  /* The runtime also asks the system, whose answer has the same bits. Under Wine it has fewer of them. */
  low &= (unsigned)GetEnabledXStateFeatures();
#endif
  return low;
}

SEXP fdw_processor_features(void) {
  int known = sizeof features / sizeof *features, count = 0;
  unsigned saved = saved_registers();
  SEXP names = PROTECT(Rf_allocVector(STRSXP, known));
  for (int i = 0; i < known; i++)
    if (has(features[i].leaf, features[i].word, features[i].bit) && (saved & features[i].saved) == features[i].saved)
      SET_STRING_ELT(names, count++, Rf_mkChar(features[i].name));
  SEXP present = Rf_lengthgets(names, count);
  UNPROTECT(1);
  return present;
}
#else
SEXP fdw_processor_features(void) { return Rf_allocVector(STRSXP, 0); }
#endif
