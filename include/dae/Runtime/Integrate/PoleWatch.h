//===- PoleWatch.h - Tells a state that grows without bound -----*- C++ -*-===//
//
// Close to a pole in time, the rounding of the time is so much noise that the
// error test would let the steps pass. On the way there a state grows, its rate
// grows faster, and ever more of that rate is noise.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_POLEWATCH_H
#define DAE_RUNTIME_INTEGRATE_POLEWATCH_H

#include "dae/Runtime/Integrate/ErrorControl.h"

namespace dae::runtime {

class PoleWatch {
public:
  PoleWatch(const Instance &instance, const Scales &scales,
            const ErrorControl &control)
      : instance(instance), scales(scales), control(control) {}

  /// Takes in a step, and the unknown with its largest error. Returns the state
  /// that is at a pole, or `noIndex`.
  int observe(double step, int worst);

private:
  struct Growth {
    double size = 0, rate = 0, noiseShare = 0;
  };
  Growth measure(int state, double step) const;

  const Instance &instance;
  const Scales &scales;
  const ErrorControl &control;
  int suspect = noIndex;
  /// When it became the suspect.
  Growth first;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_POLEWATCH_H
