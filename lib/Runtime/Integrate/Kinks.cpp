//===- Kinks.cpp - Where an expression changes its formula ----------------===//

#include "dae/Runtime/Integrate/Kinks.h"

#include <algorithm>
#include <cfloat>

using namespace dae;
using namespace dae::runtime;

std::optional<Kink> Kink::of(const Expressions &expressions, int id) {
  const Expressions::Node &node = expressions[id];
  if (node.code < 0)
    return std::nullopt;
  auto [a, b, c] = node.slots;
  Kink kink(node.is(Opcode::Floor)   ? Floor
            : node.is(Opcode::Atan2) ? Angle
                                     : Domain,
            id, a);
  if (node.is(Opcode::Less) || node.is(Opcode::LessEqual)) {
    kink.kind = Relation;
    kink.other = b;
  }
  if (const ElementaryFunction *function = findFunction(node.opcode()))
    kink.domain = function->domain;
  if (node.is(Opcode::Pow) && expressions[b].code == Expressions::Constant &&
      expressions.values[b] != std::floor(expressions.values[b]))
    kink.domain.low = 0;
  if (kink.kind == Domain && std::isinf(kink.domain.low))
    return std::nullopt;
  return kink;
}

bool Kink::isSurelyClear(const Expressions &expressions) const {
  Interval range = expressions.bounds[argument];
  if (isStepFunction())
    return expressions.bounds[node].width() == 0;
  if (kind == Angle)
    return range.keepsSign() || range.width() == 0 ||
           expressions.bounds[expressions[node].slots[1]].low() > 0;
  return range.low() >= domain.low && range.high() <= domain.high;
}

double Kink::pieceOf(const Expressions &expressions) const {
  double value = expressions.values[argument];
  return isStepFunction() ? expressions.values[node]
         : kind == Angle  ? value < 0
                          : value < domain.low || value > domain.high;
}

double Kink::distanceOf(const Expressions &expressions, double piece) const {
  double value = expressions.values[argument];
  return std::abs(kind == Relation ? value - expressions.values[other]
                  : kind == Floor  ? std::min(value - piece, piece + 1 - value)
                  : kind == Angle
                      ? value
                      : std::min(value - domain.low, domain.high - value));
}

double Kink::marginOf(const Expressions &expressions, double piece) const {
  double distance = distanceOf(expressions, piece);
  distance = std::isfinite(distance) ? distance + DBL_MIN : 1;
  return differs(pieceOf(expressions), piece) ? -distance : distance;
}
