//===- JitCalls.h - The called functions of a model in memory -------------===//

#ifndef DAE_LIB_TARGET_JIT_JITCALLS_H
#define DAE_LIB_TARGET_JIT_JITCALLS_H

#include "dae/Evaluation/Calls/Bytecode.h"

#include "llvm/Support/Error.h"

namespace dae {

/// Machine code reaches the interpreter through the two static functions.
class JitCalls {
public:
  /// An error without a text has been reported already.
  llvm::Error load(ModelOp model);

  int entryOf(InvokeOp call) const { return numbers.at(call.getCalleeAttr()); }

  /// For `dae.open_calls`.
  static void open(const JitCalls *self, double *slot);
  /// For `dae.invoke`. The guard is the first operand, and is false if all its
  /// bits are zero.
  static double invoke(const double *slot, int entry, int result,
                       const double *operands);

private:
  bytecode::Program program;
  std::vector<runtime::ExternalFunction *> externals;
  DenseMap<mlir::Attribute, int> numbers;
};

} // namespace dae

#endif // DAE_LIB_TARGET_JIT_JITCALLS_H
