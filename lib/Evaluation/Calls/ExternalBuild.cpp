//===- ExternalBuild.cpp - Finds, builds and loads external libraries -----===//

#include "BuildCache.h"
#include "dae/Evaluation/Calls/ExternalCode.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

#include <dlfcn.h>

using namespace dae;
using bytecode::ExternalUse;
using llvm::Error;
using llvm::Expected;
namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;

static constexpr llvm::StringLiteral utilitiesHeader =
#include "ModelicaUtilities.inc"
    ;

namespace {
/// A library whose name does not tell its sources.
struct Recipe {
  StringRef library;
  /// Files, or folders of them.
  StringRef sources;
  StringRef flags;
};

class Linker {
public:
  explicit Linker(BuildCache cache) : cache(std::move(cache)) {}

  Expected<ExternalBuild> build(ArrayRef<ExternalUse> externals);

private:
  Error addLibrary(StringRef name, const External &external);
  Expected<bool> addSources(StringRef name, StringRef folder,
                            const External &external);
  bool addBinary(StringRef name, const External &external);

  BuildCache cache;
  std::string utilitiesFlag;
  llvm::StringSet<> libraries;
  std::vector<std::string> objects;
  std::vector<std::string> binaries;
  std::vector<std::string> flags;
  ExternalBuild::Sources sources;
};
} // namespace

/// The Modelica Standard Library ships these as sources. Optimising the readers
/// of files would take far longer than they ever run.
static constexpr std::array<Recipe, 5> recipes{
    {{"ModelicaExternalC",
      "ModelicaFFT.c ModelicaInternal.c ModelicaRandom.c ModelicaStrings.c",
      ""},
     {"ModelicaStandardTables",
      "ModelicaStandardTables.c ModelicaStandardTablesUsertab.c",
      "-DDUMMY_FUNCTION_USERTAB"},
     {"ModelicaIO", "ModelicaIO.c", ""},
     {"ModelicaMatIO", "ModelicaMatIO.c snprintf.c", "-DHAVE_ZLIB=1 -O0"},
     {"zlib", "zlib", "-DHAVE_UNISTD_H -DHAVE_STDARG_H -O0"}}};

static std::vector<std::string> sourcesAt(const std::string &place) {
  std::vector<std::string> files;
  std::error_code error;
  if (fs::is_regular_file(place))
    files.push_back(place);
  for (fs::directory_iterator file(place, error), end; !error && file != end;
       file.increment(error))
    if (llvm::is_contained({".c", ".f", ".f90"}, path::extension(file->path())))
      files.push_back(file->path());
  llvm::sort(files);
  return files;
}

static ExternalBuild::Sources::Unit
describeUnit(const std::string &file, StringRef product,
             ArrayRef<std::string> arguments) {
  ExternalBuild::Sources::Unit unit{
      file, {}, {}, BuildCache::filesBehind(product)};
  for (StringRef argument : arguments) {
    if (argument.consume_front("-I"))
      unit.includeFolders.push_back(argument.str());
    else if (argument.consume_front("-D"))
      unit.definitions.push_back(argument.str());
  }
  return unit;
}

/// Returns whether the folder holds the library's sources.
Expected<bool> Linker::addSources(StringRef name, StringRef folder,
                                  const External &external) {
  const auto *recipe = llvm::find_if(
      recipes, [&](const Recipe &known) { return known.library == name; });
  bool isStandard = recipe != recipes.end();
  std::vector<std::string> files;
  auto add = [&](const llvm::Twine &place) {
    llvm::append_range(files, sourcesAt((folder + "/" + place).str()));
  };
  if (isStandard)
    for (StringRef place : llvm::split(recipe->sources, ' '))
      add(place);
  else if (folder == external.sourceFolder)
    for (StringRef ending : {"", ".c", ".f", ".f90"})
      add(name + ending);

  for (const std::string &file : files) {
    std::vector<std::string> arguments{"-c", "-O2", "-fPIC", "-w",
                                       "-ffunction-sections"};
    if (path::extension(file) != ".c") {
      arguments.emplace_back("-cpp");
      flags.emplace_back("-lgfortran");
    }
    arguments.push_back("-I" + folder.str());
    if (isStandard) {
      arguments.insert(arguments.end(),
                       {"-I" + folder.str() + "/zlib", "-O1", "-DNDEBUG",
                        "-fcommon", "-fno-delete-null-pointer-checks"});
      for (StringRef flag : llvm::split(recipe->flags, ' '))
        if (!flag.empty())
          arguments.push_back(flag.str());
    } else if (path::is_absolute(external.includeFolder)) {
      arguments.push_back("-I" + external.includeFolder);
    }
    arguments.insert(arguments.end(), {utilitiesFlag, file});
    Expected<std::string> object =
        cache.build(path::stem(file).str() + ".o", arguments, file);
    if (!object)
      return object.takeError();
    objects.push_back(*object);
    sources.units.push_back(describeUnit(file, *object, arguments));
  }
  return !files.empty();
}

/// Returns whether the library's folder holds it.
bool Linker::addBinary(StringRef name, const External &external) {
  for (StringRef platform : {"/linux64", "/x86_64-linux", ""}) {
    std::string folder = external.libraryFolder + platform.str();
    for (StringRef ending : {".so", ".a"}) {
      std::string file = (folder + "/lib" + name + ending).str();
      if (!fs::is_regular_file(file))
        continue;
      binaries.push_back(file);
      sources.libraries.insert(name.str());
      flags.insert(flags.end(), {"-L" + folder, "-l" + name.str()});
      if (ending == ".so")
        flags.insert(flags.end(), {"-Xlinker", "-rpath=" + folder});
      return true;
    }
  }
  return false;
}

