//===- Isolate.cpp - Solves an equation in closed form --------------------===//

#include "Isolate.h"

#include "dae/Algebra/Formulas.h"
using namespace mlir;
using namespace dae;
using namespace dae::repair;

static Value invertPower(ExpressionBuilder &builder, Value exponent,
                         Value result) {
  const Rational *number = constantOf(exponent);
  if (!number || (number->isInteger() && (*number / 2).isInteger()))
    return {};
  auto root = [&](Value radicand) {
    return builder.apply(Opcode::Pow, radicand,
                         builder.constant(Rational(1) / *number));
  };
  if (!number->isInteger())
    return root(result);
  return builder.select(builder.apply(Opcode::Less, result, builder.integer(0)),
                        builder.neg(root(builder.neg(result))), root(result));
}

/// `a*b` for `a^2*b^2` and the like, or null for what is no square.
static Value baseOfSquare(ExpressionBuilder &builder, Value value,
                          int depth = 4) {
  Operation *op = value.getDefiningOp();
  if (!isa<PowOp, MulOp, DivOp>(op) || depth == 0)
    return {};
  Value a = op->getOperand(0);
  Value b = op->getOperand(1);
  if (isa<PowOp>(op)) {
    const Rational *exponent = constantOf(b);
    return exponent && (*exponent / 2).isInteger()
               ? builder.apply(Opcode::Pow, a, builder.constant(*exponent / 2))
               : Value();
  }
  if (isa<MulOp>(op) && a == b)
    return a;
  a = baseOfSquare(builder, a, depth - 1);
  b = baseOfSquare(builder, b, depth - 1);
  return a && b
             ? builder.apply(isa<MulOp>(op) ? Opcode::Mul : Opcode::Div, a, b)
             : Value();
}

/// The value that operand `index` of `op` must have for it to give `result`.
static Value invert(ExpressionBuilder &builder, ExpressionOpInterface op,
                    unsigned index, Value result) {
  using enum Opcode;
  Value other = op->getOperand(op->getNumOperands() - 1 - index);
  switch (op.getOpcode()) {
  case Add:
    return builder.sub(result, other);
  case Sub:
    return index == 0 ? builder.add(result, other) : builder.sub(other, result);
  case Mul:
    return builder.div(result, other);
  case Div:
    return index == 0 ? builder.mul(result, other) : builder.div(other, result);
  case Pow:
    return index == 0 ? invertPower(builder, other, result)
                      : builder.div(builder.apply(Log, result),
                                    builder.apply(Log, other));
  case Neg:
    return builder.neg(result);
  default:
    return inverseOf(builder, op.getOpcode(), result).value_or(Value());
  }
}

std::optional<Isolation> repair::isolate(Round &round, Value residual,
                                         Value variable) {
  ExpressionBuilder &builder = round.builder;
  DenseSet<Value> holds{variable};
  auto findHolders = [&](Value root) {
    for (Value value : subexpressions(root))
      if (llvm::any_of(differentiableOperands(value),
                       [&](Value operand) { return holds.contains(operand); }))
        holds.insert(value);
  };
  findHolders(residual);
  GradientBuilder gradient(builder,
                           [&](Value value) { return value == variable; });
  Gradient slope = gradient(residual);
  if (slope.empty() || round.test.isZero(slope.front().derivative))
    return std::nullopt;

  // Peel operations off `left = right` while one operand alone holds the
  // variable.
  Value left = residual;
  Value right = builder.integer(0);
  while (left != variable && !left.getDefiningOp<SelectOp>()) {
    if (Value base = baseOfSquare(builder, left)) {
      // The sign is read off the solution itself. A condition is no dependence.
      Value root = builder.apply(Opcode::Sqrt, right);
      right =
          builder.select(builder.apply(Opcode::Less, base, builder.integer(0)),
                         builder.neg(root), root);
      findHolders(left = base);
      continue;
    }
    auto op = left.getDefiningOp<ExpressionOpInterface>();
    if (!op)
      return std::nullopt;
    if (op->getNumOperands() == 2 && holds.contains(op->getOperand(0)) &&
        holds.contains(op->getOperand(1)))
      break;
    unsigned index = holds.contains(op->getOperand(0)) ? 0 : 1;
    if (!(right = invert(builder, op, index, right)))
      return std::nullopt;
    left = op->getOperand(index);
  }

  Value coefficient =
      round.test.removeFalseDependences(gradient(left).front().derivative);
  for (const Sampler::Occurrence &occurrence :
       round.test.getSampler().occurrences(coefficient))
    if (occurrence.variable == variable)
      return std::nullopt;
  Substitution atZero = Substitution::withinBranches(builder, left);
  atZero.map(variable, builder.integer(0));
  Value solution = builder.div(builder.sub(right, atZero(left)), coefficient);
  if (!round.test.getSampler().isDefined(solution))
    return std::nullopt;
  return Isolation{solution, slope.front().derivative};
}
