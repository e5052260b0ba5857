//===- IdaSensitivities.cpp - The instance's tangents, through IDAS -------===//

#include "IdaSensitivities.h"

#include <sunnonlinsol/sunnonlinsol_newton.h>

using namespace dae;
using namespace dae::runtime;

IdaSensitivities::Vectors::Vectors(Problem &problem) {
  for (size_t k = 0; k < problem.instance.tangents.size(); ++k)
    handles.push_back(owned.emplace_back(problem.makeVector()));
}

IdaSensitivities::IdaSensitivities(Problem &problem, void *memory,
                                   const std::vector<int> &modelRows,
                                   IDASensResFn residual)
    : problem(problem), memory(memory), modelRows(modelRows), changes(problem),
      rates(problem), tolerances(problem),
      peaks(changes.owned.size(),
            std::vector<double>(problem.model.unknown_count)),
      jacobian(problem.model.jacobian_starts[problem.residuals.size()]) {
  IDASensInit(memory, static_cast<int>(peaks.size()), IDA_STAGGERED, residual,
              changes.handles.data(), rates.handles.data());
  IDASetSensErrCon(memory, SUNTRUE);
  constexpr int maxFactoredAtEachStep = 300;
  if (problem.model.unknown_count > maxFactoredAtEachStep)
    return;
  newton = SUNNonlinSol_NewtonSens(static_cast<int>(peaks.size()),
                                   changes.handles.front(), problem.context);
  IDASetNonlinearSolverSensStg(memory, newton);
  SUNNonlinSolSetConvTestFn(
      newton,
      [](SUNNonlinearSolver, N_Vector, N_Vector, double, N_Vector, void *) {
        return SUN_NLS_SUCCESS;
      },
      nullptr);
}

void IdaSensitivities::computeJacobian() {
  ++problem.statistics.jacobians;
  problem.instance.call(problem.model.jacobian, jacobian.data());
  time = problem.instance.time;
  point.assign(problem.point().begin(), problem.point().end());
}

double IdaSensitivities::applyRow(int row, const double *change) const {
  const dae_model &model = problem.model;
  double sum = 0;
  // An infinite slope does no harm where nothing moves.
  for (int k = model.jacobian_starts[row]; k < model.jacobian_starts[row + 1];
       ++k)
    if (double entry = change[model.jacobian_columns[k]]; entry != 0)
      sum += jacobian[k] * entry;
  return sum;
}

/// Only the states count, since the other tangents are found afresh from
/// theirs. One that is still small is measured against a thousandth of what it
/// would be if the state were proportional to the parameter. A small parameter
/// may be a small unit or next to nothing, so its size counts only as far as
/// some state has shown so strong an effect.
void IdaSensitivities::setTolerances() {
  constexpr double ignored = 1e300;
  const Instance &instance = problem.instance;
  double tolerance = problem.scales.tolerance;
  for (size_t k = 0; k < peaks.size(); ++k) {
    double parameter = std::abs(instance.x[instance.tangents[k].varied]);
    std::span<double> allowed = tolerances.owned[k].entries();
    std::ranges::fill(allowed, ignored);
    auto sizeOf = [&](int j) {
      double size = problem.scales.size(j, instance.x[j]);
      return size > 0 ? size : instance.scale(j);
    };
    double strongest = 0;
    for (int link : problem.links) {
      int j = problem.model.link_states[link];
      peaks[k][j] =
          std::max(peaks[k][j], std::abs(changes.owned[k].entries()[j]));
      if (problem.model.variable_kinds[j] != DAE_FREE_PARAMETER)
        strongest = std::max(strongest, peaks[k][j] / sizeOf(j));
    }
    double usual = std::min(parameter > 0 ? 1 / parameter : 1,
                            std::max(1.0, 1e-3 * strongest));
    for (int link : problem.links) {
      int j = problem.model.link_states[link];
      allowed[j] =
          tolerance * std::max({peaks[k][j], 1e-3 * usual * sizeOf(j), 1e-100});
    }
  }
  IDASensSVtolerances(memory, tolerance, tolerances.handles.data());
}

void IdaSensitivities::restart() {
  const dae_model &model = problem.model;
  if (newton)
    matrix.emplace(model, problem.links, LinearSolver::Sparse);
  computeJacobian();
  for (size_t k = 0; k < peaks.size(); ++k) {
    const double *tangent = problem.instance.tangents[k].changes.data();
    std::copy_n(tangent, model.unknown_count,
                changes.owned[k].entries().begin());
    std::ranges::fill(rates.owned[k].entries(), 0);
    for (int link : problem.links)
      rates.owned[k].entries()[model.link_states[link]] =
          applyRow(model.constraint_count + link, tangent);
  }
  IDASensReInit(memory, IDA_STAGGERED, changes.handles.data(),
                rates.handles.data());
  setTolerances();
  numSteps = 0;
}

void IdaSensitivities::beginStep() {
  ++numSteps;
  if (numSteps % (numSteps < 32 ? 4 : 16) != 0 || !problem.clock.hasStepped)
    return;
  IDAGetSensDky(memory, problem.clock.ownReached, 0, changes.handles.data());
  setTolerances();
}

int IdaSensitivities::residual(double ownTime, N_Vector values,
                               N_Vector *trials, N_Vector *trialRates,
                               N_Vector *results) {
  problem.load(problem.clock.toModelTime(ownTime), entriesOf(values));
  if (problem.instance.time != time ||
      !std::ranges::equal(point, problem.point()))
    computeJacobian();
  for (size_t k = 0; k < peaks.size(); ++k) {
    const double *rate = NV_DATA_S(trialRates[k]);
    std::span out = entriesOf(results[k]);
    for (size_t j = 0; j < modelRows.size(); ++j) {
      double value = applyRow(modelRows[j], NV_DATA_S(trials[k]));
      out[j] = modelRows[j] < problem.model.constraint_count ? value
                                                             : rate[j] - value;
    }
    out.back() = 0;
    // A positive result makes IDAS try a shorter step.
    if (!areFinite(out))
      return 1;
  }
  if (!matrix)
    return 0;
  double rateFactor = 0;
  IDAGetCurrentCj(memory, &rateFactor);
  if (!matrix->factor(jacobian, rateFactor))
    return 1;
  // Newton's method will ask for these in turn, and together they cost less.
  corrections.resize(peaks.size() * modelRows.size());
  double *next = corrections.data();
  for (N_Vector result : std::span(results, peaks.size()))
    next =
        std::ranges::transform(problem.unknownsOf(result), next, std::negate())
            .out;
  matrix->solve(corrections, {});
  pending = corrections;
  return 0;
}

bool IdaSensitivities::solve(std::span<double> vector) {
  if (pending.empty())
    return false;
  std::copy_n(pending.begin(), vector.size(), vector.begin());
  pending = pending.subspan(vector.size());
  return true;
}

void IdaSensitivities::interpolate(double ownTime) {
  IDAGetSensDky(memory, ownTime, 0, changes.handles.data());
  for (size_t k = 0; k < peaks.size(); ++k)
    std::ranges::copy(problem.unknownsOf(changes.handles[k]),
                      problem.instance.tangents[k].changes.begin());
}
