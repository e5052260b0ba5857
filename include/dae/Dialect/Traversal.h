//===- Traversal.h - Walks and rewrites of the expression graph -----------===//
//
// Nothing here recurses, so an expression may be of any depth.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_DIALECT_TRAVERSAL_H
#define DAE_DIALECT_TRAVERSAL_H

#include "dae/Dialect/ExpressionBuilder.h"

namespace dae {

inline mlir::OperandRange noOperands() {
  return {static_cast<mlir::OpOperand *>(nullptr), 0};
}

/// The values that `value` is computed from. Declarations and derivatives are
/// leaves, and have none.
inline mlir::OperandRange expressionOperands(Value value) {
  Operation *op = definingOp(value);
  bool isLeaf = op->getNumOperands() == 1 &&
                llvm::isa<UnknownOp, DerOp, PreviousOp, ParameterOp, InputOp,
                          DiscreteOp, PreOp>(op);
  return isLeaf ? noOperands() : op->getOperands();
}

/// Those of the operands that a derivative passes through.
inline mlir::OperandRange differentiableOperands(Value value) {
  Operation *op = definingOp(value);
  return llvm::isa<FloorOp>(op) ? noOperands()
                                : expressionOperands(value).drop_front(
                                      llvm::isa<SelectOp, CallOp>(op) ? 1 : 0);
}

/// Visits `root` and everything below it that is not `done`, operands first.
/// `visit` must make its argument done.
template <typename Done, typename Operands, typename Visit>
void walkPostOrder(Value root, Done done, Operands operandsOf, Visit visit) {
  if (done(root))
    return;
  SmallVector<std::pair<Value, unsigned>, 32> stack{{root, 0}};
  while (!stack.empty()) {
    auto &[value, next] = stack.back();
    if (next == 0)
      prefetchBeyond(definingOp(value));
    auto operands = operandsOf(value);
    while (next < operands.size() && done(operands[next]))
      ++next;
    if (next < operands.size())
      stack.emplace_back(operands[next++], 0);
    else
      visit(stack.pop_back_val().first);
  }
}

/// The distinct values that `roots` are computed from, themselves included,
/// operands first. The walk does not go below a value for which `stop` holds.
SmallVector<Value>
subexpressions(mlir::ValueRange roots,
               llvm::function_ref<bool(Value)> stop = nullptr);

/// Replaces values by others throughout expressions. Replacements are taken as
/// they are, without substituting in them again.
class Substitution {
public:
  explicit Substitution(ExpressionBuilder &builder) : builder(builder) {}

  /// A substitution that leaves the conditions within `expressions` as they
  /// are, and so keeps to the branches that the solution takes.
  static Substitution withinBranches(ExpressionBuilder &builder,
                                     mlir::ValueRange expressions);

  /// Must precede any application to an expression that holds `from`.
  void map(Value from, Value to) { results[from] = to; }
  Value operator()(Value expression);
  /// Applies the substitution to every statement and declaration.
  void applyToSystem();

private:
  ExpressionBuilder &builder;
  ValueMap<Value> results;
};

/// Puts the declarations first and each expression just before its first use,
/// and erases the expressions that are not used.
void tidy(SystemOp system);

/// As `erase`, and quicker on a large system.
void discard(SystemOp system);

} // namespace dae

#endif // DAE_DIALECT_TRAVERSAL_H
