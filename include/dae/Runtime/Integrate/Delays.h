//===- Delays.h - The past of delayed expressions ---------------*- C++ -*-===//
//
// The past is kept as cubic pieces, each short enough to meet the tolerance. A
// jump comes back as an event of its own, if the duration is constant.
//
// A delay is *steady* if its duration is constant and its value changes at
// events alone, as in digital logic. Then the steps need not look at it.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_DELAYS_H
#define DAE_RUNTIME_INTEGRATE_DELAYS_H

#include "dae/Runtime/Expressions.h"

#include <algorithm>
#include <array>
#include <deque>
#include <unordered_map>

namespace dae::runtime {

class Delays {
public:
  Delays(Instance &instance, double tolerance);

  /// Finds which delays are steady, and which read others. Must follow the
  /// first `recordRestart`.
  void classify(ModelExpressions &expressions);
  bool isSteady(int delay) const { return histories[delay].isSteady; }
  /// No step may be longer than a delay that reads a delay.
  double longestStep() const;

  /// Sets the delayed variables at the instance's time.
  void update();
  /// Notes the values at the start or after an event. They may have jumped.
  void recordRestart();
  /// Notes the values over a step. `solveAt` moves the instance within it, and
  /// `resolutionOf` gives the change in a delay's value that is only rounding.
  Failure recordStep(double from, double to,
                     const std::function<Failure(double time)> &solveAt,
                     const std::function<double(int delay)> &resolutionOf);
  /// Takes back the end of the last step.
  void forgetAfter(double time);

  double nextJump() const;
  /// Takes the jumps that are due, and returns whether there was one.
  bool passJumps();

  /// The present duration of a delay.
  double durationOf(int delay) const { return histories[delay].duration; }
  /// The longest of `step`, its half, and so on, that hides nothing of the past
  /// that comes back in it.
  double shorten(double now, double step,
                 const std::function<double(int delay, double time)>
                     &predictDuration) const;
  /// The values that a delayed variable takes between two times.
  Interval bound(int variable, double from, double to) const;

private:
  /// With values at both ends and at the thirds.
  struct Piece {
    double operator()(double time) const;
    double from;
    double to;
    std::array<double, 4> values;
  };
  /// From one jump to the next.
  using Segment = std::deque<Piece>;
  struct History {
    /// A signal on a large offset is measured against its range.
    double size() const {
      return std::max(range.width(), 1e-3 * std::abs(range.middle()));
    }

    std::deque<Segment> segments;
    double duration = INFINITY;
    Interval range;
    double resolution = 0;
    bool isSteady = false;
    bool readsDelay = false;
  };

  const Segment &segmentAt(int delay, double time) const;
  double valueAt(int delay, double time) const;
  double valueWithinStep(int delay, double time) const;
  /// Visits the recorded times and values between two times.
  template <typename Visit>
  void forEachPoint(int delay, double from, double to, Visit visit) const;
  bool hidesChange(int delay, double from, double to) const;
  void append(double from, double to,
              const std::array<std::vector<double>, 4> &values);

  Instance &instance;
  double tolerance;
  std::vector<History> histories;
  /// By the delayed variable.
  std::unordered_map<int, int> numbers;
  /// The time up to which the past is known.
  double end = -INFINITY;
  std::vector<double> results;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_DELAYS_H
