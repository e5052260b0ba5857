//===- MlirInternals.h - What daec assumes of MLIR's memory -----*- C++ -*-===//
//
// No other file may use `mlir::detail`; utils/check-layers.py sees to that.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_DIALECT_MLIRINTERNALS_H
#define DAE_DIALECT_MLIRINTERNALS_H

#include "mlir/IR/Operation.h"
#include "llvm/Config/llvm-config.h"

namespace dae {

static_assert(LLVM_VERSION_MAJOR == 22,
              "compare this file with OpResultImpl::getOwner in the new MLIR");
static_assert(sizeof(mlir::detail::InlineOpResult) == 2 * sizeof(void *) &&
                  alignof(mlir::Operation) <=
                      sizeof(mlir::detail::InlineOpResult),
              "an op no longer begins where its first result ends");

/// `getDefiningOp` for a value of a system, without the call into MLIR, which
/// walks of the graph would spend much of their time on. An op's first result
/// is stored right in front of it.
inline mlir::Operation *definingOp(mlir::Value value) {
  return reinterpret_cast<mlir::Operation *>(
      static_cast<mlir::detail::InlineOpResult *>(value.getImpl()) + 1);
}

/// Ops are mostly visited in the order of their addresses, but their sizes
/// vary, which defeats the processor's own prefetching. Without this, a walk of
/// a large system waits for memory nine tenths of its time.
inline void prefetchBeyond(const mlir::Operation *op, int direction = 1) {
  constexpr intptr_t distance = 1536;
  constexpr intptr_t cacheLine = 64;
  const char *ahead = reinterpret_cast<const char *>(op) + direction * distance;
  for (intptr_t line = 0; line < 3; ++line)
    __builtin_prefetch(ahead + line * cacheLine);
}

/// Prefetches, and tells whether an op is of that type.
template <typename OpType>
struct PrefetchingIsa {
  bool operator()(mlir::Operation &op) const {
    prefetchBeyond(&op);
    if constexpr (std::is_same_v<OpType, mlir::Operation>)
      return true;
    else
      return llvm::isa<OpType>(op);
  }
};

/// A number that differs between the values of systems, and is close for those
/// that were allocated together. No `dae` op has two results, so no two results
/// are closer than an op and its result are long.
inline uintptr_t denseNumberOf(mlir::Value value) {
  return reinterpret_cast<uintptr_t>(value.getAsOpaquePointer()) /
         (sizeof(mlir::Operation) + sizeof(mlir::detail::InlineOpResult));
}

} // namespace dae

#endif // DAE_DIALECT_MLIRINTERNALS_H
