//===- ExternalCode.h - Builds and loads C and Fortran --------------------===//
//
// All external functions of a model go into one C file, with their `Include`
// texts and the functions of ModelicaUtilities.h. It gives each the interface
// `runtime::ExternalFunction`. What is built from it, and from a library's own
// sources, is kept in the user's cache.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_EVALUATION_CALLS_EXTERNALCODE_H
#define DAE_EVALUATION_CALLS_EXTERNALCODE_H

#include "dae/Evaluation/Calls/Bytecode.h"

namespace dae {

/// The symbol of the external function with this number.
std::string externalSymbol(size_t number);

/// That C file.
std::string wrapExternals(ArrayRef<bytecode::ExternalUse> externals);

struct ExternalBuild {
  /// For the C compiler, and for the linker.
  std::vector<std::string> includeFlags;
  std::vector<std::string> linkFlags;
  /// The shared library.
  std::string path;
};

/// Uses `$CC`, or else `cc`. Errors are reported at a function's location.
FailureOr<ExternalBuild>
buildExternals(ArrayRef<bytecode::ExternalUse> externals);

/// Builds them, and loads them for the rest of the process.
LogicalResult
loadExternals(ArrayRef<bytecode::ExternalUse> externals,
              std::vector<runtime::ExternalFunction *> &functions);

} // namespace dae

#endif // DAE_EVALUATION_CALLS_EXTERNALCODE_H
