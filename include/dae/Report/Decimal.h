//===- Decimal.h - The shortest text of a double ----------------*- C++ -*-===//
//
// The reals that round to a double form an interval. In units of the largest
// power of ten that is no wider than the interval, it holds at least one
// integer and at most one multiple of ten. That multiple is the shortest
// decimal, if there is one, and else the nearest integer is (Giulietti's
// Schubfach method). So three products decide, without a loop over digits.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_REPORT_DECIMAL_H
#define DAE_REPORT_DECIMAL_H

#include <cstddef>

namespace dae {

/// What `writeDecimal` may overwrite. The text itself has up to 24 characters.
inline constexpr size_t decimalRoom = 48;

/// Writes the same text as `std::to_chars`, in a fraction of its time. Returns
/// the end.
char *writeDecimal(double number, char *text);

} // namespace dae

#endif // DAE_REPORT_DECIMAL_H
