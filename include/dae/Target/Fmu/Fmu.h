//===- Fmu.h - Packing an FMU -----------------------------------*- C++ -*-===//

#ifndef DAE_TARGET_FMU_FMU_H
#define DAE_TARGET_FMU_FMU_H

#include "dae/Target/Fmu/ModelDescription.h"

namespace dae {

/// Builds a lowered model with the runtime, and writes the archive. `supplies`
/// is the folder `lib/daec/fmu` of a build or an install.
LogicalResult writeFmu(ModelOp model, const Labels &labels, int version,
                       StringRef supplies, llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_TARGET_FMU_FMU_H
