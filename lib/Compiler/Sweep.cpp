//===- Sweep.cpp - Many runs of a program, on all cores -------------------===//

#include "RunPlan.h"

#include "llvm/Support/ThreadPool.h"

#include <atomic>
#include <deque>

using namespace daec;
using dae::runtime::Message;

namespace {
struct Finished {
  Result result;
  std::vector<Message> messages;
};

class Sweep {
public:
  Sweep(const Program::State &program, const RunPlan &plan, const Table &table,
        const RunOptions &options, Reporter &reporter)
      : program(program), common(plan), table(table), options(options),
        reporter(reporter) {}

  bool findParameters();
  Status run();

  std::vector<Result> results;

private:
  Finished runRow(size_t row) const;
  void deliver(size_t row, const Finished &finished);

  const Program::State &program;
  const RunPlan &common;
  const Table &table;
  const RunOptions &options;
  Reporter &reporter;
  /// For each column.
  std::vector<int> parameters;
  /// Set by any run, and seen by all.
  mutable std::atomic<bool> isStopping = false;
  size_t numFailed = 0;
  bool isInterrupted = false;
};
} // namespace

bool Sweep::findParameters() {
  const dae_model &model = program.getModel();
  return checkTable(table,
                    llvm::to_vector_of<llvm::StringRef>(llvm::ArrayRef(
                        model.parameter_names, model.parameter_count)),
                    reporter) &&
         llvm::all_of(table.names,
                      [&](const std::string &name) {
                        std::optional<int> number = common.findParameter(
                            name, headerOf(table), reporter);
                        parameters.push_back(number.value_or(0));
                        return number.has_value();
                      }) &&
         llvm::all_of(llvm::seq(table.rows.size()), [&](size_t row) {
           return llvm::all_of_zip(table.names, table.rows[row],
                                   [&](const std::string &name, double value) {
                                     return checkValue(program, name, value,
                                                       rowOf(table, row),
                                                       reporter);
                                   });
         });
}

Finished Sweep::runRow(size_t row) const {
  RunPlan plan = common;
  for (auto [parameter, value] : llvm::zip_equal(parameters, table.rows[row]))
    plan.parameters[parameter] = value;
  Finished finished{plan.blank};
  dae::runtime::Failure failure = plan.checkPinned();
  if (!failure) {
    auto takeRow = [&](double time, std::span<const double> outputs) {
      appendRow(time, plan.select(outputs), finished.result);
      return true;
    };
    auto keep = [&](const Message &message) {
      // The remarks would be the same for every row.
      if (row == 0 || message.severity != dae::runtime::Severity::Remark)
        finished.messages.push_back(message);
    };
    dae_model model = plan.getModel();
    dae::runtime::Simulation simulation(model, plan.getExperiment(), takeRow,
                                        keep);
    plan.attach(simulation, options.variables.empty());
    if (options.onProgress)
      simulation.isInterrupted = [&] {
        if (!isStopping && !options.onProgress(plan.shareDone(simulation)))
          isStopping = true;
        return finished.result.isInterrupted = isStopping;
      };
    failure = simulation.run();
    finished.result.statistics = statisticsOf(simulation);
  }
  if (failure)
    finished.messages.push_back(*failure);
  finished.result.hasFailed = failure.has_value();
  return finished;
}

void Sweep::deliver(size_t row, const Finished &finished) {
  if (options.onRun)
    options.onRun(row, finished.result);
  else
    results.push_back(finished.result);
  numFailed += finished.result.hasFailed;
  isInterrupted |= finished.result.isInterrupted;
  for (const Message &message : finished.messages) {
    Diagnostic diagnostic = reporter.convert(message, program.position);
    diagnostic.notes.push_back(
        {rowOf(table, row), "in run " + std::to_string(row + 1)});
    reporter.add(std::move(diagnostic));
  }
}

Status Sweep::run() {
  llvm::DefaultThreadPool pool;
  // Only a few rows run ahead of the one that is delivered next.
  std::deque<std::shared_future<Finished>> pending;
  for (size_t row = 0, next = 0; row < table.rows.size() && !isInterrupted;
       ++row, pending.pop_front()) {
    for (; next < table.rows.size() &&
           pending.size() < size_t{4} * pool.getMaxConcurrency();
         ++next)
      pending.push_back(pool.async([this, next] { return runRow(next); }));
    deliver(row, pending.front().get());
  }
  if (numFailed == 0)
    return isInterrupted ? Status::Interrupted : Status::Success;
  reporter.add({Severity::Error,
                {},
                std::to_string(numFailed) + " of " +
                    std::to_string(table.rows.size()) + " runs failed"});
  return Status::NumericalFailure;
}

Outcome<std::vector<Result>> Program::sweep(const Table &parameters,
                                            const RunOptions &options) const {
  using Results = std::vector<Result>;
  Reporter reporter(state->session->host, &state->session->sources);
  if (state->written)
    return reporter.finish<Results>(
        reporter.reject("the runs of a sweep cannot be verified"));
  std::optional<RunPlan> plan = RunPlan::make(*state, options, reporter);
  if (!plan)
    return reporter.finish<Results>(Status::BadRequest);
  Sweep runs(*state, *plan, parameters, options, reporter);
  if (!runs.findParameters())
    return reporter.finish<Results>(Status::BadRequest);
  mlir::TimingScope stage = state->session->time("Simulation");
  if (options.onStart)
    options.onStart(plan->blank);
  Status status = runs.run();
  return reporter.finish<Results>(status, std::move(runs.results));
}
