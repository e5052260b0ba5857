//===- Delays.cpp - The past of delayed expressions -----------------------===//

#include "dae/Runtime/Delays.h"

#include <algorithm>

using namespace dae::runtime;

Delays::Delays(Instance &instance)
    : instance(instance), histories(instance.model.delay_count),
      results(2 * histories.size()) {}

template <typename Samples>
static double interpolate(const Samples &samples, double time) {
  constexpr long numPoints = 4;
  time = std::clamp(time, samples.front().time, samples.back().time);
  long next =
      std::ranges::partition_point(
          samples, [&](const auto &sample) { return sample.time < time; }) -
      samples.begin();
  long first = std::clamp(next - numPoints / 2, 0L,
                          std::max(std::ssize(samples) - numPoints, 0L));
  long end = std::min(first + numPoints, std::ssize(samples));
  // Differences from one sample keep a constant exact.
  double sum = samples[next].value;
  for (long i = first; i < end; ++i) {
    double term = samples[i].value - samples[next].value;
    for (long j = first; j < end; ++j)
      if (j != i)
        term *= (time - samples[j].time) / (samples[i].time - samples[j].time);
    sum += term;
  }
  return sum;
}

void Delays::update() {
  const dae_model &model = instance.model;
  if (histories.empty() || histories.front().segments.empty())
    return;
  if (std::any_of(model.delay_varies, model.delay_varies + model.delay_count,
                  std::identity())) {
    instance.call(model.complete, instance.x.data());
    instance.call(model.delays, results.data());
  }
  for (size_t k = 0; k < histories.size(); ++k) {
    const std::deque<Segment> &segments = histories[k].segments;
    double time = instance.time - results[2 * k + 1];
    auto segment = segments.begin();
    if (model.delay_varies[k])
      segment = std::partition_point(
          segment, segments.end() - 1,
          [&](const Segment &samples) { return samples.back().time < time; });
    // A negative duration has no value, which stops the run.
    instance.x[model.delay_variables[k]] =
        time <= instance.time ? interpolate(*segment, time) : NAN;
  }
}

void Delays::record() {
  instance.call(instance.model.delays, results.data());
  for (size_t k = 0; k < histories.size(); ++k) {
    auto &[segments, duration] = histories[k];
    Sample sample{instance.time, results[2 * k]};
    duration = results[2 * k + 1];
    bool isNow =
        !segments.empty() && !differs(segments.back().back().time, sample.time);
    if (segments.empty() ||
        (isNow && std::abs(segments.back().back().value - sample.value) >
                      1e-9 * std::abs(sample.value)))
      segments.emplace_back();
    else if (isNow)
      continue;
    segments.back().push_back(sample);
    Segment &oldest = segments.front();
    while (!instance.model.delay_varies[k] && oldest.size() > 16 &&
           oldest[8].time < sample.time - 3 * duration)
      oldest.pop_front();
  }
}

double Delays::nextJump() const {
  double next = INFINITY;
  for (size_t k = 0; k < histories.size(); ++k)
    if (const auto &[segments, duration] = histories[k];
        !instance.model.delay_varies[k] && segments.size() > 1)
      next = std::min(next, segments[1].front().time + duration);
  return next;
}

bool Delays::passJumps() {
  bool passed = false;
  for (size_t k = 0; k < histories.size(); ++k) {
    auto &[segments, duration] = histories[k];
    while (!instance.model.delay_varies[k] && segments.size() > 1 &&
           segments[1].front().time + duration <= instance.time) {
      segments.pop_front();
      passed = true;
    }
  }
  if (passed)
    update();
  return passed;
}

double Delays::shortest() const {
  double least = INFINITY;
  for (const History &history : histories)
    least = std::min(least, history.duration);
  return least;
}
