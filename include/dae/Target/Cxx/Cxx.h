//===- Cxx.h - Writes a lowered model as C++ ------------------------------===//

#ifndef DAE_TARGET_CXX_CXX_H
#define DAE_TARGET_CXX_CXX_H

#include "dae/Dialect/Ops.h"

namespace dae {

/// Writes one self-contained C++17 file for a model.
/// docs/reference/generated-code.md describes it.
LogicalResult exportCxx(ModelOp model, llvm::raw_ostream &os);
/// The same without the C of `wrapExternals`, and so without local paths.
LogicalResult exportCxxWithoutWrapper(ModelOp model, llvm::raw_ostream &os);

/// Writes the C header that declares the model's entry point.
void exportCHeader(ModelOp model, llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_TARGET_CXX_CXX_H
