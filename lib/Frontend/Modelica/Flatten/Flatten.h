//===- Flatten.h - From classes and components to one flat model ----------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FLATTEN_FLATTEN_H
#define DAE_LIB_FRONTEND_MODELICA_FLATTEN_FLATTEN_H

#include "Balance.h"

#include "dae/Frontend/Import.h"

namespace dae::modelica {

struct FlatModel {
  /// A package of types, functions and constants, and last the model.
  Class file;
  /// Those that name no parameter or input of the model.
  std::vector<Override> unusedOverrides;
  Balance balance;
};

/// Flattens the model that `options` names, or else the last of `file`, which
/// may be null. Reads and instantiates only what that model uses. The result is
/// incomplete if the source has failed.
FlatModel flatten(Source &source, const Class *file, bool isStrict,
                  const ImportOptions &options);

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FLATTEN_FLATTEN_H
