//===- EventMonitor.cpp - Watches the relations of a model ----------------===//

#include "dae/Runtime/EventMonitor.h"

#include <algorithm>
#include <utility>

using namespace dae::runtime;

EventMonitor::EventMonitor(Instance &instance, double duration,
                           double tolerance)
    : instance(instance), duration(duration), tolerance(tolerance),
      lastChange(instance.model.relation_count, -INFINITY) {
  samples.fill({0, std::vector<double>(instance.model.relation_count)});
}

double EventMonitor::nextTimeEvent() {
  const dae_model &model = instance.model;
  std::vector<double> times(model.relation_count);
  instance.call(model.event_times, times.data());
  double next = INFINITY;
  for (int k = 0; k < model.relation_count; ++k)
    if (model.relation_slopes[k] != 0 && times[k] > instance.time)
      next = std::min(next, times[k]);
  return next;
}

bool EventMonitor::computeRoots(double *out) {
  // IDA ignores a root function that is exactly zero, so this stands for zero.
  constexpr double tiny = 1e-100;
  const dae_model &model = instance.model;
  instance.call(model.indicators, out);
  bool allPositive = true;
  for (int k = 0; k < model.relation_count; ++k) {
    double indicator = out[k];
    double margin =
        (instance.holds(k) ? -indicator : indicator) + instance.deadBands[k];
    if (model.relation_slopes[k] != 0)
      margin = 1;
    else if (margin == 0 || !std::isfinite(margin))
      margin =
          instance.shouldHold(k, indicator) == instance.holds(k) ? tiny : -tiny;
    out[k] = std::copysign(std::max(std::abs(margin), tiny), margin);
    allPositive &= margin > 0;
  }
  return allPositive;
}

double EventMonitor::limitStep() {
  const dae_model &model = instance.model;
  std::ranges::rotate(samples, samples.begin() + 1);
  auto &[first, second, last] = samples;
  last.time = instance.time;
  instance.call(model.indicators, last.indicators.data());
  double limit = INFINITY;
  if (++numSamples < samples.size())
    return limit;

  double lastStep = last.time - second.time;
  for (int k = 0; k < model.relation_count; ++k) {
    double now = last.indicators[k];
    double size = std::max({std::abs(first.indicators[k]),
                            std::abs(second.indicators[k]), std::abs(now)});
    if (model.relation_slopes[k] != 0 || size < 10 * tolerance)
      continue;
    // Follow the parabola through the three samples, and close in on a vertex
    // that comes near zero, since each sample places it better.
    double secant = (now - second.indicators[k]) / lastStep;
    double earlier = (second.indicators[k] - first.indicators[k]) /
                     (second.time - first.time);
    double curvature = (secant - earlier) / (last.time - first.time);
    double slope = secant + curvature * lastStep;
    double toVertex = -slope / (2 * curvature);
    limit = std::min(limit, std::sqrt(0.05 * size / std::abs(curvature)));
    if (toVertex > 0 && (now + slope * toVertex / 2) / now < 0.5)
      limit = std::min(limit, std::max(toVertex / 3, lastStep / 100));
  }
  return std::max(limit, 1e-6 * duration);
}

std::vector<bool> EventMonitor::relationValues() const {
  std::vector<bool> values(instance.model.relation_count);
  for (int k = 0; k < instance.model.relation_count; ++k)
    values[k] = instance.holds(k);
  return values;
}

Failure EventMonitor::recordEvent(const std::vector<bool> &valuesBefore) {
  constexpr int maxBurst = 1000;
  for (int k = 0; k < instance.model.relation_count; ++k) {
    if (instance.holds(k) == valuesBefore[k])
      continue;
    if (instance.time - std::exchange(lastChange[k], instance.time) <
        1e-9 * duration)
      instance.widenDeadBand(k);
    lastRelation = k;
  }
  if (instance.time - burstStart > 1e-5 * duration) {
    burstStart = instance.time;
    burstLength = 0;
  }
  if (++burstLength < maxBurst + instance.model.relation_count)
    return std::nullopt;
  return Message{Severity::Error,
                 "chattering at time " + formatNumber(instance.time) +
                     ": this relation keeps switching back and forth",
                 lastRelation == noIndex
                     ? ""
                     : instance.model.row_sources[instance.firstRelationRow() +
                                                  lastRelation]};
}
