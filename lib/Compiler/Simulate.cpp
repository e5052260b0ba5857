//===- Simulate.cpp - One run of a program --------------------------------===//

#include "RunPlan.h"

#include "dae/Compiler/Verify/Verifier.h"

using namespace daec;
using dae::runtime::Message;

static Status run(const Program::State &program, RunPlan plan,
                  const RunOptions &options, Reporter &reporter,
                  Result &result) {
  std::optional<dae::Verifier> verifier;
  bool isInterrupted = false;
  auto takeRow = [&](double time, std::span<const double> outputs) {
    if (verifier)
      verifier->addRow(time, outputs);
    if (options.onRow)
      isInterrupted |= !options.onRow(time, plan.select(outputs));
    else
      appendRow(time, plan.select(outputs), result);
    return !isInterrupted;
  };
  auto report = [&](const Message &message) {
    result.hasFailed |= message.severity == dae::runtime::Severity::Error;
    reporter.add(reporter.convert(message, program.position));
  };
  dae_model model = plan.getModel();
  std::optional<RunPlan> tighterPlan;
  dae::runtime::Simulation simulation(model, plan.getExperiment(), takeRow,
                                      report);
  plan.attach(simulation, program.written || options.variables.empty());
  if (options.onProgress)
    simulation.isInterrupted = [&] {
      return isInterrupted |= !options.onProgress(plan.shareDone(simulation));
    };
  if (program.written)
    verifier.emplace(*program.written)
        .watch(simulation, model, tighterPlan.emplace(plan).getExperiment(),
               plan.columns);
  if (dae::runtime::Failure failure = simulation.run()) {
    report(*failure);
  } else if (verifier && !isInterrupted) {
    // The tighter run may be interrupted too, and then proves nothing.
    std::vector<Message> findings = verifier->conclude();
    if (!isInterrupted)
      llvm::for_each(findings, report);
  }
  result.statistics = statisticsOf(simulation);
  result.isInterrupted = isInterrupted;
  return result.hasFailed ? Status::NumericalFailure
         : isInterrupted  ? Status::Interrupted
                          : Status::Success;
}

Outcome<Result> Program::simulate(const RunOptions &options) const {
  Reporter reporter(state->session->host, &state->session->sources);
  if (state->written && !options.parameters.empty())
    return reporter.finish<Result>(reporter.reject(
        "a verified run takes no parameters; set them before compiling"));
  std::optional<RunPlan> plan = RunPlan::make(*state, options, reporter);
  if (!plan)
    return reporter.finish<Result>(Status::BadRequest);
  mlir::TimingScope stage = state->session->time("Simulation");
  Result result = plan->blank;
  if (options.onStart)
    options.onStart(result);
  Status status = run(*state, std::move(*plan), options, reporter, result);
  return reporter.finish<Result>(status, std::move(result));
}
