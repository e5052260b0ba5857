//===- LinearForm.cpp - Expressions as linear combinations ----------------===//

#include "dae/Dialect/LinearForm.h"
#include "dae/Dialect/Traversal.h"

using namespace mlir;
using namespace dae;

/// Whether `value` is a linear function of its varying operands.
static bool isLinear(const ExpressionBuilder &builder, Value value) {
  Operation *op = value.getDefiningOp();
  if (!builder.isVarying(value))
    return false;
  if (auto product = dyn_cast<MulOp>(op))
    return !builder.isVarying(product.getLhs()) ||
           !builder.isVarying(product.getRhs());
  if (auto quotient = dyn_cast<DivOp>(op))
    return !builder.isVarying(quotient.getRhs());
  return isa<AddOp, SubOp, NegOp>(op);
}

LinearForm LinearForm::of(ExpressionBuilder &builder, Value expression) {
  SmallVector<Value> order = subexpressions(
      expression, [&](Value value) { return !isLinear(builder, value); });
  llvm::SmallDenseMap<Value, Value, 32> weights;
  auto addWeight = [&](Value value, Value weight) {
    Value &sum = weights[value];
    sum = sum ? builder.add(sum, weight) : weight;
  };
  addWeight(expression, builder.integer(1));
  for (Value value : llvm::reverse(order)) {
    if (!isLinear(builder, value))
      continue;
    Operation *op = value.getDefiningOp();
    Value weight = weights.lookup(value);
    Value a = op->getOperands().front();
    Value b = op->getOperands().back();
    if (isa<MulOp>(op)) {
      addWeight(builder.isVarying(a) ? a : b,
                builder.mul(weight, builder.isVarying(a) ? b : a));
    } else if (isa<DivOp>(op)) {
      addWeight(a, builder.div(weight, b));
    } else {
      if (!isa<NegOp>(op))
        addWeight(a, weight);
      addWeight(b, isa<AddOp>(op) ? weight : builder.neg(weight));
    }
  }

  LinearForm form{{}, builder.integer(0)};
  for (Value value : order) {
    Value weight = weights.lookup(value);
    if (!weight || isLinear(builder, value) || isLiteralZero(weight))
      continue;
    if (builder.isVarying(value))
      form.terms.push_back({weight, value});
    else
      form.offset = builder.add(form.offset, builder.mul(weight, value));
  }
  return form;
}

Value LinearForm::build(ExpressionBuilder &builder) const {
  Value sum = builder.integer(0);
  for (auto [coefficient, atom] : terms)
    sum = builder.add(sum, builder.mul(coefficient, atom));
  return builder.add(sum, offset);
}