Error Linker::addLibrary(StringRef name, const External &external) {
  if (!libraries.insert(name).second)
    return Error::success();
  if (name.empty() || name.contains('\0') || name.contains('/'))
    return llvm::createStringError("'" + name + "' is no name of a library");
  bool isStandard = llvm::any_of(
      recipes, [&](const Recipe &known) { return known.library == name; });
  bool hasFolder = path::is_absolute(external.libraryFolder);
  if (!isStandard && hasFolder && addBinary(name, external))
    return Error::success();
  std::string beside =
      path::parent_path(external.libraryFolder).str() + "/C-Sources";
  for (StringRef folder :
       {StringRef(external.sourceFolder), StringRef(external.includeFolder),
        StringRef(hasFolder ? beside.c_str() : "")}) {
    if (!path::is_absolute(folder))
      continue;
    Expected<bool> isFound = addSources(name, folder, external);
    if (!isFound || *isFound)
      return isFound.takeError();
  }
  if (isStandard && hasFolder && addBinary(name, external))
    return Error::success();
  // Debian's packages for running, unlike those for building, have these names.
  if (name.equals_insensitive("lapack") || name.equals_insensitive("blas")) {
    flags.insert(flags.end(), {"-l:liblapack.so.3", "-l:libblas.so.3"});
    sources.libraries.insert({"lapack", "blas"});
  } else {
    flags.push_back("-l" + name.str());
    sources.libraries.insert(name.str());
  }
  return Error::success();
}

Expected<ExternalBuild> Linker::build(ArrayRef<ExternalUse> externals) {
  Expected<std::string> header =
      cache.keep("ModelicaUtilities.h", utilitiesHeader);
  if (!header)
    return header.takeError();
  utilitiesFlag = "-I" + path::parent_path(*header).str();
  ExternalBuild result;
  for (const ExternalUse &use : externals) {
    std::string flag = "-I" + use.external.includeFolder;
    if (path::is_absolute(use.external.includeFolder) &&
        !llvm::is_contained(result.includeFlags, flag))
      result.includeFlags.push_back(flag);
    for (const std::string &name : use.external.libraries)
      if (Error error = addLibrary(name, use.external))
        return error;
  }
  result.includeFlags.push_back(utilitiesFlag);
  // The first of two definitions holds, so a model may replace a library's.
  result.linkFlags = {"-Wl,--allow-multiple-definition,--start-group"};
  llvm::append_range(result.linkFlags, objects);
  llvm::append_range(result.linkFlags, flags);
  result.linkFlags.insert(result.linkFlags.end(), {"-Wl,--end-group", "-lm"});

  Expected<std::string> source =
      cache.keep("externals.c", wrapExternals(externals));
  if (!source)
    return source.takeError();
  // In an FMU, the libraries that this one needs lie beside it.
  std::vector<std::string> arguments{
      "-O1",
      "-fPIC",
      "-shared",
      "-Werror=implicit-function-declaration",
      "-fno-diagnostics-color",
      "-Wl,--no-undefined,-Bsymbolic,--as-needed",
      "-Wl,--disable-new-dtags,-rpath,$ORIGIN",
      *source};
  llvm::append_range(arguments, result.includeFlags);
  llvm::append_range(arguments, result.linkFlags);
  if (Error error = cache.build("externals.so", arguments, binaries)
                        .moveInto(result.path))
    return error;
  sources.wrapper = describeUnit(*source, result.path, result.includeFlags);
  sources.utilities = *header;
  result.sources = std::move(sources);
  return result;
}

/// At the function that the compiler's output names, if there is one.
static LogicalResult report(ArrayRef<ExternalUse> externals, StringRef output) {
  constexpr size_t maxLength = 3000;
  auto isNamed = [&](const ExternalUse &use) {
    return output.contains(use.external.name) ||
           llvm::any_of(use.external.libraries, [&](const std::string &name) {
             return output.contains("-l" + name);
           });
  };
  const ExternalUse *culprit = llvm::find_if(externals, isNamed);
  if (culprit == externals.end())
    culprit = &externals.back();
  return mlir::emitError(culprit->location)
         << "cannot build the external function '" << culprit->external.name
         << "':\n"
         << output.take_front(maxLength).rtrim();
}

FailureOr<ExternalBuild> dae::buildExternals(ArrayRef<ExternalUse> externals) {
  Expected<BuildCache> cache = BuildCache::open();
  Expected<ExternalBuild> built =
      cache ? Linker(std::move(*cache)).build(externals) : cache.takeError();
  if (!built)
    return report(externals, llvm::toString(built.takeError()));
  return std::move(*built);
}

LogicalResult
dae::loadExternals(ArrayRef<ExternalUse> externals,
                   std::vector<runtime::ExternalFunction *> &functions) {
  functions.clear();
  if (externals.empty())
    return mlir::success();
  FailureOr<ExternalBuild> built = buildExternals(externals);
  if (failed(built))
    return mlir::failure();
  void *library = dlopen(built->path.c_str(), RTLD_NOW | RTLD_LOCAL);
  for (size_t number = 0; number < externals.size(); ++number) {
    void *address =
        library ? dlsym(library, externalSymbol(number).c_str()) : nullptr;
    if (!address)
      return report(externals, dlerror());
    functions.push_back(reinterpret_cast<runtime::ExternalFunction *>(address));
  }
  return mlir::success();
}
