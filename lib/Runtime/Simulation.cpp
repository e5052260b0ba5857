//===- Simulation.cpp - Runs a compiled model -----------------------------===//

#include "dae/Runtime/Simulation.h"
#include "dae/Runtime/Assertions.h"
#include "dae/Runtime/Delays.h"
#include "dae/Runtime/EventIteration.h"
#include "dae/Runtime/EventMonitor.h"
#include "dae/Runtime/Initializer.h"
#include "dae/Runtime/Integrator.h"
#include "dae/Runtime/StateSelection.h"

#include <algorithm>
#include <numeric>
#include <utility>

using namespace dae;
using namespace dae::runtime;

/// A step covers at most this share of the run, so that a short pulse in a
/// source that raises no event is not jumped over.
static constexpr double maxStepShare = 1.0 / 250;
/// So many steps without covering that share mean that the run would not end.
static constexpr long maxStepsPerShare = 2'000'000;
static constexpr int maxNegligibleSteps = 500;

namespace {
class Simulation {
public:
  Simulation(const dae_model &model, const Experiment &experiment,
             const RowSink &sink, const Logger &log)
      : model(model), experiment(experiment),
        duration(experiment.stopTime - experiment.startTime), sink(sink),
        log(log), instance(model), states(instance),
        events(instance, duration, experiment.tolerance),
        assertions(instance, log), delays(instance),
        outputs(model.output_count) {}

  Failure run();

private:
  Failure initialize();
  Failure checkRegularity(const Initializer &initializer);
  void remarkOnAssumptions(const std::vector<int> &variables);
  bool chooseStates();
  void planBlocks();
  Failure makeConsistent();
  Failure solveWithinStep(double time, Integrator &integrator);
  Failure writeRow();
  Failure writeRowsBefore(double time, Integrator &integrator);
  Failure handleEvent(bool isWritten, bool isForced);
  bool setFlag(dae_variable_kind kind, double value);
  Failure recordDelays(Integrator &integrator);
  Failure integrate();
  Failure afterStep(Integrator &integrator);
  Failure checkProgress(const Integrator &integrator);
  Message describeFailedStep(const Integrator &integrator,
                             const std::string &reason);

  double gridTime() const {
    return experiment.startTime +
           static_cast<double>(nextGridRow) * experiment.interval;
  }
  void complete() { instance.call(model.complete, instance.x.data()); }

  const dae_model &model;
  Experiment experiment;
  double duration;
  const RowSink &sink;
  const Logger &log;
  Instance instance;
  StateSelection states;
  EventMonitor events;
  Assertions assertions;
  Delays delays;
  /// Solves for everything but the states.
  std::unique_ptr<BlockSolver> blocks;
  std::vector<double> outputs;
  /// The integrator's unknowns.
  std::vector<double> beforeStep;
  long nextGridRow = 1;
  double lastRowTime = -INFINITY;
  bool isCancelled = false;

  double lastStepTime = 0;
  double shareStart = -INFINITY;
  long stepsInShare = 0;
  int negligibleSteps = 0;
};
} // namespace

void Simulation::planBlocks() {
  std::vector<int> rows(model.equation_count);
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<bool> unknown(model.variable_count);
  for (int j = 0; j < model.variable_count; ++j)
    unknown[j] = model.variable_kinds[j] == DAE_UNKNOWN ||
                 model.variable_kinds[j] == DAE_DISCRETE;
  for (int link : states.activeLinks())
    unknown[model.link_states[link]] = false;
  blocks = std::make_unique<BlockSolver>(instance, rows, unknown);
}

bool Simulation::chooseStates() {
  bool changed = states.update();
  if (changed || !blocks)
    planBlocks();
  return changed;
}

void Simulation::remarkOnAssumptions(const std::vector<int> &variables) {
  if (variables.empty())
    return;
  Message remark{Severity::Remark,
                 "the initial conditions are too few, so they are completed "
                 "from the guesses for " +
                     instance.listVariables(variables),
                 model.variable_sources[variables.front()]};
  log(remark);
}

/// Oki's failure (F2).
Failure Simulation::checkRegularity(const Initializer &initializer) {
  std::vector<const Newton *> singular = blocks->singularBlocks();
  for (const Newton *block : initializer.singularBlocks())
    if (blocks->findBlock(*block))
      singular.push_back(block);
  auto describe = [&](Severity severity, const std::string &text,
                      const Newton &block) {
    Message message{severity, text + instance.listVariables(block.getColumns()),
                    model.row_sources[block.getRows().front()]};
    instance.addRowNotes(message, block.getRows());
    return message;
  };
  if (!singular.empty())
    return describe(Severity::Error,
                    "the system Jacobian is singular at the consistent initial "
                    "point, though not everywhere; "
                    "there the equations do not determine ",
                    *singular.front());
  for (const Newton *block : initializer.singularBlocks())
    log(describe(Severity::Warning,
                 "the initial conditions are singular, and may not determine ",
                 *block));
  return std::nullopt;
}

