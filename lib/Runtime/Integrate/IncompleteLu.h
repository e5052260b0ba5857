//===- IncompleteLu.h - LU factors without fill -----------------*- C++ -*-===//
//
// ILU(0): Gaussian elimination that drops whatever falls outside the matrix's
// own pattern. It is exact for a triangular or a tridiagonal matrix.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_INCOMPLETELU_H
#define DAE_LIB_RUNTIME_INTEGRATE_INCOMPLETELU_H

#include "dae/Graph/SparsePattern.h"

namespace dae::runtime {

class IncompleteLu {
public:
  /// Each row must have ascending columns, and its diagonal among them.
  explicit IncompleteLu(const SparsePattern &pattern);

  /// Returns false if a row is zero.
  bool factor(std::span<const double> values);
  /// Replaces the right-hand side by the approximate solution.
  void solve(std::span<double> vector) const;
  /// About the norm of what the factors' product has beyond the matrix.
  double getDropped() const { return dropped; }

private:
  /// Without its diagonal, and with each row over its pivot. The two lie apart,
  /// since a substitution is bound by the memory that it reads.
  struct Triangle {
    SparsePattern pattern;
    std::vector<double> values;
  };

  Triangle lower, upper;
  std::vector<double> inversePivots;
  double dropped = 0;
};

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_INCOMPLETELU_H
