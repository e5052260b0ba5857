//===- Differentiation.cpp - Symbolic derivatives -------------------------===//

#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/Traversal.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace dae;

/// Multiplies `factor` by the partial derivative of `value` by an operand.
static Value timesPartial(ExpressionBuilder &builder, Value factor, Value value,
                          unsigned index) {
  Operation *op = definingOp(value);
  if (auto quotient = dyn_cast<DivOp>(op); quotient && index == 0)
    return builder.div(factor, quotient.getRhs());
  auto expression = cast<ExpressionOpInterface>(op);
  return builder.mul(expression.buildPartial(builder, index), factor);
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

bool dae::expandDerivatives(SystemOp system) {
  auto isCompound = [](DerOp der) {
    return !isa<UnknownOp, InputOp>(der.getOperand().getDefiningOp());
  };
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

bool GradientBuilder::depends(Value root) {
  walkPostOrder(
      root, [&](Value value) { return dependence.contains(value); },
      differentiableOperands,
      [&](Value value) {
        bool result =
            isVariable(value) ||
            llvm::any_of(differentiableOperands(value), [&](Value operand) {
              return dependence.lookup(operand);
            });
        dependence[value] = result;
      });
  return dependence.lookup(root);
}

bool GradientBuilder::endsSweep(Value value) {
  return isa<SelectOp>(definingOp(value)) ||
         (shared.contains(value) && !isVariable(value));
}

SmallVector<Value> GradientBuilder::sweepOrder(Value root) {
  SmallVector<Value> order = subexpressions(root, [&](Value value) {
    return !dependence.lookup(value) || (value != root && endsSweep(value));
  });
  llvm::erase_if(order, [&](Value value) { return !dependence.lookup(value); });
  return order;
}

static Gradient
nonzeroPartials(const llvm::SmallMapVector<Value, Value, 8> &partials) {
  Gradient result;
  for (auto [variable, derivative] : partials)
    if (!isLiteralZero(derivative))
      result.push_back({variable, derivative});
  return result;
}

Gradient GradientBuilder::sweep(ArrayRef<Value> order) {
  auto accumulate = [&](Value &sum, Value term) {
    sum = sum ? builder.add(sum, term) : term;
  };
  llvm::SmallDenseMap<Value, Value, 32> adjoints;
  adjoints[order.back()] = builder.integer(1);
  for (Value value : llvm::reverse(order)) {
    if (value != order.back() && endsSweep(value))
      continue;
    Value adjoint = adjoints.lookup(value);
    for (auto [index, operand] : llvm::enumerate(differentiableOperands(value)))
      if (dependence.lookup(operand))
        accumulate(adjoints[operand],
                   timesPartial(builder, adjoint, value, index));
  }

  llvm::SmallMapVector<Value, Value, 8> partials;
  for (Value value : order) {
    if (isVariable(value))
      accumulate(partials[value], adjoints.lookup(value));
    else if (value != order.back() && endsSweep(value))
      for (auto [variable, derivative] : gradients.at(value))
        accumulate(partials[variable],
                   builder.mul(adjoints.lookup(value), derivative));
  }
  return nonzeroPartials(partials);
}

Gradient GradientBuilder::selectGradient(SelectOp select) {
  Value zero = builder.integer(0);
  llvm::SmallMapVector<Value, Value, 8> partials;
  llvm::SmallDenseMap<Value, Value, 8> onFalse;
  for (auto [variable, derivative] : gradients.at(select.getOnTrue()))
    partials[variable] = derivative;
  for (auto [variable, derivative] : gradients.at(select.getOnFalse())) {
    partials.insert({variable, zero});
    onFalse[variable] = derivative;
  }
  for (auto &[variable, derivative] : partials)
    derivative = builder.select(select.getCondition(), derivative,
                                onFalse.lookup_or(variable, zero));
  return nonzeroPartials(partials);
}

Gradient GradientBuilder::operator()(Value expression) {
  SmallVector<Value> pending{expression};
  while (!pending.empty()) {
    Value root = pending.back();
    if (gradients.contains(root) || !depends(root)) {
      gradients.try_emplace(pending.pop_back_val());
      continue;
    }
    auto select = root.getDefiningOp<SelectOp>();
    SmallVector<Value> order =
        select ? llvm::to_vector(differentiableOperands(root))
               : sweepOrder(root);
    for (Value value : order)
      if (value != root && (select || endsSweep(value)) &&
          !gradients.contains(value))
        pending.push_back(value);
    if (pending.back() != root)
      continue;
    Gradient gradient = select ? selectGradient(select) : sweep(order);
    if (root == expression && !endsSweep(root))
      return gradient;
    gradients.try_emplace(root, gradient.begin(), gradient.end());
  }
  return Gradient(ArrayRef(gradients.at(expression)));
}
