//===- StepLimiter.cpp - Shortens a step that would miss something --------===//

#include "dae/Runtime/Integrate/StepLimiter.h"

#include <algorithm>
#include <cfloat>
#include <utility>

using namespace dae;
using namespace dae::runtime;

StepLimiter::StepLimiter(Instance &instance, ModelExpressions &expressions,
                         Path &path, Scales &scales)
    : instance(instance), expressions(expressions), path(path), scales(scales),
      activity(expressions) {
  findWatches();
  path.follow(watchedNodes);
}

void StepLimiter::findWatches() {
  // For each node, the first variable below it that changes between events;
  // `onTime` if there is only the time, and `held` if there is nothing.
  const int onTime = instance.model.variable_count;
  const int held = onTime + 1;
  std::vector<int> firstRead(expressions.size(), held);
  std::vector<bool> hasWatch(expressions.size());
  std::vector<int> needed;
  for (int id : expressions.below(activity.getRoots())) {
    const Expressions::Node &node = expressions[id];
    if (node.code == Expressions::Time)
      firstRead[id] = onTime;
    if (node.code == Expressions::Variable)
      if (int kind = instance.model.variable_kinds[node.index()];
          kind == DAE_UNKNOWN || kind == DAE_INPUT || kind == DAE_DELAYED)
        firstRead[id] = node.index();
    for (int operand : node.operands())
      firstRead[id] = std::min(firstRead[id], firstRead[operand]);
    if (node.is(Opcode::Select) || node.is(Opcode::And) || node.is(Opcode::Or))
      for (int operand : node.operands().first(node.is(Opcode::Select) ? 1 : 2))
        activity.addCondition(operand);
    for (int k = 0; k < node.arity; ++k) {
      hasWatch[id] = hasWatch[id] || hasWatch[node.slots[k]];
      if (node.is(Opcode::Mul) && hasWatch[node.slots[1 - k]] &&
          firstRead[node.slots[k]] >= onTime)
        activity.addEnvelope(node.slots[k],
                             /*mayFade=*/firstRead[node.slots[k]] == onTime);
    }
    size_t numWatches = watches.size();
    if (std::optional<Kink> kink = Kink::of(expressions, id);
        kink && firstRead[id] != held) {
      watches.push_back(
          {id, {}, kink, firstRead[id] == onTime ? noIndex : firstRead[id]});
      needed.push_back(id);
    }
    if (std::optional<Feature> feature = Feature::of(expressions, id);
        feature && firstRead[feature->argument] != held) {
      watches.push_back({id, feature});
      needed.push_back(feature->argument);
    }
    hasWatch[id] = hasWatch[id] || watches.size() > numWatches;
  }
  if (watches.empty())
    return;
  corridor.emplace(expressions, path, needed, activity.getSwitches());
  corridor->onRenewal = [this] { activity.beginStep(); };
  std::ranges::copy(activity.getSwitches(), std::back_inserter(needed));
  watchedNodes = expressions.below(needed);
}

/// Kinks often share most of their nodes, as those behind one call do.
void StepLimiter::surveyTogether(std::span<Watch> candidates, double from,
                                 double to) {
  std::vector<std::pair<const Kink *, Survey *>> chosen;
  std::vector<int> roots;
  for (Watch &watch : candidates) {
    watch.survey = {};
    if (watch.kink && !isClear(watch) && activity.isActive(watch.node)) {
      chosen.emplace_back(&*watch.kink, &watch.survey);
      roots.push_back(watch.node);
    }
  }
  if (roots != surveyed)
    surveyedNodes = expressions.below(surveyed = roots);
  Samples times{from, to};
  for (int k = 0; k < Samples::count; ++k) {
    path.evaluate(surveyedNodes, times.time(k));
    for (auto [kink, survey] : chosen) {
      if (k == 0)
        *survey = {kink->pieceOf(expressions), times};
      survey->margins.values[k] = kink->marginOf(expressions, survey->piece);
    }
  }
}

