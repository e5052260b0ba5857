//===- LinearAnalyses.h - Exact answers for linear systems ----------------===//
//
// Where the structure of a system gives bounds, these give the truth. Each has
// either its results or an obstacle.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ANALYSIS_LINEARANALYSES_H
#define DAE_ANALYSIS_LINEARANALYSES_H

#include "dae/Analysis/LinearSystem.h"

#include "mlir/Pass/AnalysisManager.h"

namespace dae {

/// The Kronecker structure of a system with constant coefficients, in its
/// first-order form.
class PencilAnalysis {
public:
  struct Options {
    /// Asks for floating point. Rounded or irrational coefficients may imply
    /// it.
    std::optional<double> rankTolerance;
    bool withMatrices = false;
  };

  PencilAnalysis(LinearSystem &linear, Options options);
  PencilAnalysis(Operation *, mlir::AnalysisManager &analyses)
      : PencilAnalysis(analyses.getAnalysis<LinearSystemAnalysis>().get(), {}) {
  }

  std::optional<Obstacle> obstacle;
  /// The limits for which a result is missing.
  std::vector<std::string> omissions;
  PencilStructure structure;
  /// Set if floating point was used.
  std::optional<double> rankTolerance;

private:
  void judgeEigenvalues(SystemOp system);
};

/// The degree of the Dieudonné determinant, and what follows from it (Oki,
/// chapters 4 and 5). Parameters without a value are generic.
class DeterminantAnalysis {
public:
  enum class Algorithm : uint8_t { Relaxation, Expansion };

  DeterminantAnalysis(LinearSystem &linear, Algorithm algorithm);
  DeterminantAnalysis(Operation *, mlir::AnalysisManager &analyses)
      : DeterminantAnalysis(analyses.getAnalysis<LinearSystemAnalysis>().get(),
                            Algorithm::Relaxation) {}

  std::optional<Obstacle> obstacle;
  /// The limits for which a result is missing.
  std::vector<std::string> omissions;
  /// Both are missing if the matrix is singular or not square.
  std::optional<long> degree;
  std::optional<long> solutionDimension;
  /// For each order from one to the rank. Missing for a large system.
  std::optional<std::vector<long>> minorDegrees;
  /// With the generic parameters not commuting. Missing unless they enter
  /// affinely, the coefficients are constant and the system is small.
  std::optional<long> noncommutativeDegree;
};

} // namespace dae

#endif // DAE_ANALYSIS_LINEARANALYSES_H
