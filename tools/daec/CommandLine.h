//===- CommandLine.h - What the user asked for ------------------*- C++ -*-===//

#ifndef DAE_TOOLS_DAEC_COMMANDLINE_H
#define DAE_TOOLS_DAEC_COMMANDLINE_H

#include "dae/Compiler/Compiler.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/Twine.h"
#include "llvm/Support/raw_ostream.h"

namespace daec::cli {

using llvm::ArrayRef;
using llvm::StringRef;

struct Options {
  enum class Command : uint8_t { Analyze, Reduce, Simulate, Emit, Flatten };

  Command command = Command::Analyze;
  /// The model, or its coefficients.
  std::vector<std::string> files;
  /// The library's options, but for what is read from files.
  Model model;
  AnalysisOptions analysis;
  CompileOptions compilation;
  RunOptions run;
  std::string backend = "jit";
  std::string loops = "auto";

  std::optional<FmiVersion> fmi;

  std::string input;
  std::string sweep;
  std::string output = "-";
  std::string plot;
  std::string report;
  std::string matrixFolder;
  bool timing = false;
  bool statistics = false;
};

/// Prints what is wrong and returns nothing if the arguments make no sense.
std::optional<Options> parseCommandLine(ArrayRef<StringRef> arguments);

/// Of the command `name`, or of the program if there is no such command.
void printHelp(llvm::raw_ostream &os, StringRef name = "");

} // namespace daec::cli

#endif // DAE_TOOLS_DAEC_COMMANDLINE_H
