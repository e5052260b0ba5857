/* Debian's archives of AsmJit and GMP were built for programs, and expect
 * `stderr` to lie within reach of their code. The linker's --wrap gives them
 * this copy of it. */

#include <stdio.h>

/* NOLINTBEGIN: the linker chooses the names. */
extern FILE *__real_stderr;
__attribute__((visibility("hidden"))) FILE *__wrap_stderr;

__attribute__((constructor(101))) static void copyStream(void) {
  __wrap_stderr = __real_stderr;
}
/* NOLINTEND */
