//===- Corrector.cpp - Newton's method within a step of BDF ---------------===//

#include "Corrector.h"

#include <sunnonlinsol/sunnonlinsol_newton.h>

using namespace dae;
using namespace dae::runtime;

Corrector::Corrector(Problem &problem, ScaleUpdater &updater)
    : matrixHandle(SUNMatNewEmpty(problem.context)),
      linearSolver(SUNLinSolNewEmpty(problem.context)), problem(problem),
      updater(updater), newtonWeights(problem.makeVector()) {
  newton = SUNNonlinSol_Newton(newtonWeights, problem.context);
  matrixHandle->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
  matrixHandle->ops->zero = [](SUNMatrix) { return SUNMAT_SUCCESS; };
  linearSolver->ops->gettype = [](SUNLinearSolver) {
    return SUNLINEARSOLVER_DIRECT;
  };
}

Corrector::~Corrector() {
  SUNNonlinSolFree(newton);
  SUNLinSolFreeEmpty(linearSolver);
  SUNMatFreeEmpty(matrixHandle);
}

/// An old entry can be far too large for an unknown that has shrunk since. It
/// then biases each step alike, which neither test sees. CVODE renews its
/// Jacobian at this age by itself, but IDA keeps it while the steps are even.
void Corrector::beginStep() {
  constexpr int maxJacobianAge = 20;
  jacobianAge = std::exchange(isJacobianFresh, false) ? 1 : jacobianAge + 1;
  if (jacobianAge > maxJacobianAge)
    distrustJacobian();
}

bool Corrector::prepare(double rateFactor, double step) {
  isJacobianDistrusted = false;
  isJacobianFresh = true;
  IterationMatrix &matrix = problem.getMatrix();
  problem.computeJacobian();
  if (!matrix.factor(problem.jacobian, rateFactor)) {
    problem.computeJacobianNearby();
    if (!matrix.factor(problem.jacobian, rateFactor))
      return false;
  }
  updater.forgetJacobian();
  if (updater.isNoiseDue(step))
    updater.updateNoise(step,
                        std::bind_front(&IterationMatrix::respond, &matrix));
  return true;
}

int Corrector::solve(std::span<double> vector, double rateFactor) {
  IterationMatrix &matrix = *problem.matrix;
  // This makes up for a factor that has changed since the Jacobian. The
  // constraints do not hold that factor.
  if (rateFactor != matrix.getRateFactor()) {
    double scale = 2 / (1 + rateFactor / matrix.getRateFactor());
    for (int link : problem.links)
      vector[problem.model.link_states[link]] *= scale;
  }
  if (matrix.getKind() != LinearSolver::Krylov)
    return matrix.solve(vector, {}), SUNLS_SUCCESS;
  allowedErrors.resize(vector.size());
  for (int j = 0; j < std::ssize(vector); ++j)
    allowedErrors[j] = 0.02 * problem.control.strictError(j);
  bool isSolved = matrix.solve(vector, allowedErrors);
  problem.statistics.linearIterations += matrix.takeNumIterations();
  return isSolved ? SUNLS_SUCCESS : SUNLS_CONV_FAIL;
}

int Corrector::test(std::span<const double> trial, N_Vector change,
                    N_Vector weights, double step, double bound) {
  if (isJacobianDistrusted)
    return SUN_NLS_CONV_RECVR;
  int iteration = 0;
  SUNNonlinSolGetCurIter(newton, &iteration);
  bool hasStepped = problem.clock.hasStepped;
  if (iteration == 0 && ++problem.numAttempts == 1 && hasStepped &&
      updater.isLookAheadDue(trial)) {
    // A prediction may overshoot into rates of any size, as a diode's does.
    std::swap(problem.residuals, settledResiduals);
    updater.lookAhead(step, /*numSteps=*/100);
    std::swap(problem.residuals, settledResiduals);
  }
  ErrorControl &control = problem.control;
  // An iterate that has overshot must not set the scale for those after it.
  bool hasMovedFar = lastChange * control.stateTolerance > 1e-4;
  if (iteration == 0 || !hasStepped || hasMovedFar)
    control.weigh(trial, step, newtonWeights.entries(), entriesOf(weights));
  lastChange = largestTerm(entriesOf(change), newtonWeights.entries());
  int verdict = hasConverged(iteration, lastChange, bound);
  // Unknowns without a weight may ask for a new Jacobian, but fail no step.
  if (verdict == SUN_NLS_SUCCESS && (iteration < 2 || !isJacobianFresh) &&
      control.needsAnotherIteration(entriesOf(change)))
    verdict = iteration < 2 ? SUN_NLS_CONTINUE : SUN_NLS_CONV_RECVR;
  if (verdict == SUN_NLS_SUCCESS) {
    control.noteTrial(trial, step);
    settledResiduals = problem.residuals;
  } else if (verdict != SUN_NLS_CONTINUE || iteration >= 3) {
    problem.noteErrors(entriesOf(change), newtonWeights.entries());
  }
  return verdict;
}

/// With c the rate factor, `v - c (c - J)^-1 v` has the eigenvalues -l/(c - l).
/// A power iteration on it needs only the factors that are there.
double Corrector::fastestRate() {
  constexpr int numRounds = 8;
  const dae_model &model = problem.model;
  IterationMatrix &matrix = *problem.matrix;
  if (matrix.getKind() == LinearSolver::Krylov)
    return NAN;
  std::vector<double> probe(model.unknown_count), weights(probe), image;
  for (int link : problem.links) {
    int j = model.link_states[link];
    weights[j] = 1 / problem.control.allowedError(j);
    probe[j] = (std::fmod(0.618 * j, 1) - 0.4) / weights[j];
  }
  double logGrowth = 0;
  for (int round = 0; round < numRounds; ++round) {
    image = probe;
    matrix.solve(image, {});
    for (int link : problem.links) {
      int j = model.link_states[link];
      probe[j] -= matrix.getRateFactor() * image[j];
    }
    double length = largestTerm(probe, weights);
    if (length == 0 || !std::isfinite(length))
      return length;
    for (double &entry : probe)
      entry /= length;
    if (round >= numRounds / 2)
      logGrowth += std::log(length);
  }
  double growth = std::exp(2 * logGrowth / numRounds);
  return growth < 0.9 ? matrix.getRateFactor() * growth / (1 - growth)
                      : INFINITY;
}
