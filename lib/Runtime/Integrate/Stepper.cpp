//===- Stepper.cpp - The continuous part of a run -------------------------===//

#include "dae/Runtime/Integrate/Stepper.h"

#include <algorithm>
#include <cfloat>
#include <utility>

using namespace dae;
using namespace dae::runtime;

/// Only a first attempt: the signals and the error test shorten it, and the
/// steps double from it.
static constexpr double firstAttempt = 0x1p-20;
/// Of the time since the last restart.
static constexpr double negligibleShare = 1e-13;
static constexpr int maxLeaps = 12;
/// The steps over which progress is judged.
static constexpr int window = 20'000, shortWindow = 2'000;

Stepper::Stepper(Instance &instance, PointSolver &solver, Delays &delays,
                 const Experiment &experiment)
    : expressions(instance),
      scales(instance, expressions, experiment.tolerance),
      path(instance, expressions, delays), branches(instance, expressions),
      control(instance, scales, branches, path), instance(instance),
      solver(solver), delays(delays), maxStep(experiment.maxStep),
      needsFiniteSlopes(experiment.solver == Solver::RungeKutta ||
                        experiment.solver == Solver::Cvode),
      limiter(instance, expressions, path, scales),
      integrator(instance, expressions, control, scales, branches, experiment),
      poles(instance, scales, control), rates(instance.model.unknown_count),
      naturalStep(firstAttempt), observedTime(instance.time) {
  path.follow(expressions.below(expressions.delays));
  progress.start = recent.start = instance.time;
  delays.classify(expressions);
}

void Stepper::computeRates() {
  const dae_model &model = instance.model;
  std::vector<double> results(model.constraint_count + model.link_count);
  instance.call(model.residual, results.data());
  for (int link = 0; link < model.link_count; ++link)
    rates[model.link_states[link]] = results[model.constraint_count + link];
}

double Stepper::shortStep() const {
  return std::max(openingStep > 0 ? openingStep : firstAttempt,
                  1e-12 * (instance.time - instance.startTime));
}

void Stepper::restart() {
  computeRates();
  scales.observe(1);
  numSteps = 0;
  path.restart(rates);
  control.restart(solver.activeLinks(), rates, shortStep());
  // The first step is of order one, so its error is the square of its change.
  double first = naturalStep;
  for (int j = 0; j < instance.model.unknown_count; ++j)
    if (double size = scales.size(j, instance.x[j]); size > 0 && rates[j] != 0)
      first = std::min(first, std::sqrt(control.stateTolerance) * size /
                                  std::abs(rates[j]));
  for (int k = 0; k < instance.model.delay_count; ++k)
    if (delays.durationOf(k) > 0 && !delays.isSteady(k))
      first = std::min(first, delays.durationOf(k));
  integrator.restart(solver.activeLinks(), rates,
                     std::max(first, 1e-3 * shortStep()));
  isRestarting = true;
  startOfStep = instance.time;
  resumeTime.reset();
  obstacle.clear();
}

bool Stepper::step(double limit, double longest) {
  if (resumeTime || !obstacle.empty())
    return false;
  double now = startOfStep = reachedTime();
  longest = std::min({longest, maxStep, delays.longestStep()});
  integrator.setLongestStep(longest);
  double planned = integrator.plannedStep();
  double length = delays.shorten(
      now, std::min(planned, longest), [&](int delay, double time) {
        int duration = expressions.delays[2 * static_cast<size_t>(delay) + 1];
        path.evaluate(expressions.below({&duration, 1}), time);
        return expressions.values[duration];
      });
  // A source may vanish at both ends of the way to the limit.
  if (isRestarting && instance.model.unknown_count + instance.model.delay_count)
    length = std::min(length, 0.13 * (limit - now));
  double end = std::min(limit, now + length);
  if (openingTrial == 0)
    openingTrial = length;
  StepLimiter::Limit found = limiter.limit(now, end);
  if (isRestarting && control.testsAlgebraicUnknowns() &&
      now + (found.time - now) / 16 > now)
    found = {now + (found.time - now) / 16};
  bool isCut = found.time < end || length < planned;
  if (found.resumeTime && found.time <= now) {
    interpolate(now);
    resumeTime = found.resumeTime;
    return false;
  }
  numStepsSinceKink = found.crossesKink ? 0 : numStepsSinceKink + 1;
  if (found.crossesKink && !isRestarting)
    integrator.distrustJacobian();
  // The integrator's own plan needs no stop, unless it ends at a break.
  bool stopsEarly = found.time > now && (isCut || found.resumeTime);
  if (!integrator.step(stopsEarly ? found.time : limit)) {
    obstacle = integrator.failureReason();
    return false;
  }

  double taken = integrator.lastStep();
  if (openingStep == 0)
    openingStep = std::max(taken, 1e-6 * openingTrial);
  if (reachedTime() < limit && !(isRestarting && isCut))
    naturalStep = std::max(taken, std::min(planned, 2 * naturalStep));
  isRestarting = false;
  integrator.extend(path);
  if (reachedTime() == found.time)
    resumeTime = found.resumeTime;
  if (std::max(taken, integrator.plannedStep()) <
          negligibleShare * integrator.timeSinceRestart() &&
      reachedTime() < limit)
    obstacle = "the steps have become too short to make progress";
  int worst = integrator.worstUnknown();
  if (worst == noIndex)
    return true;
  // A cut step is short for its signals' sake, unless it chases a jump.
  bool chasesJump = found.crossesKink && taken < 1e-8 * elapsed();
  bool isIdle = (!isCut || chasesJump) && taken < 0.5 * longest &&
                control.lastChange(worst) < 30 * control.allowedError(worst);
  ++progress.numSteps;
  ++recent.numSteps;
  progress.numIdle += isIdle;
  recent.numIdle += isIdle;
  // Boyer and Moore's vote for the unknown that is worst most often.
  if (progress.lead == 0)
    progress.culprit = worst;
  progress.lead += worst == progress.culprit ? 1 : -1;
  return true;
}

