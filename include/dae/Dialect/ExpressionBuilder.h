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
#include "dae/Dialect/ValueMap.h"

#include <map>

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
  Value integer(long value);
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

  /// A result of an entry of the system's library; see `dae.call`.
  Value call(mlir::FlatSymbolRefAttr callee, unsigned position, Value guard,
             mlir::ValueRange arguments, mlir::DenseI32ArrayAttr ignored = {});
  /// The partial derivative of an expression op or a call by a real operand.
  Value partial(Operation *op, unsigned index);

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

  /// Erases all statements, and the varying arithmetic that `roots` do not
  /// need,
  /// to make room on the way to something other than a system.
  void keepOnly(ArrayRef<Value> roots);

  /// Whether `value` depends on time, directly or through a variable.
  bool isVarying(Value value) const {
    const Facts *found = facts.find(value);
    return found ? found->isVarying : isVaryingLeaf(definingOp(value));
  }
  /// Whether it also changes between events.
  bool isContinuous(Value value) const {
    const Facts *found = facts.find(value);
    return found ? found->isContinuous
                 : llvm::isa<UnknownOp, InputOp, TimeOp>(definingOp(value));
  }

private:
  /// What is known of an op that has been taken in.
  struct Facts {
    /// An opcode, minus the order of a derivative, or one of a few more kinds.
    int kind : 29;
    bool isVarying : 1;
    bool isContinuous : 1;
    /// Whether it has too many users to search them; see `find`.
    bool isCrowded : 1;
  };
  using Key = std::tuple<int, const void *, const void *, const void *>;

  static Key keyOf(int kind, ArrayRef<Value> operands);
  template <typename OpType>
  Value leaf();
  template <typename OpType, typename... Order>
  Value findOrCreate(int kind, Value operand, Order... order);
  Value constant(mlir::Attribute value);
  Value rewrite(Opcode opcode, Value a, Value b);
  Value make(Opcode opcode, ArrayRef<Value> operands);
  Value find(int kind, ArrayRef<Value> operands);
  void markCrowded(Value value);
  void enterIfCrowded(Operation *op, int kind);
  Value remember(Operation *op, int kind);
  Value takeIn(Operation *op);
  /// Where the op that equals this call is noted.
  Value &findCall(mlir::Attribute callee, unsigned position,
                  mlir::Attribute ignored, mlir::ValueRange operands);

  SystemOp system;
  mlir::OpBuilder builder;
  Location location;
  ValueMap<Facts> facts;
  /// The ops without operands, by their attribute or their type.
  DenseMap<const void *, Value> leaves;
  /// The ops whose operands are all crowded.
  DenseMap<Key, Value> amongCrowded;
  /// By their operands and attributes.
  std::map<std::vector<const void *>, DenseMap<unsigned, Value>> calls;
  /// From -1 to 2, which differentiation asks for all the time.
  std::array<Value, 4> smallIntegers;
};

} // namespace dae

#endif // DAE_DIALECT_EXPRESSIONBUILDER_H
