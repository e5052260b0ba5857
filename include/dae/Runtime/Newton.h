//===- Newton.h - Damped Newton iteration on a block ----------------------===//
//
// Every test is made on equations scaled by their largest term and unknowns
// scaled by their size, so the units of a model do not matter. A step is halved
// until it makes progress; where the Jacobian is singular or not square, a
// Levenberg-Marquardt step takes its place; and where neither helps, the
// iteration starts again from a seeded random point near the guess.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_NEWTON_H
#define DAE_RUNTIME_NEWTON_H

#include "dae/Runtime/Instance.h"
#include "dae/Runtime/SparseLu.h"

namespace dae::runtime {

class Newton {
public:
  /// Solves `rows` for the variables `columns`, which must be ascending.
  Newton(Instance &instance, std::vector<int> rows, std::vector<int> columns);

  /// Iterates from the instance's values, and leaves the last iterate there.
  /// `isClose` says that they are close to a solution much like the last.
  bool iterate(bool isClose = false);
  /// Like `iterate`, but tries other guesses too. A failure restores the guess.
  bool search();

  /// Whether the solution just found is a multiple root or one of a family.
  bool isSingular();
  /// A row that has no finite value here, or `noIndex`.
  int undefinedRow();
  /// The rows that a least-squares solution leaves unsatisfied.
  std::vector<int> unsatisfiedRows();

  const std::vector<int> &getRows() const { return rows; }
  const std::vector<int> &getColumns() const { return columns; }

private:
  bool evaluate();
  void rescale();
  bool isSatisfied(double relative, double absolute) const;
  double residualNorm() const;
  double stepNorm(const std::vector<double> &change) const;
  bool solveLinear(std::vector<double> &change);
  bool findNewtonStep(bool keepsPivots);
  bool findMarquardtStep(double damping);
  bool moveBy(double fraction);
  bool searchLine();
  bool descend(double &damping);

  Instance &instance;
  std::vector<int> rows;
  std::vector<int> columns;
  SparsePattern pattern;
  /// For each entry of `pattern`, its place among the row's results.
  std::vector<int> resultOf;
  std::unique_ptr<SparseLu> lu;
  std::unique_ptr<SparseLu> marquardtLu;

  std::vector<double> residual;
  std::vector<double> jacobian;
  /// For each row, the sum of the sizes of its terms.
  std::vector<double> termSize;
  std::vector<double> rowWeight;
  std::vector<double> columnScale;
  std::vector<double> scaledJacobian;
  std::vector<double> origin;
  std::vector<double> step;
  /// For how many iterations the step has shrunk only linearly.
  int slowIterations = 0;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_NEWTON_H
