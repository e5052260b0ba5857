//===- LlvmTranslation.h - Lowered functions to LLVM IR -------------------===//
//
// The kernels use a small part of the upstream dialects, on plain arrays, so
// they go to LLVM IR in one step. docs/design/rationale.md says why.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_TARGET_JIT_LLVMTRANSLATION_H
#define DAE_LIB_TARGET_JIT_LLVMTRANSLATION_H

#include "JitData.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "llvm/IR/Module.h"

namespace dae {

/// The functions must be in the form of KernelForm.h.
std::unique_ptr<llvm::Module>
translateToLlvm(llvm::ArrayRef<mlir::func::FuncOp> functions,
                const JitData &data, llvm::LLVMContext &context);

} // namespace dae

#endif // DAE_LIB_TARGET_JIT_LLVMTRANSLATION_H
