//===- Differentiation.cpp - Symbolic derivatives -------------------------===//

#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/Traversal.h"

using namespace mlir;
using namespace dae;

/// Multiplies `factor` by the partial derivative of `value` by an operand.
static Value timesPartial(ExpressionBuilder &builder, Value factor, Value value,
                          unsigned index) {
  Operation *op = definingOp(value);
  if (auto quotient = dyn_cast<DivOp>(op); quotient && index == 0)
    return builder.div(factor, quotient.getRhs());
  return builder.mul(builder.partial(op, index), factor);
}

Value TimeDifferentiator::applyChainRule(Value value) {
  Operation *op = value.getDefiningOp();
  if (!builder.isContinuous(value))
    return builder.integer(0);
  if (isa<TimeOp>(op))
    return builder.integer(1);
  if (isa<UnknownOp, InputOp, DerOp>(op))
    return builder.derivative(value, 1);
  if (auto select = dyn_cast<SelectOp>(op))
    return builder.select(select.getCondition(),
                          derivatives.lookup(select.getOnTrue()),
                          derivatives.lookup(select.getOnFalse()));
  // With a second division, the derivatives would double with each order.
  if (auto quotient = dyn_cast<DivOp>(op))
    return builder.div(
        builder.sub(derivatives.lookup(quotient.getLhs()),
                    builder.mul(value, derivatives.lookup(quotient.getRhs()))),
        quotient.getRhs());
  Value sum = builder.integer(0);
  for (auto [index, operand] : llvm::enumerate(differentiableOperands(value)))
    if (Value rate = derivatives.lookup(operand); !isLiteralZero(rate))
      sum = builder.add(sum, timesPartial(builder, rate, value, index));
  return sum;
}

bool dae::isJoined(SelectOp select) {
  auto less = select.getCondition().getDefiningOp<LessOp>();
  if (!less)
    return false;
  auto isSide = [&](Value branch) {
    auto negation = branch.getDefiningOp<NegOp>();
    return llvm::is_contained(less->getOperands(),
                              negation && isLiteralZero(less.getRhs())
                                  ? negation.getOperand()
                                  : branch) ||
           branch == less.getLhs();
  };
  return isSide(select.getOnTrue()) && isSide(select.getOnFalse());
}

bool TimeDifferentiator::mayJump(Value value) {
  if (!builder.isContinuous(value))
    return builder.isVarying(value) && !value.getDefiningOp<HomotopyOp>();
  auto select = value.getDefiningOp<SelectOp>();
  return (select && builder.isVarying(select.getCondition()) &&
          !isJoined(select)) ||
         llvm::any_of(differentiableOperands(value),
                      [&](Value operand) { return jumps.contains(operand); });
}

Value TimeDifferentiator::operator()(Value expression, int order) {
  for (int k = 0; k < order; ++k) {
    walkPostOrder(
        expression, [&](Value value) { return derivatives.contains(value); },
        [&](Value value) {
          return builder.isContinuous(value) ? differentiableOperands(value)
                                             : noOperands();
        },
        [&](Value value) {
          derivatives.insert(value, applyChainRule(value));
          if (mayJump(value))
            jumps.try_emplace(value);
        });
    if (auto found = jumps.find(expression);
        found != jumps.end() && !std::exchange(found->second, true))
      builder.create<DifferentiatedOp>(expression);
    expression = derivatives.lookup(expression);
  }
  return expression;
}

static bool isCompound(DerOp der) {
  return !isa<UnknownOp, InputOp>(der.getOperand().getDefiningOp());
}

bool dae::expandDerivatives(SystemOp system) {
  if (llvm::none_of(system.getOps<DerOp>(), isCompound))
    return false;
  ExpressionBuilder builder(system);
  TimeDifferentiator differentiate(builder);
  Substitution expanded(builder);
  for (DerOp der : llvm::to_vector(
           llvm::make_filter_range(system.getOps<DerOp>(), isCompound))) {
    builder.setLocation(der.getLoc());
    expanded.map(der, differentiate(expanded(der.getOperand()),
                                    static_cast<int>(der.getOrder())));
  }
  expanded.applyToSystem();
  tidy(system);
  return true;
}

