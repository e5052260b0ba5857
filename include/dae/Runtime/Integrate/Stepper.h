//===- Stepper.h - The continuous part of a run -----------------*- C++ -*-===//
//
// Takes the integrator's steps under the step control. Where no step can pass,
// as at a jump under `noEvent` or a flow that starts like a square root, it
// *leaps*: it moves on by a few roundings of time, solves the equations there
// afresh, and lets the integrator start again.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_STEPPER_H
#define DAE_RUNTIME_INTEGRATE_STEPPER_H

#include "dae/Runtime/Integrate/Integrator.h"
#include "dae/Runtime/Integrate/PoleWatch.h"
#include "dae/Runtime/Integrate/StepLimiter.h"
#include "dae/Runtime/Solve/PointSolver.h"

namespace dae::runtime {

class Stepper {
public:
  Stepper(Instance &instance, PointSolver &solver, Delays &delays,
          const Experiment &experiment);

  /// Starts from the instance's consistent point.
  void restart();
  /// Takes one step towards the time `limit`. Returns false if a leap must come
  /// first; the instance is then at the last point reached.
  bool step(double limit, double longest);
  /// Takes the instance's point, within the last step, as a part of the result.
  void observe();
  /// Fails if the steps have long been too short for the run ever to end.
  Failure checkProgress();

  double plannedStep() const { return integrator.plannedStep(); }
  double stepStart() const { return startOfStep; }
  double reachedTime() const { return integrator.reachedTime(); }
  /// Moves the integrator's unknowns to a time within the last step.
  void interpolate(double time) { integrator.interpolate(time); }
  void interpolateTangents(double time) {
    integrator.interpolateTangents(time);
  }
  /// As `interpolate`, and solves for all other variables.
  Failure solveAt(double time);
  /// The same, but where that fails or strays, the interpolated values stand
  /// in.
  void approach(double time);
  /// Whether the point that `solveAt` has just found is where the step led to
  /// expect it. If not, the step has missed something.
  bool isAsInterpolated();
  bool hasBranches() const { return !branches.getUnknowns().empty(); }

  void demandLeap(std::string reason) { obstacle = std::move(reason); }
  /// The first half of a leap, which moves the time and the states.
  void beginLeap(double limit);
  /// Solves for the other variables. Sets `hasJumped` if an unknown has had to
  /// leave its branch, which is an error unless a kink explains it.
  Failure finishLeap(bool &hasJumped);
  /// Says why the run cannot pass the last point reached.
  Message describeFailure(const Failure &cause);
  /// Whether leaps have followed each other for too long without progress.
  bool isStuck() const;

  Statistics getStatistics() const { return integrator.getStatistics(); }

  ModelExpressions expressions;
  Scales scales;
  Path path;
  Branches branches;
  ErrorControl control;

private:
  double elapsed() const { return reachedTime() - instance.startTime; }
  bool isNearInterpolated() const;
  void computeRates();
  /// A step so short that an unknown may take its size from it.
  double shortStep() const;
  Message describeRunaway() const;
  double sizeForLeaps(int state, double value) const;
  double chooseLeap();
  bool wasLeapAccurate();
  bool isTrapped();

  Instance &instance;
  PointSolver &solver;
  Delays &delays;
  double maxStep;
  /// Whether the user has named a solver that does.
  bool needsFiniteSlopes;
  StepLimiter limiter;
  Integrator integrator;
  PoleWatch poles;

  std::vector<double> rates;
  bool isRestarting = true;
  double startOfStep = 0;
  /// What the integrator last planned, before any limit.
  double naturalStep;
  /// The length of the run's first attempt, and of its first step.
  double openingTrial = 0;
  double openingStep = 0;
  double observedTime;
  /// Since the restart, and since the scales last saw a point.
  long numSteps = 0;
  int numUnobserved = 0;
  long numStepsSinceKink = 1000;
  std::vector<double> interpolated;

  /// Set where the last step has ended at a break.
  std::optional<double> resumeTime;
  /// Set where steps have failed, or become negligible.
  std::string obstacle;
  std::vector<double> beforeLeap;
  std::vector<double> piecesBeforeLeap;
  double timeBeforeLeap = -INFINITY;
  double lastLeap = 0;
  int numLeaps = 0;
  /// Whether those leaps have gone back and forth across a kink.
  bool isSliding = false;
  /// A state that has begun to outrun the steps, and its size then.
  int runaway = noIndex;
  double runawayValue = 0;

  /// Over the present window of steps.
  struct {
    double start = 0;
    int numSteps = 0;
    int numIdle = 0;
    int culprit = noIndex;
    int lead = 0;
  } progress;
  /// The same over a shorter window.
  struct {
    double start = 0;
    long numRejectedBefore = 0;
    int numSteps = 0;
    int numIdle = 0;
  } recent;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_STEPPER_H
