//===- Simulate.cpp - daec simulate ---------------------------------------===//

#include "OutputFile.h"
#include "Session.h"

#include "dae/Analysis/TimeVaryingAnalyses.h"
#include "dae/Driver/Executable.h"
#include "dae/Export/Csv.h"
#include "dae/Import/Spelling.h"
#include "dae/Runtime/Simulation.h"

using namespace mlir;
using namespace dae;
using namespace dae::cli;

static constexpr double maxRows = 1e8;

/// The generated code takes its defaults from the system.
static void overrideExperiment(SystemOp system, const Options &options) {
  Builder builder(system);
  if (options.startTime)
    system.setStartTimeAttr(builder.getF64FloatAttr(*options.startTime));
  if (options.stopTime)
    system.setStopTimeAttr(builder.getF64FloatAttr(*options.stopTime));
  if (options.interval)
    system.setIntervalAttr(builder.getF64FloatAttr(*options.interval));
  if (options.tolerance)
    system.setToleranceAttr(builder.getF64FloatAttr(*options.tolerance));
}

static void warnOfInputs(SystemOp system, const Options &options) {
  for (InputOp input : system.getOps<InputOp>())
    if (!input->use_empty() && !input.getDelayed() &&
        llvm::none_of(options.overrides, [&](const Override &set) {
          return set.name == input.getName();
        }))
      emitWarning(input.getLoc())
          << "nothing drives the input '" << input.getName()
          << "', so it keeps its start value";
}

/// The numbers of the outputs that the user asked for.
static std::optional<std::vector<int>>
selectColumns(ArrayRef<StringRef> outputs, const Options &options) {
  std::vector<int> columns;
  llvm::StringMap<int> numbers;
  for (auto [number, name] : llvm::enumerate(outputs)) {
    if (options.variables.empty())
      columns.push_back(static_cast<int>(number));
    else
      numbers[name] = static_cast<int>(number);
  }
  for (StringRef name : options.variables) {
    if (!numbers.contains(name) && name.size() > 1 && name.starts_with("'") &&
        name.ends_with("'"))
      name = name.drop_front().drop_back();
    if (numbers.contains(name)) {
      columns.push_back(numbers.lookup(name));
    } else if (name != "time") {
      usageError("--var: the model has no variable '" + name + "'" +
                 suggestSpelling(name, outputs));
      return std::nullopt;
    }
  }
  return columns;
}

static ExitCode run(Session &session, const dae_model &model,
                    OutputFile &file) {
  runtime::Experiment experiment{model.start_time, model.stop_time,
                                 model.interval, model.tolerance};
  if (experiment.stopTime < experiment.startTime)
    return usageError("the stop time " +
                      runtime::formatNumber(experiment.stopTime) +
                      " is before the start time " +
                      runtime::formatNumber(experiment.startTime));
  if (!((experiment.stopTime - experiment.startTime) / experiment.interval <=
        maxRows))
    return usageError("this interval would give more than " +
                      runtime::formatNumber(maxRows) + " rows");
  auto outputs = llvm::to_vector_of<StringRef>(
      ArrayRef(model.output_names, model.output_count));
  std::optional<std::vector<int>> columns =
      selectColumns(outputs, session.options);
  if (!columns)
    return ExitCode::Usage;

  bool hasRows = false;
  auto writeRow = [&](double time, std::span<const double> values) {
    if (!std::exchange(hasRows, true))
      writeCsvHeader(llvm::map_to_vector(
                         *columns, [&](int column) { return outputs[column]; }),
                     file.os());
    writeCsvRow(time, {values.data(), values.size()}, *columns, file.os());
    return !file.os().has_error();
  };
  auto report = [&](const runtime::Message &message) {
    session.report(message);
  };
  runtime::Failure failure =
      runtime::simulate(model, experiment, writeRow, report);
  // The rows before a failure are kept, but no rows at all replace nothing.
  bool isWritten = !hasRows || file.commit();
  if (failure)
    report(*failure);
  return failure     ? ExitCode::NumericalFailure
         : isWritten ? ExitCode::Success
                     : ExitCode::Usage;
}

ExitCode cli::simulate(Session &session) {
  const Options &options = session.options;
  std::unique_ptr<OutputFile> file = OutputFile::open(options.output);
  if (!file)
    return ExitCode::Usage;
  overrideExperiment(session.getSystem(), options);
  warnOfInputs(session.getSystem(), options);
  warnOfSingularTimes(session.getSystem());
  // The runtime chooses the states itself.
  ModuleOp lowered = session.compile(/*atInitialPoint=*/false);
  if (!lowered)
    return ExitCode::Refused;
  TimingScope stage = session.time("Machine code");
  std::unique_ptr<Executable> executable = options.backend == "cxx"
                                               ? compileWithCxx(lowered)
                                               : compileWithJit(lowered);
  stage.stop();
  stage = session.time("Simulation");
  return executable ? run(session, executable->getModel(), *file)
                    : ExitCode::Refused;
}
