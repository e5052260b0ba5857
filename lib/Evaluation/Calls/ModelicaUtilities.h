/* What external functions may call, by section 12.9.6 of the Modelica Language
 * Specification. daec offers this header to code that brings none. */

#ifndef MODELICA_UTILITIES_H
#define MODELICA_UTILITIES_H

#include <stdarg.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

void ModelicaMessage(const char *text);
void ModelicaFormatMessage(const char *format, ...);
void ModelicaVFormatMessage(const char *format, va_list values);

void ModelicaWarning(const char *text);
void ModelicaFormatWarning(const char *format, ...);
void ModelicaVFormatWarning(const char *format, va_list values);

/* These end the external function. */
__attribute__((noreturn)) void ModelicaError(const char *text);
__attribute__((noreturn)) void ModelicaFormatError(const char *format, ...);
__attribute__((noreturn)) void ModelicaVFormatError(const char *format,
                                                    va_list values);

/* For strings that are returned. daec frees them. */
char *ModelicaAllocateString(size_t length);
char *ModelicaAllocateStringWithErrorReturn(size_t length);
char *ModelicaDuplicateString(const char *text);
char *ModelicaDuplicateStringWithErrorReturn(const char *text);

#ifdef __cplusplus
}
#endif

#endif
