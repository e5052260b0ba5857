//===- ErrorControl.cpp - The error that a step may make ------------------===//

#include "dae/Runtime/Integrate/ErrorControl.h"
#include "Wide.h"

#include <algorithm>

using namespace dae;
using namespace dae::runtime;

/// Keeps the weight of an unknown that is still zero finite.
static constexpr double leastError = 1e-200;
/// Of an algebraic unknown's change in the last step.
static constexpr double changeShare = 0.02;

// The user's tolerance is meant for the result, and not for each step.
ErrorControl::ErrorControl(Instance &instance, Scales &scales,
                           Branches &branches, const Path &path)
    : stateTolerance(
          std::max(0.1 * scales.tolerance, std::min(scales.tolerance, 1e-14))),
      instance(instance), scales(scales), branches(branches), path(path),
      algebraicTolerance(std::min(10 * scales.tolerance, 1e-4)),
      roles(instance.model.unknown_count), values(roles.size()),
      changes(roles.size()), largestChanges(roles.size()) {}

void ErrorControl::restart(const std::vector<int> &activeLinks,
                           std::span<const double> newRates,
                           double newShortStep) {
  rates.assign(newRates.begin(), newRates.end());
  branches.restart(activeLinks);
  for (int j = 0; j < instance.model.unknown_count; ++j) {
    roles[j] = path.isFollowed(j) ? Role::Followed : Role::Untested;
    values[j] = instance.x[j];
    changes[j] = 0;
  }
  for (int j : branches.getUnknowns())
    roles[j] = Role::Branching;
  for (int link : activeLinks)
    roles[instance.model.link_states[link]] = Role::State;
  untested.clear();
  testedAlgebraic.clear();
  for (int j = 0; j < instance.model.unknown_count; ++j)
    if (!isState(j))
      (roles[j] == Role::Untested ? untested : testedAlgebraic).push_back(j);
  isFirstStep = true;
  shortStep = newShortStep;
}

void ErrorControl::accept() {
  forEachEntry(instance.model.unknown_count, [&](int j) {
    double change = changes[j] = std::abs(instance.x[j] - values[j]);
    double largest = largestChanges[j];
    largestChanges[j] = std::max(largest, change);
    values[j] = instance.x[j];
  });
  isFirstStep = false;
  branches.accept();
}

double ErrorControl::errorAt(int j, double size) const {
  return scales.noise(j) + leastError +
         (isState(j) ? stateTolerance * size + scales.inherited(j)
                     : algebraicTolerance * size);
}

/// A prediction magnifies noise, and shorter steps would only make it worse.
double ErrorControl::slackOf(int j) const {
  return changeShare * changes[j] + 100 * scales.noise(j);
}

bool ErrorControl::isWaking(int j, double trial, double step) const {
  return isFirstStep && step <= shortStep &&
         std::abs(trial - values[j]) >
             std::max(1e3 * scales.record(j), 10 * step * std::abs(rates[j]));
}

void ErrorControl::weigh(std::span<const double> trial, double step,
                         std::span<double> newtonWeights,
                         std::span<double> stepWeights) {
  auto errorNear = [this, ends = trial.data()](int j) {
    return errorAt(
        j, scales.size(j, std::max(std::abs(values[j]), std::abs(ends[j]))));
  };
  int size = instance.model.unknown_count;
  forEachEntry(size, [&, errorNear, out = stepWeights.data()](int j) {
    double weight = 1 / errorNear(j);
    out[j] = roles[j] == Role::Untested ? 0 : weight;
  });
  if (!newtonWeights.empty()) {
    std::copy_n(stepWeights.begin(), size, newtonWeights.begin());
    for (int j = 0; j < size && isFirstStep; ++j)
      if (isState(j) && isWaking(j, trial[j], step))
        newtonWeights[j] = 0;
  }
  for (int j : testedAlgebraic) {
    if (!isFirstStep)
      stepWeights[j] = 1 / (errorNear(j) + slackOf(j));
    // The first step has nothing to predict from, and can only notice a jump.
    else if (roles[j] == Role::Branching && !isWaking(j, trial[j], step))
      stepWeights[j] = 1 / (errorNear(j) + slackOf(j) + 0.1 * scales.record(j));
    else
      stepWeights[j] = 0;
  }
}

/// The effect of the others on the states is tested. But their own errors would
/// grow from step to step, since a prediction magnifies them.
bool ErrorControl::needsAnotherIteration(std::span<const double> change) const {
  return std::ranges::any_of(untested, [&](int j) {
    return std::abs(change[j]) > 1e6 * scales.noise(j) &&
           std::abs(change[j]) >
               1e-3 * scales.size(j, values[j]) + 1e6 * scales.noise(j);
  });
}

/// Two branches may truly cross, or pass each other with a gap g, which bends
/// them by g^2 over the distance from it. A gap does not count if its square is
/// far below the tolerance, or if the errors of the states may have opened it.
int ErrorControl::findSlip(std::span<const double> correction,
                           const Scales::Response &respond) {
  auto usualError = [&](int j) { return scales.tolerance * largestChanges[j]; };
  std::vector<double> effects;
  return branches.findSlip([&](int j) {
    if (effects.empty())
      effects = scales.effectsOf(
          respond, [&](int k) { return isState(k) ? usualError(k) : 0; });
    double bend = std::abs(correction[j]) -
                  100 * (scales.noise(j) +
                         std::max(effects[j] - 10 * usualError(j), 0.0));
    return bend * std::max(std::abs(instance.x[j] - values[j]), bend) <=
           0.03 * usualError(j) * largestChanges[j];
  });
}

/// An unknown that leaves zero like t^2 has the same relative error in a first
/// step of any length. So a short step may give it a size.
void ErrorControl::noteTrial(std::span<const double> trial, double step) {
  for (int j = 0; j < std::ssize(values) && isFirstStep; ++j)
    if (isWaking(j, trial[j], step))
      scales.wake(j, trial[j]);
}

double ErrorControl::allowedError(int j) const {
  return strictError(j) + (isState(j) ? 0 : slackOf(j));
}

double ErrorControl::strictError(int j) const {
  return errorAt(j, scales.size(j, values[j]));
}
