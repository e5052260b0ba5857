//===- ModelDescription.h - The XML file of an FMU --------------*- C++ -*-===//

#ifndef DAE_TARGET_FMU_MODELDESCRIPTION_H
#define DAE_TARGET_FMU_MODELDESCRIPTION_H

#include "dae/Dialect/Labels.h"

namespace dae {

/// Adds an output for each parameter that is computed, so that a host can read
/// it.
void exposeDerivedParameters(SystemOp system);

/// The C name of a lowered model's library.
std::string modelIdentifier(ModelOp model);

/// The C++ that tells the runtime which values its enumerations may take.
std::string exportLiteralCounts(ModelOp model, const Labels &labels);

/// For version 2 or 3 of the standard. Version 2 lists the `sources`.
void exportModelDescription(ModelOp model, const Labels &labels, int version,
                            StringRef guid, ArrayRef<std::string> sources,
                            llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_TARGET_FMU_MODELDESCRIPTION_H
