//===- EventMonitor.h - Finds the next event ------------------------------===//
//
// A relation's *margin* is its indicator, signed so that it is positive while
// the relation may keep its value. A step is searched all along for a negative
// margin, so a relation that holds only briefly is found too.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_EVENTS_EVENTMONITOR_H
#define DAE_RUNTIME_EVENTS_EVENTMONITOR_H

#include "dae/Runtime/Events/EventHistory.h"
#include "dae/Runtime/Integrate/Stepper.h"

namespace dae::runtime {

class EventMonitor {
public:
  EventMonitor(Instance &instance, PointSolver &solver, Stepper &stepper);

  /// The time of the first event within the last step. Moves the instance.
  std::optional<double> findFirst();
  /// Whether a relation must change at the instance's point.
  bool isDue();

  /// Takes in the instance's point, where no event is due.
  Failure observe();
  /// The relations that must change now, those on time included.
  std::vector<int> findTriggers();
  /// After the restart behind an event. If a relation that has just switched is
  /// about to switch back, as in a bounce, this is a time soon after that.
  std::optional<double> predictReturn(const std::vector<int> &raisedBy);
  /// Takes in an event, once its rounds have ended, with the point `before`.
  Failure recordEvent(const std::vector<int> &raisedBy,
                      std::span<const double> before);

private:
  void computeMargins();
  bool isDueAt(double time);
  std::vector<double> findSuspectTimes(double from, double to);
  void addDips(int relation, const Samples &margins,
               std::vector<double> &times);
  double locate(double from, double to);

  Instance &instance;
  PointSolver &solver;
  Stepper &stepper;
  EventHistory history;
  /// The relations that are not on time alone.
  std::vector<int> watched;
  std::optional<Corridor> corridor;
  std::vector<double> margins;
  /// The relations that have raised the coming event.
  std::vector<int> triggers;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_EVENTS_EVENTMONITOR_H
