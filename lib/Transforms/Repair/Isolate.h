//===- Isolate.h - Solves an equation in closed form ----------------------===//

#ifndef DAE_LIB_TRANSFORMS_REPAIR_ISOLATE_H
#define DAE_LIB_TRANSFORMS_REPAIR_ISOLATE_H

#include "Circuit.h"

namespace dae::repair {

struct Isolation {
  Value solution;
  /// The derivative of the residual by the variable.
  Value slope;
};

/// Solves `residual = 0` for `variable`, where it enters linearly under any
/// number of squares and of functions that have one inverse.
std::optional<Isolation> isolate(Round &round, Value residual, Value variable);

} // namespace dae::repair

#endif // DAE_LIB_TRANSFORMS_REPAIR_ISOLATE_H
