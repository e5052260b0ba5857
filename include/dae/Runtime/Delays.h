//===- Delays.h - The past of delayed expressions ---------------*- C++ -*-===//
//
// Values are interpolated by cubics that never span a jump. A jump comes back
// as an event of its own, if the duration is constant.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_DELAYS_H
#define DAE_RUNTIME_DELAYS_H

#include "dae/Runtime/Instance.h"

#include <deque>

namespace dae::runtime {

class Delays {
public:
  explicit Delays(Instance &instance);

  /// Sets the delayed variables at the instance's time.
  void update();
  /// Notes the present values. A second call at one time may mark a jump.
  void record();
  double nextJump() const;
  /// Takes the jumps that are due, and returns whether there was one.
  bool passJumps();
  /// The shortest duration at present. A longer step would need the future.
  double shortest() const;

private:
  struct Sample {
    double time;
    double value;
  };
  /// From one jump to the next.
  using Segment = std::deque<Sample>;
  struct History {
    std::deque<Segment> segments;
    double duration = INFINITY;
  };

  Instance &instance;
  std::vector<History> histories;
  std::vector<double> results;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_DELAYS_H
