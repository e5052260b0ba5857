//===- Commands.cpp - The commands that read files and write one ----------===//

#include "Commands.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

using namespace daec;
using namespace daec::cli;

static std::optional<Source> read(const Request &request,
                                  const std::string &path) {
  const Options &options = request.options;
  for (const std::string &output :
       {options.output, options.report, options.plot}) {
    if (bool same = false;
        !llvm::sys::fs::equivalent(path, output, same) && same) {
      usageError("the output '" + output + "' would replace " +
                 (llvm::is_contained(options.files, path)
                      ? "the model"
                      : "a table that is read"));
      return std::nullopt;
    }
  }
  return readSource(path, request.host).value;
}

Status cli::readFiles(Request &request) {
  Options &options = request.options;
  for (const std::string &path : options.files) {
    std::optional<Source> source = read(request, path);
    if (!source)
      return Status::BadRequest;
    options.model.sources.push_back(std::move(*source));
  }
  for (auto [path, table] : {std::tie(options.input, options.run.inputs),
                             std::tie(options.sweep, request.sweep)}) {
    if (path.empty())
      continue;
    std::optional<Source> source = read(request, path);
    if (!source || !(table = readTable(*source, request.host).value))
      return Status::BadRequest;
  }
  return Status::Success;
}

static bool writeMatrices(const std::vector<Source> &matrices,
                          const std::string &folder) {
  if (std::error_code error = llvm::sys::fs::create_directories(folder)) {
    usageError("cannot make the folder '" + folder + "': " + error.message());
    return false;
  }
  return llvm::all_of(matrices, [&](const Source &matrix) {
    return Output(folder + "/" + matrix.name).commit(matrix.text);
  });
}

Status cli::runAnalyze(const Request &request) {
  const Options &options = request.options;
  Output output(options.output);
  Output page(options.report);
  if (output.hasFailed() || page.hasFailed())
    return Status::BadRequest;
  Outcome<Report> report =
      analyze(options.model, options.analysis, request.host);
  if (!report)
    return report.status;
  bool isWritten =
      (options.matrixFolder.empty() ||
       writeMatrices(report.value->matrices, options.matrixFolder)) &&
      page.commit(report.value->page) && output.commit(report.value->text);
  return isWritten ? Status::Success : Status::BadRequest;
}

/// Calls `make` with the extension of `path`, which must be among `extensions`.
/// Standard output gets the first.
static Status
writeOutput(const std::string &path, ArrayRef<StringRef> extensions,
            llvm::function_ref<Outcome<std::string>(StringRef)> make) {
  StringRef extension =
      path == "-" ? extensions.front() : llvm::sys::path::extension(path);
  if (!llvm::is_contained(extensions, extension))
    return usageError("-o needs a file that ends in " +
                      llvm::join(extensions, " or ") + ", not '" + path + "'");
  Output output(path);
  if (output.hasFailed())
    return Status::BadRequest;
  Outcome<std::string> text = make(extension);
  return !text || output.commit(*text.value) ? text.status : Status::BadRequest;
}

Status cli::runReduce(const Request &request) {
  return writeOutput(
      request.options.output, {".mo", ".mlir"}, [&](StringRef extension) {
        return reduce(request.options.model,
                      extension == ".mo" ? Language::Modelica : Language::Mlir,
                      request.host);
      });
}

Status cli::runFlatten(const Request &request) {
  return writeOutput(request.options.output, {".bmo", ".mo"}, [&](StringRef) {
    return flatten(request.options.model, request.host);
  });
}

static std::string fmuSupplies() {
  std::string program = llvm::sys::fs::getMainExecutable(
      "daec", reinterpret_cast<void *>(&fmuSupplies));
  return (llvm::sys::path::parent_path(program) + "/../lib/daec/fmu").str();
}

Status cli::runEmit(const Request &request) {
  const Model &model = request.options.model;
  FmiVersion version = request.options.fmi.value_or(FmiVersion::Two);
  return writeOutput(
      request.options.output, {".cpp", ".h", ".fmu"}, [&](StringRef extension) {
        return extension == ".cpp" ? emitCxx(model, request.host)
               : extension == ".h"
                   ? emitHeader(model, request.host)
                   : emitFmu(model, fmuSupplies(), request.host, version);
      });
}
