//===- Delays.cpp - The past of delayed expressions -----------------------===//

#include "dae/Runtime/Integrate/Delays.h"

#include <algorithm>
#include <utility>

using namespace dae;
using namespace dae::runtime;

Delays::Delays(Instance &instance, double tolerance)
    : instance(instance), tolerance(tolerance),
      histories(instance.model.delay_count), results(2 * histories.size()) {
  for (int k = 0; k < instance.model.delay_count; ++k)
    numbers[instance.model.delay_variables[k]] = k;
}

void Delays::classify(ModelExpressions &expressions) {
  const dae_model &model = instance.model;
  std::vector<std::vector<int>> readers(histories.size());
  std::vector<int> moving;
  for (int k = 0; k < model.delay_count; ++k) {
    History &history = histories[k];
    history.isSteady =
        model.revision > 0 && !model.delay_varies[k] && history.duration > 0;
    for (int id :
         expressions.below(expressions.delays.subspan(2 * size_t(k), 1))) {
      const Expressions::Node &node = expressions[id];
      history.isSteady &= node.code != Expressions::Time;
      if (node.code != Expressions::Variable)
        continue;
      int kind = model.variable_kinds[node.index()];
      history.isSteady &= kind != DAE_UNKNOWN && kind != DAE_INPUT;
      if (kind == DAE_DELAYED) {
        history.readsDelay = true;
        readers[numbers.at(node.index())].push_back(k);
      }
    }
    if (!history.isSteady)
      moving.push_back(k);
  }
  for (size_t next = 0; next < moving.size(); ++next)
    for (int reader : readers[moving[next]])
      if (std::exchange(histories[reader].isSteady, false))
        moving.push_back(reader);
}

double Delays::longestStep() const {
  double longest = INFINITY;
  for (const History &history : histories)
    if (history.readsDelay && !history.isSteady && history.duration > 0)
      longest = std::min(longest, history.duration);
  return longest;
}

/// Differences keep a constant exact.
double Delays::Piece::operator()(double time) const {
  if (to == from)
    return values[3];
  auto [a, b, c, d] = values;
  double s = 3 * (time - from) / (to - from);
  double second = (c - b) - (b - a);
  double third = ((d - c) - (c - b)) - second;
  return a + s * ((b - a) + (s - 1) / 2 * (second + (s - 2) / 3 * third));
}

template <typename Pieces>
static auto pieceAt(const Pieces &pieces, double time) {
  return std::partition_point(
             pieces.begin() + 1, pieces.end(),
             [&](const auto &piece) { return piece.from <= time; }) -
         1;
}

/// With a constant duration, a jump is passed at its event and not before.
const Delays::Segment &Delays::segmentAt(int delay, double time) const {
  const std::deque<Segment> &segments = histories[delay].segments;
  if (!instance.model.delay_varies[delay])
    return segments.front();
  return *std::partition_point(
      segments.begin(), segments.end() - 1,
      [&](const Segment &pieces) { return pieces.back().to < time; });
}

double Delays::valueAt(int delay, double time) const {
  const Piece &piece = *pieceAt(segmentAt(delay, time), time);
  return piece(std::clamp(time, piece.from, piece.to));
}

/// For a duration shorter than the step: the last piece is continued, and bent
/// to reach the present value.
double Delays::valueWithinStep(int delay, double time) const {
  const Piece &last = histories[delay].segments.back().back();
  double present = results[2 * static_cast<size_t>(delay)];
  double share = (time - end) / (instance.time - end);
  if (instance.time - end > 4 * (last.to - last.from))
    return last(end) + share * (present - last(end));
  return last(time) + std::pow(share, 4) * (present - last(instance.time));
}

