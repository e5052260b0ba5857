//===- SystemCompiler.cpp - The system's C++ compiler ---------------------===//

#include "dae/Target/Cxx/SystemCompiler.h"

#include "dae/Evaluation/Calls/ExternalCode.h"
#include "dae/Target/Cxx/Cxx.h"
#include "dae/Target/Executable.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/DynamicLibrary.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Program.h"

using namespace dae;
using namespace mlir;
using llvm::sys::DynamicLibrary;

LibraryBuild::LibraryBuild(MLIRContext *context)
    : context(context),
      error(llvm::sys::fs::createUniqueDirectory("daec", folder)) {
  if (error)
    folder.clear();
}

LibraryBuild::~LibraryBuild() {
  if (!folder.empty())
    std::ignore = llvm::sys::fs::remove_directories(folder);
}

LogicalResult LibraryBuild::fail(const Twine &reason) const {
  return emitError(UnknownLoc::get(context))
         << "cannot build the generated C++: " << reason;
}

std::string LibraryBuild::addFile(StringRef name, StringRef contents) {
  std::string path = (folder + "/" + name).str();
  if (!error)
    error = llvm::sys::writeFileWithEncoding(path, contents);
  return path;
}

FailureOr<std::string> LibraryBuild::build(ArrayRef<StringRef> arguments) {
  if (error)
    return fail(error.message());
  std::string compiler = llvm::sys::Process::GetEnv("CXX").value_or("");
  SmallVector<StringRef> command;
  llvm::SplitString(compiler, command);
  if (command.empty())
    command.push_back("c++");
  llvm::ErrorOr<std::string> program =
      llvm::sys::findProgramByName(command.front());
  if (!program)
    return fail("there is no compiler '" + command.front() +
                "'; set CXX to one");
  std::string library = (folder + "/model.so").str();
  // Without contraction, the arithmetic is that of the JIT.
  command.append({"-std=c++17", "-O1", "-ffp-contract=off", "-shared", "-fPIC",
                  "-DDAE_ENTRY=dae_entry", "-o", library});
  llvm::append_range(command, arguments);
  if (llvm::sys::ExecuteAndWait(*program, command) != 0)
    return fail("'" + *program + "' failed");
  return library;
}

namespace {
class LibraryExecutable : public Executable {
public:
  explicit LibraryExecutable(DynamicLibrary library)
      : library(library), model(reinterpret_cast<const dae_model *(*)()>(
                              library.getAddressOfSymbol("dae_entry"))()) {}
  ~LibraryExecutable() override { DynamicLibrary::closeLibrary(library); }

  const dae_model &getModel() const override { return *model; }

private:
  DynamicLibrary library;
  const dae_model *model;
};
} // namespace

std::unique_ptr<Executable> dae::compileWithCxx(ModelOp model) {
  std::string source;
  if (llvm::raw_string_ostream os(source); failed(exportCxx(model, os)))
    return nullptr;
  LibraryBuild build(model.getContext());
  std::vector<std::string> files{build.addFile("model.cpp", source)};
  if (LibraryOp functions = libraryOf(model)) {
    auto program = bytecode::Program::ofModel(functions);
    if (!program.externals.empty()) {
      FailureOr<ExternalBuild> built = buildExternals(program.externals);
      if (failed(built))
        return nullptr;
      files.push_back(built->path);
    }
  }
  FailureOr<std::string> library =
      build.build(llvm::to_vector_of<StringRef>(files));
  if (failed(library))
    return nullptr;
  std::string reason;
  if (DynamicLibrary loaded =
          DynamicLibrary::getLibrary(library->c_str(), &reason);
      loaded.isValid())
    return std::make_unique<LibraryExecutable>(loaded);
  std::ignore = build.fail(reason);
  return nullptr;
}
