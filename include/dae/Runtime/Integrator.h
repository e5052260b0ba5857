//===- Integrator.h - SUNDIALS IDA on a compiled model --------------------===//

#ifndef DAE_RUNTIME_INTEGRATOR_H
#define DAE_RUNTIME_INTEGRATOR_H

#include "dae/Runtime/Instance.h"

#include <memory>

namespace dae::runtime {

struct Statistics {
  long steps = 0;
  long residuals = 0;
  long jacobians = 0;
  long rejectedSteps = 0;
  long events = 0;
};

/// IDA with KLU and the model's exact Jacobian. Its error test covers the
/// states alone: the algebraic unknowns may jump under `noEvent`, and whoever
/// needs them exactly solves for them from the states.
class Integrator {
public:
  /// Gives one value for each relation, positive while that relation may stay
  /// as it is. `isInterpolated` says that the instance lies between two steps.
  using RootFunction = std::function<void(bool isInterpolated, double *out)>;

  enum class Stop { AfterStep, AtRoot, AtLimit, Failed };

  Integrator(Instance &instance, double tolerance, RootFunction roots);
  ~Integrator();

  /// Starts from the instance's consistent point, with these links active.
  void restart(const std::vector<int> &activeLinks);
  /// Takes one step of at most `maxStep`, and not beyond the time `limit`.
  Stop step(double limit, double maxStep);
  /// After a failed step: stops waiting for an algebraic unknown that is too
  /// ill-conditioned to converge, if one was the cause. Its effect on the
  /// others is still watched. Returns whether a restart is worth trying.
  bool ignoreNoisyUnknown();
  /// The time that the last step reached.
  double reachedTime() const;
  /// Moves the instance's unknowns to a time within the last step.
  void interpolate(double time);
  Statistics getStatistics() const;

  /// Why the last step failed.
  std::string failureReason() const;
  /// The variable with the largest error in the step that failed, or `noIndex`.
  int worstVariable() const;

private:
  struct Ida;
  std::unique_ptr<Ida> ida;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATOR_H
