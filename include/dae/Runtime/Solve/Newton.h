//===- Newton.h - Damped Newton iteration on a block ----------------------===//
//
// Every test is made on equations scaled by their largest term and unknowns
// scaled by their size, so the units of a model do not matter. A step is halved
// until it makes progress; where the Jacobian is singular or not square, a
// Levenberg-Marquardt step takes its place; and where neither helps, the
// iteration starts again from a seeded random point near the guess.
//
// An unknown whose size is not known yet counts as about one at first. Where
// that fails or leaves doubt, smaller sizes are tried.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_SOLVE_NEWTON_H
#define DAE_RUNTIME_SOLVE_NEWTON_H

#include "dae/Runtime/Instance.h"
#include "dae/Runtime/Solve/SmallLu.h"
#include "dae/Runtime/Solve/SparseLu.h"

namespace dae::runtime {

class Newton {
public:
  /// What the iterations so far have shown of a block.
  struct Findings {
    /// For how many iterations the step has shrunk only linearly.
    int16_t slowIterations = 0;
    /// Whether the Jacobian has ever been seen to change within an iteration.
    bool isNonlinear = false;
  };

  /// Solves `rows` for the variables `columns`, which must be ascending.
  Newton(Instance &instance, std::span<const int> rows,
         std::span<const int> columns);
  /// Turns to another block, without allocating where the last was as large.
  void assign(std::span<const int> rows, std::span<const int> columns);

  /// A short cut for one equation that is linear in `variable`, whose slope is
  /// the row's result number `slope`. A failure restores the guess.
  static bool solveIfLinear(Instance &instance, int row, int variable,
                            int slope);

  /// Iterates from the instance's values, and leaves the last iterate there.
  /// `isClose` says that they are close to a solution much like the last.
  bool iterate(bool isClose = false);
  /// Takes whole least-squares steps, even uphill, and then iterates. That
  /// crosses the narrow valleys of a derivative array.
  bool plunge();
  /// Like `iterate`, for a guess that is close.
  bool refine();
  /// Like `iterate`, but tries other guesses too, and prefers a solution within
  /// the unknowns' bounds. A failure restores the guess.
  bool search();

  /// Whether the solution just found is a multiple root or one of a family.
  bool isSingular();
  /// Whether a singular solution is like that of q*abs(q) = 0: no other branch
  /// meets it, and it goes on whichever way the equations move.
  bool isOnOneBranch();
  /// A row that has no finite value here, or `noIndex`.
  int undefinedRow();
  /// The rows that a least-squares solution leaves unsatisfied.
  std::vector<int> unsatisfiedRows();

  const std::vector<int> &getRows() const { return rows; }
  const std::vector<int> &getColumns() const { return columns; }

  Findings findings;

private:
  bool evaluate();
  double scaleOf(int variable) const;
  std::vector<double> getPoint() const;
  void setPoint(std::span<const double> point);
  bool isWithinBounds() const;
  bool isClearlyRegular();
  bool isRankDeficient();
  bool iterateInAnyUnit(std::span<const double> guess);
  bool searchAround(std::span<const double> guess);
  void nudge();
  void rescale();
  bool isSatisfied(double relative, double absolute) const;
  double residualNorm() const;
  double stepNorm(const std::vector<double> &change) const;
  SparsePattern makePattern() const;
  bool factor(bool keepsPivots);
  void applyInverse(std::vector<double> &vector);
  bool solveLinear(std::vector<double> &change);
  bool findNewtonStep(bool keepsPivots, bool mayKeepFactors);
  bool findMarquardtStep(double damping);
  bool moveBy(double fraction);
  bool searchLine();
  bool descend(double &damping);

  Instance &instance;
  std::vector<int> rows;
  std::vector<int> columns;
  /// The Jacobian's pattern, by rows.
  std::vector<int> starts, entryColumns;
  /// For each entry, its place among the row's results.
  std::vector<int> resultOf;
  /// Null for a small block.
  std::unique_ptr<SparseLu> lu;
  SmallLu smallLu;
  /// What was factored, unless that has failed, and how it was scaled.
  struct {
    std::vector<double> jacobian, rowWeight, columnScale;
  } factored;
  std::unique_ptr<SparseLu> marquardtLu;

  std::vector<double> residual;
  std::vector<double> jacobian;
  std::vector<double> earlierJacobian;
  /// For each row, the sum of the sizes of its terms.
  std::vector<double> termSize;
  /// How much it changes when an unknown changes by its size.
  std::vector<double> rowSlope;
  std::vector<double> rowWeight;
  std::vector<double> columnScale;
  std::vector<double> scaledJacobian;
  std::vector<double> origin;
  std::vector<double> step, nextStep;
  /// If positive, the size of the unknowns that have no nominal value.
  double unit = 0;
  bool keepsBounds = false;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_SOLVE_NEWTON_H
