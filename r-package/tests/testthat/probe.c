/* What test-host.R needs of the process, and R cannot do. */
#include <signal.h>
#include <stdio.h>

#include <Rinternals.h>

/* The handler, the flags, and whether it is blocked, for each signal. */
SEXP dispositions(void) {
  SEXP result = PROTECT(allocVector(STRSXP, NSIG - 1));
  sigset_t mask;
  sigprocmask(SIG_BLOCK, NULL, &mask);
  for (int number = 1; number < NSIG; number++) {
    struct sigaction action;
    char text[64] = "";
    if (sigaction(number, NULL, &action) == 0)
      snprintf(text, sizeof text, "%p %x %d", (void *)action.sa_handler, action.sa_flags, sigismember(&mask, number));
    SET_STRING_ELT(result, number - 1, mkChar(text));
  }
  UNPROTECT(1);
  return result;
}

/* The signal with which the runtime pauses threads. */
SEXP pause_signal(void) {
#ifdef SIGRTMIN
  return ScalarInteger(SIGRTMIN);
#else
  return ScalarInteger(SIGUSR1);
#endif
}

/* On macOS that signal is SIGUSR1, on which R saves and quits. This makes it so everywhere. */
SEXP imitate_macos(void) {
  struct sigaction action;
  sigaction(SIGUSR1, NULL, &action);
  sigaction(asInteger(pause_signal()), &action, NULL);
  return R_NilValue;
}

SEXP block_pause_signal(SEXP block) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, asInteger(pause_signal()));
  pthread_sigmask(asLogical(block) ? SIG_BLOCK : SIG_UNBLOCK, &set, NULL);
  return R_NilValue;
}

/* A vector whose pages are never touched: it takes address space, and neither memory nor time. */
SEXP reserve(SEXP bytes) { return allocVector(RAWSXP, (R_xlen_t)asReal(bytes)); }
