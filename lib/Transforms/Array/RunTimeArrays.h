//===- RunTimeArrays.h - The fallback of the repairs ------------*- C++ -*-===//
//
// A symbolic repair holds while its pivot is nonzero, and for the ranks that
// the equations have almost everywhere. A derivative array needs neither. It
// keeps the equations and their derivatives, and leaves the choice of pivots to
// the run, which knows the ranks on the solution.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_TRANSFORMS_ARRAY_RUNTIMEARRAYS_H
#define DAE_LIB_TRANSFORMS_ARRAY_RUNTIMEARRAYS_H

#include "dae/Dialect/Repairs.h"

#include "dae/Runtime/Solve/SearchLimits.h"
#include "mlir/Pass/AnalysisManager.h"

namespace dae {

struct ArrayRequest {
  /// Equations whose dependence no safe repair has mended.
  ArrayRef<int> undone = {};
  /// Asks for arrays wherever the index is high, and not only where nothing
  /// else will do.
  bool isWanted = false;
};

/// Replaces blocks of a normalised system by their derivative arrays: those
/// requested, those that are singular on their solution, and an overdetermined
/// one. Adds a record for each; `analyses` are then invalid. A block for which
/// no array is found stays as it is. Fails if redundant equations leave
/// unknowns undetermined.
LogicalResult addRunTimeArrays(mlir::AnalysisManager analyses,
                               ArrayRequest request,
                               llvm::SmallVectorImpl<RepairRecord> &records);

} // namespace dae

#endif // DAE_LIB_TRANSFORMS_ARRAY_RUNTIMEARRAYS_H
