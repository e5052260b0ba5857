//===- ExternalSources.h - Puts external C and Fortran into an FMU --------===//

#ifndef DAE_TARGET_FMU_EXTERNALSOURCES_H
#define DAE_TARGET_FMU_EXTERNALSOURCES_H

#include "Cargo.h"

namespace dae {

/// Adds the files to the cargo. Returns the wrapper and the other units, with
/// their paths below the archive's folder `sources`.
std::vector<ExternalBuild::Sources::Unit>
packExternalSources(const ExternalBuild::Sources &external, Cargo &cargo);

} // namespace dae

#endif // DAE_TARGET_FMU_EXTERNALSOURCES_H
