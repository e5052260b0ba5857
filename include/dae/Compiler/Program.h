//===- Program.h - A compiled model, ready to run ---------------*- C++ -*-===//

#ifndef DAE_COMPILER_PROGRAM_H
#define DAE_COMPILER_PROGRAM_H

#include "dae/Compiler/Model.h"

#include <map>
#include <span>

namespace daec {

/// What is not set is as before: as in the model, or as it was compiled.
struct Experiment {
  std::optional<double> startTime, stopTime, interval, tolerance;
};

struct Statistics {
  long steps = 0, rejectedSteps = 0, residuals = 0, jacobians = 0, events = 0;
  /// The steps that each solver has taken, by its name.
  std::map<std::string, long> stepsBySolver;
  long solverChanges = 0;
  /// Those of the implicit steps, as in "krylov, sparse"; empty without any.
  std::string linearSolver;
  long linearIterations = 0;
};

struct Result {
  /// Empty if there is no variable of that name.
  std::span<const double> valuesOf(std::string_view name) const;

  std::vector<std::string> names;
  /// As they were asked for; `times` ends earlier if the run has.
  double startTime = 0, stopTime = 0;
  /// At an event there are two rows with one time.
  std::vector<double> times;
  /// For each name, a value for each time.
  std::vector<std::vector<double>> values;
  Statistics statistics;
  bool hasFailed = false;
  /// Whether one of the caller's functions has ended the run.
  bool isInterrupted = false;
};

/// What `RunOptions` takes as its `solver` and its `linearSolver`.
std::span<const std::string_view> solverNames();
std::span<const std::string_view> linearSolverNames();

struct RunOptions {
  Experiment experiment;
  /// The variables to record; all if this is empty.
  std::vector<std::string> variables;
  /// Values for this run. They cost no compilation, but cannot change a
  /// parameter that the structure relies on.
  std::map<std::string, double> parameters;
  /// A column `time`, and one for each input that it drives.
  std::optional<Table> inputs;
  std::optional<double> maxStep;
  /// Goes on where a jump is differentiated, without the impulse.
  bool allowsImpulses = false;

  /// Gets the result without rows, once the options have been accepted.
  std::function<void(const Result &)> onStart;
  /// For `simulate`: takes the rows, which the result then lacks. False ends
  /// the run.
  std::function<bool(double time, std::span<const double> values)> onRow;
  /// For `sweep`: takes each run in order, in place of the list of all.
  std::function<void(size_t row, const Result &)> onRun;
  /// Gets the share of its run that is done, after each step. False ends the
  /// run. A sweep calls this from several threads at once.
  std::function<bool(double share)> onProgress;

  /// "auto", "rk45", "cvode" or "ida".
  std::string solver = "auto";
  /// "auto", "dense", "sparse" or "krylov".
  std::string linearSolver = "auto";
};

/// Copies share the machine code. Any number of threads may run it at once.
class Program {
public:
  struct State;
  /// For `compile` alone.
  explicit Program(std::shared_ptr<const State> state)
      : state(std::move(state)) {}

  std::string name() const;
  /// What a run can record.
  std::vector<std::string> variables() const;
  /// Those with a value of their own.
  std::map<std::string, double> parameters() const;

  Outcome<Result> simulate(const RunOptions &options = {}) const;
  /// Runs once for each row of the table, on all cores. A run that fails does
  /// not stop the others.
  Outcome<std::vector<Result>> sweep(const Table &parameters,
                                     const RunOptions &options = {}) const;

  /// Internal.
  const std::shared_ptr<const State> &getState() const { return state; }

private:
  std::shared_ptr<const State> state;
};

} // namespace daec

#endif // DAE_COMPILER_PROGRAM_H
