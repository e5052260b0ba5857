//===- Expressions.cpp - A model's expressions, node by node --------------===//

#include "dae/Runtime/Expressions.h"
#include "dae/Algebra/Modular.h"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <numbers>
#include <utility>

using namespace dae;
using namespace dae::runtime;

Expressions::Expressions(std::span<const int> tape, const double *constants,
                         std::span<const double> p, dae_calls *calls)
    : calls(calls) {
  // Pages that stay untouched take no memory.
  nodes.reserve(tape.size() / 2);
  values.reserve(tape.size() / 2);
  for (size_t next = 0; next < tape.size();) {
    Node node{static_cast<int8_t>(tape[next++])};
    node.arity = node.code < 0       ? 0
                 : node.code == Call ? 1
                                     : arityOf(node.opcode());
    for (int k = 0; k < std::max<int>(node.arity, 1); ++k)
      node.slots[k] = tape[next++];
    // A function of one operand has it twice, which spares the loops a test.
    if (node.arity == 1)
      node.slots[1] = node.slots[0];
    if (node.code == Call) {
      addCallSite(node, tape[next], tape[next + 1]);
      next += 2;
    }
    values.push_back(node.code == Parameter  ? p[node.index()]
                     : node.code == Constant ? constants[node.index()]
                                             : 0);
    if (node.code == Parameter)
      node.code = Constant;
    nodes.push_back(node);
  }
  isListed.resize(nodes.size());
}

void Expressions::addCallSite(Node &node, int entry, int result) {
  CallSite site{entry, result, node.slots[0]};
  for (; nodes[site.guard].code == List;
       site.guard = nodes[site.guard].slots[0])
    site.arguments.push_back(nodes[site.guard].slots[1]);
  std::ranges::reverse(site.arguments);
  node.slots[2] = static_cast<int>(callSites.size());
  callSites.push_back(std::move(site));
}

/// The tape only looks at the model, so it has no effects and notes no failure.
template <typename ValueOf>
double Expressions::call(const CallSite &site, bool isActive, ValueOf valueOf) {
  if (!isActive || !calls)
    return site.result == 0 ? 0 : NAN;
  arguments.clear();
  for (int id : site.arguments)
    arguments.push_back(valueOf(id));
  double failure = calls->failure;
  calls->is_probing = true;
  double value =
      calls->evaluate(calls, site.entry, site.result, arguments.data());
  calls->is_probing = false;
  calls->failure = failure;
  return value;
}

/// Nothing is known of a function, unless it is not called or its arguments
/// stand still.
Interval Expressions::boundCall(const CallSite &site) {
  if (bounds[site.guard].high() <= 0 ||
      std::ranges::all_of(site.arguments,
                          [&](int id) { return bounds[id].width() == 0; }))
    return Interval(call(site, bounds[site.guard].high() > 0,
                         [&](int id) { return bounds[id].low(); }));
  return Interval::unknown();
}

std::vector<int> Expressions::below(std::span<const int> roots) {
  std::vector<int> ids;
  auto add = [&](int id) {
    if (id != noIndex && !isListed[id] && nodes[id].code != Constant) {
      isListed[id] = true;
      ids.push_back(id);
    }
  };
  std::ranges::for_each(roots, add);
  for (size_t next = 0; next < ids.size(); ++next)
    std::ranges::for_each(nodes[ids[next]].operands(), add);
  if (ids.size() < nodes.size() / 32) {
    for (int id : ids)
      isListed[id] = false;
    std::ranges::sort(ids);
    return ids;
  }
  size_t count = 0;
  for (int id = 0; count < ids.size(); ++id) {
    ids[count] = id;
    count += std::exchange(isListed[id], false);
  }
  return ids;
}

/// Rounds as the kernels do, so that both see a condition change at one time.
static double compute(Opcode opcode, double a, double b) {
  if (opcode != Opcode::Pow || b == 0 || !(std::abs(b) <= 4) ||
      b != static_cast<int>(b))
    return FloatingArithmetic::apply(opcode, a, b);
  double product = a;
  for (int k = 1; k < std::abs(b); ++k)
    product *= a;
  return b > 0 ? product : 1 / product;
}

/// Rounding keeps the order of numbers, so these ends enclose what a kernel
/// computes without being widened. An end that is zero or not finite is left to
/// `Interval`, which knows more about those.
static inline Interval enclose(Opcode opcode, const Interval &a,
                               const Interval &b) {
  double low = 0;
  double high = 0;
  auto takeCorners = [&](auto apply) {
    double p = apply(a.low(), b.low()), q = apply(a.low(), b.high());
    double r = apply(a.high(), b.low()), s = apply(a.high(), b.high());
    if (std::isfinite(p + q + r + s)) {
      low = std::min(std::min(p, q), std::min(r, s));
      high = std::max(std::max(p, q), std::max(r, s));
    }
  };
  if (opcode == Opcode::Mul)
    takeCorners(std::multiplies());
  else if (opcode == Opcode::Add)
    low = a.low() + b.low(), high = a.high() + b.high();
  else if (opcode == Opcode::Sub)
    low = a.low() - b.high(), high = a.high() - b.low();
  else if (opcode == Opcode::Div && b.keepsSign())
    takeCorners(std::divides());
  if (std::isnormal(low * high) && !a.mayBeUndefined() && !b.mayBeUndefined())
    return {low, high};
  return Interval::apply(opcode, a, b);
}

