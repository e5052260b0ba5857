//===- Jumps.cpp - Raises an event wherever an equation jumps -------------===//

#include "Jumps.h"

#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/Traversal.h"

#include <numbers>

using namespace mlir;
using namespace dae;

static Value heldIfNegative(ExpressionBuilder &builder, Value value) {
  return builder.apply(Opcode::Event, builder.less(value, builder.integer(0)));
}

/// An angle that goes on beyond the cut until the event. Its relation also
/// changes on a second ray, which is an odd one so that no model stays on it.
static Value continueAtan2(ExpressionBuilder &builder, Value y, Value x) {
  Value zero = builder.integer(0);
  Value angle = builder.apply(Opcode::Atan2, y, x);
  Value turn = builder.constant(Rational::fromDouble(2 * std::numbers::pi));
  Value limit = builder.integer(2);
  Value tilt =
      builder.select(builder.less(zero, x),
                     builder.mul(builder.constant(Rational(73, 100)), x), zero);
  return builder.select(heldIfNegative(builder, builder.add(y, tilt)),
                        builder.select(builder.less(limit, angle),
                                       builder.sub(angle, turn), angle),
                        builder.select(builder.less(angle, builder.neg(limit)),
                                       builder.add(angle, turn), angle));
}

/// The same for an arctangent whose operand has a pole. Null for any other.
static Value continueAtan(ExpressionBuilder &builder, Value slope) {
  Value y, x;
  if (auto quotient = slope.getDefiningOp<DivOp>()) {
    y = quotient.getLhs();
    x = quotient.getRhs();
  } else if (auto tangent = slope.getDefiningOp<TanOp>()) {
    y = builder.apply(Opcode::Sin, tangent.getOperand());
    x = builder.apply(Opcode::Cos, tangent.getOperand());
  }
  if (!x || !builder.isContinuous(x))
    return nullptr;
  return builder.select(
      heldIfNegative(builder, x),
      builder.apply(Opcode::Atan2, builder.neg(y), builder.neg(x)),
      builder.apply(Opcode::Atan2, y, x));
}

LogicalResult dae::raiseEventsAtJumps(ExpressionBuilder &builder) {
  SystemOp system = builder.getSystem();
  SmallVector<Value> roots;
  for (EquationOp equation : system.getOps<EquationOp>())
    roots.push_back(equation.getResidual());
  for (EventOp event : system.getOps<EventOp>())
    llvm::append_range(roots, expressionOperands(event.getOperand()));
  auto isHeld = [&](Value part) { return !builder.isContinuous(part); };
  auto exposed = subexpressions(roots, isHeld);
  DenseSet<Value> isExposed(exposed.begin(), exposed.end());

  Substitution watched(builder);
  DenseMap<Value, Value> withoutEvent;
  for (Value part : subexpressions(roots)) {
    if (isHeld(part) || !isExposed.contains(part))
      continue;
    Operation *op = part.getDefiningOp();
    builder.setLocation(part.getLoc());
    if (isa<FloorOp>(op))
      return emitError(part.getLoc(),
                       "sensitivities cannot pass the steps of this "
                       "expression, since they raise no events");
    Value replacement;
    if (auto select = dyn_cast<SelectOp>(op); select && isJoined(select)) {
      Value condition = withoutEvent.lookup(select.getCondition());
      replacement = builder.select(
          condition ? condition : watched(select.getCondition()),
          watched(select.getOnTrue()), watched(select.getOnFalse()));
    } else if (isa<LessOp, LessEqualOp>(op)) {
      replacement =
          builder.apply(Opcode::Event, withoutEvent[part] = watched(part));
    } else if (isa<Atan2Op>(op)) {
      replacement = continueAtan2(builder, watched(op->getOperand(0)),
                                  watched(op->getOperand(1)));
    } else if (isa<AtanOp>(op)) {
      replacement = continueAtan(builder, watched(op->getOperand(0)));
    }
    if (replacement)
      watched.map(part, replacement);
  }
  watched.applyToSystem();
  return success();
}
