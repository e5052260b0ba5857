//===- FoldCalls.h - Replaces calls by their values -----------------------===//

#ifndef DAE_LIB_TARGET_MODELICA_FOLDCALLS_H
#define DAE_LIB_TARGET_MODELICA_FOLDCALLS_H

#include "dae/Dialect/Ops.h"

namespace dae {

/// A called function is no longer Modelica. This replaces each call by its
/// value, and pins the parameters that it reads. It fails at a call whose value
/// is not known.
LogicalResult foldCalls(SystemOp system);

} // namespace dae

#endif // DAE_LIB_TARGET_MODELICA_FOLDCALLS_H
