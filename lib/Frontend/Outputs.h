//===- Outputs.h - Parameters among the results -----------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_OUTPUTS_H
#define DAE_LIB_FRONTEND_OUTPUTS_H

#include "dae/Dialect/SystemEditor.h"

namespace dae {

/// Shows these values behind the system's variables.
inline void addOutputs(ExpressionBuilder &builder,
                       ArrayRef<std::pair<StringRef, Value>> values) {
  if (values.empty())
    return;
  materializeOutputs(builder);
  for (auto [name, value] : values) {
    if (llvm::is_contained(
            llvm::map_range(builder.getSystem().getOps<OutputOp>(),
                            [](OutputOp output) { return output.getName(); }),
            name))
      continue;
    builder.setLocation(value.getLoc());
    builder.create<OutputOp>(mlir::StringAttr::get(value.getContext(), name),
                             value, mlir::StringAttr(), mlir::StringAttr(),
                             mlir::FloatAttr(), mlir::FloatAttr());
  }
}

} // namespace dae

#endif // DAE_LIB_FRONTEND_OUTPUTS_H
