//===- LinearSystem.h - Dense, sparse and Krylov linear algebra -*- C++ -*-===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_LINEARSYSTEM_H
#define DAE_LIB_RUNTIME_INTEGRATE_LINEARSYSTEM_H

#include "dae/Graph/SparsePattern.h"
#include "dae/Runtime/Experiment.h"

#include <memory>

namespace dae::runtime {

/// Solves square systems of one pattern, whose rows have ascending columns.
class LinearSystem {
public:
  virtual ~LinearSystem() = default;

  virtual LinearSolver getKind() const = 0;
  /// Returns false if the matrix is singular.
  virtual bool factor(std::span<const double> values) = 0;
  /// Replaces the right-hand side by the solution. An iteration may leave these
  /// `errors` in it, and returns false if it cannot get that close.
  virtual bool solve(std::span<double> vector,
                     std::span<const double> errors) = 0;
  /// The same where the order of magnitude is enough. It errs towards zero.
  virtual void estimate(std::span<double> vector) { solve(vector, {}); }

  long numIterations = 0;
};

std::unique_ptr<LinearSystem> makeDenseSystem(const SparsePattern &pattern);
std::unique_ptr<LinearSystem> makeKrylovSystem(const SparsePattern &pattern);

/// `Auto` goes by the size and the predicted fill. It takes an iteration only
/// where that is likely to be `caution` times quicker.
std::unique_ptr<LinearSystem> makeLinearSystem(const SparsePattern &pattern,
                                               LinearSolver kind,
                                               double caution = 1);

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_LINEARSYSTEM_H
