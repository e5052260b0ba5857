//===- Statistics.h - The work that a run has taken -------------*- C++ -*-===//

#ifndef DAE_RUNTIME_STATISTICS_H
#define DAE_RUNTIME_STATISTICS_H

#include "dae/Runtime/Experiment.h"

#include <vector>

namespace dae::runtime {

struct Statistics {
  long steps = 0;
  long residuals = 0;
  long jacobians = 0;
  long rejectedSteps = 0;
  long events = 0;
  /// Indexed by `Solver`.
  std::array<long, solverNames.size()> stepsBySolver{};
  /// From one solver to another.
  long changes = 0;
  /// Those of the implicit steps, in the order of their first use.
  std::vector<LinearSolver> linearSolvers;
  long linearIterations = 0;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_STATISTICS_H
