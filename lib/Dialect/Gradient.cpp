//===- Gradient.cpp - Sparse gradients ------------------------------------===//

#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/Traversal.h"

#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace dae;

namespace {
/// A product that is not built yet, so that along a sweep the factors that are
/// constant in time meet. Generated code computes those once.
struct Scaled {
  static Scaled of(ExpressionBuilder &builder, Value value) {
    if (!builder.isVarying(value))
      return {value, builder.integer(1)};
    auto negation = dyn_cast<NegOp>(definingOp(value));
    Scaled result{builder.integer(1), negation ? negation.getOperand() : value};
    if (auto product = dyn_cast<MulOp>(definingOp(result.rest));
        product && !builder.isVarying(product.getLhs()))
      result = {product.getLhs(), product.getRhs()};
    return {negation ? builder.neg(result.scale) : result.scale, result.rest};
  }

  Value build(ExpressionBuilder &builder) const {
    return builder.mul(scale, rest);
  }

  Scaled times(ExpressionBuilder &builder, Value value) const {
    Scaled other = of(builder, value);
    return {builder.mul(other.scale, scale), builder.mul(other.rest, rest)};
  }

  Scaled over(ExpressionBuilder &builder, Value divisor) const {
    return builder.isVarying(divisor)
               ? Scaled{scale, builder.div(rest, divisor)}
               : Scaled{builder.div(scale, divisor), rest};
  }

  bool isNegative() const {
    const Rational *number = constantOf(scale);
    return number ? number->sign() < 0 : isa<NegOp>(definingOp(scale));
  }

  /// Takes the signs out first, so that no negation is built and left over.
  static Scaled sum(ExpressionBuilder &builder, Scaled a, Scaled b) {
    auto size = [&](Scaled term) {
      return builder.mul(
          term.isNegative() ? builder.neg(term.scale) : term.scale, term.rest);
    };
    Value first = size(a);
    Value second = size(b);
    if (a.isNegative() == b.isNegative())
      return {builder.integer(a.isNegative() ? -1 : 1),
              builder.add(first, second)};
    return {builder.integer(1), a.isNegative() ? builder.sub(second, first)
                                               : builder.sub(first, second)};
  }

  void add(ExpressionBuilder &builder, Scaled term) {
    if (!scale)
      *this = term;
    else if (rest == term.rest)
      scale = builder.add(scale, term.scale);
    else
      *this = sum(builder, *this, term);
  }

  /// Null in a sum of no terms.
  Value scale;
  Value rest;
};
} // namespace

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

static void addUnlessZero(Gradient &gradient, Partial partial) {
  if (!isLiteralZero(partial.derivative))
    gradient.push_back(partial);
}

Gradient GradientBuilder::sweep(ArrayRef<Value> order) {
  ValueMap<Scaled> adjoints;
  adjoints[order.back()] = Scaled::of(builder, builder.integer(1));
  for (Value value : llvm::reverse(order)) {
    if (value != order.back() && endsSweep(value))
      continue;
    Scaled adjoint = adjoints.at(value);
    Operation *op = definingOp(value);
    // Below an ignored argument, no derivative of a function is needed.
    auto partial = [&](unsigned index) {
      return isa<CallOp>(op) && isLiteralZero(adjoint.build(builder))
                 ? builder.integer(0)
                 : builder.partial(op, index);
    };
    for (auto [index, operand] : llvm::enumerate(differentiableOperands(value)))
      if (dependence.lookup(operand))
        adjoints[operand].add(builder,
                              isa<DivOp>(op) && index == 0
                                  ? adjoint.over(builder, op->getOperand(1))
                                  : adjoint.times(builder, partial(index)));
  }

  llvm::SmallMapVector<Value, Scaled, 8> sums;
  for (Value value : order) {
    if (isVariable(value))
      sums[value].add(builder, adjoints.at(value));
    else if (value != order.back() && endsSweep(value))
      for (auto [variable, derivative] : gradients.at(value))
        sums[variable].add(builder,
                           adjoints.at(value).times(builder, derivative));
  }
  Gradient result;
  for (auto [variable, sum] : sums)
    addUnlessZero(result, {variable, sum.build(builder)});
  return result;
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
  Gradient result;
  for (auto [variable, derivative] : partials)
    addUnlessZero(
        result, {variable, builder.select(select.getCondition(), derivative,
                                          onFalse.lookup_or(variable, zero))});
  return result;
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
