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
  /// `errors` in it, and returns false if it cannot get that close. Sparse LU
  /// also takes several right-hand sides, one behind the other.
  virtual bool solve(std::span<double> vector,
                     std::span<const double> errors) = 0;
  /// The same where the order of magnitude is enough. It errs towards zero.
  virtual void estimate(std::span<double> vector) { solve(vector, {}); }

  long numIterations = 0;
  /// What a step of an ODE has added to the diagonal. A mode that does not grow
  /// has no smaller eigenvalue.
  double shift = 0;
};

/// What a matrix is for.
enum class Purpose : uint8_t {
  /// A step of an ODE: the diagonal is strong, and the more so in a short step.
  Ode,
  /// A step with constraints, which no short step makes easier to iterate on.
  Dae,
  /// The solution must be exact but for rounding.
  Exact
};

std::unique_ptr<LinearSystem> makeDenseSystem(const SparsePattern &pattern);
std::unique_ptr<LinearSystem> makeKrylovSystem(const SparsePattern &pattern,
                                               Purpose purpose);

/// `Auto` goes by the size and the predicted fill.
std::unique_ptr<LinearSystem> makeLinearSystem(const SparsePattern &pattern,
                                               LinearSolver kind,
                                               Purpose purpose);

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_LINEARSYSTEM_H