StepLimiter::Survey StepLimiter::surveyAlone(const Kink &kink, double from,
                                             double to) {
  std::vector<int> ids = expressions.below({&kink.node, 1});
  Survey survey{0, {from, to}};
  for (int k = 0; k < Samples::count; ++k) {
    path.evaluate(ids, survey.margins.time(k));
    if (k == 0)
      survey.piece = kink.pieceOf(expressions);
    survey.margins.values[k] = kink.marginOf(expressions, survey.piece);
  }
  return survey;
}

/// Where a kink first leaves its piece.
std::optional<Bracket> StepLimiter::findCrossing(const Kink &kink,
                                                 const Survey &survey) {
  std::vector<int> ids;
  Curve margin = [&](double time) {
    if (ids.empty())
      ids = expressions.below({&kink.node, 1});
    path.evaluate(ids, time);
    return kink.marginOf(expressions, survey.piece);
  };
  // Close to a pole, a curve falls much further than it has bent so far.
  auto isBounded = [&](int id) {
    return id == noIndex || std::isfinite(expressions.bounds[id].width());
  };
  double caution = isBounded(kink.argument) && isBounded(kink.other) ? 1 : 1e6;
  const Samples &samples = survey.margins;
  std::optional<CurvePoint> beyond;
  for (CurvePoint minimum :
       findMinima(margin, samples, [&](double value, double doubt) {
         return value < 0 || value > caution * doubt;
       }))
    if (minimum.value < 0 && !beyond)
      beyond = minimum;
  if (!beyond)
    return std::nullopt;
  int k = 1;
  while (samples.time(k) < beyond->time && samples.values[k] >= 0)
    ++k;
  if (samples.time(k) < beyond->time)
    beyond = {samples.time(k), samples.values[k]};
  return narrow(margin, {{samples.time(k - 1), samples.values[k - 1]}, *beyond},
                DBL_EPSILON * (samples.to - samples.from));
}

/// Whether a kink's two sides are equal to within the tolerance at both times
/// and between them, so that its crossings mean nothing.
bool StepLimiter::isNoise(const Kink &kink, double from, double to) {
  std::vector<int> ids = expressions.below({&kink.node, 1});
  Samples gaps = Samples::of(
      [&](double time) {
        path.evaluate(ids, time);
        return kink.distanceOf(expressions, kink.pieceOf(expressions));
      },
      from, to);
  double doubt =
      scales.doubtIn(kink.argument, kink.other, 0.01 * scales.tolerance);
  return doubt > 0 && std::ranges::all_of(gaps.values, [&](double gap) {
           return gap <= doubt;
         });
}

void StepLimiter::limitByFeature(Feature &feature, double now, Limit &limit) {
  std::vector<int> ids = expressions.below({&feature.argument, 1});
  Curve curve = [&](double time) {
    path.evaluate(ids, time);
    return expressions.values[feature.argument];
  };
  curve(now);
  double doubt = scales.doubtIn(feature.argument, noIndex, scales.tolerance);
  double step = feature.shorten(curve, doubt, now, limit.time - now, shortest);
  if (step < limit.time - now)
    limit = {now + step, std::nullopt, limit.crossesKink};
}

/// Returns the piece that the kink stays in during the step, if it does.
std::optional<double> StepLimiter::limitByKink(const Watch &watch, double now,
                                               Limit &limit) {
  Survey survey = watch.survey.margins.to == limit.time
                      ? watch.survey
                      : surveyAlone(*watch.kink, now, limit.time);
  std::optional<Bracket> found = findCrossing(*watch.kink, survey);
  if (found && isNoise(*watch.kink, now, limit.time + (limit.time - now) / 7))
    return std::nullopt;
  if (found && watch.group != noIndex) {
    separateCrossings(watch, now, found->after.time, limit);
    return std::nullopt;
  }
  if (found) {
    limit.time = found->before.time;
    limit.resumeTime = found->after.time;
  }
  return survey.piece;
}

