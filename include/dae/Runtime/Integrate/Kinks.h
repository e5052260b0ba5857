//===- Kinks.h - Where an expression changes its formula --------*- C++ -*-===//
//
// A *kink* divides time into *pieces*, without raising events: a relation as in
// `max`, a `floor`, the jump of `atan2`, or the edge of a function's domain.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_KINKS_H
#define DAE_RUNTIME_INTEGRATE_KINKS_H

#include "dae/Runtime/Expressions.h"

namespace dae::runtime {

/// Its methods read what the expressions hold for the nodes below `node`.
class Kink {
public:
  static std::optional<Kink> of(const Expressions &expressions, int node);

  /// Whether the bounds show that it stays in one piece.
  bool isSurelyClear(const Expressions &expressions) const;
  double pieceOf(const Expressions &expressions) const;
  /// How far `argument - other` is from the edge of `piece`, on either side.
  double distanceOf(const Expressions &expressions, double piece) const;
  /// That distance, positive while the kink is in `piece`, and else negative.
  double marginOf(const Expressions &expressions, double piece) const;
  /// Whether the node's value is its piece.
  bool isStepFunction() const { return kind == Relation || kind == Floor; }

  int node;
  int argument;
  /// May be `noIndex`.
  int other = noIndex;

private:
  enum Kind : uint8_t { Relation, Floor, Angle, Domain };

  Kink(Kind kind, int node, int argument)
      : node(node), argument(argument), kind(kind) {}

  Kind kind;
  ElementaryFunction::Span domain;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_KINKS_H
