/* The functions of ModelicaUtilities.h. An error leaves the external function
 * by a long jump to `dae_guard`. */

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* As `dae::runtime::ExternalHost`. */
typedef struct {
  void *context;
  void (*report)(void *context, int kind, const char *text);
  char *(*allocate)(void *context, size_t length);
} dae_host;

enum { DAE_MESSAGE, DAE_WARNING, DAE_ERROR };

static __thread const dae_host *dae_current_host;
static __thread jmp_buf *dae_way_out;

static int dae_guard(const dae_host *host, void (*call)(void **),
                     void **operands) {
  jmp_buf way_out;
  int has_failed = 1;
  dae_current_host = host;
  dae_way_out = &way_out;
  if (setjmp(way_out) == 0) {
    call(operands);
    has_failed = 0;
  }
  dae_current_host = NULL;
  return has_failed;
}

static void dae_report(int kind, const char *text) {
  if (dae_current_host)
    dae_current_host->report(dae_current_host->context, kind, text);
  else
    fputs(text, stderr);
}

static void dae_format(int kind, const char *format, va_list values) {
  char *text;
  int length;
  va_list again;
  va_copy(again, values);
  length = vsnprintf(NULL, 0, format, again);
  va_end(again);
  text = length < 0 ? NULL : (char *)malloc((size_t)length + 1);
  if (text)
    vsnprintf(text, (size_t)length + 1, format, values);
  dae_report(kind, text ? text : format);
  free(text);
}

#define DAE_FORMAT_REST(kind)                                                  \
  va_list values;                                                              \
  va_start(values, format);                                                    \
  dae_format(kind, format, values);                                            \
  va_end(values)

__attribute__((noreturn)) static void dae_leave(void) {
  if (!dae_current_host)
    abort();
  longjmp(*dae_way_out, 1);
}

void ModelicaMessage(const char *text) { dae_report(DAE_MESSAGE, text); }

void ModelicaFormatMessage(const char *format, ...) {
  DAE_FORMAT_REST(DAE_MESSAGE);
}

void ModelicaVFormatMessage(const char *format, va_list values) {
  dae_format(DAE_MESSAGE, format, values);
}

void ModelicaWarning(const char *text) { dae_report(DAE_WARNING, text); }

void ModelicaFormatWarning(const char *format, ...) {
  DAE_FORMAT_REST(DAE_WARNING);
}

void ModelicaVFormatWarning(const char *format, va_list values) {
  dae_format(DAE_WARNING, format, values);
}

__attribute__((noreturn)) void ModelicaError(const char *text) {
  dae_report(DAE_ERROR, text);
  dae_leave();
}

__attribute__((noreturn)) void ModelicaFormatError(const char *format, ...) {
  DAE_FORMAT_REST(DAE_ERROR);
  dae_leave();
}

__attribute__((noreturn)) void ModelicaVFormatError(const char *format,
                                                    va_list values) {
  dae_format(DAE_ERROR, format, values);
  dae_leave();
}

char *ModelicaAllocateStringWithErrorReturn(size_t length) {
  return dae_current_host
             ? dae_current_host->allocate(dae_current_host->context, length)
             : NULL;
}

char *ModelicaAllocateString(size_t length) {
  char *text = ModelicaAllocateStringWithErrorReturn(length);
  if (!text)
    ModelicaError("there is no room for a string");
  return text;
}

char *ModelicaDuplicateStringWithErrorReturn(const char *text) {
  char *copy = ModelicaAllocateStringWithErrorReturn(strlen(text));
  return copy ? strcpy(copy, text) : NULL;
}

char *ModelicaDuplicateString(const char *text) {
  return strcpy(ModelicaAllocateString(strlen(text)), text);
}
