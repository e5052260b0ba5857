//===- SystemJacobian.h - The system Jacobian and its rank ----------------===//
//
// Entry (i, j) is the partial derivative of equation i by derivative
// `variableOffset[j] - equationOffset[i]` of unknown j (Oki, (6.9)). The
// structural methods work exactly when this matrix is nonsingular.
//
// Ranks are taken by sparse elimination at the sampler's point, one diagonal
// block at a time.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ANALYSIS_SYSTEMJACOBIAN_H
#define DAE_ANALYSIS_SYSTEMJACOBIAN_H

#include "dae/Analysis/SignatureMatrix.h"

namespace dae {

/// The irreducible diagonal blocks of the system Jacobian of a well-posed
/// system, in the order in which they can be solved.
class BlockTriangularForm {
public:
  BlockTriangularForm(Operation *system, mlir::AnalysisManager &analyses);

  /// The pattern of the system Jacobian.
  SparsePattern tight;
  /// Row `b` lists the equations of block `b`.
  SparsePattern blocks;
};

/// A minimal set of dependent rows: Oki's r and I (section 8.1.2).
struct Dependence {
  /// The equation with the least offset.
  int equation;
  /// Independent rows, of which that one is a combination. Ascending.
  std::vector<int> others;
};

class SystemJacobian {
public:
  /// The system must be well posed.
  SystemJacobian(Operation *system, mlir::AnalysisManager &analyses);

  bool isSingular() const { return !dependences.empty(); }
  int rank() const { return size - static_cast<int>(dependences.size()); }

  /// A basis of the dependences. No `equation` is among any `others`, so they
  /// can all be mended at once.
  std::vector<Dependence> dependences;

private:
  int size;
};

} // namespace dae

#endif // DAE_ANALYSIS_SYSTEMJACOBIAN_H
