//===- Activity.cpp - Which expressions matter during a step --------------===//

#include "dae/Runtime/Integrate/Activity.h"

#include <algorithm>
#include <utility>

using namespace dae;
using namespace dae::runtime;

Activity::Activity(const ModelExpressions &expressions)
    : expressions(expressions), sizes(expressions.size(), Everything) {
  for (std::span<const int> list :
       {expressions.residuals, expressions.indicators, expressions.delays,
        expressions.assertions})
    roots.insert(roots.end(), list.begin(), list.end());
}

void Activity::addEnvelope(int factor, bool mayFade) {
  mayAnyFade |= mayFade;
  if (std::exchange(sizes[factor], Nothing) == Everything)
    envelopes.push_back({factor, mayFade});
}

std::vector<int> Activity::getSwitches() const {
  std::vector<int> switches = conditions;
  for (const Envelope &envelope : envelopes)
    switches.push_back(envelope.node);
  return switches;
}

void Activity::beginStep() {
  knowsConditions = false;
  for (auto &[node, mayFade, peak] : envelopes) {
    Interval range = expressions.bounds[node];
    peak = std::max({peak, range.low(), -range.high()});
    double largest = std::max(-range.low(), range.high());
    Level size = largest < 1e-300                    ? Nothing
                 : mayFade && largest < 1e-14 * peak ? LargeValues
                                                     : Everything;
    isCurrent &= std::exchange(sizes[node], size) == size;
  }
}

Activity::Level Activity::levelOfOperand(int id, int k) const {
  const Expressions::Node &node = expressions[id];
  auto may = [&](int operand, bool value) {
    Interval truth = expressions.bounds[node.slots[operand]];
    return value ? truth.high() > 0 : truth.low() <= 0;
  };
  switch (node.opcode()) {
  case Opcode::Select:
    return k == 0 ? Everything : may(0, k == 1) ? levels[id] : Nothing;
  case Opcode::And:
  case Opcode::Or:
    return may(1 - k, node.is(Opcode::And)) ? Everything : Nothing;
  case Opcode::Mul: {
    Level other = sizes[node.slots[1 - k]];
    bool hasFaded =
        other == Nothing || (other == LargeValues && levels[id] == LargeValues);
    return hasFaded ? Nothing : levels[id];
  }
  case Opcode::Add:
  case Opcode::Sub:
  case Opcode::Neg:
    return levels[id];
  case Opcode::Div:
    return k == 0 ? levels[id] : Everything;
  default:
    return Everything;
  }
}

void Activity::update() {
  levels.assign(expressions.size(), Nothing);
  // The sign of an indicator matters however small it is.
  for (size_t k = 0; k < roots.size(); ++k)
    levels[roots[k]] =
        k < expressions.residuals.size() ? LargeValues : Everything;
  for (int id = expressions.size() - 1; id >= 0; --id)
    for (int k = 0; k < expressions[id].arity && levels[id] != Nothing; ++k) {
      Level &level = levels[expressions[id].slots[k]];
      level = std::max(level, levelOfOperand(id, k));
    }
}

bool Activity::isActive(int node) {
  if (!std::exchange(knowsConditions, true)) {
    truths.resize(conditions.size());
    for (size_t k = 0; k < conditions.size(); ++k) {
      Interval range = expressions.bounds[conditions[k]];
      auto truth = static_cast<int8_t>((range.low() > 0) + (range.high() > 0));
      isCurrent &= std::exchange(truths[k], truth) == truth;
    }
  }
  if (!std::exchange(isCurrent, true))
    update();
  return levels[node] != Nothing;
}
