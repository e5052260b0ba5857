//===- Commands.h - From flags to calls of the library ----------*- C++ -*-===//

#ifndef DAE_TOOLS_DAEC_COMMANDS_H
#define DAE_TOOLS_DAEC_COMMANDS_H

#include "CommandLine.h"
#include "Terminal.h"

namespace daec::cli {

/// The options with the files that they name.
struct Request {
  Options options;
  std::optional<Table> sweep;
  Host host;
};

/// Reads the model and the tables.
Status readFiles(Request &request);

Status runAnalyze(const Request &request);
Status runReduce(const Request &request);
Status runSimulate(const Request &request);
Status runEmit(const Request &request);
Status runFlatten(const Request &request);

} // namespace daec::cli

#endif // DAE_TOOLS_DAEC_COMMANDS_H
