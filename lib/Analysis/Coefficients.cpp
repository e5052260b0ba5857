//===- Coefficients.cpp - Coefficients with their errors ------------------===//

#include "dae/Analysis/Coefficients.h"
#include "dae/Evaluation/Evaluator.h"
#include "dae/Evaluation/PointSample.h"
#include "dae/Runtime/Message.h"

using namespace mlir;
using namespace dae;

bool dae::hasLongDecimals(SystemOp system) {
  return llvm::any_of(system.getOps<ConstantOp>(), [](ConstantOp constant) {
    return roundingOf(*constantOf(constant)) > 0;
  });
}

namespace {
struct Bounded {
  long double value = 0;
  long double error = 0;
  bool isKnown = true;
};

/// Values with bounds on their errors, to first order.
struct ErrorDomain {
  using Number = Bounded;

  static bool isLeaf(const Tape::Node &node) { return isBoolean(node.value); }
  static Number integer(long value) {
    return {static_cast<long double>(value)};
  }
  static Number leaf(const Tape::Node &node) {
    if (const Rational *number = constantOf(node.value)) {
      long double value = Measured(*number).value;
      return {value, std::abs(value) * roundingOf(*number)};
    }
    return {node.isKnown() ? node.number : 0.618, 0, node.isKnown()};
  }
  static std::optional<bool> decide(const Tape::Node &condition,
                                    const Number &) {
    return condition.isKnown() ? std::optional(condition.number != 0)
                               : std::nullopt;
  }
  static Number call(const Tape::Node &node, ArrayRef<Number>,
                     std::optional<unsigned>) {
    double value = node.isKnown() ? node.number : 0.618;
    return {value, std::abs(value) * doubleRounding, node.isKnown()};
  }
  static Number apply(Opcode opcode, const Number &a, const Number &b = {}) {
    bool isKnown = a.isKnown && b.isKnown;
    switch (opcode) {
    case Opcode::Add:
      return {a.value + b.value, a.error + b.error, isKnown};
    case Opcode::Sub:
      return {a.value - b.value, a.error + b.error, isKnown};
    case Opcode::Neg:
      return {-a.value, a.error, isKnown};
    case Opcode::Mul:
      return {a.value * b.value,
              std::abs(a.value) * b.error + std::abs(b.value) * a.error,
              isKnown};
    case Opcode::Div:
      return {a.value / b.value,
              (a.error + std::abs(a.value / b.value) * b.error) /
                  std::abs(b.value),
              isKnown};
    default:
      auto at = [&](long double first, long double second) {
        return FloatingArithmetic::apply(opcode, static_cast<double>(first),
                                         static_cast<double>(second));
      };
      double value = at(a.value, b.value);
      return {value,
              std::abs(value) * doubleRounding +
                  std::abs(at(a.value + a.error, b.value + b.error) - value),
              isKnown};
    }
  }
};
} // namespace

Coefficients::Coefficients(SystemOp system, ArrayRef<EquationOp> equations,
                           double tolerance) {
  DenseMap<Value, int> columns;
  for (UnknownOp unknown : system.getOps<UnknownOp>())
    columns[unknown] = numColumns++;
  Tape tape;
  Evaluator<ErrorDomain> evaluator(tape, {});
  Sampler sampler;
  for (EquationOp equation : equations) {
    llvm::SmallDenseMap<Value, ErrorDomain::Number, 8> partials;
    for (auto [node, partial] :
         evaluator.gradient(tape.add(equation.getResidual())))
      partials[tape[node].value] = partial;
    SkewRow<Measured> &row = rows.emplace_back();
    for (auto [variable, residue, isDependence] :
         sampler.occurrences(equation.getResidual())) {
      if (!isDependence)
        continue;
      auto [value, error, isKnown] = partials.lookup(variable);
      auto [unknown, order] = Derivative::of(variable);
      isLinear &= isKnown && std::isfinite(value + error);
      Measured number;
      number.value = value;
      number.error = tolerance > 0 ? tolerance * std::abs(value) : error;
      number.residue = residue.value;
      row.push_back({columns.lookup(unknown), order, number});
    }
  }
}

void dae::warnIfUnclear(const RoundedShuffle &shuffle, double tolerance,
                        Location location) {
  constexpr double margin = 10;
  auto [counted, dropped] = shuffle.narrowestGap();
  // Rounding errors do come close to their bounds.
  bool isDroppedLarge = tolerance > 0 && dropped > 1 / margin;
  if (counted < margin || isDroppedLarge)
    emitWarning(location)
        << "a rank decision is unclear: a pivot that is taken as "
        << (isDroppedLarge ? "zero" : "nonzero") << " is "
        << runtime::formatNumber(
               std::round(100 * (isDroppedLarge ? dropped : counted)) / 100)
        << " times what the errors of the coefficients can explain";
}
