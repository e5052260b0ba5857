//===- Passes.h - Conversions from the dae dialect ------------------------===//

#ifndef DAE_CONVERSION_PASSES_H
#define DAE_CONVERSION_PASSES_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/Pass.h"

namespace dae {

/// The attribute of a lowered module that holds its tables.
inline constexpr llvm::StringLiteral modelAttributeName = "dae.model";

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "dae/Conversion/Passes.h.inc"

} // namespace dae

#endif // DAE_CONVERSION_PASSES_H
