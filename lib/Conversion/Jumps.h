//===- Jumps.h - Raises an event wherever an equation jumps ---------------===//

#ifndef DAE_CONVERSION_JUMPS_H
#define DAE_CONVERSION_JUMPS_H

#include "dae/Dialect/ExpressionBuilder.h"

namespace dae {

/// A tangent jumps with the rates, and only an event can make it do so. This
/// raises one at each relation that an equation or another relation reads, and
/// at the cut of an angle. It fails at a `floor` without events.
LogicalResult raiseEventsAtJumps(ExpressionBuilder &builder);

} // namespace dae

#endif // DAE_CONVERSION_JUMPS_H
