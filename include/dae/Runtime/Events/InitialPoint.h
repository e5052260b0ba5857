//===- InitialPoint.h - The checked start of a run ------------------------===//

#ifndef DAE_RUNTIME_EVENTS_INITIALPOINT_H
#define DAE_RUNTIME_EVENTS_INITIALPOINT_H

#include "dae/Runtime/Events/Assertions.h"
#include "dae/Runtime/Solve/PointSolver.h"

namespace dae::runtime {

/// Solves for the initial point, and checks that a run can go on from there.
inline Failure findInitialPoint(Initializer &initializer, PointSolver &solver,
                                Assertions &assertions, const Logger &log) {
  if (Failure failure = solver.initialize(initializer, log)) {
    assertions.noteFailedCall(*failure);
    return failure;
  }
  if (Failure failure = assertions.check())
    return failure;
  return solver.checkRegularity(initializer, log);
}

} // namespace dae::runtime

#endif // DAE_RUNTIME_EVENTS_INITIALPOINT_H
