//===- PoleWatch.cpp - Tells a state that grows without bound -------------===//

#include "dae/Runtime/Integrate/PoleWatch.h"

#include <cfloat>

using namespace dae;
using namespace dae::runtime;

PoleWatch::Growth PoleWatch::measure(int state, double step) const {
  double change = control.lastChange(state);
  return {std::abs(instance.x[state]), change / step,
          scales.noise(state) / change};
}

int PoleWatch::observe(double step, int worst) {
  int state = watchSizes(step, worst);
  return state != noIndex ? state : watchStages(step);
}

bool PoleWatch::hasReachedPole(int state, double step) {
  Approach &approach = approaches[state];
  double value = instance.x[state];
  double rate = control.lastChange(state) / step;
  if (approach.startRate == 0 || rate < approach.startRate / 2) {
    approach = {value, rate};
    return false;
  }
  approach.duration += step;
  if (rate >= 10 * approach.startRate) {
    double rise = std::log(rate / approach.startRate);
    double pace = approach.duration / rise;
    double gain = std::abs(value - approach.startValue) / rise;
    // Before the end of 1/sqrt(t), the gain falls to a tenth in each stage.
    bool isLikePole = pace < 0.7 * approach.pace && gain > 0.5 * approach.gain;
    approach = {value, rate, 0,
                pace,  gain, isLikePole ? approach.numStages + 1 : 0};
  }
  return approach.numStages >= 2 && approach.duration < approach.pace &&
         scales.noise(state) > 1e-4 * approach.gain &&
         approach.gain >
             std::max(control.stateTolerance, 1e-9) * scales.size(state, value);
}

int PoleWatch::watchStages(double step) {
  longestStep = std::max(longestStep, step);
  if (step > 1e-5 * std::max(longestStep, std::abs(instance.time))) {
    approaches.clear();
    return noIndex;
  }
  approaches.resize(instance.model.unknown_count);
  for (int j = 0; j < instance.model.unknown_count && step > 0; ++j)
    if (control.isState(j) && hasReachedPole(j, step))
      return j;
  return noIndex;
}

int PoleWatch::watchSizes(double step, int worst) {
  if (step > 1e8 * DBL_EPSILON * std::abs(instance.time))
    return suspect = noIndex;
  auto isRising = [&](int j) {
    return j != noIndex && control.isState(j) && control.lastChange(j) > 0 &&
           std::abs(instance.x[j]) >= scales.record(j);
  };
  if (!isRising(suspect) || measure(suspect, step).rate <= first.rate) {
    suspect = isRising(worst) ? worst : noIndex;
    if (suspect != noIndex)
      first = measure(suspect, step);
    return noIndex;
  }
  // A smooth peak that is wider than about 1e5 roundings of the time passes.
  Growth now = measure(suspect, step);
  return now.size > 5 * first.size && now.rate > 1e3 * first.rate &&
                 now.noiseShare > std::max(1e-3, 100 * first.noiseShare)
             ? suspect
             : noIndex;
}
