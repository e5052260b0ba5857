//===- Scales.cpp - What counts as a small error in each unknown ----------===//

#include "dae/Runtime/Integrate/Scales.h"

#include <algorithm>
#include <bit>
#include <cfloat>

using namespace dae;
using namespace dae::runtime;

static constexpr int numTrials = Expressions::numTrials;

/// For each node, whether it is anything but a sum of unknowns with constant
/// factors and of given terms.
static std::vector<bool> findNonlinear(const Instance &instance,
                                       const Expressions &expressions) {
  enum Degree : uint8_t { Constant, Given, Linear, Nonlinear };
  std::vector<Degree> degrees(expressions.size());
  std::vector<bool> result(expressions.size());
  for (int id = 0; id < expressions.size(); ++id) {
    const Expressions::Node &node = expressions[id];
    Degree degree = node.code == Expressions::Constant ? Constant : Given;
    if (node.code == Expressions::Variable &&
        instance.model.variable_kinds[node.index()] == DAE_UNKNOWN)
      degree = Linear;
    for (int operand : node.operands())
      degree = std::max(degree, degrees[operand]);
    auto isConstant = [&](int k) { return degrees[node.slots[k]] == Constant; };
    bool keepsLinear =
        node.code < 0 || node.is(Opcode::Add) || node.is(Opcode::Sub) ||
        node.is(Opcode::Neg) || (node.is(Opcode::Div) && isConstant(1)) ||
        (node.is(Opcode::Mul) && (isConstant(0) || isConstant(1)));
    degrees[id] = degree == Linear && !keepsLinear ? Nonlinear : degree;
    result[id] = degrees[id] == Nonlinear;
  }
  return result;
}

Scales::Scales(Instance &instance, ModelExpressions &expressions,
               double tolerance)
    : tolerance(tolerance), instance(instance), expressions(expressions),
      lows(instance.x.begin(),
           instance.x.begin() + instance.model.unknown_count),
      highs(lows), latest(lows), peaks(lows.size()), expected(peaks),
      floors(peaks), noises(peaks), confirmedNoises(peaks), inheritances(peaks),
      sensitive(lows.size()) {
  const dae_model &model = instance.model;
  std::vector<int> roots(expressions.residuals.begin(),
                         expressions.residuals.end());
  residualNodes = expressions.below(roots);
  roots.insert(roots.end(), expressions.variables.begin() + model.unknown_count,
               expressions.variables.end());
  noisyNodes = expressions.below(roots);
  // A population may recover from a millionth of its peak, and a concentration
  // enters products. A state that decays linearly only ever gets smaller.
  std::vector<bool> isNonlinear = findNonlinear(instance, expressions);
  std::vector<bool> isLinear(lows.size());
  for (int link = 0; link < model.link_count; ++link)
    if (!isNonlinear[expressions.residuals[model.constraint_count + link]])
      isLinear[model.link_states[link]] = true;
  for (int j = 0; j < model.unknown_count; ++j)
    if (!isLinear[j])
      mayBeSensitive.push_back(j);
  observe(1);
}

void Scales::updateFloor(int j) {
  const dae_model &model = instance.model;
  floors[j] = model.variable_has_nominal[j]
                  ? model.variable_nominals[j]
                  : (sensitive[j] ? 1e-60 : 0.1) * peaks[j] + expected[j];
}

void Scales::observeSensitive(int numSteps) {
  double leastShrinking = std::ldexp(1.0, -numSteps);
  size_t numKept = 0;
  for (int j : mayBeSensitive) {
    double value = instance.x[j];
    if (lows[j] < 0 && highs[j] > 0) {
      sensitive[j] = false;
      updateFloor(j);
      continue;
    }
    mayBeSensitive[numKept++] = j;
    // One that grows from zero has no digits to keep until it falls again.
    sensitive[j] = value != 0 && (lows[j] > 0 || highs[j] < 0 ||
                                  std::abs(value) < record(j) / 2);
    // Rounding shrinks with such a value, long before it is estimated again.
    if (sensitive[j] && std::abs(value) < 1e-4 * record(j)) {
      double shrinking =
          std::clamp(std::abs(value / latest[j]), leastShrinking, 1.0);
      noises[j] *= shrinking;
      confirmedNoises[j] *= shrinking;
    }
    latest[j] = value;
    if (sensitive[j])
      updateFloor(j);
  }
  mayBeSensitive.resize(numKept);
}

void Scales::observe(double fading, int numSteps) {
  // Arithmetic on subnormal numbers is slow.
  auto faded = [](double value, double factor) {
    return (value > 1e-250 ? value : 0) * factor;
  };
  double patience = 1;
  for (int step = 0; step < numSteps; ++step)
    patience *= 0.9;
  const dae_model &model = instance.model;
  const int *hasNominal = model.variable_has_nominal;
  const double *nominals = model.variable_nominals;
#pragma omp simd
  for (size_t j = 0; j < lows.size(); ++j) {
    double value = instance.x[j];
    double low = lows[j], high = highs[j], nominal = nominals[j];
    lows[j] = value < low ? value : low;
    highs[j] = high < value ? value : high;
    double peak = faded(peaks[j], fading * fading);
    peaks[j] = peak = peak < std::abs(value) ? std::abs(value) : peak;
    inheritances[j] = faded(inheritances[j], fading * fading);
    double hope = expected[j] = faded(expected[j], patience);
    floors[j] = hasNominal[j] ? nominal : 0.1 * peak + hope;
  }
  observeSensitive(numSteps);
}

