//===- OutputFile.cpp - A file that is written whole or not at all --------===//

#include "dae/Support/OutputFile.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Signals.h"

using namespace llvm;
using namespace dae;
namespace fs = sys::fs;

/// Such a name may lead to a regular file, which the shell has opened already.
static bool namesDescriptor(StringRef path) {
  return path == "/dev/stdout" || path == "/dev/stderr" ||
         path.starts_with("/dev/fd/") || path.starts_with("/proc/self/fd/");
}

/// LLVM's temporary files would replace a '%' in the name of the folder.
std::error_code OutputFile::openDraft() {
  SmallString<128> name(path);
  sys::path::remove_filename(name);
  sys::path::append(name, ".daec-" + Twine(sys::Process::getProcessId()) + "-" +
                              utohexstr(sys::Process::GetRandomNumber()) +
                              ".tmp");
  ErrorOr<fs::perms> mode = fs::getPermissions(path);
  int descriptor = 0;
  if (std::error_code error =
          fs::openFileForWrite(name, descriptor, fs::CD_CreateNew, fs::OF_None,
                               mode ? *mode : fs::all_read | fs::all_write))
    return error;
  draft = name.str();
  sys::RemoveFileOnSignal(draft);
  stream = std::make_unique<raw_fd_ostream>(descriptor, /*shouldClose=*/true);
  // Some file systems have no modes.
  if (mode)
    std::ignore = fs::setPermissions(descriptor, *mode);
  return {};
}

ErrorOr<std::unique_ptr<OutputFile>> OutputFile::open(StringRef path) {
  auto file = std::make_unique<OutputFile>();
  std::error_code error;
  if (path == "-" || namesDescriptor(path) ||
      (fs::exists(path) && !fs::is_regular_file(path))) {
    file->stream = std::make_unique<raw_fd_ostream>(
        path == "/dev/stdout" ? "-" : path, error, fs::OF_Append);
  } else {
    // Renaming must replace the file behind a link, not the link.
    SmallString<128> resolved;
    file->path = fs::real_path(path, resolved) ? path : resolved.str();
    error = file->openDraft();
  }
  if (error)
    return error;
  return file;
}

OutputFile::~OutputFile() {
  if (stream) {
    stream->flush();
    stream->clear_error();
  }
  if (!draft.empty()) {
    std::ignore = fs::remove(draft);
    sys::DontRemoveFileOnSignal(draft);
  }
}

std::error_code OutputFile::commit() {
  stream->flush();
  std::error_code error = stream->error();
  if (!error && !draft.empty() && !(error = fs::rename(draft, path)))
    sys::DontRemoveFileOnSignal(std::exchange(draft, ""));
  return error;
}
