//===- Compile.cpp - From a model to a program ----------------------------===//

#include "ProgramState.h"

#include "dae/Analysis/Loops/System.h"
#include "dae/Analysis/TimeVaryingAnalyses.h"
#include "dae/Compiler/Internal.h"
#include "dae/Conversion/Passes.h"

#include <set>

using namespace dae;
using namespace daec;

Status daec::checkExperiment(const Experiment &experiment, Reporter &reporter) {
  for (std::optional<double> time : {experiment.startTime, experiment.stopTime})
    if (time && !std::isfinite(*time))
      return reporter.reject("the start and the stop time must be finite");
  for (std::optional<double> size : {experiment.interval, experiment.tolerance})
    if (size && !(*size > 0 && std::isfinite(*size)))
      return reporter.reject(
          "the interval and the tolerance must be positive numbers");
  return Status::Success;
}

/// The generated code takes its defaults from the system.
static void overrideExperiment(SystemOp system, const Experiment &experiment) {
  mlir::Builder builder(system);
  if (experiment.startTime)
    system.setStartTimeAttr(builder.getF64FloatAttr(*experiment.startTime));
  if (experiment.stopTime)
    system.setStopTimeAttr(builder.getF64FloatAttr(*experiment.stopTime));
  if (experiment.interval)
    system.setIntervalAttr(builder.getF64FloatAttr(*experiment.interval));
  if (experiment.tolerance)
    system.setToleranceAttr(builder.getF64FloatAttr(*experiment.tolerance));
}

/// Keeps what the runs need to know, and lowering drops.
static void describeSystem(const Model &model, Program::State &state) {
  SystemOp system = state.session->getSystem();
  state.labels.add(system);
  state.position = state.session->locate(system.getLoc());
  state.hasOwnInterval = system.getInterval().has_value();
  state.hasOwnStopTime = system.getStopTime().has_value();
  for (ParameterOp parameter : system.getOps<ParameterOp>())
    if (parameter.getKind() != ValueKind::Real)
      state.kinds[parameter.getName()] = parameter.getKind();
  for (InputOp input : system.getOps<InputOp>())
    if (std::optional<ValueKind> kind = input.getKind())
      state.kinds[input.getName()] = *kind;
  for (InputOp input : system.getOps<InputOp>())
    if (!input->use_empty() && !input.getDelayed() &&
        llvm::none_of(model.settings, [&](const Setting &setting) {
          return setting.name == input.getName();
        }))
      state.inputs.push_back(
          {input.getName().str(), state.session->locate(input.getLoc())});
}

/// Sets `state.lowered` if the model has kept its loops.
static Status load(const Model &model, const CompileOptions &options,
                   bool varies, Program::State &state) {
  Session &session = *state.session;
  ModelOp &lowered = state.lowered;
  bool allowsLoops = model.method == "auto" && !model.rankTolerance &&
                     !options.verifiesRuns && !varies;
  if (options.loops == Loops::Keep && !allowsLoops)
    return session.reporter.reject("loops cannot be kept with a method, a rank "
                                   "tolerance, verification or sensitivities");
  Status status = session.load(model, [&](ImportOptions &import) {
    import.insistsOnLoops = options.loops == Loops::Keep;
    if (options.loops != Loops::Expand && allowsLoops)
      import.takeLoops = [&](loops::System &system) {
        overrideExperiment(system.getOp(), options.experiment);
        for (const loops::Declaration &array : system.declarations)
          state.labels.byName[array.name] = {
              array.unit ? array.unit.getValue() : "",
              array.description ? array.description.getValue() : ""};
        lowered = session.lower(system);
        return llvm::success(static_cast<bool>(lowered));
      };
  });
  return status == Status::Success && options.loops == Loops::Keep && !lowered
             ? session.reporter.reject(
                   "only a model in Modelica has loops to keep")
             : status;
}

