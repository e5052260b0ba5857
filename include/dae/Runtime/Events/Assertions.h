//===- Assertions.h - Checks a model's assertions -------------------------===//

#ifndef DAE_RUNTIME_EVENTS_ASSERTIONS_H
#define DAE_RUNTIME_EVENTS_ASSERTIONS_H

#include "dae/Runtime/Instance.h"

namespace dae::runtime {

class Assertions {
public:
  Assertions(Instance &instance, Logger log);

  /// Whether `check` would have something to report.
  bool anyFails();
  /// Returns the first error. A warning is logged the first time that it fails.
  Failure check();
  /// Adds a note for each assertion that is about to fail. What a repair needs
  /// to stay nonzero often stops the integrator just before it reaches zero.
  void noteNearFailures(Message &message);
  /// A function that fails gives no value, which stops the solvers before any
  /// assertion is checked. Adds a note with the function's own message.
  void noteFailedCall(Message &message);

  /// Whether `check` has found that the model ends the run.
  bool isTerminated = false;

private:
  std::string textOf(int assertion) const;
  Message describe(int assertion) const;

  Instance &instance;
  Logger log;
  std::vector<double> results;
  std::vector<bool> hasWarned;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_EVENTS_ASSERTIONS_H
