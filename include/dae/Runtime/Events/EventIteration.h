//===- EventIteration.h - The rounds of an event ----------------*- C++ -*-===//

#ifndef DAE_RUNTIME_EVENTS_EVENTITERATION_H
#define DAE_RUNTIME_EVENTS_EVENTITERATION_H

#include "dae/Runtime/Solve/PointSolver.h"

namespace dae::runtime {

/// Solves in rounds until each discrete variable equals its value
/// before the round and no state jumps (Modelica specification, appendix B).
/// Calls `check` in each round, and sets `changed` if anything did. A change
/// of the index is reported in place of any failure but that of `check`.
Failure iterateEvent(Instance &instance, PointSolver &solver,
                     const std::function<Failure()> &check, bool &changed);

} // namespace dae::runtime

#endif // DAE_RUNTIME_EVENTS_EVENTITERATION_H