void Scales::wake(int unknown, double value) {
  peaks[unknown] = std::max(peaks[unknown], std::abs(value));
  updateFloor(unknown);
}

void Scales::expect(std::span<const double> changes) {
  for (int j = 0; j < instance.model.unknown_count; ++j) {
    expected[j] = std::isfinite(changes[j]) && !sensitive[j]
                      ? 0.01 * std::abs(changes[j])
                      : 0;
    updateFloor(j);
  }
}

/// With rounding, and with errors of the given sizes.
template <typename ErrorOf>
void Scales::perturbForEffects(std::span<const int> ids, ErrorOf errorOf) {
  expressions.perturb(ids, instance.time, instance.x, seedOf(0), [&](int j) {
    return j < instance.model.unknown_count
               ? 16 * DBL_EPSILON * std::abs(instance.x[j]) + errorOf(j)
               : 0;
  });
}

/// Raises `effects` to those of one trial.
void Scales::addEffects(std::vector<double> &effects, const Response &respond,
                        int trial) {
  errors.clear();
  for (int node : expressions.residuals)
    errors.push_back(expressions.deviation(node, trial));
  std::vector<double> response = respond(errors);
  for (int j = 0; j < instance.model.unknown_count; ++j)
    if (std::isfinite(response[j]))
      effects[j] = std::max(effects[j], std::abs(response[j]));
}

std::vector<double>
Scales::effectsOf(const Response &respond,
                  const std::function<double(int)> &errorOf) {
  std::vector<double> effects(noises.size());
  perturbForEffects(residualNodes, std::cref(errorOf));
  for (int trial = 0; trial < numTrials; ++trial)
    addEffects(effects, respond, trial);
  return effects;
}

void Scales::confirmNoise(const Response &respond,
                          const std::function<double(int)> &changeOf) {
  confirmedNoises = noises;
  perturbForEffects(residualNodes,
                    [&](int j) { return 0.1 * tolerance * changeOf(j); });
  addEffects(inheritances, respond, 0);
}

void Scales::estimateNoise(const Response &respond) {
  const dae_model &model = instance.model;
  perturbForEffects(noisyNodes, [](int) { return 0.0; });
  for (int j = 0; j < model.unknown_count; ++j)
    noises[j] = confirmedNoises[j] / 16;
  for (int trial = 0; trial < numTrials; ++trial)
    addEffects(noises, respond, trial);
  auto sizeOfNode = [&](int node) {
    return std::max({std::abs(expressions.values[node]),
                     1e10 * std::abs(expressions.deviation(node, 0)),
                     1e10 * std::abs(expressions.deviation(node, 1))});
  };

  // Newton's method ends at steps of 1e-10 times these. This point is only a
  // prediction, so a large value must not loosen that.
  for (int j = 0; j < model.variable_count; ++j) {
    double nominal = j < model.unknown_count
                         ? std::max(record(j), 1e10 * noises[j])
                         : sizeOfNode(expressions.variables[j]);
    if (nominal > 1e-100 && std::isfinite(nominal) &&
        model.variable_kinds[j] == DAE_UNKNOWN &&
        !model.variable_has_nominal[j])
      instance.noteMagnitude(j, std::min(nominal, 1.0));
  }
}

uint64_t Scales::seedOf(int round) const {
  return std::bit_cast<uint64_t>(instance.time) * 2 + round;
}

void Scales::perturb(std::span<const int> ids, int round, double relative) {
  expressions.perturb(
      ids, instance.time, instance.x, seedOf(round), [&](int j) {
        int kind = instance.model.variable_kinds[j];
        return kind == DAE_UNKNOWN
                   ? relative * size(j, instance.x[j]) + noises[j] +
                         inherited(j) * relative / tolerance
               : kind == DAE_DELAYED ? relative * std::abs(instance.x[j])
                                     : 0;
      });
}

double Scales::doubtIn(int node, int minus, double relative) {
  perturb(expressions.below(std::array{node, minus}), 0, relative);
  double doubt = 0;
  for (int trial = 0; trial < numTrials; ++trial)
    doubt = std::max(
        doubt,
        std::abs(expressions.deviation(node, trial) -
                 (minus == noIndex ? 0 : expressions.deviation(minus, trial))));
  return doubt;
}

std::vector<double> Scales::doubtsIn(std::span<const int> nodes,
                                     double relative) {
  std::vector<int> ids = expressions.below(nodes);
  std::vector<double> doubts(nodes.size());
  for (int round = 0; round < 2; ++round) {
    perturb(ids, round, relative);
    for (size_t k = 0; k < nodes.size(); ++k)
      for (int trial = 0; trial < numTrials; ++trial)
        doubts[k] = std::max(doubts[k],
                             std::abs(expressions.deviation(nodes[k], trial)));
  }
  return doubts;
}