Failure Simulation::initialize() {
  instance.time = experiment.startTime;
  Initializer initializer(instance);
  if (Failure failure = initializer.run())
    return failure;
  remarkOnAssumptions(initializer.assumedVariables());
  chooseStates();
  if (Failure failure = assertions.check())
    return failure;
  return checkRegularity(initializer);
}

/// Computes all variables from the states.
Failure Simulation::makeConsistent() {
  complete();
  bool hasAlgebraicUnknowns = model.constraint_count > 0;
  if (!hasAlgebraicUnknowns &&
      std::ranges::all_of(instance.x,
                          [](double value) { return std::isfinite(value); }))
    return std::nullopt;
  return blocks->refine();
}

/// Interpolation is a poor guess for an algebraic unknown that jumps within the
/// step, and may lead to the root that comes after the jump. The guess is then
/// the value before the step.
Failure Simulation::solveWithinStep(double time, Integrator &integrator) {
  integrator.interpolate(time);
  if (model.constraint_count == 0)
    return makeConsistent();
  std::vector<double> guess(instance.x.begin(),
                            instance.x.begin() + model.unknown_count);
  Failure failure = makeConsistent();
  bool isClose = !failure;
  for (int j = 0; j < model.unknown_count && isClose; ++j)
    isClose = std::abs(instance.x[j] - guess[j]) <= 1e-3 * instance.scale(j);
  if (isClose)
    return failure;
  std::vector<double> found = instance.x;
  std::ranges::copy(beforeStep, instance.x.begin());
  for (int link : states.activeLinks())
    instance.x[model.link_states[link]] = guess[model.link_states[link]];
  if (!makeConsistent())
    return std::nullopt;
  instance.x = found;
  return failure;
}

Failure Simulation::writeRow() {
  if (Failure failure = assertions.check())
    return failure;
  instance.call(model.outputs, outputs.data());
  for (int k = 0; k < model.output_count; ++k)
    if (!std::isfinite(outputs[k]))
      return Message{Severity::Error, "'" + std::string(model.output_names[k]) +
                                          "' has no finite value at time " +
                                          formatNumber(instance.time)};
  isCancelled = isCancelled || !sink(instance.time, outputs);
  lastRowTime = instance.time;
  return std::nullopt;
}

Failure Simulation::writeRowsBefore(double time, Integrator &integrator) {
  // A grid time within rounding of the stop time is the stop time.
  double end =
      std::min(time, experiment.stopTime -
                         1e-9 * std::min(experiment.interval, duration));
  for (; gridTime() < end && !isCancelled; ++nextGridRow) {
    if (gridTime() <= lastRowTime)
      continue;
    if (Failure failure = solveWithinStep(gridTime(), integrator))
      return failure;
    if (Failure failure = writeRow())
      return failure;
  }
  return std::nullopt;
}

/// Expects a consistent point. Writes it, unless it `isWritten`, and the point
/// after the event, if that differs or the event `isForced`.
Failure Simulation::handleEvent(bool isWritten, bool isForced) {
  std::vector<bool> before = events.relationValues();
  std::vector<double> outputsBefore(model.output_count);
  instance.call(model.outputs, outputsBefore.data());
  delays.record();
  bool changed = delays.passJumps() || isForced;
  Failure failure =
      iterateEvent(instance, *blocks, states.activeLinks(), changed);
  if (!failure)
    failure = events.recordEvent(before);
  changed = changed || before != events.relationValues();
  if ((failure || changed) && !isWritten)
    isCancelled = isCancelled || !sink(instance.time, outputsBefore);
  if (failure)
    return failure;
  delays.record();
  chooseStates();
  return changed ? writeRow() : assertions.check();
}

Message Simulation::describeFailedStep(const Integrator &integrator,
                                       const std::string &reason) {
  Message message{Severity::Error, "integration failed at time " +
                                       formatNumber(integrator.reachedTime()) +
                                       ": " + reason};
  if (int worst = integrator.worstVariable(); worst != noIndex) {
    message.text += "; the error is largest in " +
                    instance.listVariables({&worst, 1}) + ", which is " +
                    formatNumber(instance.x[worst]);
    message.source = model.variable_sources[worst];
  }
  // The last point that was tried shows which equation is at fault, if one is.
  if (Failure cause = makeConsistent())
    message.notes.push_back({cause->text, cause->source});
  return message;
}

