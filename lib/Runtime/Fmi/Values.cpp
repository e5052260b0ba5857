//===- Values.cpp - Gets and sets the variables of an instance ------------===//

#include "Component.h"

#include <utility>

/// From the generated code; zero unless the variable is of an enumeration.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int dae_count_literals(unsigned reference);

using namespace dae;
using namespace dae::fmi;

int Component::stateOf(size_t number) const {
  return model.link_states[engine->getSolver().activeLinks()[number]];
}

/// One of the values from the outputs on, at the engine's point.
double Component::read(size_t reference) {
  runtime::Instance &instance = engine->getInstance();
  auto computed = [&](std::vector<double> &values, dae_kernel kernel,
                      int count) {
    if (values.empty()) {
      values.resize(count);
      instance.call(kernel, values.data());
    }
    return values.data();
  };
  if (reference < references.time)
    return computed(outputs, model.outputs,
                    model.output_count)[reference - references.firstOutput];
  if (reference == references.time)
    return instance.time;
  if (reference < references.firstRate)
    return instance.x[stateOf(reference - references.firstState)];
  if (reference < references.firstIndicator)
    return computed(rates, model.residual,
                    model.constraint_count + model.link_count)
        [model.constraint_count +
         engine->getSolver().activeLinks()[reference - references.firstRate]];
  if (margins.empty()) {
    std::vector<double> indicators(model.relation_count);
    instance.call(model.indicators, indicators.data());
    for (int k = 0; k < model.relation_count; ++k) {
      // A host multiplies two of them to find a change of sign.
      double margin = instance.marginOf(k, indicators[k]);
      if (model.relation_slopes[k] == 0)
        margins.push_back(
            std::copysign(std::max(std::abs(margin), 1e-100), margin));
    }
    margins.push_back(engine->getSolver().wouldChangeStates() ? -1 : 1);
  }
  return margins[reference - references.firstIndicator];
}

Status Component::get(size_t reference, double &value) {
  if (reference >= references.end)
    return fail("there is no value reference " + std::to_string(reference));
  if (reference < references.firstInput) {
    value = history.parameters[reference];
  } else if (reference < references.firstOutput) {
    value = history.signals[reference - references.firstInput].valueAt(
        getTime(), 0);
  } else if (reference == references.time) {
    value = getTime();
  } else {
    // After an error, the values help to find its cause.
    if (Status status = history.mode == Mode::Failed ? Status::Ok : update();
        status != Status::Ok)
      return status;
    value = read(reference);
  }
  return Status::Ok;
}

Status Component::set(size_t reference, int order, double value) {
  constexpr int maxOrder = 100;
  bool isState = reference >= references.firstState &&
                 reference < references.firstRate && history.isExchange;
  if ((reference >= references.firstOutput && !isState) || order < 0 ||
      order > (reference < references.firstInput || isState ? 0 : maxOrder))
    return fail("the value reference " + std::to_string(reference) +
                " cannot be set like this");
  if (!std::isfinite(value))
    return fail("a value must be finite");
  if (int count = dae_count_literals(reference);
      count > 0 && (value < 1 || value > count || value != std::floor(value)))
    return fail("the value reference " + std::to_string(reference) +
                " takes the number of a literal, from 1 to " +
                std::to_string(count));
  if (isState) {
    if (Status status = expectExchange(); status != Status::Ok)
      return status;
    double &state =
        engine->getInstance().x[stateOf(reference - references.firstState)];
    history.isStale |= std::exchange(state, value) != value;
    return Status::Ok;
  }
  if (reference < references.firstInput) {
    std::string name = model.parameter_names[reference];
    double &parameter = history.parameters[reference];
    if (history.mode == Mode::Running && value != parameter)
      return fail("the parameter '" + name +
                  "' cannot change after initialisation");
    if (model.parameter_pinned[reference] && value != defaults[reference])
      return fail("the model was compiled for the value that '" + name +
                  "' has");
    history.isStale |= std::exchange(parameter, value) != value;
    return Status::Ok;
  }
  Signal &signal = history.signals[reference - references.firstInput];
  hasDerivatives |= order > 0;
  // Moving to the present goes upwards, since each derivative needs those
  // above.
  for (size_t k = 0; k < signal.derivatives.size(); ++k)
    signal.derivatives[k] = signal.valueAt(getTime(), k);
  signal.time = getTime();
  signal.derivatives.resize(
      std::max<size_t>(signal.derivatives.size(), order + 1));
  history.isStale |= std::exchange(signal.derivatives[order], value) != value;
  return Status::Ok;
}

