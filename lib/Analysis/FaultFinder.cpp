//===- FaultFinder.cpp - Comparisons of what has no value -----------------===//

#include "dae/Analysis/FaultFinder.h"
#include "dae/Dialect/Traversal.h"

using namespace mlir;
using namespace dae;

Value FaultFinder::leavesDomain(Value value) {
  std::optional<Opcode> opcode = opcodeOf(value);
  const ElementaryFunction *function = opcode ? findFunction(*opcode) : nullptr;
  if (!function && opcode != Opcode::Div && opcode != Opcode::Pow)
    return never;
  Value a = definingOp(value)->getOperands().front();
  Value b = definingOp(value)->getOperands().back();
  Value zero = builder.integer(0);
  if (opcode == Opcode::Div)
    return ranges.cannotVanish(b) || ranges.cannotVanish(a)
               ? never
               : builder.both(builder.apply(Opcode::Equal, a, zero),
                              builder.apply(Opcode::Equal, b, zero));
  auto [low, high] = function ? function->domain : ElementaryFunction::Span{0};
  if (std::isinf(low) && std::isinf(high))
    return never;
  Interval arguments = ranges.boundsOf(a);
  auto number = [&](double end) {
    return builder.constant(Rational::fromDouble(end));
  };
  Value leaves = builder.either(
      arguments.low() < low ? builder.less(a, number(low)) : never,
      arguments.high() > high ? builder.less(number(high), a) : never);
  return function
             ? leaves
             : builder.both(leaves,
                            builder.less(builder.apply(Opcode::Floor, b), b));
}

Value FaultFinder::inTakenBranch(SelectOp select,
                                 const ValueMap<Value> &faults) {
  Value onFalse = faults.at(select.getOnFalse());
  return builder.either(
      builder.both(select.getCondition(), faults.at(select.getOnTrue())),
      onFalse == never
          ? never
          : builder.both(builder.opposite(select.getCondition()), onFalse));
}

Value FaultFinder::inAnyOperand(Value value, const ValueMap<Value> &faults) {
  Value result = never;
  for (Value operand : expressionOperands(value))
    if (faults.at(operand) != never)
      result = builder.either(result, faults.at(operand));
  return result;
}

Value FaultFinder::isUndefined(Value root) {
  walkPostOrder(
      root, [&](Value value) { return undefined.contains(value); },
      [](Value value) {
        return isBoolean(value) ? noOperands() : expressionOperands(value);
      },
      [&](Value value) {
        Value result = never;
        if (auto select = value.getDefiningOp<SelectOp>())
          result = inTakenBranch(select, undefined);
        else if (!isBoolean(value))
          result = builder.either(inAnyOperand(value, undefined),
                                  leavesDomain(value));
        undefined[value] = result;
      });
  return undefined.at(root);
}

Value FaultFinder::hidesFault(Value root) {
  auto visit = [&](Value value) {
    Operation *op = definingOp(value);
    Value result = inAnyOperand(value, hidden);
    if (isa<LessOp, LessEqualOp, EqualOp>(op)) {
      result = builder.either(result, comparesUndefined(op));
    } else if (isa<AndOp, OrOp>(op) && result != never) {
      for (Value side : op->getOperands())
        result = builder.both(
            result,
            builder.either(hidden.at(side),
                           isa<AndOp>(op) ? side : builder.opposite(side)));
    } else if (auto select = dyn_cast<SelectOp>(op);
               select && result != never) {
      result = builder.either(hidden.at(select.getCondition()),
                              inTakenBranch(select, hidden));
    }
    hidden[value] = result;
  };
  walkPostOrder(
      root, [&](Value value) { return hidden.contains(value); },
      expressionOperands, visit);
  return hidden.at(root);
}

void FaultFinder::requireNo(Value fault) {
  if (fault != never)
    builder.create<AssertOp>(
        AssertLevel::Error, builder.opposite(fault),
        "this compares something that has no value: a function is outside "
        "its domain, or zero is divided by zero",
        ValueRange());
}
