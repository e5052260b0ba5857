//===- Modelica.h - Reads flat and Base Modelica --------------------------===//

#ifndef DAE_IMPORT_MODELICA_H
#define DAE_IMPORT_MODELICA_H

#include "dae/Import/Import.h"

namespace dae {

/// Returns a module with one system, or null after a located error.
/// docs/language.md says what is read.
mlir::OwningOpRef<mlir::ModuleOp>
importModelica(const llvm::MemoryBuffer &buffer, mlir::MLIRContext *context,
               ArrayRef<Override> overrides = {});

} // namespace dae

#endif // DAE_IMPORT_MODELICA_H