double Expressions::evaluateRare(const Node &node) {
  auto [a, b, c] = node.slots;
  if (node.is(Opcode::Select))
    return values[values[a] != 0 ? b : c];
  if (node.code == Call)
    return call(callSites[c], values[callSites[c].guard] != 0,
                [&](int k) { return values[k]; });
  return node.code == List ? 0 : compute(node.opcode(), values[a], values[b]);
}

void Expressions::evaluate(std::span<const int> ids, double time,
                           std::span<const double> x) {
  for (int id : ids) {
    const Node &node = nodes[id];
    auto [a, b, c] = node.slots;
    values[id] = node.code < 0          ? (node.code == Time ? time : x[a])
                 : node.is(Opcode::Mul) ? values[a] * values[b]
                 : node.is(Opcode::Add) ? values[a] + values[b]
                 : node.is(Opcode::Sub) ? values[a] - values[b]
                                        : evaluateRare(node);
  }
}

void Expressions::bound(std::span<const int> ids, Interval time,
                        const std::function<Interval(int)> &boundsOf) {
  if (bounds.empty())
    bounds = std::vector<Interval>(values.begin(), values.end());
  for (int id : ids) {
    const Node &node = nodes[id];
    auto [a, b, c] = node.slots;
    if (node.code < 0)
      bounds[id] = node.code == Time ? time : boundsOf(a);
    else if (node.is(Opcode::Select))
      bounds[id] = Interval::select(bounds[a], bounds[b], bounds[c]);
    else if (node.is(Opcode::Mul) && a == b)
      bounds[id] = bounds[a].square();
    else if (node.code == Call)
      bounds[id] = boundCall(callSites[c]);
    else if (node.code != List)
      bounds[id] = enclose(node.opcode(), bounds[a], bounds[b]);
  }
}

/// `factor` is one, but for the node's own error.
double Expressions::perturbRare(int id, int trial, double factor) {
  const Node &node = nodes[id];
  auto [a, b, c] = node.slots;
  auto moved = [&](int k) { return perturbed[k][trial]; };
  if (node.is(Opcode::Select))
    return moved(values[a] != 0 ? b : c);
  if (node.code == Call)
    return call(callSites[c], values[callSites[c].guard] != 0, moved) * factor;
  if (node.code == List || isCondition(node.opcode()) || node.is(Opcode::Floor))
    return values[id];
  double result =
      node.is(Opcode::Atan2)
          ? values[id] * factor +
                std::remainder(std::atan2(moved(a), moved(b)) - values[id],
                               2 * std::numbers::pi)
          : compute(node.opcode(), moved(a), moved(b)) * factor;
  // At the edge of a domain the error can lie on one side alone.
  return std::isnan(result)
             ? compute(node.opcode(), 2 * values[a] - moved(a), values[b])
             : result;
}

/// Of either sign, and between a half and one in size, so that no error is left
/// out.
static double randomError(uint64_t bits) {
  constexpr uint64_t signAndFraction = 0x800fffffffffffff;
  return std::bit_cast<double>((bits & signAndFraction) |
                               std::bit_cast<uint64_t>(0.5));
}

void Expressions::perturb(std::span<const int> ids, double time,
                          std::span<const double> x, uint64_t seed,
                          const std::function<double(int)> &errorOf) {
  constexpr double rounding = 64 * DBL_EPSILON;
  seed = scramble(seed);
  if (perturbed.empty()) {
    perturbed.reserve(values.size());
    for (double value : values)
      perturbed.push_back({value, value});
  }
  for (int id : ids) {
    const Node &node = nodes[id];
    int a = node.slots[0];
    int b = node.slots[1];
    uint64_t bits = scramble(seed + id);
    Trials random{randomError(bits), randomError(bits << 32)};
    auto setTrials = [&](auto valueIn) {
      perturbed[id] = {valueIn(0), valueIn(1)};
    };
    auto combine = [&](auto apply) {
      values[id] = apply(values[a], values[b]);
      setTrials([&](int trial) {
        return apply(perturbed[a][trial], perturbed[b][trial]) *
               (1 + rounding * random[trial]);
      });
    };
    if (node.is(Opcode::Mul)) {
      combine(std::multiplies());
    } else if (node.is(Opcode::Add)) {
      combine(std::plus());
    } else if (node.is(Opcode::Sub)) {
      combine(std::minus());
    } else if (node.code < 0) {
      double value = values[id] = node.code == Time ? time : x[a];
      double error = node.code == Time ? 8 * DBL_EPSILON * time : errorOf(a);
      setTrials([&](int trial) { return value + random[trial] * error; });
    } else {
      values[id] = evaluateRare(node);
      setTrials([&](int trial) {
        return perturbRare(id, trial, 1 + rounding * random[trial]);
      });
    }
  }
}

ModelExpressions::ModelExpressions(const Instance &instance)
    : Expressions(
          {instance.model.tape, static_cast<size_t>(instance.model.tape_size)},
          instance.model.tape_constants, instance.p, instance.calls.get()) {
  const dae_model &model = instance.model;
  const int *next = model.tape_roots;
  auto take = [&](int count) {
    return std::span((next += count) - count, static_cast<size_t>(count));
  };
  residuals = take(model.constraint_count + model.link_count);
  indicators = take(model.relation_count);
  delays = take(2 * model.delay_count);
  assertions = take(model.assertion_count);
  variables = take(model.variable_count);
  outputs = take(model.output_count);
}
