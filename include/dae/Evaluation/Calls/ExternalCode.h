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

#include <set>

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

  /// What another platform needs to build it.
  struct Sources {
    /// A file that is compiled.
    struct Unit {
      std::string file;
      std::vector<std::string> includeFolders, definitions;
      /// What the compiler has read for it, but for the system's headers.
      std::vector<std::string> filesRead;
    };

    /// The C file of `wrapExternals`.
    Unit wrapper;
    /// The path of ModelicaUtilities.h.
    std::string utilities;
    std::vector<Unit> units;
    /// The names of the libraries that have no sources.
    std::set<std::string> libraries;
  } sources;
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
