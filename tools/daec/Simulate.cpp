//===- Simulate.cpp - daec simulate ---------------------------------------===//

#include "Commands.h"
#include "Progress.h"

#include "dae/Compiler/Internal.h"
#include "dae/Report/Csv.h"
#include "dae/Report/MatFile.h"
#include "dae/Report/Plot.h"
#include "dae/Report/RowWriter.h"

#include "llvm/ADT/StringExtras.h"

#include <csignal>

using namespace daec;
using namespace daec::cli;

static std::atomic<bool> wasInterrupted;

/// Ctrl-C ends the run and keeps its rows. Seconds later it acts as usual, in
/// case the run does not respond; some programs send the signal twice at once.
static void catchInterrupt() {
  static struct sigaction usual;
  static std::atomic<time_t> firstTime;
  struct sigaction action = {};
  action.sa_flags = SA_RESTART;
  action.sa_handler = [](int) {
    if (!wasInterrupted.exchange(true)) {
      firstTime = time(nullptr);
    } else if (time(nullptr) > firstTime + 1) {
      sigaction(SIGINT, &usual, nullptr);
      raise(SIGINT);
    }
  };
  sigaction(SIGINT, &action, &usual);
}

static void printStatistics(const Statistics &statistics) {
  llvm::errs() << "steps: " << statistics.steps
               << "\nrejected steps: " << statistics.rejectedSteps
               << "\nresiduals: " << statistics.residuals
               << "\nJacobians: " << statistics.jacobians
               << "\nevents: " << statistics.events << "\nsolver: ";
  llvm::ListSeparator comma;
  for (const auto &[name, steps] : statistics.stepsBySolver)
    llvm::errs() << comma << name << " (" << steps << ")";
  llvm::errs() << (statistics.stepsBySolver.empty() ? "none" : "")
               << "\nsolver changes: " << statistics.solverChanges
               << "\nlinear solver: "
               << (statistics.linearSolver.empty() ? "none"
                                                   : statistics.linearSolver)
               << "\nlinear iterations: " << statistics.linearIterations
               << "\n";
}

namespace {
/// Takes the rows of the library to the files and the terminal.
class Recorder {
public:
  Recorder(const Options &options, Output &table, Output &picture)
      : options(options), table(table), picture(picture) {}

  /// Keeps a message clear of the rows and the progress bar.
  void report(const Diagnostic &diagnostic);
  Status simulate(const Program &program);
  Status sweep(const Program &program, const Table &parameters);

private:
  void start(const Program &program, const Result &blank);
  bool addRow(double time, std::span<const double> values);
  bool commit();

  const Options &options;
  Output &table;
  Output &picture;
  /// A plot alone replaces the table on standard output.
  bool wantsRows = !picture.isWanted() || options.output != "-";
  Progress progress{!wantsRows || !table.os().is_displayed()};
  dae::RowWriter rows{table.os()};
  std::optional<dae::Plot> plot;
  std::optional<dae::MatFile> matrices;
  std::vector<std::string> names;
  bool hasRows = false;
};
} // namespace

void Recorder::report(const Diagnostic &diagnostic) {
  rows.finish();
  table.os().flush();
  progress.clear();
  print(diagnostic);
}

void Recorder::start(const Program &program, const Result &blank) {
  names = blank.names;
  if (options.output.ends_with(".mat")) {
    matrices.emplace(internal::describeColumns(program, names));
    wantsRows = false;
  }
  if (!picture.isWanted())
    return;
  plot.emplace(program.name(), internal::describeColumns(program, names),
               !options.run.variables.empty(), blank.startTime, blank.stopTime);
  if (names.size() > dae::Plot::maxPanels)
    print({Severity::Warning,
           {},
           llvm::formatv("the plot shows up to {0} of the {1} variables; "
                         "choose them with --var",
                         dae::Plot::maxPanels, names.size())});
}

bool Recorder::addRow(double time, std::span<const double> values) {
  if (!std::exchange(hasRows, true) && wantsRows)
    dae::writeCsvHeader(llvm::to_vector_of<StringRef>(names), table.os());
  if (matrices)
    matrices->addRow(time, values);
  if (plot)
    plot->addRow(time, {values.data(), values.size()});
  return (!wantsRows || rows.add(time, values)) && !wasInterrupted;
}

/// The rows before a failure are kept, but no rows at all replace nothing.
bool Recorder::commit() {
  rows.finish();
  progress.clear();
  if (matrices && hasRows)
    matrices->write(table.os());
  if (plot && options.plot.ends_with(".svg"))
    plot->writeSvg(picture.os());
  else if (plot)
    plot->writeHtml(picture.os());
  return !hasRows || (table.commit() && picture.commit());
}

Status Recorder::simulate(const Program &program) {
  RunOptions run = options.run;
  run.onStart = [&](const Result &blank) { start(program, blank); };
  run.onRow = std::bind_front(&Recorder::addRow, this);
  run.onProgress = [&](double share) {
    progress.update(share);
    return !wasInterrupted;
  };
  Outcome<Result> result = program.simulate(run);
  bool isWritten = commit();
  if (options.statistics && result.value)
    printStatistics(result.value->statistics);
  return isWritten || result.status == Status::NumericalFailure
             ? result.status
             : Status::BadRequest;
}

Status Recorder::sweep(const Program &program, const Table &parameters) {
  RunOptions run = options.run;
  std::atomic<bool> isFull = false;
  run.onStart = [&](const Result &blank) {
    hasRows = true;
    dae::writeCsvHeader(llvm::to_vector_of<StringRef>(blank.names),
                        table.os() << "\"run\",");
  };
  run.onRun = [&](size_t number, const Result &result) {
    std::string text;
    for (size_t k = 0; k < result.times.size(); ++k) {
      std::vector<double> row{result.times[k]};
      for (const std::vector<double> &column : result.values)
        row.push_back(column[k]);
      dae::appendCsvRow(row, text += std::to_string(number + 1) + ',');
    }
    table.os() << text;
    isFull = table.os().has_error();
  };
  run.onProgress = [&](double) { return !wasInterrupted && !isFull; };
  Status status = program.sweep(parameters, run).status;
  return commit() ? status : Status::BadRequest;
}

Status cli::runSimulate(const Request &request) {
  const Options &options = request.options;
  Output table(options.output);
  Output picture(options.plot);
  if (table.hasFailed() || picture.hasFailed())
    return Status::BadRequest;
  Recorder recorder(options, table, picture);
  Host host = request.host;
  host.onDiagnostic = std::bind_front(&Recorder::report, &recorder);
  Outcome<Program> program = compile(options.model, options.compilation, host);
  if (!program)
    return program.status;
  catchInterrupt();
  Status status = request.sweep ? recorder.sweep(*program.value, *request.sweep)
                                : recorder.simulate(*program.value);
  if (!wasInterrupted)
    return status;
  print({Severity::Warning, {}, "interrupted; the rows so far are kept"});
  return Status::Interrupted;
}
