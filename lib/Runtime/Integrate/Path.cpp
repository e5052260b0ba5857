//===- Path.cpp - The solution around the last step -----------------------===//

#include "dae/Runtime/Integrate/Path.h"

#include <algorithm>
#include <utility>

using namespace dae;
using namespace dae::runtime;

Path::Path(Instance &instance, Expressions &expressions, const Delays &delays)
    : instance(instance), expressions(expressions), delays(delays),
      slotOf(instance.model.variable_count, noIndex) {}

void Path::follow(std::span<const int> ids) {
  for (int id : ids) {
    int variable = expressions[id].index();
    if (expressions[id].code != Expressions::Variable ||
        slotOf[variable] != noIndex)
      continue;
    int kind = instance.model.variable_kinds[variable];
    if (kind != DAE_UNKNOWN && kind != DAE_INPUT)
      continue;
    std::vector<int> &list = kind == DAE_UNKNOWN ? unknowns : inputs;
    slotOf[variable] = static_cast<int>(list.size());
    list.push_back(variable);
  }
  differences.resize(unknowns.size());
  inputBounds.resize(inputs.size());
}

void Path::restart(std::span<const double> rates) {
  for (size_t k = 0; k < unknowns.size(); ++k)
    differences[k] = {instance.x[unknowns[k]], rates[unknowns[k]]};
  ++numRestarts;
  ages = {};
  order = 1;
  lastTime = instance.time;
}

void Path::extend(double step, int newOrder) {
  order = std::min(newOrder, maxOrder);
  Terms inverses{};
  for (int i = maxOrder; i > 0; --i)
    inverses[i] = 1 / (ages[i] = ages[i - 1] + step);
  for (size_t k = 0; k < unknowns.size(); ++k) {
    Terms &terms = differences[k];
    double earlier = std::exchange(terms[0], instance.x[unknowns[k]]);
    for (int i = 1; i <= maxOrder; ++i)
      earlier = std::exchange(terms[i], (terms[i - 1] - earlier) * inverses[i]);
  }
  lastTime = instance.time;
}

void Path::moveTo(double time) {
  instance.time = time;
  if (instance.onMove)
    instance.onMove();
}

void Path::evaluate(std::span<const int> ids, double time) {
  auto valueOf = [&](const Terms &terms) {
    double sum = terms[order];
    for (int i = order - 1; i >= 0; --i)
      sum = terms[i] + (time - lastTime + ages[i]) * sum;
    return sum;
  };
  bool readsGivenSignal = false;
  for (int id : ids) {
    if (expressions[id].code != Expressions::Variable)
      continue;
    int variable = expressions[id].index();
    int kind = instance.model.variable_kinds[variable];
    if (kind == DAE_UNKNOWN)
      instance.x[variable] = valueOf(differences[slotOf[variable]]);
    readsGivenSignal |= kind == DAE_INPUT || kind == DAE_DELAYED;
  }
  if (readsGivenSignal) {
    // A delay's value and duration may read any unknown that is followed.
    for (size_t k = 0; k < unknowns.size() && instance.model.delay_count; ++k)
      instance.x[unknowns[k]] = valueOf(differences[k]);
    moveTo(time);
  }
  expressions.evaluate(ids, instance.time = time, instance.x);
}

/// A step spans little of an input's table, so a few values show its range.
void Path::boundInputs(double from, double to) {
  constexpr int numParts = 4;
  for (int part = 0; part <= numParts && !inputs.empty(); ++part) {
    moveTo(from + (to - from) * part / numParts);
    for (size_t k = 0; k < inputs.size(); ++k) {
      Interval value(instance.x[inputs[k]]);
      inputBounds[k] = part == 0 ? value : inputBounds[k].hull(value);
    }
  }
  for (Interval &range : inputBounds)
    range = {range.low() - range.width() / 2, range.high() + range.width() / 2};
}

bool Path::isHeld(int variable) const {
  int kind = instance.model.variable_kinds[variable];
  return kind != DAE_UNKNOWN && kind != DAE_INPUT && kind != DAE_DELAYED;
}

void Path::prepareBounds(double from, double to) {
  boundInputs(from, to);
  times = {from, to};
  for (int i = 0; i < order; ++i) {
    auto [low, high] =
        std::minmax({basis[i].low() * (from - lastTime + ages[i]),
                     basis[i].low() * (to - lastTime + ages[i]),
                     basis[i].high() * (from - lastTime + ages[i]),
                     basis[i].high() * (to - lastTime + ages[i])});
    basis[i + 1] = {low, high};
  }
}

Interval Path::boundOf(int variable) const {
  switch (instance.model.variable_kinds[variable]) {
  case DAE_UNKNOWN:
    break;
  case DAE_INPUT:
    return inputBounds[slotOf[variable]];
  case DAE_DELAYED:
    return delays.bound(variable, times.low(), times.high());
  default:
    return Interval(instance.x[variable]);
  }
  const Terms &terms = differences[slotOf[variable]];
  double low = terms[0];
  double high = terms[0];
  for (int i = 1; i <= order; ++i) {
    double a = terms[i] * basis[i].low();
    double b = terms[i] * basis[i].high();
    low += std::min(a, b);
    high += std::max(a, b);
  }
  return {low, high};
}

void Path::bound(std::span<const int> ids) {
  expressions.bound(ids, times,
                    [&](int variable) { return boundOf(variable); });
}
