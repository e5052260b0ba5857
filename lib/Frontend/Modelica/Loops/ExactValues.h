//===- ExactValues.h - Subscripts, ranges and what else is known ----------===//

#ifndef DAE_FRONTEND_MODELICA_LOOPS_EXACTVALUES_H
#define DAE_FRONTEND_MODELICA_LOOPS_EXACTVALUES_H

#include "../Lower/Pace.h"
#include "Node.h"

namespace dae::modelica {

/// Holds the iterators, and computes the nodes that are exact. After an error
/// the results are zero.
class ExactValues {
public:
  ExactValues(Source &source, const Vocabulary &vocabulary)
      : source(source), vocabulary(vocabulary) {}

  int addSlot() {
    iterators.push_back(0);
    return static_cast<int>(iterators.size()) - 1;
  }

  /// Of a node whose type is not Real.
  long whole(const Node &node, const Place &place = {});
  Rational fraction(const Node &node, const Place &place = {});
  /// Nothing, and no error, if the value is undefined or has too many digits.
  std::optional<Rational> tryFraction(const Node &node,
                                      const Place &place = {});
  /// Of a vector.
  long length(const Node &vector);

  /// Follows the nodes that only pick an element, and moves `place` along.
  /// Returns null after an error.
  const Node *descend(const Node &node, Place &place, bool decidesAll = false);

  /// Calls `body` with each element of `vector` in the slot.
  template <typename Body>
  void forEach(int slot, const Node &vector, Body body) {
    int count = static_cast<int>(length(vector));
    Pace pace(numSteps, count);
    for (int k = 0; k < count && step(vector.position); ++k) {
      iterators[slot] = whole(vector, {1, {k}});
      body();
      if (pace.isHopeless(numSteps, maxRounds))
        numSteps = maxRounds;
    }
  }
  /// Counts a unit of work, and returns whether to go on.
  bool step(Position position);

private:
  static constexpr long maxRounds = 100'000'000;

  template <typename Number>
  Number compute(const Node &root, Place place);
  template <typename Number>
  Number apply(int operation, const Number &a, const Number &b);
  bool subscript(const Node &node, Place &place);

  Source &source;
  const Vocabulary &vocabulary;
  std::vector<long> iterators;
  long numSteps = 0;
  /// Set by an operation whose result the kind of number cannot hold.
  bool isLost = false;
};

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOOPS_EXACTVALUES_H
