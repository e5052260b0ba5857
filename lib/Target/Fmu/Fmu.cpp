//===- Fmu.cpp - Packing an FMU -------------------------------------------===//

#include "dae/Target/Fmu/Fmu.h"

#include "Sources.h"

#include "dae/Support/Zip.h"
#include "dae/Target/Cxx/Cxx.h"
#include "dae/Target/Cxx/SystemCompiler.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/xxhash.h"

using namespace dae;
using namespace mlir;

LogicalResult dae::writeFmu(ModelOp model, const Labels &labels, int version,
                            StringRef supplies, raw_ostream &os) {
  std::string source;
  if (llvm::raw_string_ostream stream(source);
      failed(exportCxxWithoutWrapper(model, stream)))
    return failure();
  source += exportLiteralCounts(model, labels);
  std::string wrapper;
  if (LibraryOp library = libraryOf(model))
    wrapper = wrapExternals(bytecode::Program::ofModel(library).externals);
  std::string guid = llvm::utohexstr(llvm::xxh3_64bits(source + wrapper));
  source +=
      "extern \"C\" const char *dae_guid() { return \"" + guid + "\"; }\n";

  LibraryBuild build(model.getContext());
  std::string runtime = (supplies + "/runtime.o").str();
  for (const std::string &supply : {runtime, (supplies + "/sources").str()})
    if (!llvm::sys::fs::exists(supply))
      return build.fail("the installation lacks '" + supply + "'");
  Cargo cargo{.binaries = version == 2 ? "binaries/linux64/"
                                       : "binaries/x86_64-linux/"};
  if (failed(cargo.collect(model, "externals_" + guid, build)))
    return failure();
  // The library shares no symbol with its host, or with another FMU.
  std::vector<std::string> arguments{
      build.addFile("model.cpp", cargo.preamble + source),
      runtime,
      "-static-libstdc++",
      "-static-libgcc",
      "-s",
      "-Wl,--gc-sections,--no-undefined",
      "-Xlinker",
      "--version-script=" +
          build.addFile("exports", "{ global: fmi" + std::to_string(version) +
                                       "*; local: *; };")};
  llvm::append_range(arguments, cargo.linkFlags);
  FailureOr<std::string> library =
      build.build(llvm::to_vector_of<StringRef>(arguments));
  if (failed(library))
    return failure();

  FmuSources sources(cargo, supplies);
  std::string identifier = modelIdentifier(model);
  std::vector<ZipEntry> entries{
      {"modelDescription.xml", ""},
      {"sources/model.cpp", cargo.preamble + source},
      {"sources/model.cmake", sources.describeForCMake(identifier, version)},
      {"sources/buildDescription.xml",
       sources.describeBuild(identifier, version)}};
  llvm::raw_string_ostream description(entries.front().contents);
  exportModelDescription(model, labels, version, guid, sources.listUnits(),
                         description);
  std::map<std::string, std::string> &files = cargo.files;
  files[cargo.binaries + identifier + ".so"] = *library;
  std::error_code error;
  for (llvm::sys::fs::directory_iterator notice(supplies + "/licenses", error),
       end;
       !error && notice != end; notice.increment(error))
    files[("documentation/licenses/" +
           llvm::sys::path::filename(notice->path()))
              .str()] = notice->path();
  if (error)
    return build.fail("cannot read the licence notices: " + error.message());
  for (const auto &[name, path] : files) {
    auto buffer = llvm::MemoryBuffer::getFile(path);
    if (!buffer)
      return build.fail("cannot read '" + path +
                        "': " + buffer.getError().message());
    entries.push_back({name, (*buffer)->getBuffer().str()});
  }
  writeZip(entries, os);
  return success();
}
