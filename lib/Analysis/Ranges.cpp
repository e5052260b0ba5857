//===- Ranges.cpp - Bounds on expressions ---------------------------------===//

#include "dae/Analysis/Ranges.h"

using namespace dae;
using Interval = Ranges::Interval;

static constexpr long double infinity =
    std::numeric_limits<long double>::infinity();
/// Stands for an open end at zero. Products of a few do not underflow.
static constexpr long double tiny = 1e-300L;
static constexpr Interval everything{-infinity, infinity};

static bool excludesZero(Interval a) { return a.low > 0 || a.high < 0; }

static Interval multiply(Interval a, Interval b) {
  auto times = [](long double x, long double y) {
    return x == 0 || y == 0 ? 0 : x * y;
  };
  auto [low, high] = std::minmax({times(a.low, b.low), times(a.low, b.high),
                                  times(a.high, b.low), times(a.high, b.high)});
  return {low, high};
}

static Interval invert(Interval a) {
  if (!excludesZero(a))
    return everything;
  return a.low > 0 ? Interval{std::max(1 / a.high, tiny), 1 / a.low}
                   : Interval{1 / a.high, std::min(1 / a.low, -tiny)};
}

static Interval power(Interval a, Interval exponent) {
  long double n = exponent.low;
  if (n != exponent.high || n != std::floor(n))
    return {a.low > 0 ? tiny : 0, infinity};
  auto [low, high] = std::minmax(
      {std::pow(a.low, std::abs(n)), std::pow(a.high, std::abs(n))});
  Interval result{std::fmod(n, 2) == 0 && !excludesZero(a) ? 0 : low, high};
  return n < 0 ? invert(result) : result;
}

static Interval apply(Opcode opcode, Interval a, Interval b) {
  using enum Opcode;
  switch (opcode) {
  case Add:
    return {a.low + b.low, a.high + b.high};
  case Sub:
    return {a.low - b.high, a.high - b.low};
  case Neg:
    return {-a.high, -a.low};
  case Mul:
    return multiply(a, b);
  case Div:
    return multiply(a, invert(b));
  case Pow:
    return power(a, b);
  case Sqrt:
    return {std::sqrt(std::max(a.low, 0.0L)),
            std::sqrt(std::max(a.high, 0.0L))};
  case Exp:
    return {std::max(std::exp(a.low), tiny), std::max(std::exp(a.high), tiny)};
  case Cosh:
    return {1, infinity};
  case Sin:
  case Cos:
    return {-1, 1};
  case Tanh:
    return {std::tanh(a.low), std::tanh(a.high)};
  case Atan:
    return {std::atan(a.low), std::atan(a.high)};
  case Select:
    return {std::min(a.low, b.low), std::max(a.high, b.high)};
  default:
    return everything;
  }
}

bool Ranges::cannotVanish(Value expression) {
  int root = tape.add(expression);
  for (int id = static_cast<int>(intervals.size()); id < tape.size(); ++id) {
    const Tape::Node &node = tape[id];
    Interval range =
        node.isKnown() ? Interval{node.number, node.number} : everything;
    if (!node.isKnown() && node.kind == Tape::Kind::Expression) {
      ArrayRef<int> operands = node.getOperands().take_back(2);
      bool isSquare = node.opcode == Opcode::Mul && operands[0] == operands[1];
      range = isSquare ? power(intervals[operands[0]], {2, 2})
                       : apply(node.opcode, intervals[operands.front()],
                               intervals[operands.back()]);
    }
    intervals.push_back(range.low <= range.high ? range : everything);
  }
  return excludesZero(intervals[root]);
}
