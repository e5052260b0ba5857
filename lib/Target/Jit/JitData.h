//===- JitData.h - What machine code points to ------------------*- C++ -*-===//

#ifndef DAE_LIB_TARGET_JIT_JITDATA_H
#define DAE_LIB_TARGET_JIT_JITDATA_H

#include "JitCalls.h"
#include "JitTables.h"

namespace dae {

/// All code of one model shares it.
struct JitData {
  static llvm::Expected<std::shared_ptr<const JitData>> of(ModelOp model) {
    auto data = std::make_shared<JitData>(model);
    if (llvm::Error error = data->calls.load(model))
      return error;
    return data;
  }

  explicit JitData(ModelOp model) : tables(model) {}

  JitTables tables;
  JitCalls calls;
};

} // namespace dae

#endif // DAE_LIB_TARGET_JIT_JITDATA_H
