//===- Storage.h - Where generated code finds each value ------------------===//

#ifndef DAE_LIB_CONVERSION_STORAGE_H
#define DAE_LIB_CONVERSION_STORAGE_H

#include "dae/Analysis/InitialSystem.h"

namespace dae {

/// A value that a kernel reads rather than computes.
struct Slot {
  enum class Array : uint8_t { Variables, Parameters };
  Array array;
  int index;
};

/// Variables are in `x`. Parameters are in `p`, followed by the expressions of
/// them that the kernels use, so that those are computed once.
class Storage {
public:
  /// `parameters` are those that the user may set.
  Storage(const ExpressionBuilder &builder, const ValueMap<int> &variables,
          ArrayRef<Value> parameters);

  /// Gives an expression of parameters a slot if it has none yet.
  std::optional<Slot> slotOf(Value value);
  /// Like `slotOf`, but for the kernel that computes those expressions.
  std::optional<Slot> givenSlotOf(Value value) const;

  /// The place of any expression of parameters, even a constant one.
  int placeInParameters(Value value);
  /// Keeps places in `p` that others fill, and returns the first.
  int reserveParameters(size_t count);

  /// The contents of `p` so far. A null value keeps a place, as for
  /// `dae_calls`.
  ArrayRef<Value> parameterSlots() const { return parameters; }
  /// The value of an expression at the default parameters.
  std::optional<double> knownValue(Value value) {
    return tape.knownValue(value);
  }

private:
  const ExpressionBuilder &builder;
  const ValueMap<int> &variables;
  Tape tape;
  SmallVector<Value> parameters;
  DenseMap<Value, int> parameterIndex;
};

} // namespace dae

#endif // DAE_LIB_CONVERSION_STORAGE_H
