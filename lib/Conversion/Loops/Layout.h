//===- Layout.h - Where generated code finds the leaves of terms ----------===//

#ifndef DAE_CONVERSION_LOOPS_LAYOUT_H
#define DAE_CONVERSION_LOOPS_LAYOUT_H

#include "../FunctionBuilder.h"

#include "dae/Analysis/Loops/System.h"

namespace dae::loops {

/// `x` has the variables in the given order, then the inputs and the relations.
class Layout {
public:
  Layout(System &system, const Variables &variables, ArrayRef<int> order,
         size_t numHoisted);

  int positionOf(int variable) const { return positions[variable]; }
  int firstInput() const { return variables.size(); }
  int firstRelation() const {
    return firstInput() + static_cast<int>(terms.inputs.size());
  }
  /// Not of a number.
  Slot slotOf(const Leaf &leaf, int index);
  Slot slotOf(Term term, const Leaf &leaf) {
    return slotOf(leaf, terms.indexOf(term, leaf));
  }

  /// What `results` are computed from, down to the leaves of `shape`. Those
  /// that are kept in `p` are passed to `define`.
  SmallVector<Value> partsOf(const Shape &shape, ArrayRef<Value> results,
                             llvm::function_ref<void(Value, Slot)> define);
  /// Adds a kernel for expressions of one term, which gets loops and pieces.
  mlir::func::FuncOp buildAlone(ModelOp model, StringRef name, Term term,
                                ArrayRef<Value> results,
                                llvm::function_ref<int(int)> placeOf);

  Terms &terms;
  const Variables &variables;

private:
  /// Each runtime variable is a leaf, so the storage knows of none.
  ValueMap<int> noVariables;
  std::vector<int> positions;
  SmallVector<Value> usersParameters;
  std::vector<int> parameterPlaces;

public:
  Storage storage;
  size_t numParameters;
  int firstHoisted;
};

} // namespace dae::loops

#endif // DAE_CONVERSION_LOOPS_LAYOUT_H