Failure Simulation::checkProgress(const Integrator &integrator) {
  double time = integrator.reachedTime();
  bool isNegligible =
      time - std::exchange(lastStepTime, time) <= 1e-14 * std::abs(time);
  negligibleSteps = isNegligible ? negligibleSteps + 1 : 0;
  if (time - shareStart >= maxStepShare * duration)
    std::tie(shareStart, stepsInShare) = std::pair(time, 0);
  if (negligibleSteps > maxNegligibleSteps || ++stepsInShare > maxStepsPerShare)
    return describeFailedStep(
        integrator, "the steps have become too short to make progress");
  return std::nullopt;
}

Failure Simulation::afterStep(Integrator &integrator) {
  if (model.relation_count + model.assertion_count + model.pivot_row_count == 0)
    return std::nullopt;
  complete();
  if (assertions.anyFails()) {
    if (Failure failure = makeConsistent())
      return failure;
    if (Failure failure = assertions.check())
      return failure;
  }
  if (!chooseStates())
    return std::nullopt;
  if (Failure failure = makeConsistent())
    return failure;
  integrator.restart(states.activeLinks());
  return std::nullopt;
}

Failure Simulation::integrate() {
  Integrator integrator(instance, experiment.tolerance,
                        [&](bool isInterpolated, double *out) {
                          // Only exact algebraic variables may place an event.
                          complete();
                          if (isInterpolated || !events.computeRoots(out)) {
                            if (makeConsistent())
                              complete();
                            events.computeRoots(out);
                          }
                        });
  integrator.restart(states.activeLinks());
  double timeEvent = std::min(events.nextTimeEvent(), delays.nextJump());
  double maxStep = INFINITY;
  lastStepTime = instance.time;
  while (!isCancelled && !assertions.isTerminated) {
    beforeStep.assign(instance.x.begin(),
                      instance.x.begin() + model.unknown_count);
    double limit = std::min(timeEvent, experiment.stopTime);
    Integrator::Stop stop = integrator.step(
        limit, std::min({maxStep, maxStepShare * duration,
                         std::max(delays.shortest(), 1e-6 * duration)}));
    if (stop == Integrator::Stop::Failed) {
      if (!integrator.ignoreNoisyUnknown())
        return describeFailedStep(integrator, integrator.failureReason());
      integrator.interpolate(integrator.reachedTime());
      integrator.restart(states.activeLinks());
      continue;
    }
    double time = integrator.reachedTime();
    if (Failure failure = recordDelays(integrator))
      return failure;
    if (Failure failure = writeRowsBefore(time, integrator))
      return failure;
    integrator.interpolate(time);
    if (Failure failure = checkProgress(integrator))
      return failure;

    if (stop == Integrator::Stop::AfterStep) {
      if (Failure failure = afterStep(integrator))
        return failure;
      maxStep = events.limitStep();
      continue;
    }
    if (Failure failure = makeConsistent())
      return failure;
    if (stop == Integrator::Stop::AtRoot || time >= timeEvent)
      if (Failure failure =
              handleEvent(/*isWritten=*/false, /*isForced=*/false))
        return failure;
    if (time >= experiment.stopTime)
      break;
    timeEvent = std::min(events.nextTimeEvent(), delays.nextJump());
    events.forgetHistory();
    integrator.restart(states.activeLinks());
  }
  return isCancelled || lastRowTime == instance.time ? Failure() : writeRow();
}

/// Returns whether the model has a variable of this kind.
bool Simulation::setFlag(dae_variable_kind kind, double value) {
  std::span kinds(model.variable_kinds, instance.x.size());
  auto found = std::ranges::find(kinds, kind);
  if (found != kinds.end())
    instance.x[found - kinds.begin()] = value;
  return found != kinds.end();
}

/// Samples the delayed values within the last step, up to its end.
Failure Simulation::recordDelays(Integrator &integrator) {
  constexpr int samplesPerStep = 3;
  double end = integrator.reachedTime();
  for (int k = samplesPerStep - 1; k >= 0 && model.delay_count > 0; --k) {
    integrator.interpolate(end - (end - lastStepTime) * k / samplesPerStep);
    if (Failure failure = makeConsistent())
      return failure;
    delays.record();
  }
  return std::nullopt;
}

Failure Simulation::run() {
  if (Failure failure = initialize())
    return failure;
  if (Failure failure = writeRow(); failure || duration == 0)
    return failure;
  instance.initial = false;
  if (Failure failure =
          handleEvent(/*isWritten=*/true, setFlag(DAE_INITIAL, 0)))
    return failure;
  Failure failure = integrate();
  if (!failure && !isCancelled && setFlag(DAE_TERMINAL, 1))
    failure = handleEvent(/*isWritten=*/true, /*isForced=*/true);
  if (failure && !assertions.anyFails())
    assertions.noteNearFailures(*failure);
  return failure;
}

Failure runtime::simulate(const dae_model &model, const Experiment &experiment,
                          const RowSink &sink, const Logger &log) {
  return Simulation(model, experiment, sink, log).run();
}
