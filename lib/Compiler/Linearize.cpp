//===- Linearize.cpp - State-space matrices at the end of a run -----------===//

#include "RunPlan.h"

#include "dae/Compiler/Internal.h"
#include "dae/Runtime/Sensitivity/Auxiliary.h"
#include "dae/Runtime/Sensitivity/TangentSystem.h"

using namespace daec;
using namespace dae::runtime;
using internal::Linearization;

Outcome<Program> internal::compileForLinearization(const Model &model) {
  return compileProgram(model, {}, {}, /*variesInputs=*/true);
}

/// The relations and the discrete variables keep their values.
static Failure linearizeAt(Instance &instance, std::span<const int> activeLinks,
                           std::span<const int> columns,
                           Linearization &result) {
  const dae_model &model = instance.model;
  auto refuse = [&](const std::string &reason) {
    return Message{dae::runtime::Severity::Error,
                   "there is no linearisation at time " +
                       formatNumber(instance.time) + ": " + reason};
  };
  // The variables to move: the states, and then what is added to each input.
  std::vector<int> moved;
  std::vector<int> links;
  llvm::StringMap<int> varied;
  for (int link : activeLinks) {
    int j = model.link_states[link];
    if (model.variable_kinds[j] == DAE_FREE_PARAMETER) {
      varied[model.variable_names[j]] = j;
    } else if (model.link_roles[link] == DAE_CANDIDATE) {
      links.push_back(link);
      moved.push_back(j);
      result.states.emplace_back(model.variable_names[j]);
      result.x.push_back(instance.x[j]);
    }
  }
  for (const auto &[name, variables] : inputsOf(model)) {
    if (variables.size() > 1)
      return refuse("the model needs a derivative of the input '" + name + "'");
    moved.push_back(varied.lookup(nameOf(Auxiliary::Varied, name)));
    result.inputs.push_back(name);
    result.u.push_back(instance.x[variables.front()]);
  }
  std::vector<int> outputs = variablesOfOutputs(model);
  for (int column : columns)
    result.y.push_back(instance.x[outputs[column]]);

  constexpr size_t maxEntries = 100'000'000;
  if ((links.size() + columns.size()) * moved.size() > maxEntries)
    return refuse("the matrices would have more than 10^8 entries");
  TangentSystem system(instance, continuousRows(model), {},
                       dependentVariables(model, activeLinks));
  if (!system.factor())
    return refuse("the Jacobian is singular or infinite");
  std::vector<double> jacobian(
      model.jacobian_starts[model.constraint_count + model.link_count]);
  instance.call(model.jacobian, jacobian.data());
  result.a.resize(links.size() * links.size());
  result.b.resize(links.size() * result.inputs.size());
  result.c.resize(columns.size() * links.size());
  result.d.resize(columns.size() * result.inputs.size());
  std::vector<double> tangent;
  for (auto [k, variable] : llvm::enumerate(moved)) {
    tangent.assign(model.variable_count, 0);
    tangent[variable] = 1;
    system.solve(tangent);
    bool isState = k < links.size();
    size_t width = isState ? links.size() : result.inputs.size();
    size_t column = isState ? k : k - links.size();
    for (auto [i, link] : llvm::enumerate(links)) {
      const int *start = model.jacobian_starts + model.constraint_count + link;
      for (int entry = start[0]; entry < start[1]; ++entry)
        (isState ? result.a : result.b)[i * width + column] +=
            jacobian[entry] * tangent[model.jacobian_columns[entry]];
    }
    for (auto [i, output] : llvm::enumerate(columns))
      (isState ? result.c : result.d)[i * width + column] =
          tangent[outputs[output]];
  }
  if (!llvm::all_of(
          llvm::concat<double>(result.a, result.b, result.c, result.d),
          [](double entry) { return std::isfinite(entry); }))
    return refuse("a slope is not finite");
  return std::nullopt;
}

Outcome<Linearization> internal::linearize(const Program &program,
                                           const RunOptions &options) {
  const Program::State &state = *program.getState();
  Reporter reporter(state.session->host, &state.session->sources);
  std::optional<RunPlan> plan = RunPlan::make(state, options, reporter);
  if (!plan)
    return reporter.finish<Linearization>(Status::BadRequest);
  auto report = [&](const Message &message) {
    reporter.add(reporter.convert(message, state.position));
  };
  dae_model model = plan->getModel();
  dae::runtime::Experiment experiment = plan->getExperiment();
  // A run without a length would end before `initial()` has become false.
  bool isAtStart = experiment.stopTime == experiment.startTime;
  if (isAtStart) {
    experiment.interval = std::max(1.0, std::abs(experiment.startTime));
    experiment.stopTime += experiment.interval;
  }
  Simulation simulation(
      model, experiment, [](double, std::span<const double>) { return true; },
      report);
  bool isInterrupted = false;
  if (options.onProgress)
    simulation.isInterrupted = [&] {
      return isInterrupted |= !options.onProgress(plan->shareDone(simulation));
    };
  Failure failure = simulation.start();
  if (!failure && !isAtStart)
    failure = simulation.advance(plan->blank.stopTime);
  if (isInterrupted)
    return reporter.finish<Linearization>(Status::Interrupted);
  Linearization result{.time = simulation.getTime(),
                       .outputs = plan->blank.names};
  if (!failure)
    failure = linearizeAt(simulation.getInstance(), simulation.getActiveLinks(),
                          plan->columns, result);
  if (!failure)
    return reporter.finish<Linearization>(Status::Success, std::move(result));
  report(*failure);
  return reporter.finish<Linearization>(Status::NumericalFailure);
}
