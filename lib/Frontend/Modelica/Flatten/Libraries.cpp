//===- Libraries.cpp - Classes in files and folders -----------------------===//

#include "Libraries.h"

#include "../Syntax/Parser.h"
#include "dae/Support/Text.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace dae;
using namespace dae::modelica;
namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;

static std::string absolute(StringRef given) {
  llvm::SmallString<128> result(given);
  std::ignore = fs::make_absolute(result);
  path::remove_dots(result, /*remove_dot_dot=*/true);
  return result.str().str();
}

static bool isPackageFolder(StringRef folder) {
  return fs::is_regular_file(folder + "/package.mo");
}

/// The folder of a package may have any name, such as that of a repository.
std::string Libraries::entryOfPackage(StringRef folder) {
  std::string entry = path::filename(absolute(folder)).str();
  auto buffer = llvm::MemoryBuffer::getFile(folder + "/package.mo");
  if (!buffer)
    return entry;
  std::unique_ptr<llvm::MemoryBuffer> text = decodeText(std::move(*buffer));
  Lexer lexer(source, text->getBuffer(), 1,
              source.addFile((folder + "/package.mo").str(), true));
  Token token = lexer.next();
  while (token.kind != Token::Kind::End && !token.is("package"))
    token = lexer.next();
  StringRef name = lexer.next().text;
  return StringRef(entry).split(' ').first == name ? entry : name.str();
}

Libraries::Libraries(Source &source, const ImportOptions &options)
    : source(source), options(options) {
  for (const std::string &folder : options.libraries)
    addRoot(folder);
}

void Libraries::addRoot(StringRef given) {
  given = given.size() > 1 ? given.rtrim('/') : given;
  Folder &root = roots.emplace_back(Folder{given.str(), true});
  if (isPackageFolder(given))
    root.files.emplace().emplace(entryOfPackage(given),
                                 root.path + "/package.mo");
  else if (fs::is_regular_file(given))
    root.files.emplace().emplace(path::stem(given), root.path);
  else
    return;
  // A package's neighbours, such as ModelicaServices, serve as a last resort.
  roots.push_back({path::parent_path(absolute(given)).str(), true});
}

void Libraries::adopt(const Class &file, StringRef filePath) {
  bool isPackage = path::filename(filePath) == "package.mo";
  std::string folder = path::parent_path(absolute(filePath)).str();
  if (isPackage && file.classes.size() == 1)
    packages[&file.classes.front()] = {folder, false};
  if (!file.within) {
    for (const Class &definition : file.classes)
      noteTopLevel(definition, filePath);
    return;
  }
  StringRef top = isPackage ? path::parent_path(folder) : StringRef(folder);
  if (!isPackageFolder(top))
    return;
  while (isPackageFolder(path::parent_path(top)))
    top = path::parent_path(top);
  addRoot(top);
  std::rotate(roots.begin(), roots.end() - 2, roots.end() - 1);
}

const std::map<std::string, std::string, std::less<>> &
Libraries::filesOf(Folder &folder) {
  if (folder.files)
    return *folder.files;
  folder.files.emplace();
  std::error_code error;
  for (fs::directory_iterator entry(folder.path, error), end;
       entry != end && !error; entry.increment(error)) {
    StringRef name = path::filename(entry->path());
    if (name != "package.mo" && name.consume_back(".mo"))
      folder.files->emplace(name, entry->path());
    else if (isPackageFolder(entry->path()))
      folder.files->emplace(name, entry->path() + "/package.mo");
  }
  return *folder.files;
}

