//===- LoopImporter.h - From a flat model to a system that keeps loops ----===//

#ifndef DAE_FRONTEND_MODELICA_LOOPS_LOOPIMPORTER_H
#define DAE_FRONTEND_MODELICA_LOOPS_LOOPIMPORTER_H

#include "../Syntax/Source.h"

#include "dae/Frontend/Import.h"

namespace dae::modelica {

/// Offers the model in `file` to `options.takeLoops`, if it is large and
/// regular enough. Returns null otherwise; the source has then failed only if
/// the options insist on loops.
mlir::OwningOpRef<mlir::ModuleOp> lowerWithLoops(Source &source,
                                                 const Class &file,
                                                 ArrayRef<Override> overrides,
                                                 const ImportOptions &options);

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOOPS_LOOPIMPORTER_H
