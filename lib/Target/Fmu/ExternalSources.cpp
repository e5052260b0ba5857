//===- ExternalSources.cpp - Puts external C and Fortran into an FMU ------===//

#include "ExternalSources.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

using namespace dae;
namespace path = llvm::sys::path;
using Unit = ExternalBuild::Sources::Unit;

static std::string withoutDots(StringRef file) {
  llvm::SmallString<128> result(file);
  path::remove_dots(result, /*remove_dot_dot=*/true);
  return result.str().rtrim('/').str();
}

static std::vector<std::string> namesIncludedBy(const std::string &file) {
  std::vector<std::string> names;
  auto buffer = llvm::MemoryBuffer::getFile(file);
  for (StringRef line :
       llvm::split(buffer ? (*buffer)->getBuffer() : "", '\n')) {
    auto take = [&](StringRef word) {
      line = line.ltrim();
      return line.consume_front(word);
    };
    if (take("#") && take("include") && (take("\"") || take("<")))
      names.push_back(line.substr(0, line.find_first_of("\">")).str());
  }
  return names;
}

/// Also those behind an `#if`, which another platform may need.
static std::set<std::string> filesOf(const Unit &unit) {
  std::set<std::string> files;
  std::vector<std::string> pending = unit.filesRead;
  pending.push_back(unit.file);
  while (!pending.empty()) {
    std::string file = withoutDots(pending.back());
    pending.pop_back();
    if (!files.insert(file).second)
      continue;
    std::vector<std::string> folders{path::parent_path(file).str()};
    llvm::append_range(folders, unit.includeFolders);
    for (const std::string &name : namesIncludedBy(file)) {
      auto folder = llvm::find_if(folders, [&](const std::string &candidate) {
        return llvm::sys::fs::is_regular_file(llvm::Twine(candidate) + "/" +
                                              name);
      });
      if (folder != folders.end())
        pending.push_back(*folder + "/" + name);
    }
  }
  return files;
}

/// The files keep their places below the folder that holds them all, since they
/// may include each other by relative paths.
std::vector<Unit>
dae::packExternalSources(const ExternalBuild::Sources &external, Cargo &cargo) {
  std::vector<Unit> units{external.wrapper};
  llvm::append_range(units, external.units);
  std::set<std::string> files;
  for (const Unit &unit : units)
    files.merge(filesOf(unit));
  files.erase(withoutDots(external.wrapper.file));
  files.erase(withoutDots(external.utilities));

  std::string root = files.empty() ? "" : *files.begin();
  auto widen = [&](const std::string &folder) {
    while (!root.empty() && !(folder + "/").starts_with(root + "/"))
      root = path::parent_path(root).rtrim('/').str();
  };
  for (const std::string &file : files)
    widen(path::parent_path(file).str());
  for (Unit &unit : units) {
    llvm::erase_if(unit.includeFolders, [&](StringRef folder) {
      return llvm::none_of(files, [&](StringRef file) {
        return file.starts_with(withoutDots(folder) + "/");
      });
    });
    llvm::for_each(llvm::map_range(unit.includeFolders, withoutDots), widen);
  }

  auto placeOf = [&](StringRef file) {
    return withoutDots("external/code/" +
                       withoutDots(file).substr(root.size()));
  };
  for (const std::string &file : files)
    cargo.files["sources/" + placeOf(file)] = file;
  cargo.files["sources/external/wrapper.c"] = external.wrapper.file;
  cargo.files["sources/external/ModelicaUtilities.h"] = external.utilities;
  for (Unit &unit : units) {
    unit.file =
        &unit == units.data() ? "external/wrapper.c" : placeOf(unit.file);
    for (std::string &folder : unit.includeFolders)
      folder = placeOf(folder);
    unit.includeFolders.emplace_back("external");
  }
  return units;
}
