//===- Expressions.cpp - A model's expressions, node by node --------------===//

#include "dae/Runtime/Expressions.h"
#include "dae/Algebra/Modular.h"

#include <algorithm>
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

/// Nothing is known of a function, unless its arguments stand still.
Interval Expressions::boundCall(const CallSite &site) {
  if (bounds[site.guard].high() > 0 &&
      std::ranges::all_of(site.arguments,
                          [&](int id) { return bounds[id].width() == 0; }))
    return Interval(call(site, true, [&](int id) { return bounds[id].low(); }));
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
static double computeRare(Opcode opcode, double a, double b) {
  if (opcode != Opcode::Pow || b == 0 || !(std::abs(b) <= 4) ||
      b != static_cast<int>(b))
    return FloatingArithmetic::apply(opcode, a, b);
  double product = a;
  for (int k = 1; k < std::abs(b); ++k)
    product *= a;
  return b > 0 ? product : 1 / product;
}

static inline double compute(Opcode opcode, double a, double b) {
  return opcode == Opcode::Mul   ? a * b
         : opcode == Opcode::Add ? a + b
         : opcode == Opcode::Sub ? a - b
                                 : computeRare(opcode, a, b);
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

void Expressions::evaluate(std::span<const int> ids, double time,
                           std::span<const double> x) {
  for (int id : ids) {
    const Node &node = nodes[id];
    auto [a, b, c] = node.slots;
    if (node.code < 0)
      values[id] = node.code == Time ? time : x[a];
    else if (node.is(Opcode::Select))
      values[id] = values[values[a] != 0 ? b : c];
    else if (node.code == Call)
      values[id] = call(callSites[c], values[callSites[c].guard] != 0,
                        [&](int k) { return values[k]; });
    else if (node.code != List)
      values[id] = compute(node.opcode(), values[a], values[b]);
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

void Expressions::perturb(std::span<const int> ids, uint64_t seed,
                          const std::function<double(int)> &errorOf) {
  constexpr double rounding = 64 * DBL_EPSILON;
  seed = scramble(seed);
  if (perturbed.empty())
    perturbed = values;
  for (int id : ids) {
    const Node &node = nodes[id];
    auto [a, b, c] = node.slots;
    // Between a half and one in size, so that no error is left out.
    double random =
        static_cast<double>(scramble(seed + id) >> 11) * 0x1p-53 - 0.5;
    random += std::copysign(0.5, random);
    double &result = perturbed[id];
    if (node.code == Time)
      result = values[id] * (1 + 8 * DBL_EPSILON * random);
    else if (node.code == Variable)
      result = values[id] + random * errorOf(a);
    else if (node.is(Opcode::Select))
      result = perturbed[values[a] != 0 ? b : c];
    else if (node.code == Call)
      result = call(callSites[c], values[callSites[c].guard] != 0,
                    [&](int k) { return perturbed[k]; }) *
               (1 + rounding * random);
    else if (isCondition(node.opcode()) || node.is(Opcode::Floor) ||
             node.code == List)
      result = values[id];
    else if (node.is(Opcode::Atan2))
      result =
          values[id] * (1 + rounding * random) +
          std::remainder(std::atan2(perturbed[a], perturbed[b]) - values[id],
                         2 * std::numbers::pi);
    else
      result = compute(node.opcode(), perturbed[a], perturbed[b]) *
               (1 + rounding * random);
    // At the edge of a domain the error can lie on one side alone.
    if (std::isnan(result) && node.code >= 0 && node.code < List &&
        !node.is(Opcode::Select))
      result = compute(node.opcode(), 2 * values[a] - perturbed[a], values[b]);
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
