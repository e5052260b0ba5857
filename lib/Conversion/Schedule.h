//===- Schedule.h - The order of a kernel's work ----------------*- C++ -*-===//
//
// The graph is cut into tasks, each with a few results. Tasks that differ in
// their leaves alone have one shape, and as many of a shape as are ready make a
// run. A long run becomes a loop, so code grows with the shapes and not the
// model.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_CONVERSION_SCHEDULE_H
#define DAE_LIB_CONVERSION_SCHEDULE_H

#include "Kernels.h"

#include "dae/Graph/SparsePattern.h"

namespace dae {

class Schedule {
public:
  struct Task {
    /// One with the index `noIndex` is for other tasks, and is alone.
    ArrayRef<Result> results;
    /// What its operations start from.
    ArrayRef<Value> leaves;
    /// In operations and results.
    int size = 0;

    bool isShared() const { return results.front().index == noIndex; }
  };

  Schedule(ArrayRef<Result> results,
           llvm::function_ref<std::optional<Slot>(Value)> slotOf);

  /// A task reads only results of those before it. Tasks point into `results`.
  std::vector<Task> tasks;
  /// Where each run ends.
  std::vector<size_t> runEnds;

private:
  llvm::BumpPtrAllocator arena;
};

/// Appends to `key` what code for `value` depends on. `positionOf` numbers its
/// operands.
void addToShapeKey(Value value, llvm::function_ref<uint64_t(Value)> positionOf,
                   SmallVector<uint64_t, 64> &key);

} // namespace dae

#endif // DAE_LIB_CONVERSION_SCHEDULE_H
