//===- Sources.h - The sources in an FMU, and how to build them -----------===//

#ifndef DAE_TARGET_FMU_SOURCES_H
#define DAE_TARGET_FMU_SOURCES_H

#include "Cargo.h"

namespace dae {

/// All paths here are below the archive's folder `sources`.
class FmuSources {
public:
  /// Adds the runtime and the external code to the cargo. The caller adds
  /// `model.cpp`.
  FmuSources(Cargo &cargo, StringRef supplies);

  /// The files that are compiled.
  std::vector<std::string> listUnits() const;
  /// The file `model.cmake`, which the archive's `CMakeLists.txt` reads.
  std::string describeForCMake(StringRef identifier, int version) const;
  /// The standard's `buildDescription.xml`.
  std::string describeBuild(StringRef identifier, int version) const;

private:
  std::vector<std::string> units{"model.cpp"};
  /// The first is the wrapper.
  std::vector<ExternalBuild::Sources::Unit> externalUnits;
  std::vector<std::string> libraries;
};

} // namespace dae

#endif // DAE_TARGET_FMU_SOURCES_H
