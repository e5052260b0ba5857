//===- EventMonitor.h - Watches the relations of a model ------------------===//

#ifndef DAE_RUNTIME_EVENTMONITOR_H
#define DAE_RUNTIME_EVENTMONITOR_H

#include "dae/Runtime/Instance.h"

#include <array>

namespace dae::runtime {

/// All methods expect the instance's eliminated variables to be up to date.
class EventMonitor {
public:
  EventMonitor(Instance &instance, double duration, double tolerance);

  /// The first instant after now at which a relation on time changes.
  double nextTimeEvent();
  /// Gives the integrator's root functions. Returns whether all are positive.
  bool computeRoots(double *out);

  /// The longest next step that would not jump over a pair of crossings. The
  /// integrator's own error test sees the states, not the indicators.
  double limitStep();
  void forgetHistory() { numSamples = 0; }

  std::vector<bool> relationValues() const;
  /// Notes an event, and fails if events pile up without time moving on.
  Failure recordEvent(const std::vector<bool> &valuesBefore);

private:
  struct Sample {
    double time;
    std::vector<double> indicators;
  };

  Instance &instance;
  double duration;
  double tolerance;
  std::array<Sample, 3> samples;
  size_t numSamples = 0;
  std::vector<double> lastChange;
  double burstStart = -INFINITY;
  int burstLength = 0;
  int lastRelation = noIndex;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_EVENTMONITOR_H
