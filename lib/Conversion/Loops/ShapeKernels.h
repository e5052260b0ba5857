//===- ShapeKernels.h - Kernels with a loop for each shape ----------------===//

#ifndef DAE_CONVERSION_LOOPS_SHAPEKERNELS_H
#define DAE_CONVERSION_LOOPS_SHAPEKERNELS_H

#include "Layout.h"

namespace dae::loops {

/// What a kernel writes to `out`.
struct KernelPlan {
  ArrayRef<Term> terms;
  /// Where each result of each term goes. Without it, the terms are in order.
  llvm::function_ref<int(int term, int result)> placeOf;
  /// The expressions to compute for a shape. Without it, the shape's own.
  llvm::function_ref<SmallVector<Value>(int shape)> resultsOf;
  /// The array that `out` is, if terms read what others have written. Those of
  /// one level must then be independent, and the levels must ascend.
  std::optional<Slot::Array> output;
  ArrayRef<int> levels;
};

/// Adds the functions for a plan, named after `kernel`.
SmallVector<mlir::func::FuncOp> buildParts(ModelOp model, StringRef kernel,
                                           Layout &layout,
                                           const KernelPlan &plan);

/// Adds a kernel that calls `parts` in turn.
void buildKernelOf(ModelOp model, StringRef kernel,
                   ArrayRef<mlir::func::FuncOp> parts);

} // namespace dae::loops

#endif // DAE_CONVERSION_LOOPS_SHAPEKERNELS_H
