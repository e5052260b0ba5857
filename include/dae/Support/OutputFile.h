//===- OutputFile.h - A file that is written whole or not at all ----------===//

#ifndef DAE_SUPPORT_OUTPUTFILE_H
#define DAE_SUPPORT_OUTPUTFILE_H

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/raw_ostream.h"

namespace dae {

/// Writes beside the target and renames on `commit`, which keeps the target's
/// mode. "-", an open descriptor, a device and a pipe are written directly.
class OutputFile {
public:
  static llvm::ErrorOr<std::unique_ptr<OutputFile>> open(llvm::StringRef path);
  ~OutputFile();

  llvm::raw_fd_ostream &os() { return *stream; }
  /// Fails if anything could not be written.
  std::error_code commit();

private:
  std::error_code openDraft();

  std::string path;
  /// Empty if there is nothing to rename.
  std::string draft;
  std::unique_ptr<llvm::raw_fd_ostream> stream;
};

} // namespace dae

#endif // DAE_SUPPORT_OUTPUTFILE_H
