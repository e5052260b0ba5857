//===- Libraries.h - Classes in files and folders ---------------*- C++ -*-===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FLATTEN_LIBRARIES_H
#define DAE_LIB_FRONTEND_MODELICA_FLATTEN_LIBRARIES_H

#include "../Syntax/Source.h"

#include "dae/Frontend/Import.h"

#include "llvm/ADT/StringMap.h"

#include <deque>
#include <map>

namespace dae::modelica {

/// Reads a file when a class in it is first asked for.
class Libraries {
public:
  Libraries(Source &source, const ImportOptions &options);

  /// Takes note of the file that the user has named. If it lies in a package's
  /// folder, that package becomes a library.
  void adopt(const Class &file, StringRef path);
  /// The files of any other top-level class are not the user's.
  void setUsersPackage(StringRef name) { usersPackage = name; }

  /// These two return null if there is no such file or folder.
  const Class *findTopLevel(StringRef name);
  const Class *findChild(const Class &package, StringRef name);
  /// The classes that a package keeps in files of their own, by name.
  std::vector<StringRef> childrenOf(const Class &package);

  /// The folder that `modelica://name/` stands for; empty if it has none.
  std::string resourceFolderOf(StringRef name);
  /// What to say of a top-level class that is not found.
  std::string adviceFor(StringRef name) const;

private:
  struct Folder {
    std::string path;
    bool isForeign;
    /// The files of classes, by the name of the file or of its folder.
    std::optional<std::map<std::string, std::string, std::less<>>> files;
  };

  const std::map<std::string, std::string, std::less<>> &
  filesOf(Folder &folder);
  void addRoot(StringRef path);
  std::string entryOfPackage(StringRef folder);
  const Class *read(StringRef path, StringRef name, bool isForeign);
  void noteTopLevel(const Class &definition, StringRef path);

  Source &source;
  const ImportOptions &options;
  /// Where top-level classes are sought, in order.
  std::vector<Folder> roots;
  DenseMap<const Class *, Folder> packages;
  std::deque<Class> files;
  llvm::StringMap<const Class *> topLevel;
  llvm::StringMap<std::string> resourceFolders;
  /// From the `uses` annotations so far.
  llvm::StringMap<const Expression *> wantedVersions;
  StringRef usersPackage;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FLATTEN_LIBRARIES_H
