//===- Component.h - One instance of an FMU -------------------------------===//

#ifndef DAE_RUNTIME_FMI_COMPONENT_H
#define DAE_RUNTIME_FMI_COMPONENT_H

#include "History.h"

#include "dae/Runtime/Fmi/ValueReferences.h"

namespace dae::fmi {

/// `fmi2Status` and `fmi3Status`
// NOLINTNEXTLINE(performance-enum-size): C's type.
enum class Status : int { Ok, Warning, Discard, Error };

/// What is the same in both versions of the standard.
class Component : runtime::InputSource {
public:
  using Log = std::function<void(Status, const std::string &)>;
  struct EventOutcome {
    bool hasOtherStates = false;
    double nextTime = INFINITY;
  };

  Component(const dae_model &model, bool isExchange, Log log);

  /// A tolerance that is not given is the model's.
  Status setUp(std::optional<double> tolerance, double startTime,
               std::optional<double> stopTime);
  Status enterInitialization();
  Status exitInitialization();
  Status get(size_t reference, double &value);
  Status set(size_t reference, int order, double value);
  /// By central differences, since a host asks for them to steer its solver.
  Status differentiate(std::span<const unsigned> unknowns,
                       std::span<const unsigned> knowns, const double *seed,
                       double *result);
  Status fail(const std::string &text) const;

  Status save(History &saved);
  Status restore(const History &saved);

  /// For Co-Simulation.
  Status step(double from, double size);

  /// For Model Exchange.
  Status expectExchange() const;
  Status setTime(double time);
  Status setStates(const double *states, size_t count);
  /// Gets all `expected` values from the reference `first` on.
  Status getVector(size_t first, size_t expected, double *values, size_t count);
  Status getNominals(double *nominals, size_t count);
  Status completeStep(bool &needsEvent);
  Status takeEvent(EventOutcome &outcome);

  double getTime() const {
    return engine ? engine->getInstance().time : history.startTime;
  }
  bool isTerminated() const { return history.isTerminated; }

  const ValueReferences references;

private:
  using Mode = History::Mode;

  void apply(runtime::Instance &instance) override;
  Status report(const Failure &failure);
  Status expectRunning(bool isExchange) const;
  Status expectCount(size_t expected, const void *values, size_t count) const;
  Status update();
  void makeEngine();
  Failure perform(const Action &action);
  Failure record(Action::Kind kind, Point point = {});
  /// Whether a point holds all that the model remembers.
  bool hasNoMemory() const {
    return allowsExchange(model) && model.entry_count == 0;
  }
  int stateOf(size_t number) const;
  double read(size_t reference);
  std::vector<double> probe(std::span<const unsigned> unknowns,
                            std::span<const int> moved, const double *seed,
                            double step);
  void warnOfInputDerivatives();
  void forgetReadings() { outputs.clear(), rates.clear(), margins.clear(); }

  Log log;
  dae_model model;
  const double *defaults;
  History history;
  std::unique_ptr<Engine> engine;
  /// Each is empty until it is asked for at the present point.
  std::vector<double> outputs, rates, margins;
  bool isRepeating = false;
  bool hasDerivatives = false;
  bool hasWarned = false;
};

} // namespace dae::fmi

#endif // DAE_RUNTIME_FMI_COMPONENT_H
