//===- PoleWatch.h - Tells a state that grows without bound -----*- C++ -*-===//
//
// Close to a pole in time, the rounding of the time is so much noise that the
// error test would let the steps pass. On the way there a state grows, its rate
// grows faster, and ever more of that rate is noise.
//
// At a simple pole the state grows only like a logarithm, and may start from
// any value. There the sign is a series of *stages*, in each of which the rate
// grows tenfold. They get ever shorter, yet move the state as far as before.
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
  /// A state's present stage, and what the last has shown.
  struct Approach {
    double startValue = 0, startRate = 0, duration = 0;
    /// The time and the distance for each unit of the rate's logarithm.
    double pace = 0, gain = 0;
    /// In a row, that have looked like those before a pole.
    int numStages = 0;
  };

  Growth measure(int state, double step) const;
  int watchSizes(double step, int worst);
  int watchStages(double step);
  bool hasReachedPole(int state, double step);

  const Instance &instance;
  const Scales &scales;
  const ErrorControl &control;
  int suspect = noIndex;
  /// When it became the suspect.
  Growth first;
  /// By unknown. It is empty while the steps are long.
  std::vector<Approach> approaches;
  double longestStep = 0;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_POLEWATCH_H
