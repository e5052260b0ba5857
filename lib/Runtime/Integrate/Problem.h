//===- Problem.h - What all methods of integration share --------*- C++ -*-===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_PROBLEM_H
#define DAE_LIB_RUNTIME_INTEGRATE_PROBLEM_H

#include "IterationMatrix.h"
#include "SolverVector.h"

#include "dae/Runtime/Integrate/ErrorControl.h"
#include "dae/Runtime/Statistics.h"

#include <algorithm>
#include <utility>

namespace dae::runtime {

/// Why no step has succeeded.
enum class Obstacle : uint8_t {
  None,
  Error,
  Singular,
  Undefined,
  Divergence,
  Refusal
};

/// A method counts its *own time* from its last start, so its steps may be
/// shorter than the rounding of the model's time.
struct Clock {
  double toModelTime(double ownTime) const {
    return ownTime >= limit - origin ? limit
                                     : std::min(origin + ownTime, limit);
  }

  /// In the model's time.
  double origin = 0, limit = 0, reached = 0;
  /// The ends of the last step.
  double ownStart = 0, ownReached = 0;
  bool hasStepped = false;
};

/// A method's vectors have the model's unknowns, and then one entry that stays
/// zero, so that none is empty.
struct Problem {
  Problem(Instance &instance, const ModelExpressions &expressions,
          ErrorControl &control, Scales &scales, Branches &branches,
          LinearSolver linearSolver);

  SolverVector makeVector() { return {model.unknown_count + 1, context}; }
  std::span<double> unknownsOf(N_Vector vector) const {
    return entriesOf(vector).first(model.unknown_count);
  }
  std::span<double> point() const {
    return std::span(instance.x).first(model.unknown_count);
  }
  void moveTo(double time) {
    instance.time = time;
    if (instance.onMove)
      instance.onMove();
  }
  void load(double time, std::span<const double> values) {
    std::copy_n(values.begin(), model.unknown_count, instance.x.begin());
    moveTo(time);
  }

  /// These two work at the instance's point.
  void computeResiduals() {
    ++statistics.residuals;
    instance.call(model.residual, residuals.data());
  }
  void computeJacobian();
  /// The same a little way off, since a root like that of q*abs(q) has a slope
  /// everywhere but at itself.
  void computeJacobianNearby();
  void noteUndefinedPoint() { undefinedPoint = {instance.time, instance.x}; }

  void setLinks(const std::vector<int> &activeLinks);
  /// For these links. It is made when it is first needed.
  IterationMatrix &getMatrix();

  /// Finds the unknown with the largest error in an attempt.
  void noteErrors(std::span<const double> errors,
                  std::span<const double> weights);
  /// Whether the instance's point, which is `correction` away from the
  /// prediction, is on the branches that are being followed.
  bool keepsBranches(std::span<const double> correction,
                     std::span<const double> weights,
                     const Scales::Response &respond);

  Instance &instance;
  const dae_model &model;
  const ModelExpressions &expressions;
  ErrorControl &control;
  Scales &scales;
  Branches &branches;
  const LinearSolver linearSolver;
  sundials::Context context;

  std::vector<int> links;
  /// Counts the changes of the links, for what is derived from them.
  int numLayouts = 0;
  Clock clock;
  std::vector<double> residuals, jacobian;
  std::optional<IterationMatrix> matrix;

  /// Of the present step.
  int numAttempts = 0;
  /// Of the last attempt that converged or gave up.
  int worst = noIndex;
  double worstError = 0;
  std::optional<std::pair<double, std::vector<double>>> undefinedPoint;
  Statistics statistics;
};

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_PROBLEM_H
