//===- Elimination.h - The small system that the integrator sees ----------===//
//
// This is IntegrationSystem.h for terms: each shape is solved once for each of
// its leaves.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_CONVERSION_LOOPS_ELIMINATION_H
#define DAE_CONVERSION_LOOPS_ELIMINATION_H

#include "dae/Analysis/Loops/System.h"

namespace dae::loops {

struct Elimination {
  /// Adds an assertion for each coefficient that parameters may make zero.
  static FailureOr<Elimination> of(System &system, const Reduction &reduction);

  /// The variables in the order of `x`, with the integrator's unknowns first.
  std::vector<int> variables;
  int numUnknowns = 0;
  /// The equations that determine no eliminated variable.
  std::vector<int> constraints;
  /// The constraints and then the rates, as expressions of the unknowns.
  std::vector<Term> residuals;
  /// A formula for each eliminated variable, sorted by level. It may read those
  /// of lower levels.
  std::vector<int> eliminated;
  std::vector<Term> formulas;
  std::vector<int> levels;
};

/// In steps. A longer shape is split into pieces if it has only one term.
inline constexpr size_t longShape = 400;

} // namespace dae::loops

#endif // DAE_CONVERSION_LOOPS_ELIMINATION_H
