//===- BuildCache.h - Files that the C compiler has built before ----------===//

#ifndef DAE_LIB_EVALUATION_CALLS_BUILDCACHE_H
#define DAE_LIB_EVALUATION_CALLS_BUILDCACHE_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <string>
#include <vector>

namespace dae {

/// `$XDG_CACHE_HOME/daec`, or else `~/.cache/daec`. Processes may share it,
/// since a file appears under its name only when it is whole.
class BuildCache {
public:
  static llvm::Expected<BuildCache> open();

  /// Returns the path of a file with this name and these contents.
  llvm::Expected<std::string> keep(llvm::StringRef name,
                                   llvm::StringRef contents) const;

  /// Returns the path of what `cc arguments... -o path` makes. It is made again
  /// when one of the `inputs` has changed, or a header that it was made from.
  /// The error holds what the compiler has printed.
  llvm::Expected<std::string> build(llvm::StringRef name,
                                    llvm::ArrayRef<std::string> arguments,
                                    llvm::ArrayRef<std::string> inputs) const;

  /// The sources and headers of what `build` has made, without the system's.
  static std::vector<std::string> filesBehind(llvm::StringRef product);

private:
  llvm::Expected<std::string> folderFor(llvm::StringRef key) const;

  std::string root;
  std::vector<std::string> compiler;
};

} // namespace dae

#endif // DAE_LIB_EVALUATION_CALLS_BUILDCACHE_H
