//===- EventMonitor.cpp - Finds the next event ----------------------------===//

#include "dae/Runtime/Events/EventMonitor.h"

#include <algorithm>
#include <cfloat>

using namespace dae;
using namespace dae::runtime;

EventMonitor::EventMonitor(Instance &instance, PointSolver &solver,
                           Stepper &stepper)
    : instance(instance), solver(solver), stepper(stepper),
      history(instance, stepper.scales.tolerance),
      margins(instance.model.relation_count) {
  std::vector<int> roots;
  for (int k = 0; k < instance.model.relation_count; ++k) {
    if (instance.model.relation_slopes[k] != 0)
      continue;
    watched.push_back(k);
    roots.push_back(stepper.expressions.indicators[k]);
  }
  stepper.path.follow(stepper.expressions.below(roots));
  corridor.emplace(stepper.expressions, stepper.path, roots);
}

void EventMonitor::computeMargins() {
  instance.call(instance.model.indicators, margins.data());
  for (int k : watched)
    margins[k] = instance.marginOf(k, margins[k]);
}

bool EventMonitor::isDue() {
  computeMargins();
  triggers.clear();
  std::ranges::copy_if(watched, std::back_inserter(triggers),
                       [&](int k) { return margins[k] < 0; });
  return !triggers.empty();
}

/// Only exact algebraic variables may place an event.
bool EventMonitor::isDueAt(double time) {
  stepper.approach(time);
  return isDue();
}

/// Adds the times within the step at which the margin is least, unless it is
/// clearly positive there.
void EventMonitor::addDips(int relation, const Samples &samples,
                           std::vector<double> &times) {
  auto [lowest, highest] = std::ranges::minmax(samples.values);
  history.noteMargin(relation, highest);
  ModelExpressions &expressions = stepper.expressions;
  int indicator = expressions.indicators[relation];
  // Close to a pole, a curve falls much further than it has bent so far.
  double caution =
      std::isfinite(expressions.bounds[indicator].width()) ? 1 : 1e6;
  if (lowest > 2 * caution * (highest - lowest))
    return;
  std::vector<int> ids = expressions.below({&indicator, 1});
  // The path follows an algebraic unknown less closely than a state.
  bool readsAlgebraic = std::ranges::any_of(ids, [&](int id) {
    return expressions[id].code == Expressions::Variable &&
           expressions[id].index() < instance.model.unknown_count &&
           !stepper.control.isState(expressions[id].index());
  });
  double slack = readsAlgebraic ? 0.02 * (highest - lowest) : 0;
  Curve margin = [&](double time) {
    stepper.path.evaluate(ids, time);
    return instance.marginOf(relation, expressions.values[indicator]);
  };
  auto isSettled = [&](double value, double doubt) {
    return value < -slack || value - caution * doubt > slack ||
           doubt < 1e-3 * slack;
  };
  for (CurvePoint dip : findMinima(margin, samples, isSettled))
    if (dip.value < slack && dip.time > samples.from && dip.time < samples.to)
      times.push_back(dip.time);
}

std::vector<double> EventMonitor::findSuspectTimes(double from, double to) {
  ModelExpressions &expressions = stepper.expressions;
  auto isClear = [&](int k, double band) {
    Interval range = expressions.bounds[expressions.indicators[k]];
    double least = instance.holds(k) ? -range.high() : range.low();
    return !(range.width() > 0 && least + band <= 0.02 * range.width());
  };
  std::vector<int> suspects;
  std::vector<int> roots;
  // A dead band may shrink while the corridor lasts.
  for (int watch : corridor->screen(
           from, to, [&](int number) { return isClear(watched[number], 0); })) {
    if (int k = watched[watch]; !isClear(k, instance.deadBands[k])) {
      suspects.push_back(k);
      roots.push_back(expressions.indicators[k]);
    }
  }
  std::vector<double> times;
  if (suspects.empty())
    return times;
  std::vector<int> ids = expressions.below(roots);
  std::vector<Samples> samples(suspects.size(), {from, to});
  for (int point = 0; point < Samples::count; ++point) {
    stepper.path.evaluate(ids, samples.front().time(point));
    for (size_t k = 0; k < suspects.size(); ++k)
      samples[k].values[point] =
          instance.marginOf(suspects[k], expressions.values[roots[k]]);
  }
  for (size_t k = 0; k < suspects.size(); ++k)
    addDips(suspects[k], samples[k], times);
  std::ranges::sort(times);
  return times;
}

