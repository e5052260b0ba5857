//===- History.h - All that an FMU needs to get back to an instant --------===//

#ifndef DAE_RUNTIME_FMI_HISTORY_H
#define DAE_RUNTIME_FMI_HISTORY_H

#include "Engine.h"

namespace dae::fmi {

/// An input, as the Taylor polynomial of what the host last gave.
struct Signal {
  double valueAt(double instant, size_t order) const;

  double time = 0;
  std::vector<double> derivatives;
};

/// Something that the engine was asked to do.
struct Action {
  enum class Kind : uint8_t { Start, Update, Advance, Event };

  Kind kind = Kind::Start;
  /// An advance has its end here, and an event its whole point.
  Point point;
  std::vector<Signal> signals;
};

/// What the host has done to an instance. Neither an integrator nor external
/// code can be copied, so a state is restored by repeating the `actions`, and
/// by then going to the `point`, if there is one.
struct History {
  enum class Mode : uint8_t { Instantiated, Initializing, Running, Failed };

  /// The bytes end with a checksum, which covers `guid` too.
  std::string save(std::string_view guid) const;
  static std::optional<History> load(std::string_view bytes,
                                     std::string_view guid);

  bool isExchange = false;
  Mode mode = Mode::Instantiated;
  /// Whether something has been set since the engine last ran.
  bool isStale = true;
  bool isTerminated = false;
  double startTime = 0, stopTime = INFINITY, tolerance = 0;
  std::vector<double> parameters;
  std::vector<Signal> signals;
  std::vector<Action> actions;
  /// Its `x` is empty if there is none.
  Point point;
};

} // namespace dae::fmi

#endif // DAE_RUNTIME_FMI_HISTORY_H
