//===- Ticks.h - Clocks as events -------------------------------*- C++ -*-===//
//
// A tick is a condition that holds in one round of an event. A periodic clock
// counts its ticks, so that its instants gather no rounding errors.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_TICKS_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_TICKS_H

#include "../Translators.h"
#include "ClockGraph.h"

#include <map>

namespace dae::modelica {

class Ticks : Translation {
public:
  /// What a `ClockGraph::Constructor` is made from.
  struct Origin {
    /// The constant interval, or the `startInterval` of an event clock. For a
    /// counter that varies, the length of one count.
    Value interval;
    /// The condition, or the variable that holds the interval; else null.
    const Expression *varying = nullptr;
    bool isCounter = false;
    SmallVector<std::pair<StringRef, Datum>, 0> iterators;
  };

  Ticks(Translation translation, const ClockGraph &graph)
      : Translation(translation), graph(graph) {}

  Value tickOf(int partition) { return clockOf(partition).tick; }
  /// Holds at the first tick, and before it.
  Value isFirst(int partition) {
    return builder.opposite(builder.pre(hasStarted(partition)));
  }
  Value hasStarted(int partition);
  /// At a tick, the time since the one before.
  Value intervalOf(int partition);

  /// For each constructor of the graph.
  std::vector<Origin> origins;

private:
  struct Clock {
    Value tick;
    /// Of the first tick, if the clock is not periodic.
    Value interval;
    bool isPeriodic = false;
    Value hasStarted;
    Value lastTime;
  };

  /// A hidden variable, whose value after the start `next` gives from its
  /// `pre`.
  Value addState(StringRef stem, ValueKind kind, Value initially,
                 llvm::function_ref<Value(Value)> next);
  Value isDue(Value instant);
  Clock &clockOf(int partition);
  Clock periodicClock(Value interval, const ClockGraph::Partition &partition);
  Clock finestClock(size_t base);
  Clock eventClock(const Origin &origin);
  Clock varyingClock(const Origin &origin, const Rational &resolution);

  const ClockGraph &graph;
  /// By the base, the period and the shift.
  std::map<std::tuple<size_t, Rational, Rational>, Clock> clocks;
  Value startTime;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_TICKS_H