/// Expects the margins at `to`, where an event is due.
double EventMonitor::locate(double from, double to) {
  std::vector<int> due = triggers;
  std::vector<double> spans = margins;
  isDueAt(from);
  for (int k : due)
    spans[k] = std::abs(spans[k]) + std::abs(margins[k]);
  auto least = [&] {
    double result = INFINITY;
    for (int k : due)
      result = std::min(
          result,
          std::copysign(std::max(std::abs(margins[k]) / spans[k], DBL_MIN),
                        margins[k]));
    return result;
  };
  Curve margin = [&](double time) {
    isDueAt(time);
    for (int k : due)
      history.noteMargin(k, margins[k]);
    return least();
  };
  // The relations were right at the start, whatever rounding says now.
  Bracket bracket{{from, std::abs(least())}, {to, 0}};
  bracket.after.value = std::min(bracket.before.value - 1, -DBL_MIN);
  // A relation that has just switched starts at a root that is not the one.
  while (bracket.before.value < 1e-6) {
    double time = from + (bracket.after.time - from) / 8;
    if (time <= from || time - from < DBL_EPSILON * (to - from))
      break;
    CurvePoint point{time, margin(time)};
    (point.value < 0 ? bracket.after : bracket.before) = point;
    if (point.value >= 0)
      break;
  }
  double width = 2 * DBL_EPSILON * (std::abs(to) + (to - from));
  return narrow(margin, bracket, width).after.time;
}

std::optional<double> EventMonitor::findFirst() {
  if (watched.empty())
    return std::nullopt;
  double from = stepper.stepStart();
  double to = stepper.reachedTime();
  if (to > from)
    for (double time : findSuspectTimes(from, to))
      if (isDueAt(time))
        return locate(from, time);
  stepper.interpolate(to);
  solver.complete();
  if (isDue() && isDueAt(to))
    return to > from ? locate(from, to) : to;
  return std::nullopt;
}

Failure EventMonitor::observe() {
  for (int k : watched) {
    history.noteMargin(k, margins[k]);
    // A band that was made at a pole would swallow every later crossing.
    if (double &band = instance.deadBands[k];
        std::abs(margins[k] - band) < 1e-6 * band)
      band = std::min(band, 1e6 * instance.resolutionOf(k));
    if (Failure failure = history.checkAccumulation(k))
      return failure;
  }
  return std::nullopt;
}

Failure EventMonitor::recordEvent(const std::vector<int> &raisedBy,
                                  std::span<const double> before) {
  bool hasReset = false;
  for (int j = 0; j < instance.model.variable_count; ++j)
    if (instance.x[j] != before[j])
      hasReset |= j < instance.model.unknown_count
                      ? stepper.control.isState(j)
                      : instance.model.variable_kinds[j] == DAE_DISCRETE &&
                            instance.x[j] + before[j] != 1;
  for (int k : raisedBy)
    if (Failure failure = history.noteEvent(k, hasReset))
      return failure;
  return std::nullopt;
}

std::vector<int> EventMonitor::findTriggers() {
  isDue();
  std::vector<int> all = triggers;
  // `margins` holds the indicators of the relations on time.
  for (int k = 0; k < instance.model.relation_count; ++k)
    if (instance.model.relation_slopes[k] != 0 &&
        instance.shouldHold(k, margins[k]) != instance.holds(k))
      all.push_back(k);
  return all;
}

/// A first step is a straight line, which would cut a small bounce off.
std::optional<double>
EventMonitor::predictReturn(const std::vector<int> &raisedBy) {
  double now = instance.time;
  double step = stepper.plannedStep();
  std::optional<double> result;
  std::vector<double> point = instance.x;
  for (int k : raisedBy) {
    if (instance.model.relation_slopes[k] != 0)
      continue;
    int indicator = stepper.expressions.indicators[k];
    std::vector<int> ids = stepper.expressions.below({&indicator, 1});
    auto marginAt = [&](double time) {
      stepper.path.evaluate(ids, time);
      return instance.marginOf(k, stepper.expressions.values[indicator]);
    };
    double later = marginAt(now + step);
    double present = marginAt(now);
    if (later < 0 && std::abs(present) < -0.01 * later)
      result = std::min(result.value_or(INFINITY),
                        now + std::max(4 * step * present / -later,
                                       2 * instance.timeSlack(now)));
  }
  std::tie(instance.time, instance.x) = std::pair(now, point);
  return result;
}