void Stepper::observe() {
  // The sizes of a large ODE cost a good part of a step, and once it is under
  // way they change little in a few steps.
  const dae_model &model = instance.model;
  bool isLargeOde = model.unknown_count >= 1000 && model.constraint_count == 0;
  ++numUnobserved;
  if (++numSteps > 50 && isLargeOde && numUnobserved < 4)
    return;
  auto age = [&](double time) {
    return time - instance.startTime + openingTrial;
  };
  scales.observe(age(observedTime) / age(instance.time),
                 std::exchange(numUnobserved, 0));
  observedTime = instance.time;
}

Message Stepper::describeRunaway() const {
  return {Severity::Error,
          "integration failed at time " + formatNumber(reachedTime()) + ": " +
              instance.listVariables({&runaway, 1}) + " grows without bound",
          instance.model.variable_sources[runaway]};
}

/// Around a point of infinite slope, the steps jump to and fro at random, so
/// many of them fail, and not all are idle.
bool Stepper::isTrapped() {
  if (!needsFiniteSlopes || recent.numSteps < shortWindow)
    return false;
  long numRejected = getStatistics().rejectedSteps;
  auto last = std::exchange(recent, {reachedTime(), numRejected});
  return last.numIdle > shortWindow / 2 &&
         numRejected - last.numRejectedBefore > shortWindow / 4 &&
         reachedTime() - last.start < 1e-3 * elapsed();
}

/// In a step that the solution itself limits, the unknown with the largest
/// error moves by far more than that error. One that slides along a jump does
/// not.
Failure Stepper::checkProgress() {
  if (Failure failure = integrator.checkStiffness())
    return failure;
  if (int state =
          poles.observe(integrator.lastStep(), integrator.worstUnknown());
      state != noIndex) {
    runaway = state;
    return describeRunaway();
  }
  if (isTrapped()) {
    isSliding = true;
    return describeFailure(std::nullopt);
  }
  if (progress.numSteps < window)
    return std::nullopt;
  bool isStalled = progress.numIdle > 0.9 * window &&
                   reachedTime() - progress.start <
                       0.02 * (reachedTime() - instance.startTime);
  if (!isStalled || integrator.isHeldByStiffness()) {
    progress = {reachedTime()};
    return std::nullopt;
  }
  isSliding = true;
  return describeFailure(std::nullopt);
}

Failure Stepper::solveAt(double time) {
  interpolate(time);
  if (hasBranches())
    interpolated.assign(instance.x.begin(), instance.x.end());
  return solver.refine();
}

void Stepper::approach(double time) {
  if (solveAt(time) || !isNearInterpolated()) {
    interpolate(time);
    solver.complete();
  }
}

bool Stepper::isNearInterpolated() const {
  return std::ranges::all_of(branches.getUnknowns(), [&](int j) {
    return std::abs(instance.x[j] - interpolated[j]) <=
           control.lastChange(j) / 2 + 1e-2 * scales.record(j) +
               10 * scales.noise(j);
  });
}

bool Stepper::isAsInterpolated() {
  if (isNearInterpolated())
    return true;
  // An ill-conditioned unknown moves far although the equations held before.
  std::span constraints =
      expressions.residuals.first(instance.model.constraint_count);
  std::swap(instance.x, interpolated);
  std::vector<double> doubts =
      scales.doubtsIn(constraints, std::max(100 * scales.tolerance, 1e-4));
  std::swap(instance.x, interpolated);
  return std::ranges::equal(constraints, doubts, [&](int node, double doubt) {
    return std::abs(expressions.values[node]) <= doubt;
  });
}

/// A state that stalls on its way through zero is not small for that.
double Stepper::sizeForLeaps(int state, double value) const {
  return std::max(scales.size(state, value), 1e-3 * scales.record(state));
}