void Delays::update() {
  const dae_model &model = instance.model;
  if (histories.empty() || histories.front().segments.empty())
    return;
  bool needsPresent = false;
  for (int k = 0; k < model.delay_count; ++k)
    needsPresent |=
        model.delay_varies[k] ||
        (!isSteady(k) && instance.time - histories[k].duration > end);
  if (needsPresent) {
    instance.call(model.complete, instance.x.data());
    instance.call(model.delays, results.data());
  }
  for (int k = 0; k < model.delay_count; ++k) {
    if (isSteady(k)) {
      instance.x[model.delay_variables[k]] =
          histories[k].segments.front().back().values[3];
      continue;
    }
    double duration = model.delay_varies[k]
                          ? results[2 * static_cast<size_t>(k) + 1]
                          : histories[k].duration;
    double time = instance.time - duration;
    bool awaitsJump =
        !model.delay_varies[k] && histories[k].segments.size() > 1;
    // A negative duration has no value, which stops the run.
    instance.x[model.delay_variables[k]] = !(duration >= 0) ? NAN
                                           : time > end && !awaitsJump
                                               ? valueWithinStep(k, time)
                                               : valueAt(k, time);
  }
}

void Delays::recordRestart() {
  if (histories.empty())
    return;
  instance.call(instance.model.delays, results.data());
  for (size_t k = 0; k < histories.size(); ++k) {
    History &history = histories[k];
    double value = results[2 * k];
    if (history.isSteady &&
        !differs(history.segments.back().back().values[3], value))
      continue;
    history.duration = results[2 * k + 1];
    history.range = history.segments.empty()
                        ? Interval(value)
                        : history.range.hull(Interval(value));
    if (history.segments.empty() || history.isSteady ||
        std::abs(history.segments.back().back()(end) - value) >
            tolerance * history.size() + history.resolution)
      history.segments.emplace_back();
    history.segments.back().push_back(
        {instance.time, instance.time, {value, value, value, value}});
  }
  end = instance.time;
}

void Delays::append(double from, double to,
                    const std::array<std::vector<double>, 4> &values) {
  for (size_t k = 0; k < histories.size(); ++k) {
    History &history = histories[k];
    if (history.isSteady)
      continue;
    history.duration = values[3][2 * k + 1];
    history.segments.back().push_back({from,
                                       to,
                                       {values[0][2 * k], values[1][2 * k],
                                        values[2][2 * k], values[3][2 * k]}});
  }
  end = to;
}

Failure Delays::recordStep(double from, double to,
                           const std::function<Failure(double)> &solveAt,
                           const std::function<double(int)> &resolutionOf) {
  if (std::ranges::all_of(histories, &History::isSteady) || !(to > from))
    return std::nullopt;
  for (size_t k = 0; k < histories.size(); ++k) {
    Segment &oldest = histories[k].segments.front();
    while (!instance.model.delay_varies[k] && oldest.size() > 1 &&
           oldest[1].from < from - histories[k].duration - 2 * (to - from))
      oldest.pop_front();
  }
  // A kink or a jump in a value takes one more piece for each halving.
  int budget = 400;
  std::vector<double> ends{to};
  while (!ends.empty()) {
    double length = ends.back() - from;
    std::array<std::vector<double>, 4> values;
    std::vector<double> middle;
    for (int k = 0; k <= 4; ++k) {
      double time = k == 4   ? from + length / 2
                    : k == 3 ? ends.back()
                             : from + length * k / 3;
      if (Failure failure = solveAt(time))
        return failure;
      instance.call(instance.model.delays, results.data());
      (k == 4 ? middle : values[k]) = results;
    }
    bool isAccurate = true;
    for (size_t k = 0; k < histories.size(); ++k) {
      History &history = histories[k];
      auto at = [&](int point) { return values[point][2 * k]; };
      history.range = history.range.hull(Interval(at(3)));
      double error =
          std::abs((9 * (at(1) + at(2)) - at(0) - at(3)) / 16 - middle[2 * k]);
      if (error > 0.1 * tolerance * history.size())
        history.resolution = resolutionOf(static_cast<int>(k));
      isAccurate &=
          !(error > 0.1 * tolerance * history.size() + history.resolution);
    }
    if (isAccurate || --budget < 0 || length < 4 * instance.timeSlack(to)) {
      append(from, ends.back(), values);
      from = ends.back();
      ends.pop_back();
    } else {
      ends.push_back(from + length / 2);
    }
  }
  return std::nullopt;
}

