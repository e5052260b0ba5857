//===- MachineCode.h - Lowered functions, compiled in memory --------------===//
//
// Both generators round as the IR says, so their results agree to the bit.
// docs/design/rationale.md says why there are two.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_TARGET_JIT_MACHINECODE_H
#define DAE_TARGET_JIT_MACHINECODE_H

#include "dae/Dialect/Ops.h"

#include "llvm/Support/Error.h"

namespace dae {

class MachineCode {
public:
  virtual ~MachineCode() = default;
  /// The address of one of the model's functions.
  virtual llvm::Expected<void *> lookUp(llvm::StringRef name) = 0;
  /// How many functions have got better code while they ran.
  virtual size_t countOptimized() const { return 0; }
};

/// Takes a model that `verifyKernelForm` accepts.
using CodeGenerator =
    llvm::Expected<std::unique_ptr<MachineCode>>(ModelOp model);

/// For any host.
CodeGenerator generateWithLlvm;
/// For x86-64, in one pass.
CodeGenerator generateX86;
/// The same, and kernels that run often get LLVM's code later on. So the model
/// must stay as it is while its code lives.
CodeGenerator generateInTiers;

#ifdef __x86_64__
inline constexpr CodeGenerator *generateForHost = generateX86;
inline constexpr CodeGenerator *generateForRuns = generateInTiers;
#else
inline constexpr CodeGenerator *generateForHost = generateWithLlvm;
inline constexpr CodeGenerator *generateForRuns = generateWithLlvm;
#endif

} // namespace dae

#endif // DAE_TARGET_JIT_MACHINECODE_H
