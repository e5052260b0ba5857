//===- LoopPlan.h - What a loop's tables allow ------------------*- C++ -*-===//
//
// The inner points of a grid have the indices 5 6 7 9 10 11 13 14 15. Such a
// table hides that neighbouring rounds touch neighbouring entries. So the
// rounds are cut into *runs*, here of three, within which each regular table
// goes on by its *stride*. A run needs one look-up, and takes vector loads.
//
// All indices are known before the loop runs, so whether its rounds depend on
// each other is decided exactly, by going through them.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_TARGET_JIT_LOOPPLAN_H
#define DAE_LIB_TARGET_JIT_LOOPPLAN_H

#include "JitTables.h"

#include "mlir/Dialect/SCF/IR/SCF.h"

namespace dae {

/// The loop must be in the form of KernelForm.h.
int64_t countRounds(mlir::scf::ForOp loop);

struct LoopPlan {
  LoopPlan(mlir::scf::ForOp loop, const JitTables &tables);

  int numRuns() const { return static_cast<int>(runStarts.size()) - 1; }

  /// The counter at the start of each run, and then its upper bound.
  std::vector<int32_t> runStarts;
  /// By the loads from regular tables.
  llvm::MapVector<Operation *, int> strides;
  /// Whether no round touches an entry that another one writes.
  bool isIndependent = false;
  /// Whether it is also long enough for several threads.
  bool isShared = false;
};

} // namespace dae

#endif // DAE_LIB_TARGET_JIT_LOOPPLAN_H
