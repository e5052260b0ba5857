//===- IterationMatrix.h - The matrix of an implicit step -------*- C++ -*-===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_ITERATIONMATRIX_H
#define DAE_LIB_RUNTIME_INTEGRATE_ITERATIONMATRIX_H

#include "LinearSystem.h"

#include "dae/Runtime/Model.h"

namespace dae::runtime {

/// The derivatives, by the unknowns, of the constraints and of each active
/// link's `rateFactor * state - rate`. A link has the row of its state, and the
/// constraints fill the other rows in their order.
class IterationMatrix {
public:
  IterationMatrix(const dae_model &model, const std::vector<int> &activeLinks,
                  LinearSolver wanted);

  /// Returns false if the matrix is singular.
  bool factor(std::span<const double> modelJacobian, double rateFactor);
  double getRateFactor() const { return rateFactor; }
  LinearSolver getKind() const {
    return system ? system->getKind() : LinearSolver::Auto;
  }
  /// See `LinearSystem::solve`.
  bool solve(std::span<double> vector, std::span<const double> errors);
  /// Roughly the changes of the unknowns that make up for these `changes` of
  /// what `dae_model::residual` gives.
  std::vector<double> respond(std::span<const double> changes);
  /// Since the last call.
  long takeNumIterations();

private:
  const dae_model &model;
  LinearSolver wanted;
  /// For each row, the result of `dae_model::residual` that it stands for.
  std::vector<int> modelRows;
  SparsePattern pattern;
  /// For each entry, its place in the model's Jacobian, or `noIndex`.
  std::vector<int> sources;
  /// For each row, its diagonal entry if it is a link's, and else `noIndex`.
  std::vector<int> rateEntries;
  std::vector<double> values;
  double rateFactor = 1;
  /// Null if there are no unknowns.
  std::unique_ptr<LinearSystem> system;
  /// Grows when an iteration fails, and fades while it succeeds.
  double numFailures = 0;
};

/// What `IterationMatrix` has in each row.
std::vector<int> arrangeRows(const dae_model &model,
                             const std::vector<int> &activeLinks);

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_ITERATIONMATRIX_H
