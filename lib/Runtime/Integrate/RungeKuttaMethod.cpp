//===- RungeKuttaMethod.cpp - Dormand and Prince's pair, through ERKStep --===//
//
// The pair has the orders five and four, and seven stages. The last is at the
// end of the step, and is the first of the next. The stages also give a quartic
// between the ends, and an estimate of the fastest rate (Hairer, Norsett and
// Wanner, sections II.6 and IV.2).
//
//===----------------------------------------------------------------------===//

#include "Method.h"

#include <arkode/arkode_erkstep.h>

using namespace dae;
using namespace dae::runtime;

static constexpr int numStages = 7;
static constexpr int lastStage = numStages - 1;
/// Of the steps whose fastest rate is estimated, one in so many.
static constexpr int probePeriod = 4;
/// The estimate of the error assumes a smooth solution.
static constexpr double kinkPenalty = 30;
/// ERKStep insists on such a factor, which `chooseLength` has applied already.
static constexpr double safety = 0.5;

namespace {
class RungeKuttaMethod : public Method {
public:
  RungeKuttaMethod(Problem &problem, ScaleUpdater &updater, ExplicitForm &form);
  ~RungeKuttaMethod() override { ERKStepFree(&memory); }

  void restart(std::span<const double> rates, double firstStep) override;
  Obstacle step(double limit, double longest, double &reached) override;
  void expectKink() override { crossesKink = true; }

  double plannedStep() const override { return planned; }
  int lastOrder() const override { return 4; }
  void interpolate(double ownTime, double time) override;
  void moveToEnd(double time) override {
    form.moveToEnd(time, problem.unknownsOf(end));
  }

  std::vector<double> respond(std::span<const double> changes) override {
    return form.respond(changes, length);
  }
  double fastestRate() override { return rateEstimate; }
  double solutionRate() const override { return turningRate; }

private:
  int computeStage(double time, N_Vector values, N_Vector rates);
  void updateScales(double time, N_Vector values);
  void weigh(double time, N_Vector trial);
  bool isProbing() const { return numSteps % probePeriod == 0; }
  bool hasBlownUp(N_Vector trial) const;
  double rateBetween(N_Vector trial, N_Vector point, N_Vector rates);
  double chooseLength(double error, N_Vector trial);

  Problem &problem;
  ScaleUpdater &updater;
  ExplicitForm &form;
  /// The ends of the last step. ERKStep works in `start` during the next.
  SolverVector start, end;
  SolverVector firstRates, sixthPoint, scratch;
  void *memory;
  /// These are ERKStep's, which keeps them until its next step.
  std::array<N_Vector, numStages> stageRates{};
  N_Vector weights = nullptr;

  /// The one that ERKStep asks for next.
  int stage = 0;
  bool isUndefined = false;
  bool crossesKink = false;
  bool hasStages = false;
  /// In an attempt at the present step.
  bool hasLookedAhead = false;
  /// Of the problem's worst unknown, at the end of the last attempt.
  double worstValue = 0, worstChange = 0;
  /// Of the present attempt, or of the last step.
  double length = 0;
  double planned = 0;
  double longest = INFINITY;
  /// Of the last step that was accepted.
  double lastLength = 0, lastError = 1;
  long numSteps = 0;
  double rateEstimate = NAN, turningRate = NAN;
};
} // namespace

/// At the time of the second stage. The look ahead starts from the last point
/// reached, since a stiff state may overshoot even in that stage.
void RungeKuttaMethod::updateScales(double time, N_Vector values) {
  if (updater.isNoiseDue(length)) {
    // A stage beside a pole has noise enough to excuse a step across it.
    if (updater.isFine(length))
      moveToEnd(problem.clock.reached);
    else
      form.revisit(time, problem.unknownsOf(values));
    updater.updateNoise(length,
                        std::bind_front(&RungeKuttaMethod::respond, this));
  }
  // What a longer attempt has expected is too much for this one.
  hasLookedAhead =
      hasLookedAhead ||
      updater.isLookAheadDue(
          worstValue + std::copysign(worstChange, worstValue), worstChange) ||
      updater.isRenewalDue(worstValue, worstChange);
  if (!hasLookedAhead || !form.moveTo(time, problem.clock.toModelTime(time),
                                      problem.unknownsOf(end)))
    return;
  if (double last = updater.lastLookAhead();
      last < length / 2 || last > 2 * length) {
    problem.computeJacobian();
    updater.forgetJacobian();
  }
  problem.computeResiduals();
  updater.lookAhead(length, /*numSteps=*/45);
}

