//===- Loops.h - Index reduction that keeps loops -------------------------===//

#ifndef DAE_TRANSFORMS_LOOPS_H
#define DAE_TRANSFORMS_LOOPS_H

#include "dae/Analysis/Loops/System.h"

namespace dae::loops {

/// Replaces the unknowns that equal another, its negative or a constant.
void eliminateAliases(System &system);

/// Pryce's method and dummy derivatives, after sums that cancel. Fails with an
/// error where these do not apply as they are, and wherever that is in doubt.
FailureOr<Reduction> reduceIndex(System &system);

} // namespace dae::loops

#endif // DAE_TRANSFORMS_LOOPS_H
