/* The runtime arranges signals as if the process were its own. This file gives them back to R.
 *
 * It keeps three handlers, and each passes on what is not its own: SIGSEGV and SIGFPE, which turn a fault in the engine
 * into an error, and the signal with which its collector pauses threads. */
#define _GNU_SOURCE
#include "fdw.h"

#ifdef _WIN32
void fdw_keeping_signals(void (*start)(void)) { start(); }
#else
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#ifdef SIGRTMIN
#define PAUSE_SIGNAL SIGRTMIN
#else
#define PAUSE_SIGNAL SIGUSR1
#endif

static struct sigaction before_pause;
static pthread_t r_thread;

/* Set on one thread and read on another, so volatile would not do. */
static _Atomic int redirected;

static int is_from_runtime(const siginfo_t *info) {
#ifdef SI_TKILL
  return info->si_code == SI_TKILL && info->si_pid == getpid();
#else
  /* macOS does not tell a signal for one thread from any other, and loses the sender when several are under way. */
  return info->si_pid == getpid() || info->si_pid == 0;
#endif
}

/* The runtime calls the handler that it replaced even for its own signals. On macOS that is R's for SIGUSR1, which
 * saves the workspace and quits. So this one stands between them. */
static void pass_on_if_foreign(int number, siginfo_t *info, void *context) {
  (void)context;
  int is_foreign = !is_from_runtime(info);

  /* A signal for the process may reach any thread, but R's handler must run on R's. */
  if (!pthread_equal(pthread_self(), r_thread)) {
    if (is_foreign) {
      redirected = 1;
      pthread_kill(r_thread, number);
    }
    return;
  }
  if (!is_foreign && !redirected) return;
  redirected = 0;
  if (before_pause.sa_handler == SIG_IGN) return;
  if (before_pause.sa_handler == SIG_DFL) {
    sigaction(number, &before_pause, NULL);
    raise(number);
  } else {
    before_pause.sa_handler(number);
  }
}

static void shield_pause_handler(void) {
  struct sigaction current, shield = {.sa_flags = SA_SIGINFO | SA_RESTART};
  sigaction(PAUSE_SIGNAL, NULL, &current);

  /* A handler that is told the sender belongs to a runtime, this one or another, and needs its own signals. */
  if (current.sa_flags & SA_SIGINFO) return;

  /* The runtime will hold the shield's address for ever, so this library must stay when R unloads the package. */
  Dl_info self;
  if (!dladdr(&before_pause, &self) || !dlopen(self.dli_fname, RTLD_NOW | RTLD_NODELETE))
    Rf_error("cannot keep fdw's library in memory");
  before_pause = current;
  r_thread = pthread_self();
  shield.sa_sigaction = pass_on_if_foreign;
  sigemptyset(&shield.sa_mask);
  sigaction(PAUSE_SIGNAL, &shield, NULL);
}

void fdw_keeping_signals(void (*start)(void)) {
  shield_pause_handler();

  /* The runtime leaves a thread behind, which inherits this mask. R's handlers must never run there. */
  sigset_t blocked, mask;
  sigfillset(&blocked);
  const int needed[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, PAUSE_SIGNAL};
  for (size_t i = 0; i < sizeof needed / sizeof *needed; i++) sigdelset(&blocked, needed[i]);
  pthread_sigmask(SIG_BLOCK, &blocked, &mask);

  /* The runtime ignores SIGPIPE, so R would go on writing to a closed pipe with no error. */
  struct sigaction broken_pipe;
  sigaction(SIGPIPE, NULL, &broken_pipe);
  start();
  sigaction(SIGPIPE, &broken_pipe, NULL);
  pthread_sigmask(SIG_SETMASK, &mask, NULL);
}
#endif
