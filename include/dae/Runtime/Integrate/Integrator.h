//===- Integrator.h - Takes steps with the method that suits a model ------===//

#ifndef DAE_RUNTIME_INTEGRATE_INTEGRATOR_H
#define DAE_RUNTIME_INTEGRATE_INTEGRATOR_H

#include "dae/Runtime/Integrate/ErrorControl.h"
#include "dae/Runtime/Statistics.h"

#include <memory>

namespace dae::runtime {

/// SUNDIALS' ERKStep, CVODE or IDA, as the experiment names it or as the model
/// calls for. It counts time from the last restart, so its steps may be shorter
/// than the rounding of the model's time.
class Integrator {
public:
  Integrator(Instance &instance, const ModelExpressions &expressions,
             ErrorControl &control, Scales &scales, Branches &branches,
             const Experiment &experiment);
  ~Integrator();

  /// Starts from the instance's consistent point, at which the unknowns have
  /// these `rates`.
  void restart(const std::vector<int> &activeLinks,
               std::span<const double> rates, double firstStep);
  /// Takes one step, not beyond the time `limit`, and moves the instance to
  /// its end. Returns false if no step succeeds.
  bool step(double limit);
  /// Adds the step that has just been taken to the path.
  void extend(Path &path);
  /// Bounds the steps after the next.
  void setLongestStep(double longest);
  /// Warns that the next step crosses a kink.
  void distrustJacobian();

  /// The length that the next step would have without a limit.
  double plannedStep() const;
  double lastStep() const;
  double timeSinceRestart() const;
  double reachedTime() const;
  /// Moves the instance's unknowns to a time within the last step.
  void interpolate(double time);
  /// The same for their tangents.
  void interpolateTangents(double time);
  Statistics getStatistics() const;

  /// Whether the explicit method was named, and stiffness keeps its steps
  /// short.
  bool isHeldByStiffness() const;
  /// Fails if it would then take too long.
  Failure checkStiffness() const;
  /// Adds a note if another solver than the one that was named may do better.
  void addAdvice(Message &failure) const;
  /// Why the last step failed.
  std::string failureReason() const;
  /// The unknown with the largest error in the last attempt, or `noIndex`.
  int worstUnknown() const;
  /// Moves the instance to the last point since the restart at which an
  /// equation had no value. Returns false if there was none.
  bool revisitUndefinedPoint();

private:
  struct State;
  std::unique_ptr<State> state;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_INTEGRATOR_H