/// A state that rises like a power of the time ends with about that many times
/// its mean rate. In an unstable step some state is far from that.
bool RungeKuttaMethod::hasBlownUp(N_Vector trial) const {
  for (int j = 0; j < problem.model.unknown_count; ++j) {
    double change = entriesOf(trial)[j] - end.entries()[j];
    double power = length * entriesOf(stageRates[lastStage])[j] / change;
    if (change != 0 && (power < -3 || power > 20))
      return true;
  }
  return false;
}

/// The weights depend on where the step ends, so they are set at its last
/// stage.
void RungeKuttaMethod::weigh(double time, N_Vector trial) {
  std::span values =
      form.hasConstraints() ? problem.point() : problem.unknownsOf(trial);
  problem.control.weigh(values, length, {}, entriesOf(weights));
  double algebraicError = 0;
  if (form.hasConstraints())
    algebraicError =
        form.judge(time, entriesOf(weights),
                   std::bind_front(&RungeKuttaMethod::respond, this));
  if (!problem.clock.hasStepped && !hasBlownUp(trial))
    problem.control.noteTrial(values, length);
  if (crossesKink)
    N_VScale(kinkPenalty, weights, weights);
  entriesOf(weights).back() = algebraicError;
}

/// How much the rates differ between the last stage and another point, over how
/// much the states do.
double RungeKuttaMethod::rateBetween(N_Vector trial, N_Vector point,
                                     N_Vector rates) {
  N_VLinearSum(1, trial, -1, point, scratch);
  double distance = largestTerm(scratch.entries(), entriesOf(weights));
  N_VLinearSum(1, stageRates[lastStage], -1, rates, scratch);
  // Far below the allowed error, the difference may be all rounding.
  return distance > 1e-3
             ? largestTerm(scratch.entries(), entriesOf(weights)) / distance
             : 0;
}

/// ERKStep cannot recover from a failure here, so the error test rejects it.
int RungeKuttaMethod::computeStage(double time, N_Vector values,
                                   N_Vector rates) {
  int present = std::exchange(stage, stage % lastStage + 1);
  stageRates[present] = rates;
  if (present == 0)
    return form.computeRates(time, values, rates) ? 0 : -1;
  if (present == 1) {
    ERKStepGetCurrentStep(memory, &length);
    isUndefined = false;
    if (problem.numAttempts++ == 0)
      N_VScale(1, stageRates[0], firstRates);
  }
  // The error test rejects a NaN, and the next attempt finds its origin.
  bool isRoutine = problem.clock.hasStepped && problem.numAttempts == 1;
  isUndefined = isUndefined ||
                !form.computeRates(time, values, rates, /*seesNaN=*/isRoutine);
  if (isUndefined) {
    N_VConst(0, rates);
    entriesOf(weights).back() = INFINITY;
  } else if (present == 1) {
    updateScales(time, values);
  } else if (present == lastStage - 1 && isProbing()) {
    N_VScale(1, values, sixthPoint);
  } else if (present == lastStage) {
    weigh(time, values);
    if (isProbing()) {
      // The last two stages have one time, and differ mostly in the fast modes.
      rateEstimate = rateBetween(values, sixthPoint, stageRates[lastStage - 1]);
      turningRate = rateBetween(values, end, firstRates);
    }
  }
  return 0;
}

/// A proportional and integral control, which stays calm at the edge of
/// stability. It is ours since the step control must know the next length.
double RungeKuttaMethod::chooseLength(double error, N_Vector trial) {
  if (!isUndefined && error > entriesOf(weights).back()) {
    ERKStepGetEstLocalErrors(memory, scratch);
    problem.noteErrors(scratch.entries(), entriesOf(weights));
  }
  if (int j = problem.worst; j != noIndex && !isUndefined) {
    worstValue = problem.control.isState(j) ? entriesOf(trial)[j]
                                            : problem.instance.x[j];
    worstChange = std::abs(worstValue - problem.control.startValue(j));
    // A state that the last stage alone has reached has an error but no change.
    if (worstValue == 0 && worstChange == 0)
      worstChange = problem.worstError * problem.control.strictError(j);
  }
  if (!(error <= 1)) {
    ++problem.statistics.rejectedSteps;
    return length * std::clamp(0.85 * std::pow(error, -0.2),
                               isUndefined ? 0.25 : 0.1, 0.85);
  }
  error = std::max(error, 1e-10);
  double growth =
      0.9 * std::pow(error, -0.17) *
      std::pow(std::exchange(lastError, std::max(error, 1e-4)), 0.04);
  // After a rejection, steps that have been shrinking are likely to go on so.
  double trend =
      std::clamp(length / std::exchange(lastLength, length), 0.7, 1.0);
  double maxGrowth = problem.numAttempts > 1                    ? trend
                     : problem.control.testsAlgebraicUnknowns() ? 4
                                                                : 8;
  return planned = std::min(length * std::min(growth, maxGrowth), longest);
}

