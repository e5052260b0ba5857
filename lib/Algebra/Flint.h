//===- Flint.h - Access to FLINT's view of our numbers --------------------===//
//
// FLINT defines macros such as `ulong`, so it stays out of public headers, and
// this one is included last.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_ALGEBRA_FLINT_H
#define DAE_LIB_ALGEBRA_FLINT_H

#include "dae/Algebra/RationalFunction.h"

#include <flint/fmpq.h>
#include <flint/fmpq_poly.h>
#include <flint/ulong_extras.h>

namespace dae {

static_assert(sizeof(Rational) == sizeof(fmpq));

inline fmpq *raw(Rational &number) { return reinterpret_cast<fmpq *>(&number); }
inline const fmpq *raw(const Rational &number) {
  return reinterpret_cast<const fmpq *>(&number);
}

static_assert(sizeof(Polynomial) == sizeof(fmpq_poly_struct));

inline fmpq_poly_struct *raw(Polynomial &polynomial) {
  return reinterpret_cast<fmpq_poly_struct *>(&polynomial);
}
inline const fmpq_poly_struct *raw(const Polynomial &polynomial) {
  return reinterpret_cast<const fmpq_poly_struct *>(&polynomial);
}

} // namespace dae

#endif // DAE_LIB_ALGEBRA_FLINT_H
