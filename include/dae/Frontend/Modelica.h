//===- Modelica.h - Reads Modelica ----------------------------------------===//

#ifndef DAE_FRONTEND_MODELICA_H
#define DAE_FRONTEND_MODELICA_H

#include "dae/Frontend/Import.h"

namespace dae {

/// Returns a module with one system, or null after a located error. Without a
/// buffer, the model is in a library. docs/reference/language.md says what is
/// read.
mlir::OwningOpRef<mlir::ModuleOp>
importModelica(const llvm::MemoryBuffer *buffer, mlir::MLIRContext *context,
               const ImportOptions &options);

inline mlir::OwningOpRef<mlir::ModuleOp>
importModelica(const llvm::MemoryBuffer &buffer, mlir::MLIRContext *context,
               ArrayRef<Override> overrides = {}) {
  return importModelica(&buffer, context, ImportOptions{overrides.vec()});
}

/// Writes the same model as Base Modelica.
llvm::LogicalResult flattenModelica(const llvm::MemoryBuffer *buffer,
                                    mlir::MLIRContext *context,
                                    const ImportOptions &options,
                                    llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_FRONTEND_MODELICA_H
