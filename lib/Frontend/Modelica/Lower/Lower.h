//===- Lower.h - From a flat model to a system ------------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_LOWER_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_LOWER_H

#include "../Syntax/Source.h"

#include "dae/Frontend/Import.h"

namespace dae::modelica {

/// `file` holds one model. Returns a module with one system, or null after a
/// located error.
mlir::OwningOpRef<mlir::ModuleOp>
lower(Source &source, const Class &file, ArrayRef<Override> overrides,
      ArrayRef<std::string> shownParameters = {});

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_LOWER_H
