//===- Cancellations.h - The simplest repair, once for each shape ---------===//

#ifndef DAE_TRANSFORMS_LOOPS_CANCELLATIONS_H
#define DAE_TRANSFORMS_LOOPS_CANCELLATIONS_H

#include "SampledJacobian.h"

namespace dae::loops {

/// Replaces each equation whose highest derivatives cancel against those of a
/// few others by their sum or difference, as around a capacitor between two
/// nodes. This is the linear combination of Tan, Nedialkov and Pryce with the
/// multipliers 1 and -1. `offsets` has one for each equation.
///
/// Changes nothing and returns false unless all that it finds are of this kind.
bool cancelSums(System &system, SampledJacobian &jacobian,
                ArrayRef<int> offsets);

} // namespace dae::loops

#endif // DAE_TRANSFORMS_LOOPS_CANCELLATIONS_H
