//===- Cargo.cpp - What an FMU carries for its called functions -----------===//

#include "Cargo.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <dlfcn.h>
#include <link.h>

using namespace dae;
namespace fs = llvm::sys::fs;
using llvm::sys::path::filename;
using llvm::sys::path::parent_path;

/// The FMU's library lies two folders below its root.
static constexpr llvm::StringLiteral resourceFinder = R"(#include <dlfcn.h>
#include <string>

static std::string dae_resource(int number, const std::string &path) {
  Dl_info own;
  if (!dladdr(reinterpret_cast<void *>(&dae_resource), &own))
    return path;
  std::string library = own.dli_fname;
  return library.substr(0, library.rfind('/') + 1) + "../../resources/" +
         std::to_string(number) + path.substr(path.rfind('/'));
}
#define DAE_RESOURCE dae_resource

)";

void Cargo::addTree(const std::string &name, const std::string &path) {
  if (fs::is_regular_file(path))
    files[name] = path;
  std::error_code error;
  for (fs::recursive_directory_iterator
           file(path, error, /*follow_symlinks=*/false),
       end;
       !error && file != end; file.increment(error))
    if (fs::is_regular_file(file->path()))
      files[name + "/" +
            StringRef(file->path()).drop_front(path.size()).ltrim('/').str()] =
          file->path();
}

/// The names of the libraries that a loaded one asks for.
static SmallVector<const char *> namesNeededBy(const link_map &library) {
  uintptr_t strings = 0;
  for (const auto *entry = library.l_ld; entry->d_tag != DT_NULL; ++entry)
    if (entry->d_tag == DT_STRTAB)
      strings = entry->d_un.d_ptr +
                (entry->d_un.d_ptr < library.l_addr ? library.l_addr : 0);
  SmallVector<const char *> names;
  for (const auto *entry = library.l_ld; entry->d_tag != DT_NULL; ++entry)
    if (entry->d_tag == DT_NEEDED)
      names.push_back(
          reinterpret_cast<const char *>(strings + entry->d_un.d_val));
  return names;
}

/// Null unless the process has loaded it.
static const link_map *findLoaded(const char *name) {
  link_map *library = nullptr;
  if (void *handle = dlopen(name, RTLD_LAZY | RTLD_NOLOAD))
    dlinfo(handle, RTLD_DI_LINKMAP, static_cast<void *>(&library));
  return library;
}

void Cargo::addNeededLibraries(const char *path) {
  static const llvm::StringMap<StringRef> packages{
      {"liblapack", "liblapack3"},     {"libblas", "libblas3"},
      {"libgfortran", "libgfortran5"}, {"libquadmath", "libquadmath0"},
      {"libgcc_s", "libgcc-s1"},       {"libopenblas", "libopenblas0-pthread"}};
  const link_map *library = findLoaded(path);
  for (const char *name :
       library ? namesNeededBy(*library) : SmallVector<const char *>()) {
    StringRef stem = StringRef(name).split('.').first;
    const link_map *needed = findLoaded(name);
    bool isOfC = stem.starts_with("ld-") ||
                 llvm::is_contained(
                     {"libc", "libm", "libdl", "libpthread", "librt"}, stem);
    if (isOfC || !needed ||
        !files.try_emplace(binaries + filename(name).str(), needed->l_name)
             .second)
      continue;
    if (StringRef package = packages.lookup(stem); !package.empty())
      addTree(("documentation/licenses/" + package + ".txt").str(),
              ("/usr/share/doc/" + package + "/copyright").str());
    addNeededLibraries(name);
  }
}

LogicalResult Cargo::collect(ModelOp model, StringRef name,
                             LibraryBuild &build) {
  LibraryOp library = libraryOf(model);
  if (!library)
    return mlir::success();
  auto program = bytecode::Program::ofModel(library);
  for (auto [k, path] : llvm::enumerate(resourcesOf(library))) {
    if (llvm::none_of(program.texts,
                      [&](StringRef text) { return text.contains(path); }))
      continue;
    if (!fs::exists(path))
      return build.fail("the model's resource '" + path + "' does not exist");
    preamble = resourceFinder;
    addTree("resources/" + std::to_string(k) + "/" + filename(path).str(),
            path);
  }
  if (program.externals.empty())
    return mlir::success();

  // The loader knows best which libraries the code needs.
  std::vector<runtime::ExternalFunction *> functions;
  FailureOr<ExternalBuild> built = buildExternals(program.externals);
  if (failed(built) || failed(loadExternals(program.externals, functions)))
    return mlir::failure();
  addNeededLibraries(built->path.c_str());
  externalSources = built->sources;
  for (const bytecode::ExternalUse &use : program.externals)
    if (StringRef folder = use.external.libraryFolder;
        !use.external.libraries.empty() && folder.starts_with("/"))
      addTree("documentation/licenses/external",
              parent_path(folder).str() + "/Licenses");

  std::string ownName = ("lib" + name + ".so").str();
  std::string copy = build.addFile(ownName, "");
  if (std::error_code error = fs::copy_file(built->path, copy))
    return build.fail(error.message());
  files[binaries + ownName] = copy;
  linkFlags = {"-L" + parent_path(copy).str(), "-l:" + ownName,
               "-Wl,-rpath,$ORIGIN"};
  return mlir::success();
}
