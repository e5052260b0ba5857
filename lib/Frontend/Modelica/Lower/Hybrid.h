//===- Hybrid.h - Events as discrete variables ------------------*- C++ -*-===//
//
// The dialect has relations that raise events, and discrete variables with
// their updates. Modelica's other hybrid operators are built from those.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_HYBRID_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_HYBRID_H

#include "Scope.h"

#include "dae/Dialect/ExpressionBuilder.h"

namespace dae::modelica {

class Hybrid {
public:
  Hybrid(Scope &scope, ExpressionBuilder &builder)
      : scope(scope), builder(builder) {}

  /// A Boolean is kept as 0 or 1.
  Value toNumber(Value condition);
  Value toCondition(Value number) {
    return builder.less(builder.integer(0), number);
  }

  /// Holds in the one round of an event in which `condition` becomes true, and
  /// during initialisation if it is `initial()`.
  Value edge(Value condition);
  /// Holds from the first round in which `condition` does.
  Value latch(Value condition);
  Value sample(Value start, Value interval);
  /// Changes at an event when `value` passes an integer.
  Value floor(Value value);
  Value delay(Value value, Value duration);
  /// The same value, with events wherever it would change between them.
  Value withEvents(Value value);

  /// What `value` is during initialisation.
  Value atStart(Value value);

  void update(Value variable, Value value);
  bool isUpdated(Value variable) const { return updated.contains(variable); }

  /// A variable that the results do not show. Its update must follow.
  Value addDiscrete(StringRef stem, ValueKind kind);
  Value addUnknown(StringRef stem);
  Value event(Opcode relation, Value a, Value b) {
    return builder.apply(Opcode::Event, builder.apply(relation, a, b));
  }

  /// Keeps the variables that were added here from the results.
  void hideVariables();

private:
  template <typename OpType>
  OpType addVariable(StringRef stem);

  Scope &scope;
  ExpressionBuilder &builder;
  DenseSet<Value> hidden;
  DenseSet<Value> updated;
  /// By the operator's name and its operands.
  DenseMap<std::tuple<StringRef, Value, Value>, Value> known;
  unsigned lastNumber = 0;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_HYBRID_H
