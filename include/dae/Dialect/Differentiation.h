//===- Differentiation.h - Symbolic derivatives ---------------------------===//

#ifndef DAE_DIALECT_DIFFERENTIATION_H
#define DAE_DIALECT_DIFFERENTIATION_H

#include "dae/Dialect/ExpressionBuilder.h"

namespace dae {

/// Total derivatives with respect to time. Each value is differentiated once,
/// so the result grows with the graph and not with the tree it stands for.
class TimeDifferentiator {
public:
  explicit TimeDifferentiator(ExpressionBuilder &builder) : builder(builder) {}

  Value operator()(Value expression, int order = 1);

private:
  Value applyChainRule(Value value);
  bool mayJump(Value value);

  ExpressionBuilder &builder;
  ValueMap<Value> derivatives;
  /// The values that may jump, and whether each has been marked as
  /// differentiated.
  DenseMap<Value, bool> jumps;
};

/// Whether the branches meet where the condition changes, as those of abs, min
/// and max do.
bool isJoined(SelectOp select);

/// Applies the chain rule to every `dae.der` of anything but an unknown or an
/// input. Returns whether there was one.
bool expandDerivatives(SystemOp system);

/// Fails if high derivatives would not fit into memory: those of `dae.der`,
/// and the first `counts[i]` of each equation. If it `warns`, it does so of the
/// first that may lose its digits.
LogicalResult verifyHighDerivatives(SystemOp system, bool warns,
                                    ArrayRef<EquationOp> equations = {},
                                    ArrayRef<int> counts = {});

/// The expression `step` steps later. With variables in it, `step` must be
/// negative.
Value shiftInTime(ExpressionBuilder &builder, Value expression, int step);

/// Adds the first `counts[i]` derivatives of each equation, right behind it.
void addDifferentiatedEquations(ExpressionBuilder &builder,
                                ArrayRef<EquationOp> equations,
                                ArrayRef<int> counts);

struct Partial {
  Value variable;
  Value derivative;
};
using Gradient = SmallVector<Partial, 4>;

/// Sparse gradients, by a reverse sweep over each expression.
///
/// A sweep stops at selections, and those are differentiated branch by branch:
/// multiplying by a zero would let an undefined branch spoil the result.
class GradientBuilder {
public:
  /// Differentiates with respect to the leaves for which `isVariable` holds.
  GradientBuilder(ExpressionBuilder &builder,
                  std::function<bool(Value)> isVariable)
      : builder(builder), isVariable(std::move(isVariable)) {}

  /// Keeps the gradient of `value`, for the sweeps that reach it to share.
  void share(Value value) { shared.insert(value); }

  /// The partial derivatives that do not fold to zero.
  Gradient operator()(Value expression);

private:
  bool depends(Value value);
  bool endsSweep(Value value);
  SmallVector<Value> sweepOrder(Value root);
  Gradient sweep(ArrayRef<Value> order);
  Gradient selectGradient(SelectOp select);

  ExpressionBuilder &builder;
  std::function<bool(Value)> isVariable;
  ValueMap<bool> dependence;
  ValueMap<bool> shared;
  llvm::SmallDenseMap<Value, SmallVector<Partial, 0>, 4> gradients;
};

} // namespace dae

#endif // DAE_DIALECT_DIFFERENTIATION_H