Status Component::expectCount(size_t expected, const void *values,
                              size_t count) const {
  return count == expected && (values || count == 0)
             ? Status::Ok
             : fail("expected an array of " + std::to_string(expected) +
                    " values");
}

Status Component::setStates(const double *states, size_t count) {
  Status status = expectCount(references.numStates, states, count);
  for (size_t k = 0; k < count && status == Status::Ok; ++k)
    status = std::isfinite(states[k])
                 ? set(references.firstState + k, 0, states[k])
                 : Status::Discard;
  return status;
}

Status Component::getVector(size_t first, size_t expected, double *values,
                            size_t count) {
  Status status = expectCount(expected, values, count);
  for (size_t k = 0; k < count && status == Status::Ok; ++k)
    status = get(first + k, values[k]);
  return status;
}

Status Component::getNominals(double *nominals, size_t count) {
  Status status = expectCount(references.numStates, nominals, count);
  for (size_t k = 0; k < count && status == Status::Ok; ++k)
    nominals[k] = engine ? model.variable_nominals[stateOf(k)] : 1;
  return status;
}

/// The `unknowns` at a point nearby; NaN if the equations have no solution
/// there.
std::vector<double> Component::probe(std::span<const unsigned> unknowns,
                                     std::span<const int> moved,
                                     const double *seed, double step) {
  runtime::Instance &instance = engine->getInstance();
  std::vector<double> point = instance.x;
  for (size_t k = 0; k < moved.size(); ++k)
    instance.x[moved[k]] += step * seed[k];
  forgetReadings();
  std::vector<double> values(unknowns.size(), NAN);
  if (!engine->getSolver().refine())
    for (size_t k = 0; k < unknowns.size(); ++k)
      values[k] = read(unknowns[k]);
  instance.x = point;
  forgetReadings();
  return values;
}

Status Component::differentiate(std::span<const unsigned> unknowns,
                                std::span<const unsigned> knowns,
                                const double *seed, double *result) {
  if (Status status = update(); status != Status::Ok)
    return status;
  runtime::Instance &instance = engine->getInstance();
  std::vector<int> moved;
  double length = 0;
  for (size_t known : knowns) {
    if (known >= references.firstInput && known < references.firstOutput)
      moved.push_back(
          references.inputs[known - references.firstInput].variables[0]);
    else if (known >= references.firstState && known < references.firstRate)
      moved.push_back(stateOf(known - references.firstState));
    else
      return fail("a derivative is by states and inputs alone");
    length = std::max(length, std::abs(seed[moved.size() - 1]) /
                                  instance.scale(moved.back()));
  }
  if (std::ranges::any_of(unknowns, [&](size_t unknown) {
        return unknown < references.firstOutput ||
               unknown >= references.firstIndicator;
      }))
    return fail("only outputs and rates have derivatives");
  std::fill_n(result, unknowns.size(), 0);
  if (length == 0)
    return Status::Ok;
  // The steps shrink until two quotients agree, or differ by rounding alone.
  constexpr int maxRounds = 16;
  std::vector<double> last(unknowns.size(), NAN);
  std::vector<bool> isSettled(unknowns.size());
  double step = 1e-4 / length;
  for (int round = 0; round < maxRounds; ++round, step /= 10) {
    std::vector<double> above = probe(unknowns, moved, seed, step);
    std::vector<double> below = probe(unknowns, moved, seed, -step);
    for (size_t k = 0; k < unknowns.size(); ++k) {
      if (isSettled[k])
        continue;
      double slope = (above[k] - below[k]) / (2 * step);
      double noise = 1e-14 * (std::abs(above[k]) + std::abs(below[k])) / step;
      double gap = std::abs(slope - last[k]);
      isSettled[k] = gap <= 1e-5 * std::abs(slope) + noise;
      result[k] = gap <= noise ? last[k] : slope;
      last[k] = slope;
    }
    if (std::ranges::count(isSettled, false) == 0)
      return Status::Ok;
  }
  log(Status::Discard, "there is no derivative at this point");
  return Status::Discard;
}
