//===- ModelDescription.h - The XML file of an FMU --------------*- C++ -*-===//

#ifndef DAE_TARGET_FMU_MODELDESCRIPTION_H
#define DAE_TARGET_FMU_MODELDESCRIPTION_H

#include "dae/Dialect/Ops.h"

#include "llvm/ADT/StringMap.h"

namespace dae {

/// What lowering drops of a system's quantities.
struct Labels {
  struct Label {
    StringRef unit;
    StringRef description;
    ValueKind kind = ValueKind::Real;
    bool isDiscrete = false;
    bool isParameter = false;
  };

  explicit Labels(SystemOp system);

  llvm::StringMap<Label> byName;
};

/// Adds an output for each parameter that is computed, so that a host can read
/// it.
void exposeDerivedParameters(SystemOp system);

/// The C name of a lowered model's library.
std::string modelIdentifier(ModelOp model);

/// For version 2 or 3 of the standard.
void exportModelDescription(ModelOp model, const Labels &labels, int version,
                            StringRef guid, llvm::raw_ostream &os);

} // namespace dae

#endif // DAE_TARGET_FMU_MODELDESCRIPTION_H
