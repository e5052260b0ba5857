//===- ScaleUpdater.cpp - Tells the scales of noise and of growth ---------===//

#include "ScaleUpdater.h"

using namespace dae;
using namespace dae::runtime;

bool ScaleUpdater::isNoiseDue(double step) const {
  double shortest = noiseStep / (noiseAge == 0 ? 2 : 16);
  return noiseAge >= noiseLife || step <= shortest || step >= 16 * noiseStep ||
         problem.numAttempts == 2;
}

void ScaleUpdater::updateNoise(double step, const Scales::Response &respond) {
  problem.scales.estimateNoise(respond);
  noiseStep = step;
  noiseAge = 0;
}

void ScaleUpdater::confirmNoise(const Scales::Response &respond) {
  if (noiseAge++ > 0)
    return;
  ErrorControl &control = problem.control;
  problem.scales.confirmNoise(respond, [&](int j) {
    return control.isState(j) ? control.lastChange(j) : 0;
  });
}

bool ScaleUpdater::isLookAheadDue(std::span<const double> trial) const {
  int worst = problem.worst;
  return worst != noIndex && problem.worstError >= 0.01 &&
         problem.scales.isOutgrown(worst, trial[worst]) &&
         problem.control.lastChange(worst) >= 0.02 * std::abs(trial[worst]);
}

void ScaleUpdater::lookAhead(double step) {
  constexpr double numSteps = 100;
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
