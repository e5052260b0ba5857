//===- Eigenvalues.h - Eigenvalues of a badly scaled pencil -----*- C++ -*-===//

#ifndef DAE_LIB_ALGEBRA_EIGENVALUES_H
#define DAE_LIB_ALGEBRA_EIGENVALUES_H

#include "dae/Algebra/RoundedPencil.h"

namespace dae {

/// The `count` finite eigenvalues of a regular pencil, ascending. Nothing if
/// floating point cannot tell the fastest of them from infinite ones. If
/// rounding leaves some with few digits, `doubt` is about their greatest error.
std::optional<std::vector<std::complex<double>>>
findEigenvalues(const MeasuredRows &pencil, size_t count, double &doubt);

} // namespace dae

#endif // DAE_LIB_ALGEBRA_EIGENVALUES_H
