//===- RunPlan.cpp - The options of a run, checked against its model ------===//

#include "RunPlan.h"

#include "dae/Support/Spelling.h"

using namespace daec;
using dae::runtime::formatNumber;
using llvm::StringRef;

static constexpr double maxRows = 1e8;
static constexpr double maxForcedSteps = 1e10;

RunPlan::RunPlan(const dae_model &model)
    : parameters(model.parameter_values,
                 model.parameter_values + model.parameter_count),
      compiled(&model) {}

std::span<const std::string_view> daec::solverNames() {
  return dae::runtime::solverNames;
}

std::span<const std::string_view> daec::linearSolverNames() {
  return dae::runtime::linearSolverNames;
}

/// Sets `choice` to the place of `name` among `names`.
template <typename Choice>
static bool choose(StringRef what, StringRef name,
                   llvm::ArrayRef<std::string_view> names, Choice &choice,
                   Reporter &reporter) {
  auto known = llvm::to_vector_of<StringRef>(names);
  const auto *found = llvm::find(known, name);
  if (found == known.end())
    reporter.reject("there is no " + what + " '" + name + "'" +
                    dae::suggestSpelling(name, known));
  else
    choice = static_cast<Choice>(found - known.begin());
  return found != known.end();
}

bool RunPlan::planExperiment(const Program::State &program,
                             const RunOptions &options, Reporter &reporter) {
  const Experiment &given = options.experiment;
  if (checkExperiment(given, reporter) != Status::Success)
    return false;
  double start = blank.startTime =
      given.startTime.value_or(compiled->start_time);
  double stop = blank.stopTime = given.stopTime.value_or(
      program.hasOwnStopTime ? compiled->stop_time : start + 1);
  double usualInterval = program.hasOwnInterval || stop <= start
                             ? compiled->interval
                             : (stop - start) / 500;
  experiment = {.startTime = start,
                .stopTime = stop,
                .interval = given.interval.value_or(usualInterval),
                .tolerance = given.tolerance.value_or(compiled->tolerance),
                .allowsImpulses = options.allowsImpulses,
                .maxStep = options.maxStep.value_or(INFINITY)};
  if (!choose("solver", options.solver, dae::runtime::solverNames,
              experiment.solver, reporter) ||
      !choose("linear solver", options.linearSolver,
              dae::runtime::linearSolverNames, experiment.linearSolver,
              reporter))
    return false;
  if (std::string reason = whyUnsuitable(experiment, *compiled);
      !reason.empty())
    reporter.reject(reason, program.position);
  else if (stop < start)
    reporter.reject("the stop time " + formatNumber(stop) +
                    " is before the start time " + formatNumber(start));
  else if (!((stop - start) / experiment.interval <= maxRows))
    reporter.reject("this interval would give more than " +
                    formatNumber(maxRows) + " rows");
  else if (!(experiment.maxStep > 0))
    reporter.reject("the longest step must be a positive number");
  else if ((stop - start) / experiment.maxStep > maxForcedSteps)
    reporter.reject("this longest step would take more than " +
                    formatNumber(maxForcedSteps) + " steps");
  else
    return true;
  return false;
}

bool RunPlan::planColumns(size_t numOutputs, const RunOptions &options,
                          Reporter &reporter) {
  auto outputs = llvm::to_vector_of<StringRef>(
      llvm::ArrayRef(compiled->output_names, numOutputs));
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
      reporter.reject("the model has no variable '" + name + "'" +
                      dae::suggestSpelling(name, outputs));
      return false;
    }
  }
  for (int column : columns)
    blank.names.push_back(outputs[column].str());
  blank.values.resize(columns.size());
  return true;
}

bool RunPlan::planSensitivities(const Program::State &program,
                                Reporter &reporter) {
  using dae::runtime::LinearSolver;
  using dae::runtime::Solver;
  if (program.sensitivities.empty())
    return true;
  if ((experiment.solver != Solver::Auto && experiment.solver != Solver::Ida) ||
      experiment.linearSolver == LinearSolver::Krylov) {
    reporter.reject("sensitivities need the solver 'ida', with a dense or a "
                    "sparse linear solver");
    return false;
  }
  constexpr int maxDense = 100;
  experiment.solver = Solver::Ida;
  if (experiment.linearSolver == LinearSolver::Auto &&
      compiled->unknown_count > maxDense)
    experiment.linearSolver = LinearSolver::Sparse;
  experiment.sensitivities = program.sensitivities;
  for (const std::string &name : program.sensitivities)
    for (size_t k = 0; k < columns.size(); ++k)
      blank.names.push_back("d(" + blank.names[k] + ")/d(" + name + ")");
  blank.values.resize(blank.names.size());
  return true;
}

