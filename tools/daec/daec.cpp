//===- daec.cpp - The command-line driver ---------------------------------===//

#include "Commands.h"

#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/Signals.h"

#include <csignal>
#include <malloc.h>
#include <sys/mman.h>

using namespace daec;
using namespace daec::cli;

/// Compiling a large model is bound by memory access, which huge pages ease.
/// This grows the heap to the expected size, and asks for them there. It
/// changes the whole process, so the library must not do it.
static void preferHugePages(size_t modelSize) {
#ifdef __GLIBC__
  constexpr size_t hugePage = size_t{2} << 20;
  size_t size = std::min(200 * modelSize, size_t{8} << 30);
  if (size < 16 * hugePage)
    return;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  if (void *volatile heap =
          std::aligned_alloc(hugePage, llvm::alignTo(size, hugePage))) {
    madvise(heap, size, MADV_HUGEPAGE);
    std::free(heap);
  }
#endif
}

/// Removes the drafts of output files, and allocates nothing.
[[noreturn]] static void stopForLackOfMemory(void *, const char *, bool) {
  llvm::sys::RunInterruptHandlers();
  std::fputs("daec: error: there is not enough memory for this model\n",
             stderr);
  std::_Exit(1);
}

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
  llvm::install_bad_alloc_error_handler(stopForLackOfMemory);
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
