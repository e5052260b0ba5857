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