std::optional<RunPlan> RunPlan::make(const Program::State &program,
                                     const RunOptions &options,
                                     Reporter &reporter) {
  RunPlan plan(program.getModel());
  if (!plan.planExperiment(program, options, reporter) ||
      !plan.planColumns(program.numOutputs, options, reporter) ||
      !plan.planSensitivities(program, reporter))
    return std::nullopt;
  for (const auto &[name, value] : options.parameters) {
    std::optional<int> number = plan.findParameter(name, {}, reporter);
    if (!number || !checkValue(program, name, value, {}, reporter))
      return std::nullopt;
    plan.parameters[*number] = value;
  }
  if (dae::runtime::Failure failure = plan.checkPinned()) {
    reporter.reject(failure->text, program.position);
    return std::nullopt;
  }
  if (options.inputs && !(plan.inputs = bindInputs(*options.inputs, program,
                                                   plan.experiment, reporter)))
    return std::nullopt;
  for (double time : program.laterSingularTimes)
    if (plan.blank.startTime <= time && time <= plan.blank.stopTime)
      reporter.warn("the model is singular at time " + formatNumber(time) +
                        ", where its solution may end or branch",
                    program.position);
  for (const auto &[name, position] : program.inputs)
    if (!options.inputs || !llvm::is_contained(options.inputs->names, name))
      reporter.warn("nothing drives the input '" + name +
                        "', so it keeps its start value",
                    position);
  return plan;
}

std::optional<int> RunPlan::findParameter(const std::string &name,
                                          const Position &position,
                                          Reporter &reporter) const {
  auto known = llvm::to_vector_of<StringRef>(
      llvm::ArrayRef(compiled->parameter_names, compiled->parameter_count));
  if (const auto *found = llvm::find(known, name); found != known.end())
    return static_cast<int>(found - known.begin());
  reporter.reject("'" + name + "' is no parameter with a value of its own" +
                      dae::suggestSpelling(name, known),
                  position);
  return std::nullopt;
}

dae::runtime::Failure RunPlan::checkPinned() const {
  const char *name = dae_refused_parameter(compiled, parameters.data());
  if (!name)
    return std::nullopt;
  return dae::runtime::Message{dae::runtime::Severity::Error,
                               "the model was compiled for the value that '" +
                                   std::string(name) +
                                   "' has; set it before compiling"};
}

dae_model RunPlan::getModel() const {
  dae_model model = *compiled;
  model.parameter_values = parameters.data();
  return model;
}

dae::runtime::Experiment RunPlan::getExperiment() {
  experiment.inputs = inputs ? &*inputs : nullptr;
  return experiment;
}

void RunPlan::attach(dae::runtime::Simulation &simulation, bool readsAll) {
  attached = &simulation;
  if (!readsAll && experiment.sensitivities.empty())
    simulation.select(columns);
}

std::span<const double> RunPlan::select(std::span<const double> outputs) {
  selected.clear();
  for (int column : columns)
    selected.push_back(outputs[column]);
  for (std::span rest = attached->getSensitivities(); !rest.empty();
       rest = rest.subspan(outputs.size()))
    for (int column : columns)
      selected.push_back(rest[column]);
  return selected;
}

double RunPlan::shareDone(const dae::runtime::Simulation &simulation) const {
  double length = blank.stopTime - blank.startTime;
  return length > 0 ? (simulation.getTime() - blank.startTime) / length : 1;
}

bool daec::checkValue(const Program::State &program, const std::string &name,
                      double value, const Position &position,
                      Reporter &reporter) {
  dae::ValueKind kind = program.kinds.lookup(name);
  bool isBoolean = kind == dae::ValueKind::Boolean;
  bool isInteger = kind == dae::ValueKind::Integer;
  if (mlir::ArrayAttr literals = program.labels.of(name).literals;
      literals && (value < 1 || value > static_cast<double>(literals.size()))) {
    reporter.reject("the value for '" + name +
                        "' must be the number of a literal, from 1 to " +
                        llvm::Twine(literals.size()),
                    position);
    return false;
  }
  if (isBoolean
          ? value == 0 || value == 1
          : std::isfinite(value) && (!isInteger || value == std::floor(value)))
    return true;
  reporter.reject("the value for '" + name + "' " +
                      (isBoolean   ? "must be 0 or 1"
                       : isInteger ? "must be an integer"
                                   : "is not finite"),
                  position);
  return false;
}

void daec::appendRow(double time, std::span<const double> values,
                     Result &result) {
  result.times.push_back(time);
  for (size_t k = 0; k < values.size(); ++k)
    result.values[k].push_back(values[k]);
}

Statistics daec::statisticsOf(const dae::runtime::Simulation &simulation) {
  dae::runtime::Statistics own = simulation.getStatistics();
  Statistics statistics{own.steps, own.rejectedSteps, own.residuals,
                        own.jacobians, own.events};
  for (auto [name, steps] :
       llvm::zip_equal(dae::runtime::solverNames, own.stepsBySolver))
    if (steps > 0)
      statistics.stepsBySolver[std::string(name)] = steps;
  statistics.solverChanges = own.changes;
  for (dae::runtime::LinearSolver kind : own.linearSolvers)
    statistics.linearSolver.append(statistics.linearSolver.empty() ? "" : ", ")
        .append(nameOf(kind));
  statistics.linearIterations = own.linearIterations;
  return statistics;
}

std::span<const double> Result::valuesOf(std::string_view name) const {
  auto found = std::ranges::find(names, name);
  return found == names.end() ? std::span<const double>()
                              : values[found - names.begin()];
}
