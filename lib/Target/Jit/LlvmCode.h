//===- LlvmCode.h - Machine code from LLVM ----------------------*- C++ -*-===//

#ifndef DAE_LIB_TARGET_JIT_LLVMCODE_H
#define DAE_LIB_TARGET_JIT_LLVMCODE_H

#include "JitData.h"

#include "dae/Target/Jit/MachineCode.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace dae {

/// Compiles some of a model's functions for this processor. They may call only
/// each other.
llvm::Expected<std::unique_ptr<MachineCode>>
optimizeWithLlvm(ArrayRef<mlir::func::FuncOp> functions,
                 std::shared_ptr<const JitData> data);

} // namespace dae

#endif // DAE_LIB_TARGET_JIT_LLVMCODE_H