const Class *Libraries::read(StringRef filePath, StringRef name,
                             bool isForeign) {
  unsigned origin = source.addFile(filePath, isForeign);
  auto buffer = fs::is_regular_file(filePath)
                    ? llvm::MemoryBuffer::getFile(filePath)
                    : std::make_error_code(std::errc::invalid_argument);
  if (!buffer) {
    source.error({1, 1, origin})
        << "cannot read this file: " << buffer.getError().message();
    return nullptr;
  }
  StringRef text = source.save(decodeText(std::move(*buffer))->getBuffer());
  if (options.onFileRead)
    options.onFileRead(filePath, text);
  const Class &file =
      files.emplace_back(Parser(source, text, 1, origin).parseFile());
  if (file.classes.size() != 1 || file.classes.front().name != name)
    source.error(file.classes.empty() ? Position{1, 1, origin}
                                      : file.classes.back().position)
        << "this file of a library must hold the class '" << name
        << "', and no other";
  if (source.hasFailed())
    return nullptr;
  if (path::filename(filePath) == "package.mo")
    packages[&file.classes.front()] = {path::parent_path(filePath).str(),
                                       isForeign};
  return &file.classes.front();
}

void Libraries::noteTopLevel(const Class &definition, StringRef filePath) {
  resourceFolders[definition.name] =
      path::parent_path(absolute(filePath)).str();
  if (const Modification *uses =
          findModification(definition.annotation, "uses"))
    for (const Modification &library : uses->nested)
      if (const Modification *version = library.find("version"))
        wantedVersions.try_emplace(library.name, version->value);
}

const Class *Libraries::findTopLevel(StringRef name) {
  if (auto known = topLevel.find(name); known != topLevel.end())
    return known->second;
  const Expression *wanted = wantedVersions.lookup(name);
  // The version that is asked for, else the first without one, else the latest.
  StringRef best;
  StringRef bestVersion;
  auto rank = [&](StringRef version) {
    return wanted && version.split('+').first == wanted->text ? 2
           : version.empty()                                  ? 1
                                                              : 0;
  };
  for (Folder &root : roots) {
    for (const auto &[entry, filePath] : filesOf(root)) {
      StringRef version = entry;
      if (!version.consume_front(name) ||
          (!version.empty() && !version.consume_front(" ")))
        continue;
      if (best.empty() || rank(version) > rank(bestVersion) ||
          (rank(version) == 0 && rank(bestVersion) == 0 &&
           version.compare_numeric(bestVersion) > 0)) {
        best = filePath;
        bestVersion = version;
      }
    }
  }

  const Class *found =
      best.empty() ? nullptr : read(best, name, name != usersPackage);
  if (!found)
    return topLevel[name] = nullptr;
  noteTopLevel(*found, best);
  const Modification *version = findModification(found->annotation, "version");
  if (wanted && version && version->value &&
      wanted->text.split('.').first != version->value->text.split('.').first)
    source.warning(wanted->position)
        << "this asks for " << name << " " << wanted->text << ", but version "
        << version->value->text
        << " is found; daec applies no conversion scripts";
  return topLevel[name] = found;
}

const Class *Libraries::findChild(const Class &package, StringRef name) {
  auto folder = packages.find(&package);
  if (folder == packages.end())
    return nullptr;
  const auto &children = filesOf(folder->second);
  auto child = children.find(name);
  return child == children.end()
             ? nullptr
             : read(std::string(child->second), name, folder->second.isForeign);
}

std::vector<StringRef> Libraries::childrenOf(const Class &package) {
  std::vector<StringRef> names;
  if (auto folder = packages.find(&package); folder != packages.end())
    for (const auto &[name, filePath] : filesOf(folder->second))
      names.push_back(source.save(name));
  return names;
}

std::string Libraries::resourceFolderOf(StringRef name) {
  if (!resourceFolders.contains(name))
    findTopLevel(name);
  return resourceFolders.lookup(name);
}

std::string Libraries::adviceFor(StringRef name) const {
  bool isStandard =
      llvm::is_contained({"Modelica", "ModelicaServices", "Complex"}, name);
  return (isStandard
              ? "; it belongs to the Modelica Standard Library, which is at "
                "https://github.com/modelica/ModelicaStandardLibrary/releases. "
                "Unpack it, and name"
              : "; if it is a library, name") +
         std::string(" its folder with --library FOLDER or in MODELICAPATH");
}