void StepLimiter::separateCrossings(const Watch &watch, double now,
                                    double crossing, Limit &limit) {
  limit.crossesKink = true;
  auto &[first, second] = crossings[watch.group];
  auto add = [&](double time) {
    // Kinks at one place, as the two of `sign`, have no piece between them.
    if (std::isfinite(first) &&
        (std::abs(time - first) <= shortest ||
         (std::abs(time - first) < 1e-6 * (first - now) &&
          isNoise(*watch.kink, first, time))))
      return;
    second = std::min(second, std::max(first, time));
    first = std::min(first, time);
  };
  add(crossing);
  if (double past = crossing + shortest; past < limit.time)
    if (std::optional<Bracket> back = findCrossing(
            *watch.kink, surveyAlone(*watch.kink, past, limit.time)))
      add(back->after.time);

  double end = limit.time;
  // A narrow piece far ahead is approached first, to predict it better.
  if (std::isfinite(second))
    end = 20 * (second - first) < first - now ? first - (first - now) / 10
                                              : (first + second) / 2;
  if (auto start = pieceStarts.find(watch.group);
      start != pieceStarts.end() && start->second <= now &&
      2 * (now - start->second) < first - now)
    end = std::min(end, (start->second + first) / 2);
  if (end < limit.time && end - now > shortest)
    limit = {end, std::nullopt, true};
}

bool StepLimiter::isClear(Watch &watch) {
  return watch.feature ? watch.feature->isSurelyResolved(expressions)
                       : watch.kink->isSurelyClear(expressions);
}

bool StepLimiter::areAllClear(double from, double to) {
  auto isHarmless = [&](int k) {
    return isClear(watches[k]) || !activity.isActive(watches[k].node);
  };
  return std::ranges::all_of(corridor->screen(from, to, isHarmless),
                             [&](int k) { return isClear(watches[k]); });
}

StepLimiter::Limit StepLimiter::limit(double now, double end) {
  Limit limit{end};
  if (watches.empty() || !(end > now))
    return limit;
  for (auto [group, found] : std::exchange(crossings, {}))
    if (found.first <= now)
      pieceStarts[group] = found.first;
  shortest = std::max(64 * DBL_EPSILON * std::abs(now), 1e-12 * (end - now));
  if (!std::exchange(wasInDoubt, false) && areAllClear(now, end) &&
      !activity.isDueForLook())
    return limit;
  path.prepareBounds(now, end);
  path.bound(watchedNodes);
  activity.beginStep();
  // From here on the bounds may be wider than they need be.
  auto loose = watchedNodes.end();
  bool hasSurveyed = false;
  for (Watch &watch : watches) {
    if (isClear(watch) || !activity.isActive(watch.node))
      continue;
    wasInDoubt = true;
    auto next = std::ranges::upper_bound(watchedNodes, watch.node);
    if (loose < next) {
      path.prepareBounds(now, limit.time);
      path.bound({std::exchange(loose, next), next});
      if (isClear(watch))
        continue;
    }
    if (watch.kink && !std::exchange(hasSurveyed, true))
      surveyTogether({&watch, watches.data() + watches.size()}, now,
                     limit.time);
    if (watch.feature) {
      limitByFeature(*watch.feature, now, limit);
    } else if (std::optional<double> piece = limitByKink(watch, now, limit);
               piece && watch.kink->isStepFunction()) {
      expressions.bounds[watch.node] = Interval(*piece);
      loose = next;
    }
  }
  return limit;
}

std::vector<double> StepLimiter::pieces() {
  expressions.evaluate(watchedNodes, instance.time, instance.x);
  std::vector<double> result;
  for (const Watch &watch : watches)
    if (watch.kink)
      result.push_back(watch.kink->pieceOf(expressions));
  return result;
}
