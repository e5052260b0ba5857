//===- TimeVaryingAnalyses.h - Time-varying linear systems ------*- C++ -*-===//
//
// These take systems of any shape. Each has either its results or an obstacle.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ANALYSIS_TIMEVARYINGANALYSES_H
#define DAE_ANALYSIS_TIMEVARYINGANALYSES_H

#include "dae/Algebra/DerivativeArray.h"
#include "dae/Algebra/FullSystem.h"
#include "dae/Analysis/LinearSystem.h"

namespace dae {

/// The most equations or unknowns that these analyses take.
inline constexpr int maxTimeVaryingSize = 200;

/// The strangeness index and the parts of the strangeness-free form, as they
/// are at almost every time.
class StrangenessAnalysis {
public:
  static constexpr int maxIndex = 50;

  explicit StrangenessAnalysis(LinearSystem &linear);
  StrangenessAnalysis(Operation *, mlir::AnalysisManager &analyses)
      : StrangenessAnalysis(
            analyses.getAnalysis<LinearSystemAnalysis>().get()) {}

  /// The times in the experiment's interval at which a derivative array from
  /// `firstLevel` on loses rank. Missing if the array is too large for the SVD,
  /// or a coefficient has no known value.
  std::optional<std::vector<double>> findRankChanges(int firstLevel = 0) const;

  LinearSystem &linear;
  std::optional<Obstacle> obstacle;
  /// The limits for which a result is missing.
  std::vector<std::string> omissions;
  Strangeness strangeness;
  /// In the order that `strangeness.inputOrders` counts them.
  SmallVector<InputOp> inputs;
};

/// The full system of a system with polynomial coefficients, in its first-order
/// form.
class SingularityAnalysis {
public:
  SingularityAnalysis(LinearSystem &linear, FullSystemOptions options);
  SingularityAnalysis(Operation *, mlir::AnalysisManager &analyses)
      : SingularityAnalysis(analyses.getAnalysis<LinearSystemAnalysis>().get(),
                            {}) {}

  std::optional<Obstacle> obstacle;
  int index = 0;
  int numConditions = 0;
  std::vector<double> times;
  SmallVector<Derivative> freeUnknowns;
  /// Rows over `LinearSystem::operands`. Those of the system are given only if
  /// it is of first order.
  std::vector<SkewRow<Value>> rows;
  std::vector<SkewRow<Value>> conditions;
};

/// Warns if a small linear system turns singular in its experiment's interval.
/// Returns the times outside it, where they are known exactly.
std::vector<double> warnOfSingularTimes(SystemOp system);

} // namespace dae

#endif // DAE_ANALYSIS_TIMEVARYINGANALYSES_H
