//===- Modifications.h - The ways to mend a dependence --------------------===//
//
// Each replaces the target by an equation that is free of the leading
// derivatives, and that with the sources has the same solutions.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_TRANSFORMS_REPAIR_MODIFICATIONS_H
#define DAE_LIB_TRANSFORMS_REPAIR_MODIFICATIONS_H

#include "Circuit.h"

namespace dae::repair {

struct Replacement {
  /// Null if the method does not apply, and `action` then says why.
  Value residual;
  std::string action;
  /// What must stay nonzero.
  SmallVector<Value> nonzero;
};

/// The linear combination method (Oki, section 6.4.2). Only builds expressions.
Replacement combineLinearly(const Circuit &circuit);

/// The substitution method (Oki, section 8.1). Only builds expressions.
Replacement substitute(const Circuit &circuit);

/// The augmentation method (Oki, section 8.2), which always applies. Adds its
/// unknowns and equations to the system.
Replacement augment(const Circuit &circuit);

} // namespace dae::repair

#endif // DAE_LIB_TRANSFORMS_REPAIR_MODIFICATIONS_H
