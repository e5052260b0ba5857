//===- daec.cpp - The command-line driver ---------------------------------===//

#include "Commands.h"
#include "Memory.h"

#include "llvm/Support/InitLLVM.h"

#include <csignal>

using namespace daec;
using namespace daec::cli;

static int exitCodeOf(Status status) {
  switch (status) {
  case Status::Success:
    return 0;
  case Status::Refused:
    return 1;
  case Status::BadRequest:
    return 2;
  case Status::NumericalFailure:
    return 3;
  case Status::Interrupted:
    break;
  }
  return 130;
}

static Status run(Options options) {
  Request request{std::move(options)};
  request.host = {.onDiagnostic = print,
                  .verifiesPasses =
                      std::getenv("DAEC_VERIFY_PASSES") != nullptr,
                  .exitsSoon = true};
  if (request.options.timing)
    request.host.onTiming = [](const std::string &text) {
      llvm::errs() << text;
    };
  if (Status status = readFiles(request); status != Status::Success)
    return status;
  if (!request.options.model.sources.empty())
    preferHugePages(request.options.model.sources.front().text.size());
  // In the order of `Options::Command`.
  constexpr std::array commands{runAnalyze, runReduce, runSimulate, runEmit,
                                runFlatten};
  return commands[static_cast<size_t>(request.options.command)](request);
}

int main(int argc, char **argv) {
  llvm::InitLLVM init(argc, argv);
  stopWhenMemoryRunsOut();
  // A write then fails like any other, and the drafts are removed.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  llvm::setBugReportMsg(
      "daec has crashed. Please report this, with the model.\n");
  llvm::SmallVector<StringRef> arguments(argv + 1, argv + argc);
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
  Status status = options ? run(std::move(*options)) : Status::BadRequest;
  llvm::outs().flush();
  std::_Exit(exitCodeOf(status));
}