/// Zero if the solution is only too quick for the integrator's clock, which a
/// restart sets back.
double Stepper::chooseLeap() {
  double now = instance.time;
  numLeaps = now - timeBeforeLeap > 1e4 * lastLeap ? 0 : numLeaps + 1;
  lastLeap =
      std::pow(4, numLeaps) *
      std::max({8 * DBL_EPSILON * std::abs(now),
                10 * negligibleShare * integrator.timeSinceRestart(),
                1e-12 * (openingTrial > 0 ? openingTrial : firstAttempt)});
  if (numLeaps == 0)
    runaway = noIndex;
  for (int j = 0; j < instance.model.unknown_count && !isRestarting; ++j) {
    double size = sizeForLeaps(j, instance.x[j]);
    if (!control.isState(j) || size == 0 ||
        std::abs(rates[j]) * lastLeap <= 1e-3 * size)
      continue;
    if (runaway == noIndex)
      std::tie(runaway, runawayValue) = std::pair(j, std::abs(instance.x[j]));
    return 0;
  }
  return lastLeap;
}

void Stepper::beginLeap(double limit) {
  computeRates();
  beforeLeap = instance.x;
  std::vector<double> pieces = limiter.pieces();
  isSliding = numLeaps > 0 && (isSliding || pieces != piecesBeforeLeap);
  piecesBeforeLeap = std::move(pieces);
  double now = instance.time;
  double end = std::min(limit, resumeTime ? *resumeTime : now + chooseLeap());
  if (!resumeTime)
    timeBeforeLeap = now;
  for (int link : solver.activeLinks()) {
    int state = instance.model.link_states[link];
    if (end > now)
      instance.x[state] += (end - now) * rates[state];
  }
  instance.time = end;
  instance.onMove();
  solver.complete();
}

bool Stepper::isStuck() const { return !resumeTime && numLeaps > maxLeaps; }

/// A state that the leap has moved much must have kept its rate, unless that
/// rate was only noise.
bool Stepper::wasLeapAccurate() {
  std::vector<double> before = rates;
  computeRates();
  for (int j = 0; j < instance.model.unknown_count && openingStep > 0; ++j) {
    double move = std::abs(instance.x[j] - beforeLeap[j]);
    if (control.isState(j) && move > 1e-3 * sizeForLeaps(j, beforeLeap[j]) &&
        std::abs(rates[j] - before[j]) > 0.1 * std::abs(rates[j]) &&
        std::abs(rates[j]) < 1e6 * std::abs(before[j]))
      return false;
  }
  return true;
}

Failure Stepper::finishLeap(bool &hasJumped) {
  // The formulas may have no value beyond the obstacle, which makes bad
  // guesses.
  for (size_t j = 0; j < beforeLeap.size(); ++j)
    if (!std::isfinite(instance.x[j]))
      instance.x[j] = beforeLeap[j];
  Failure failure = solver.getBlocks().search();
  auto jumps = [&](int j) {
    // At the start, a record may be only what Newton's method has left of zero.
    return scales.record(j) > 1e-6 * std::abs(instance.x[j]) &&
           std::abs(instance.x[j] - beforeLeap[j]) >
               0.02 * scales.record(j) + 10 * scales.noise(j);
  };
  auto jumped = std::ranges::find_if(branches.getUnknowns(), jumps);
  hasJumped = !failure && jumped != branches.getUnknowns().end();
  if (failure)
    return resumeTime ? failure : describeFailure(failure);
  if (!resumeTime && !wasLeapAccurate())
    return describeFailure(std::nullopt);
  // A branch that ends at a kink may have ended within the last steps.
  if (!hasJumped || resumeTime || numStepsSinceKink < 4 ||
      limiter.pieces() != piecesBeforeLeap)
    return std::nullopt;
  return Message{Severity::Error,
                 "the solution ends at time " + formatNumber(reachedTime()) +
                     ", where " + instance.listVariables({&*jumped, 1}) +
                     " is " + formatNumber(beforeLeap[*jumped]) +
                     ": beyond it, the equations have no solution nearby",
                 instance.model.variable_sources[*jumped]};
}

Message Stepper::describeFailure(const Failure &cause) {
  if (isSliding)
    obstacle = "the steps have become too short to make progress, as they do "
               "where a solution slides along a jump";
  Message message{Severity::Error, "integration failed at time " +
                                       formatNumber(reachedTime()) + ": " +
                                       obstacle};
  if (cause)
    message.notes.push_back({cause->text, cause->source});
  else if (integrator.revisitUndefinedPoint())
    if (Failure undefined = solver.refine())
      message.notes.push_back({undefined->text, undefined->source});
  interpolate(reachedTime());
  solver.complete();
  if (isRestarting || numLeaps > 0)
    if (Failure failure = solver.findChangeOfIndex())
      return *failure;
  int worst = progress.numSteps >= window ? progress.culprit
                                          : integrator.worstUnknown();
  if (runaway != noIndex && std::abs(instance.x[runaway]) > 1e6 * runawayValue)
    return describeRunaway();
  if (worst != noIndex) {
    message.text += "; the error is largest in " +
                    instance.listVariables({&worst, 1}) + ", which is " +
                    formatNumber(instance.x[worst]);
    message.source = instance.model.variable_sources[worst];
  }
  integrator.addAdvice(message);
  return message;
}
