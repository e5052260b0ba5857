//===- SystemCompiler.cpp - Compiles a model's C++ and loads it -----------===//

#include "dae/Driver/Executable.h"
#include "dae/Export/Cxx.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/DynamicLibrary.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Program.h"

using namespace mlir;
using namespace dae;
using llvm::sys::DynamicLibrary;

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

/// Returns the reason if the compiler did not succeed.
static std::string runCompiler(StringRef source, StringRef library) {
  std::string command = llvm::sys::Process::GetEnv("CXX").value_or("");
  SmallVector<StringRef> arguments;
  llvm::SplitString(command, arguments);
  if (arguments.empty())
    arguments.push_back("c++");
  llvm::ErrorOr<std::string> program =
      llvm::sys::findProgramByName(arguments.front());
  if (!program)
    return ("there is no compiler '" + arguments.front() + "'; set CXX to one")
        .str();
  // Without contraction, the results are those of the JIT.
  arguments.append({"-std=c++17", "-O1", "-ffp-contract=off", "-shared",
                    "-fPIC", "-DDAE_ENTRY=dae_entry", "-o", library, source});
  if (llvm::sys::ExecuteAndWait(*program, arguments) != 0)
    return "'" + *program + "' failed";
  return "";
}

std::unique_ptr<Executable> dae::compileWithCxx(ModuleOp model) {
  auto fail = [&](const Twine &reason) -> std::unique_ptr<Executable> {
    emitError(UnknownLoc::get(model.getContext()))
        << "cannot build the generated C++: " << reason;
    return nullptr;
  };
  SmallString<128> folder;
  if (std::error_code error =
          llvm::sys::fs::createUniqueDirectory("daec", folder))
    return fail(error.message());
  llvm::scope_exit cleanUp(
      [&] { std::ignore = llvm::sys::fs::remove_directories(folder); });
  std::string source = (folder + "/model.cpp").str();
  std::string library = (folder + "/model.so").str();

  llvm::Error written = llvm::writeToOutput(source, [&](raw_ostream &os) {
    return succeeded(exportCxx(model, os))
               ? llvm::Error::success()
               : llvm::createStringError("it cannot be written");
  });
  if (written)
    return fail(llvm::toString(std::move(written)));
  if (std::string reason = runCompiler(source, library); !reason.empty())
    return fail(reason);
  std::string reason;
  DynamicLibrary loaded = DynamicLibrary::getLibrary(library.c_str(), &reason);
  if (!loaded.isValid())
    return fail(reason);
  return std::make_unique<LibraryExecutable>(loaded);
}