RungeKuttaMethod::RungeKuttaMethod(Problem &problem, ScaleUpdater &updater,
                                   ExplicitForm &form)
    : problem(problem), updater(updater), form(form),
      start(problem.makeVector()), end(problem.makeVector()),
      firstRates(problem.makeVector()), sixthPoint(problem.makeVector()),
      scratch(problem.makeVector()) {
  memory = ERKStepCreate(
      [](double time, N_Vector values, N_Vector rates, void *self) {
        return static_cast<RungeKuttaMethod *>(self)->computeStage(time, values,
                                                                   rates);
      },
      0, end, problem.context);
  ERKStepSetErrFile(memory, nullptr);
  ERKStepSetUserData(memory, this);
  ERKStepSetTableNum(memory, ARKODE_DORMAND_PRINCE_7_4_5);
  // Its own quartic would cost a stage at each use.
  ERKStepSetInterpolantDegree(memory, 1);
  ERKStepWFtolerances(memory, [](N_Vector, N_Vector weights, void *self) {
    N_VConst(0, static_cast<RungeKuttaMethod *>(self)->weights = weights);
    return 0;
  });
  ERKStepSetAdaptivityFn(
      memory,
      [](N_Vector trial, double, double, double, double, double error, double,
         double, int, int, double *next, void *self) {
        *next =
            static_cast<RungeKuttaMethod *>(self)->chooseLength(error, trial) /
            safety;
        return 0;
      },
      this);
  ERKStepSetSafetyFactor(memory, safety);
  ERKStepSetErrorBias(memory, 1);
  ERKStepSetFixedStepBounds(memory, 1, 1);
  ERKStepSetMaxErrTestFails(memory, 40);
  ERKStepSetMaxHnilWarns(memory, -1);
}

void RungeKuttaMethod::restart(std::span<const double>, double firstStep) {
  std::ranges::copy(problem.point(), end.entries().begin());
  form.restart();
  ERKStepReset(memory, 0, end);
  ERKStepSetInitStep(memory, firstStep);
  stage = 0;
  lastLength = 0;
  lastError = 1;
}

Obstacle RungeKuttaMethod::step(double limit, double newLongest,
                                double &reached) {
  longest = newLongest;
  rateEstimate = NAN;
  hasLookedAhead = false;
  ERKStepSetMaxStep(memory, std::isfinite(longest) ? longest : 0);
  ERKStepSetStopTime(memory, limit);
  double time = reached;
  int status = ERKStepEvolve(memory, limit, start, &time, ARK_ONE_STEP);
  crossesKink = false;
  hasStages = status >= 0 && problem.numAttempts > 0;
  if (status == ARK_RHSFUNC_FAIL || (status == ARK_ERR_FAILURE && isUndefined))
    return form.getObstacle();
  if (status < 0)
    return status == ARK_ERR_FAILURE ? Obstacle::Error : Obstacle::Refusal;
  // A limit within rounding is reached without a step.
  if (hasStages)
    std::swap(start, end);
  ++numSteps;
  form.accept(reached = time);
  return Obstacle::None;
}

void RungeKuttaMethod::interpolate(double ownTime, double time) {
  if (!hasStages)
    return moveToEnd(time);
  static constexpr std::array<double, numStages> bulge{
      -12715105075.0 / 11282082432,  0,
      87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
      701980252875.0 / 199316789632, -1453857185.0 / 822651844,
      69997945.0 / 29380423};
  static constexpr std::array<double, numStages> whole{
      35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84, 0};
  const Clock &clock = problem.clock;
  double done =
      (ownTime - clock.ownStart) / (clock.ownReached - clock.ownStart);
  double left = 1 - done;
  // Hermite's cubic and a bulge, from the nearer end so as to meet it exactly.
  bool isEarly = done < 0.5;
  double share =
      isEarly ? done * done * (3 - 2 * done) : -left * left * (3 - 2 * left);
  std::array<double, numStages + 1> factors;
  std::array<N_Vector, numStages + 1> vectors;
  for (int k = 0; k < numStages; ++k) {
    factors[k] =
        length * (share * whole[k] + done * done * left * left * bulge[k]);
    vectors[k] = stageRates[k];
  }
  vectors[0] = firstRates;
  factors[0] += length * done * left * left;
  factors[lastStage] -= length * done * done * left;
  factors.back() = 1;
  vectors.back() = isEarly ? start : end;
  N_VLinearCombination(numStages + 1, factors.data(), vectors.data(), scratch);
  form.moveTo(ownTime, time, problem.unknownsOf(scratch));
}

std::unique_ptr<Method> runtime::makeRungeKutta(Problem &problem,
                                                ScaleUpdater &updater,
                                                ExplicitForm &form) {
  return std::make_unique<RungeKuttaMethod>(problem, updater, form);
}
