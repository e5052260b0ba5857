//===- BuildCache.cpp - Files that the C compiler has built before --------===//

#include "BuildCache.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Program.h"
#include "llvm/Support/SHA256.h"
#include "llvm/Support/raw_ostream.h"

#include <unistd.h>

using namespace llvm;
using namespace dae;
namespace fs = llvm::sys::fs;

static std::string digestOf(StringRef text) {
  return toHex(
      ArrayRef(SHA256::hash(arrayRefFromStringRef(text))).take_front(12),
      /*LowerCase=*/true);
}

static std::string contentsOf(const Twine &path) {
  auto buffer = MemoryBuffer::getFile(path);
  return buffer ? (*buffer)->getBuffer().str() : "";
}

static Error writeWhole(StringRef path, StringRef contents) {
  return writeToOutput(path, [&](raw_ostream &os) {
    os << contents;
    return Error::success();
  });
}

/// Changes when one of the files does.
static std::string stampOf(ArrayRef<std::string> paths) {
  std::string stamp;
  for (const std::string &path : paths) {
    fs::file_status status;
    if (!fs::status(path, status))
      stamp += std::to_string(status.getSize()) + " " +
               std::to_string(
                   status.getLastModificationTime().time_since_epoch().count());
    stamp += '\n';
  }
  return digestOf(stamp);
}

/// The files in a rule for `make`, as the compiler writes it.
static std::vector<std::string> parseDependencies(StringRef rule) {
  std::vector<std::string> paths(1);
  for (StringRef rest = rule.split(':').second; !rest.empty();
       rest = rest.drop_front()) {
    bool isEscaped = rest.starts_with("\\ ") || rest.starts_with("\\#") ||
                     rest.starts_with("$$");
    if (isEscaped || rest.starts_with("\\\n"))
      rest = rest.drop_front();
    if (isEscaped || !isSpace(rest.front()))
      paths.back() += rest.front();
    else if (!paths.back().empty())
      paths.emplace_back();
  }
  return paths;
}

/// Code is loaded from there, so nobody else may be able to write to it.
static bool makePrivateFolder(const Twine &path) {
  fs::file_status status;
  return !fs::create_directories(path, /*IgnoreExisting=*/true,
                                 fs::owner_all) &&
         !fs::status(path, status) && status.getUser() == geteuid() &&
         (status.permissions() & (fs::group_write | fs::others_write)) == 0 &&
         fs::can_write(path);
}

Expected<BuildCache> BuildCache::open() {
  BuildCache cache;
  SmallString<128> own;
  SmallString<128> temporary;
  sys::path::system_temp_directory(/*erasedOnReboot=*/true, temporary);
  sys::path::append(temporary, "daec-cache-" + Twine(geteuid()));
  if (sys::path::cache_directory(own) && sys::path::is_absolute(own) &&
      makePrivateFolder(own + "/daec"))
    cache.root = (own + "/daec").str();
  else if (makePrivateFolder(temporary))
    cache.root = temporary.str();
  else
    return createStringError("there is no folder to build in; set "
                             "XDG_CACHE_HOME to one");
  std::string command = sys::Process::GetEnv("CC").value_or("");
  SmallVector<StringRef> words;
  SplitString(command, words);
  cache.compiler.assign(words.begin(), words.end());
  if (words.empty())
    cache.compiler.emplace_back("cc");
  return cache;
}

Expected<std::string> BuildCache::folderFor(StringRef key) const {
  std::string folder = root + "/" + digestOf(key);
  if (std::error_code error = fs::create_directories(folder))
    return createFileError(folder, error);
  return folder;
}

Expected<std::string> BuildCache::keep(StringRef name,
                                       StringRef contents) const {
  Expected<std::string> folder = folderFor(contents);
  if (!folder)
    return folder;
  std::string path = *folder + "/" + name.str();
  if (!fs::exists(path))
    if (Error error = writeWhole(path, contents))
      return error;
  return path;
}

Expected<std::string> BuildCache::build(StringRef name,
                                        ArrayRef<std::string> arguments,
                                        ArrayRef<std::string> inputs) const {
  SmallVector<StringRef> command(compiler.begin(), compiler.end());
  append_range(command, arguments);
  Expected<std::string> folder =
      folderFor(join(command, StringRef("\0", 1)) + stampOf(inputs));
  if (!folder)
    return folder;
  // A new name for new headers keeps a process from loading the old library.
  std::string rulePath = *folder + "/headers";
  auto pathFor = [&](StringRef rule) {
    return *folder + "/" + stampOf(parseDependencies(rule)) + "-" + name.str();
  };
  if (std::string path = pathFor(contentsOf(rulePath)); fs::exists(path))
    return path;

  ErrorOr<std::string> program = sys::findProgramByName(command.front());
  if (!program)
    return createStringError("there is no C compiler '" + command.front() +
                             "'; set CC to one");
  SmallString<128> output;
  fs::createUniquePath(*folder + "/%%%%%%%%%%%%", output,
                       /*MakeAbsolute=*/false);
  std::string log = (output + ".log").str();
  std::string newRule = (output + ".d").str();
  FileRemover outputRemover(output);
  FileRemover logRemover(log);
  FileRemover ruleRemover(newRule);
  command.append({"-MMD", "-MT", "all", "-MF", newRule, "-o", output});
  std::array<std::optional<StringRef>, 3> streams{"", log, log};
  if (sys::ExecuteAndWait(*program, command, std::nullopt, streams) != 0)
    return createStringError(contentsOf(log));
  std::string rule = contentsOf(newRule);
  if (std::error_code error = fs::rename(output, pathFor(rule)))
    return createFileError(output, error);
  if (Error error = writeWhole(rulePath, rule))
    return error;
  return pathFor(rule);
}

std::vector<std::string> BuildCache::filesBehind(StringRef product) {
  std::vector<std::string> files = parseDependencies(
      contentsOf(sys::path::parent_path(product) + "/headers"));
  llvm::erase(files, "");
  return files;
}
