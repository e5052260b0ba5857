//===- Cargo.h - What an FMU carries for its called functions -------------===//

#ifndef DAE_LIB_TARGET_FMU_CARGO_H
#define DAE_LIB_TARGET_FMU_CARGO_H

#include "dae/Evaluation/Calls/ExternalCode.h"
#include "dae/Target/Cxx/SystemCompiler.h"

#include <map>

namespace dae {

struct Cargo {
  /// Collects the model's external code with the libraries that it needs, their
  /// licences, and its resources. `name` must differ between FMUs.
  LogicalResult collect(ModelOp model, StringRef name, LibraryBuild &build);

  /// The folder of the shared libraries in the archive, with its slash.
  std::string binaries;
  /// Goes in front of the model's C++.
  std::string preamble;
  std::vector<std::string> linkFlags;
  /// The paths of the files, by their names in the archive.
  std::map<std::string, std::string> files;
  std::optional<ExternalBuild::Sources> externalSources;

  /// Adds a file, or all in a folder.
  void addTree(const std::string &name, const std::string &path);

private:
  void addNeededLibraries(const char *path);
};

} // namespace dae

#endif // DAE_LIB_TARGET_FMU_CARGO_H
