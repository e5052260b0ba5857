//===- ScaleUpdater.cpp - Tells the scales of noise and of growth ---------===//

#include "ScaleUpdater.h"

#include <cfloat>

using namespace dae;
using namespace dae::runtime;

bool ScaleUpdater::isFine(double step) const {
  return step < 1e7 * DBL_EPSILON * std::abs(problem.clock.reached);
}

bool ScaleUpdater::isNoiseDue(double step) const {
  // Near a pole, noise changes fast.
  double shortest = noiseStep / (noiseAge == 0 || isFine(step) ? 2 : 16);
  // An estimate for a shorter step errs on the safe side.
  bool hasGrown = step >= 16 * noiseStep && noiseLife == shortestLife;
  return noiseAge >= noiseLife || step <= shortest || hasGrown ||
         problem.numAttempts == 2;
}

void ScaleUpdater::updateNoise(double step, const Scales::Response &respond) {
  problem.scales.estimateNoise(respond);
  noiseStep = step;
  noiseAge = 0;
}

void ScaleUpdater::confirmNoise(const Scales::Response &respond) {
  ++lookAheadAge;
  if (noiseAge++ > 0)
    return;
  ErrorControl &control = problem.control;
  problem.scales.confirmNoise(respond, [&](int j) {
    return control.isState(j) ? control.lastChange(j) : 0;
  });
  noiseLife =
      isNoiseIdle() ? std::min(2 * noiseLife, longestLife) : shortestLife;
}

/// Whether the steps would be the same without the estimate.
bool ScaleUpdater::isNoiseIdle() const {
  const Scales &scales = problem.scales;
  const ErrorControl &control = problem.control;
  if (int j = problem.worst; j != noIndex && control.isState(j) &&
                             scales.inherited(j) > 0.3 * control.strictError(j))
    return false;
  for (int j = 0; j < problem.model.unknown_count; ++j)
    if (scales.noise(j) > 1e-3 * control.strictError(j))
      return false;
  return true;
}

bool ScaleUpdater::isLookAheadDue(double value, double change) const {
  // What was expected lasts for some steps, unless one has just failed.
  return (lookAheadAge >= 8 || problem.numAttempts > 1) &&
         problem.worst != noIndex && problem.worstError >= 0.01 &&
         problem.scales.isOutgrown(problem.worst, value) &&
         change >= 0.02 * std::abs(value);
}

bool ScaleUpdater::isLookAheadDue(std::span<const double> trial) const {
  return problem.worst != noIndex &&
         isLookAheadDue(trial[problem.worst],
                        problem.control.lastChange(problem.worst));
}

bool ScaleUpdater::isRenewalDue(double value, double change) const {
  int j = problem.worst;
  return lookAheadAge >= 16 && j != noIndex && problem.worstError >= 0.01 &&
         !problem.model.variable_has_nominal[j] &&
         std::abs(value) >= problem.scales.record(j) &&
         change >= 0.02 * std::abs(value);
}

void ScaleUpdater::lookAhead(double step, double numSteps) {
  lookAheadAge = 0;
  if (lastLookAhead() == 0) {
    // An explicit method has no other use for the fill of a large matrix.
    bool isRough =
        problem.model.constraint_count == 0 &&
        problem.model.unknown_count > 2000 &&
        (!problem.matrix || problem.matrix->getKind() == LinearSolver::Krylov);
    if (std::exchange(layout, problem.numLayouts) != problem.numLayouts)
      longMatrix.emplace(problem.model, problem.links,
                         isRough ? LinearSolver::Krylov : LinearSolver::Auto);
    longStep =
        longMatrix->factor(problem.jacobian, 1 / (numSteps * step)) ? step : 0;
  }
  if (longStep == 0)
    return;
  std::vector<double> rates = problem.residuals;
  std::fill_n(rates.begin(), problem.model.constraint_count, 0);
  problem.scales.expect(longMatrix->respond(rates));
}
