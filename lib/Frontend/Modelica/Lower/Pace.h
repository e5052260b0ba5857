//===- Pace.h - Foresees that a loop will pass its limit ------------------===//

#ifndef DAE_FRONTEND_MODELICA_LOWER_PACE_H
#define DAE_FRONTEND_MODELICA_LOWER_PACE_H

namespace dae::modelica {

/// Reaching a limit on steps takes long, and much memory. A loop whose rounds
/// all cost the same shows early that it is far too long.
class Pace {
public:
  Pace(long numSteps, long numRounds)
      : first(numSteps), last(numSteps), numRounds(numRounds) {}

  /// Takes the count of steps after each round.
  bool isHopeless(long numSteps, long limit) {
    ++numDone;
    isEven &= numDone <= 2 || numSteps - last == cost;
    cost = numSteps - last;
    last = numSteps;
    // Fewer rounds are less proof, so they must have cost more.
    return isEven && numDone >= 3 &&
           numSteps - first > limit / (numDone >= 8 ? 20 : 4) &&
           cost * (numRounds - numDone) > 10 * limit;
  }

private:
  long first, last, numRounds;
  long numDone = 0, cost = 0;
  bool isEven = true;
};

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOWER_PACE_H
