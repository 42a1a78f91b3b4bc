/* Stand-ins for what .NET's runtime takes from Microsoft's static C and C++ libraries, which come with Visual Studio
 * alone. They leave out the checks against attacks, so a program linked with them is for tests only. */
#include <stdint.h>
#include <stdlib.h>

/* The C++ operators, under Microsoft's names for them. The runtime uses only the forms that do not throw. */
#define NAMED(symbol) __asm__("\"" symbol "\"")

const char nothrow NAMED("?nothrow@std@@3Unothrow_t@1@B") = 0;
void *new_object(size_t bytes) NAMED("??2@YAPEAX_KAEBUnothrow_t@std@@@Z");
void *new_array(size_t bytes) NAMED("??_U@YAPEAX_KAEBUnothrow_t@std@@@Z");
void delete_object(void *memory) NAMED("??3@YAXPEAX_K@Z");
void delete_array(void *memory) NAMED("??_V@YAXPEAX@Z");

void *new_object(size_t bytes) { return malloc(bytes); }
void *new_array(size_t bytes) { return malloc(bytes); }
void delete_object(void *memory) { free(memory); }
void delete_array(void *memory) { free(memory); }

int _fltused;
uintptr_t __security_cookie = 0x0123456789ab;

void __report_rangecheckfailure(void) { abort(); }

/* Called for each guarded frame that an exception passes. */
int __GSHandlerCheck(void) {
  enum { CONTINUE_SEARCH = 1 };
  return CONTINUE_SEARCH;
}

/* These three have calling conventions of their own: the caller expects its registers to survive. */
__asm__(".text\n"
        ".globl __security_check_cookie, __chkstk, __guard_dispatch_icall_fptr\n"
        "__security_check_cookie: ret\n"
        "__chkstk: jmp ___chkstk_ms\n"
        "dispatch: jmp *%rax\n"
        ".data\n"
        ".balign 8\n"
        "__guard_dispatch_icall_fptr: .quad dispatch\n"
        ".text\n");

/* The constructors of thread-local variables lie between these two sections, and run at a thread's first use of one.
 * The flag is in assembly because gcc only emulates thread-local storage on Windows. */
typedef void (*constructor)(void);
static const constructor first __attribute__((section(".CRT$XDB"), used)) = NULL;
static const constructor last __attribute__((section(".CRT$XDY"), used)) = NULL;

__asm__(".section .tls$, \"dw\"\n"
        ".globl __tls_guard\n"
        "__tls_guard: .byte 0\n"
        ".text\n");

void __dyn_tls_on_demand_init(void) {
  char *guard;
  __asm__("movl _tls_index(%%rip), %%eax\n"
          "movq %%gs:0x58, %0\n"
          "movq (%0, %%rax, 8), %0\n"
          "leaq __tls_guard@secrel32(%0), %0\n"
          : "=&r"(guard)
          :
          : "rax");
  if (*guard) return;
  *guard = 1;
  for (uintptr_t at = (uintptr_t)&first; at < (uintptr_t)&last; at += sizeof(constructor)) {
    constructor run = *(const volatile constructor *)at;
    if (run) run();
  }
}
