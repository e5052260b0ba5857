//===- FaultFinder.h - Comparisons of what has no value -------------------===//

#ifndef DAE_ANALYSIS_FAULTFINDER_H
#define DAE_ANALYSIS_FAULTFINDER_H

#include "dae/Dialect/ExpressionBuilder.h"
#include "dae/Evaluation/Ranges.h"

namespace dae {

/// Builds the conditions under which expressions go wrong. What is in a branch
/// that is not taken does not count, nor does the one side of an `and` or an
/// `or` whose other side decides.
class FaultFinder {
public:
  explicit FaultFinder(ExpressionBuilder &builder)
      : builder(builder), never(builder.truth(false)) {}

  /// When an operand of `relation` has no value.
  Value comparesUndefined(Operation *relation) {
    return builder.either(isUndefined(relation->getOperand(0)),
                          isUndefined(relation->getOperand(1)));
  }
  /// When `value` rests on such a relation.
  Value hidesFault(Value value);
  /// Adds an assertion that such a fault does not occur.
  void requireNo(Value fault);

private:
  Value isUndefined(Value value);
  Value leavesDomain(Value value);
  Value inTakenBranch(SelectOp select, const ValueMap<Value> &faults);
  Value inAnyOperand(Value value, const ValueMap<Value> &faults);

  ExpressionBuilder &builder;
  Value never;
  Ranges ranges;
  ValueMap<Value> undefined;
  ValueMap<Value> hidden;
};

} // namespace dae

#endif // DAE_ANALYSIS_FAULTFINDER_H