LogicalResult dae::verifyHighDerivatives(SystemOp system, bool warns,
                                         ArrayRef<EquationOp> equations,
                                         ArrayRef<int> counts) {
  constexpr int harmlessOrder = 6;
  constexpr int maxOperations = 2'000'000;
  if (llvm::all_of(counts, [](int count) { return count <= harmlessOrder; }) &&
      llvm::none_of(system.getOps<DerOp>(), isCompound))
    return success();
  DenseMap<Value, int> orders;
  auto raise = [&](Value value, int order) {
    if (order > orders.lookup(value))
      orders[value] = order;
  };
  for (auto [equation, count] : llvm::zip_equal(equations, counts))
    raise(EquationOp(equation).getResidual(), count);
  DenseSet<Value> varying;
  for (Operation &op : *system.getBody())
    if (op.getNumResults() == 1 &&
        (isa<UnknownOp, InputOp, TimeOp>(op) ||
         llvm::any_of(op.getOperands(),
                      [&](Value value) { return varying.contains(value); })))
      varying.insert(op.getResult(0));
  double size = 0;
  for (Operation &op : llvm::reverse(*system.getBody())) {
    if (op.getNumResults() != 1 || !varying.contains(op.getResult(0)))
      continue;
    auto der = dyn_cast<DerOp>(op);
    int order = orders.lookup(op.getResult(0)) +
                (der ? static_cast<int>(der.getOrder()) : 0);
    OperandRange operands = differentiableOperands(op.getResult(0));
    for (Value operand : der ? op.getOperands() : operands)
      raise(operand, order);
    bool isLinear = operands.empty() ||
                    isa<AddOp, SubOp, NegOp, SelectOp, DerOp>(op) ||
                    (isa<MulOp, DivOp>(op) && !varying.contains(operands[1])) ||
                    (isa<MulOp>(op) && !varying.contains(operands[0]));
    if (auto quotient = dyn_cast<DivOp>(op);
        quotient && !isLinear && order > harmlessOrder && warns &&
        varying.contains(quotient.getLhs())) {
      emitWarning(op.getLoc())
          << "this quotient is differentiated " << order
          << " times; where both its parts are small, rounding may leave no "
             "correct digit, and --verify cannot tell";
      warns = false;
    }
    // The partial sums of Leibniz's rule, for all orders up to this one.
    if (!isLinear && order > harmlessOrder &&
        (size += std::pow(order, 3) / 6) > maxOperations)
      return emitError(op.getLoc())
             << "this would be differentiated " << order
             << " times, and the derivatives would pass the limit of "
             << maxOperations << " operations";
  }
  return success();
}

Value dae::shiftInTime(ExpressionBuilder &builder, Value expression, int step) {
  Substitution shift(builder);
  for (Value value : subexpressions(expression)) {
    if (value.getDefiningOp<TimeOp>())
      shift.map(value, builder.add(value, builder.integer(step)));
    else if (isa<UnknownOp, InputOp, PreviousOp>(value.getDefiningOp()) &&
             step < 0)
      shift.map(value, builder.previous(value, -step));
  }
  return shift(expression);
}

void dae::addDifferentiatedEquations(ExpressionBuilder &builder,
                                     ArrayRef<EquationOp> equations,
                                     ArrayRef<int> counts) {
  TimeDifferentiator differentiate(builder);
  for (auto [original, count] : llvm::zip_equal(equations, counts)) {
    EquationOp last = original;
    builder.setLocation(last.getLoc());
    for (int k = 0; k < count; ++k) {
      auto next = builder.create<EquationOp>(differentiate(last.getResidual()),
                                             last.getDerived() + 1);
      next->moveAfter(std::exchange(last, next));
    }
  }
}