void Delays::forgetAfter(double time) {
  for (History &history : histories) {
    Segment &pieces = history.segments.back();
    while (pieces.size() > 1 && pieces.back().from >= time)
      pieces.pop_back();
  }
  end = std::min(end, time);
}

double Delays::nextJump() const {
  double next = INFINITY;
  for (size_t k = 0; k < histories.size(); ++k)
    if (const History &history = histories[k];
        !instance.model.delay_varies[k] && history.segments.size() > 1)
      next =
          std::min(next, history.segments[1].front().from + history.duration);
  return next;
}

bool Delays::passJumps() {
  bool passed = false;
  for (size_t k = 0; k < histories.size(); ++k) {
    std::deque<Segment> &segments = histories[k].segments;
    while (!instance.model.delay_varies[k] && segments.size() > 1 &&
           segments[1].front().from + histories[k].duration <=
               instance.time + instance.timeSlack(instance.time)) {
      segments.pop_front();
      passed = true;
    }
  }
  if (passed)
    update();
  return passed;
}

template <typename Visit>
void Delays::forEachPoint(int delay, double from, double to,
                          Visit visit) const {
  const Segment *last = &segmentAt(delay, to);
  const std::deque<Segment> &segments = histories[delay].segments;
  auto segment = std::partition_point(
      segments.begin(), segments.end() - 1,
      [&](const Segment &pieces) { return pieces.back().to < from; });
  if (!instance.model.delay_varies[delay])
    segment = segments.begin();
  for (;; ++segment) {
    for (auto piece = pieceAt(*segment, from);
         piece != segment->end() && piece->from < to; ++piece)
      for (int k = 0; k < 4; ++k)
        if (double time = piece->from + (piece->to - piece->from) * k / 3;
            time > from && time < to)
          visit(time, piece->values[k]);
    if (&*segment == last)
      return;
  }
}

/// The integrator sees the values at the ends of its steps, so the past between
/// them must be close to the parabola through those.
bool Delays::hidesChange(int delay, double from, double to) const {
  const History &history = histories[delay];
  // A duration that grows quickly replays the past backwards.
  double step = std::min(to, end) - from;
  double before = valueAt(delay, from - step);
  double first = valueAt(delay, from);
  double last = valueAt(delay, from + step);
  double allowed = 0.02 * (std::abs(last - first) + std::abs(first - before)) +
                   10 * tolerance * history.size() + history.resolution;
  bool hides = false;
  forEachPoint(delay, std::min(from, from + step), std::max(from, from + step),
               [&](double time, double value) {
                 double s = (time - from) / step;
                 double line = first + s * (last - first);
                 double bend = s * (s - 1) / 2 * (last - 2 * first + before);
                 hides |= std::abs(value - line) > allowed &&
                          std::abs(value - line - bend) > allowed;
               });
  return hides;
}

double Delays::shorten(
    double now, double step,
    const std::function<double(int, double)> &predictDuration) const {
  double shortest = std::max(16 * instance.timeSlack(now), 1e-15 * step);
  for (int k = 0; k < instance.model.delay_count; ++k)
    while (step > shortest && !isSteady(k) &&
           hidesChange(k, now - histories[k].duration,
                       now + step -
                           (instance.model.delay_varies[k]
                                ? predictDuration(k, now + step)
                                : histories[k].duration)))
      step /= 2;
  return step;
}

Interval Delays::bound(int variable, double from, double to) const {
  const dae_model &model = instance.model;
  int delay = numbers.at(variable);
  if (isSteady(delay))
    return Interval(instance.x[variable]);
  from -= histories[delay].duration;
  to -= histories[delay].duration;
  if (model.delay_varies[delay] || to > end)
    return Interval::everything();
  Interval range = Interval(valueAt(delay, from))
                       .hull(Interval(valueAt(delay, (from + to) / 2)))
                       .hull(Interval(valueAt(delay, to)));
  forEachPoint(delay, from, to, [&](double, double value) {
    range = range.hull(Interval(value));
  });
  return {range.low() - range.width() / 2, range.high() + range.width() / 2};
}