static ModelOp lowerVaried(const CompileOptions &options, bool variesInputs,
                           Session &session) {
  llvm::SetVector<std::string, SmallVector<std::string>, std::set<std::string>>
      names(llvm::from_range, options.sensitivities);
  if (variesInputs)
    for (InputOp input : session.getSystem().getOps<InputOp>())
      if (!input.getDelayed())
        names.insert(input.getName().str());
  SmallVector<std::string> list = names.takeVector();
  if (failed(session.run([&](mlir::OpPassManager &passes) {
        passes.addNestedPass<SystemOp>(createNameStartsPass({list}));
      })))
    return nullptr;
  return session.lower(/*forOwnRuntime=*/true,
                       createVaryParametersPass(
                           {list, /*events=*/!options.sensitivities.empty()}));
}

static Status build(const Model &model, const CompileOptions &options,
                    bool variesInputs, Program::State &state) {
  Session &session = *state.session;
  state.sensitivities = options.sensitivities;
  bool varies = variesInputs || !options.sensitivities.empty();
  if (varies && options.verifiesRuns)
    return session.reporter.reject(
        "a run with sensitivities cannot be verified");
  Status status = checkExperiment(options.experiment, session.reporter);
  ModelOp &lowered = state.lowered;
  if (status != Status::Success ||
      (status = load(model, options, varies, state)) != Status::Success)
    return status;
  overrideExperiment(session.getSystem(), options.experiment);
  describeSystem(model, state);
  if (!lowered) {
    state.laterSingularTimes = warnOfSingularTimes(session.getSystem());
    if (options.verifiesRuns)
      state.written.emplace(session.getSystem());
    lowered = varies ? lowerVaried(options, variesInputs, session)
                     : session.lower(/*forOwnRuntime=*/true);
  }
  if (!lowered)
    return Status::Refused;
  mlir::TimingScope stage = session.time("Machine code");
  state.executable = options.backend == Backend::Cxx
                         ? compileWithCxx(lowered)
                         : compileWithJit(lowered, generateForRuns);
  if (!state.executable)
    return Status::Refused;
  state.numOutputs = state.written ? state.written->outputSources.size()
                                   : state.getModel().output_count;
  return Status::Success;
}

Outcome<Program> daec::compile(const Model &model,
                               const CompileOptions &options,
                               const Host &host) {
  return compileProgram(model, options, host, /*variesInputs=*/false);
}

Outcome<Program> daec::compileProgram(const Model &model,
                                      const CompileOptions &options,
                                      const Host &host, bool variesInputs) {
  auto state = std::make_shared<Program::State>();
  state->session = std::make_unique<Session>(host);
  Status status = build(model, options, variesInputs, *state);
  return state->session->reporter.finish(
      status,
      status == Status::Success ? std::optional(Program(state)) : std::nullopt);
}

std::string Program::name() const { return state->getModel().name; }

std::vector<std::string> Program::variables() const {
  const char *const *names = state->getModel().output_names;
  return {names, names + state->numOutputs};
}

std::map<std::string, double> Program::parameters() const {
  const dae_model &model = state->getModel();
  std::map<std::string, double> values;
  for (int k = 0; k < model.parameter_count; ++k)
    values[model.parameter_names[k]] = model.parameter_values[k];
  return values;
}

std::vector<std::string> internal::pinnedParameters(const Program &program) {
  const dae_model &model = program.getState()->getModel();
  std::vector<std::string> names;
  for (int k = 0; k < model.parameter_count; ++k)
    if (model.parameter_pinned[k])
      names.emplace_back(model.parameter_names[k]);
  return names;
}

double internal::startTimeOf(const Program &program) {
  return program.getState()->getModel().start_time;
}

std::vector<ResultColumn>
internal::describeColumns(const Program &program,
                          const std::vector<std::string> &names) {
  const dae_model &model = program.getState()->getModel();
  using Role = ResultColumn::Role;
  llvm::StringMap<Role> roles;
  for (int link = 0; link < model.link_count; ++link)
    roles[model.variable_names[model.link_states[link]]] =
        model.link_active[link] ? Role::State : Role::Candidate;
  std::vector<ResultColumn> columns;
  for (const std::string &name : names) {
    Label label = program.getState()->labels.of(name);
    columns.push_back({name, label.unit, label.description,
                       roles.contains(name) ? roles.at(name) : Role::Other});
  }
  return columns;
}
