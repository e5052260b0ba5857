//===- X86Code.h - Machine code for x86-64 in one pass ----------*- C++ -*-===//

#ifndef DAE_LIB_TARGET_JIT_X86CODE_H
#define DAE_LIB_TARGET_JIT_X86CODE_H

#include "JitData.h"

#include "dae/Target/Jit/MachineCode.h"

#include <asmjit/core.h>
#include <atomic>

namespace dae {

class X86Code : public MachineCode, asmjit::ErrorHandler {
public:
  using Closure = void (*)(double time, const double *x, const double *p,
                           double *out, void *context);

  llvm::Error generate(ModelOp model);
  llvm::Expected<void *> lookUp(StringRef name) override;

  /// The functions call each other through these, so better code can take a
  /// function's place at any time.
  std::atomic<void *> &addressOf(StringRef name) { return addresses[name]; }
  /// A kernel that calls `closure`, or null if there is no memory for it.
  void *bind(Closure closure, void *context);

  std::shared_ptr<const JitData> data;

private:
  void handleError(asmjit::Error, const char *message,
                   asmjit::BaseEmitter *) override {
    problem = message;
  }

  asmjit::JitRuntime runtime;
  llvm::StringMap<std::atomic<void *>> addresses;
  std::string problem;
};

} // namespace dae

#endif // DAE_LIB_TARGET_JIT_X86CODE_H
