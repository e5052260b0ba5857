//===- ExpressionBuilder.h - Builds shared, simplified expressions --------===//
//
// Equal expressions are the same value, and every op is folded before it is
// made, so passes need neither CSE nor canonicalisation behind them.
//
// Expression ops are never changed. A pass builds new ones at the end of the
// system, points the statements at them, and finishes with `tidy`, which
// restores dominance and drops what is no longer used.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_DIALECT_EXPRESSIONBUILDER_H
#define DAE_DIALECT_EXPRESSIONBUILDER_H

#include "dae/Dialect/Ops.h"

namespace dae {

class ExpressionBuilder {
public:
  using Number = Value;

  /// Takes in the system's expressions, merging those that are equal.
  explicit ExpressionBuilder(SystemOp system);

  SystemOp getSystem() const { return system; }
  /// The location of the ops that are built from now on.
  void setLocation(Location newLocation) { location = newLocation; }
  Location getLocation() const { return location; }

  /// Appends a declaration or a statement.
  template <typename OpType, typename... Arguments>
  OpType create(Arguments &&...arguments) {
    return OpType::create(builder, location,
                          std::forward<Arguments>(arguments)...);
  }

  Value constant(const Rational &value);
  Value integer(long value) { return constant(value); }
  Value truth(bool value);
  Value time();
  Value initial();
  Value terminal();
  Value homotopy();
  /// The value of `expression` with each variable at its `dae.pre`.
  Value pre(Value expression);
  /// A `dae.der` op, or `operand` itself for order zero. Applies no chain rule.
  Value derivative(Value operand, int order);
  /// An earlier value of an unknown or an input, or of an earlier value.
  Value previous(Value variable, int order);
  Value apply(Opcode opcode, Value a, Value b = {}, Value c = {});

  Value add(Value a, Value b) { return apply(Opcode::Add, a, b); }
  Value sub(Value a, Value b) { return apply(Opcode::Sub, a, b); }
  Value mul(Value a, Value b) { return apply(Opcode::Mul, a, b); }
  Value div(Value a, Value b) { return apply(Opcode::Div, a, b); }
  Value less(Value a, Value b) { return apply(Opcode::Less, a, b); }
  Value both(Value a, Value b) { return apply(Opcode::And, a, b); }
  Value either(Value a, Value b) { return apply(Opcode::Or, a, b); }
  Value opposite(Value a) { return apply(Opcode::Not, a); }
  Value neg(Value a) { return apply(Opcode::Neg, a); }
  Value select(Value condition, Value a, Value b) {
    return apply(Opcode::Select, condition, a, b);
  }

  /// Whether `value` depends on time, directly or through a variable.
  bool isVarying(Value value) const {
    return isVaryingLeaf(value.getDefiningOp()) || varying.contains(value);
  }
  /// Whether it also changes between events.
  bool isContinuous(Value value) const {
    return llvm::isa<UnknownOp, InputOp, TimeOp>(value.getDefiningOp()) ||
           varying.lookup(value);
  }

private:
  /// The kind of op (an opcode, or minus an order) and its operands.
  using Key = std::tuple<int, const void *, const void *, const void *>;

  static std::optional<Key> keyOf(Operation *op);
  template <typename OpType>
  Value leaf();
  Value constant(mlir::Attribute value);
  Value rewrite(Opcode opcode, Value a, Value b);
  Value make(Opcode opcode, ArrayRef<Value> operands);
  Value remember(Operation *op);

  SystemOp system;
  mlir::OpBuilder builder;
  Location location;
  DenseMap<Key, Value> known;
  /// The expressions that vary, and whether each is continuous.
  DenseMap<Value, bool> varying;
};

} // namespace dae

#endif // DAE_DIALECT_EXPRESSIONBUILDER_H
