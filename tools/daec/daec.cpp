//===- daec.cpp - The command-line driver ---------------------------------===//

#include "Session.h"

#include "llvm/Support/InitLLVM.h"

using namespace dae;
using namespace dae::cli;

int main(int argc, char **argv) {
  llvm::InitLLVM init(argc, argv);
  llvm::setBugReportMsg(
      "daec has crashed. Please report this, with the model.\n");
  SmallVector<StringRef> arguments(argv + 1, argv + argc);
  if (llvm::is_contained(arguments, "--help") ||
      llvm::is_contained(arguments, "-h")) {
    printHelp(llvm::outs(), arguments.front());
    return 0;
  }
  if (llvm::is_contained(arguments, "--version")) {
    llvm::outs() << "daec " DAE_VERSION "\n";
    return 0;
  }
  std::optional<Options> options = parseCommandLine(arguments);
  if (!options)
    return static_cast<int>(ExitCode::Usage);

  // In the order of `Options::Command`.
  constexpr std::array commands{analyze, reduce, simulate, emit};
  Session session(*options);
  ExitCode code = session.load();
  if (code == ExitCode::Success)
    code = commands[static_cast<size_t>(options->command)](session);
  // Freeing a large model piece by piece would take seconds.
  session.printTiming();
  llvm::outs().flush();
  std::_Exit(static_cast<int>(code));
}
