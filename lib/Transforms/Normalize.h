//===- Normalize.h - What passes do before they start ---------------------===//

#ifndef DAE_LIB_TRANSFORMS_NORMALIZE_H
#define DAE_LIB_TRANSFORMS_NORMALIZE_H

#include "dae/Dialect/Ops.h"

#include "mlir/Pass/AnalysisManager.h"

namespace dae {

/// Expands derivatives and removes false dependences, keeping `analyses` valid.
/// Returns whether the system changed.
bool normalize(SystemOp system, mlir::AnalysisManager analyses);

} // namespace dae

#endif // DAE_LIB_TRANSFORMS_NORMALIZE_H
