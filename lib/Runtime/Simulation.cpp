//===- Simulation.cpp - Runs a compiled model -----------------------------===//

#include "dae/Runtime/Simulation.h"
#include "dae/Runtime/EventIteration.h"
#include "dae/Runtime/Impulses.h"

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

Simulation::Simulation(const dae_model &model, const Experiment &experiment,
                       RowSink sink, Logger log)
    : model(model), experiment(experiment),
      duration(experiment.stopTime - experiment.startTime),
      sink(std::move(sink)), log(std::move(log)), instance(model),
      states(instance), events(instance, duration, experiment.tolerance),
      assertions(instance, this->log), delays(instance),
      outputs(model.output_count) {
  instance.onMove = [this] {
    if (this->experiment.inputs)
      this->experiment.inputs->apply(instance);
    delays.update();
  };
}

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
  if (experiment.inputs)
    experiment.inputs->passBreaks(instance.time);
  instance.onMove();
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
Failure Simulation::solveWithinStep(double time) {
  integrator->interpolate(time);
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

Failure Simulation::writeRowsBefore(double time) {
  // A grid time within rounding of the stop time is the stop time.
  double end =
      std::min(time, experiment.stopTime -
                         1e-9 * std::min(experiment.interval, duration));
  for (; gridTime() < end && !isCancelled; ++nextGridRow) {
    if (gridTime() <= lastRowTime)
      continue;
    if (Failure failure = solveWithinStep(gridTime()))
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
  std::vector<double> valuesBefore = instance.x;
  if (experiment.inputs) {
    experiment.inputs->passBreaks(instance.time);
    experiment.inputs->apply(instance);
  }
  bool changed =
      delays.passJumps() || isForced ||
      !std::ranges::equal(valuesBefore, instance.x, std::not_fn(differs));
  Failure failure =
      iterateEvent(instance, *blocks, states.activeLinks(), changed);
  if (failure)
    failure = findChangeOfIndex().value_or(*failure);
  else if (!experiment.allowsImpulses && instance.time > experiment.startTime &&
           instance.time != experiment.stopTime)
    failure = checkForImpulse(instance, valuesBefore);
  if (!failure && (changed || before != events.relationValues()) && !isForced) {
    failure = events.recordEvent(before);
    lastEventTime = instance.time;
    ++numEvents;
  }
  changed = changed || before != events.relationValues();
  if ((failure || changed) && !isWritten)
    isCancelled = isCancelled || !sink(instance.time, outputsBefore);
  if (failure)
    return failure;
  delays.record();
  chooseStates();
  return changed ? writeRow() : assertions.check();
}

/// The structure holds for a mixture of all branches, so one branch alone may
/// tie states together.
Failure Simulation::findChangeOfIndex() {
  for (const Newton *block : blocks->singularBlocks()) {
    std::vector<int> rows = block->getRows();
    auto switches = [&](int row) {
      return std::ranges::any_of(instance.reads.row(row), [&](int j) {
        return model.variable_kinds[j] == DAE_RELATION ||
               model.variable_kinds[j] == DAE_DISCRETE;
      });
    };
    if (auto branch = std::ranges::find_if(rows, switches);
        branch != rows.end()) {
      Message message{Severity::Error,
                      "at time " + formatNumber(instance.time) +
                          ", the branch that this equation takes changes the "
                          "index: the equations no longer determine " +
                          instance.listVariables(block->getColumns()),
                      model.row_sources[*branch]};
      instance.addRowNotes(message, rows);
      return message;
    }
  }
  return std::nullopt;
}

Message Simulation::describeFailedStep(const std::string &reason) {
  if (integrator->reachedTime() == lastEventTime) {
    integrator->interpolate(lastEventTime);
    complete();
    if (Failure failure = findChangeOfIndex())
      return *failure;
  }
  Message message{Severity::Error, "integration failed at time " +
                                       formatNumber(integrator->reachedTime()) +
                                       ": " + reason};
  if (int worst = integrator->worstVariable(); worst != noIndex) {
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

Failure Simulation::checkProgress() {
  double time = integrator->reachedTime();
  bool isNegligible =
      time - std::exchange(lastStepTime, time) <= 1e-14 * std::abs(time);
  negligibleSteps = isNegligible ? negligibleSteps + 1 : 0;
  if (time - shareStart >= maxStepShare * duration)
    std::tie(shareStart, stepsInShare) = std::pair(time, 0);
  if (negligibleSteps > maxNegligibleSteps || ++stepsInShare > maxStepsPerShare)
    return describeFailedStep(
        "the steps have become too short to make progress");
  return std::nullopt;
}

Failure Simulation::afterStep() {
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
  integrator->restart(states.activeLinks());
  return std::nullopt;
}

void Simulation::computeRoots(bool isInterpolated, double *out) {
  // Only exact algebraic variables may place an event.
  complete();
  if (isInterpolated || !events.computeRoots(out)) {
    if (makeConsistent())
      complete();
    events.computeRoots(out);
  }
}

void Simulation::restart() {
  timeEvent =
      std::min({events.nextTimeEvent(), delays.nextJump(),
                experiment.inputs ? experiment.inputs->nextBreak(instance.time)
                                  : INFINITY});
  events.forgetHistory();
  integrator->restart(states.activeLinks());
}

Failure Simulation::step(double until) {
  beforeStep.assign(instance.x.begin(),
                    instance.x.begin() + model.unknown_count);
  double longest = std::min({maxStep, maxStepShare * duration,
                             std::max(delays.shortest(), 1e-6 * duration),
                             experiment.inputs
                                 ? experiment.inputs->longestStep(instance.time)
                                 : INFINITY});
  Integrator::Stop stop = integrator->step(std::min(timeEvent, until), longest);
  if (stop == Integrator::Stop::Failed) {
    if (!integrator->ignoreNoisyUnknown())
      return describeFailedStep(integrator->failureReason());
    integrator->interpolate(integrator->reachedTime());
    integrator->restart(states.activeLinks());
    return std::nullopt;
  }
  double time = integrator->reachedTime();
  if (Failure failure = recordDelays())
    return failure;
  if (Failure failure = writeRowsBefore(time))
    return failure;
  integrator->interpolate(time);
  if (Failure failure = checkProgress())
    return failure;
  if (stop == Integrator::Stop::AfterStep) {
    Failure failure = afterStep();
    maxStep = events.limitStep();
    return failure;
  }
  if (Failure failure = makeConsistent())
    return failure;
  if (stop == Integrator::Stop::AtLimit && time < timeEvent)
    return afterStep();
  Failure failure = handleEvent(/*isWritten=*/false, /*isForced=*/false);
  restart();
  return failure;
}

Failure Simulation::advance(double until) {
  Failure failure;
  while (!failure && instance.time < until && !isCancelled &&
         !assertions.isTerminated) {
    failure = step(until);
    isCancelled = isCancelled || isInterrupted();
  }
  if (failure && !assertions.anyFails())
    assertions.noteNearFailures(*failure);
  return failure || isCancelled || lastRowTime == instance.time ? failure
                                                                : writeRow();
}

Failure Simulation::updateInputs() {
  Failure failure = handleEvent(/*isWritten=*/true, /*isForced=*/true);
  restart();
  return failure;
}

Statistics Simulation::getStatistics() const {
  Statistics statistics =
      integrator ? integrator->getStatistics() : Statistics();
  statistics.events = numEvents;
  return statistics;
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
Failure Simulation::recordDelays() {
  constexpr int samplesPerStep = 3;
  double end = integrator->reachedTime();
  for (int k = samplesPerStep - 1; k >= 0 && model.delay_count > 0; --k) {
    integrator->interpolate(end - (end - lastStepTime) * k / samplesPerStep);
    if (Failure failure = makeConsistent())
      return failure;
    delays.record();
  }
  return std::nullopt;
}

Failure Simulation::start() {
  if (Failure failure = initialize())
    return failure;
  if (Failure failure = writeRow(); failure || duration == 0)
    return failure;
  instance.initial = false;
  if (Failure failure =
          handleEvent(/*isWritten=*/true, setFlag(DAE_INITIAL, 0)))
    return failure;
  integrator = std::make_unique<Integrator>(
      instance, experiment.tolerance,
      std::bind_front(&Simulation::computeRoots, this));
  lastStepTime = instance.time;
  restart();
  return std::nullopt;
}

Failure Simulation::run() {
  if (Failure failure = start(); failure || duration == 0)
    return failure;
  Failure failure = advance(experiment.stopTime);
  if (!failure && !isCancelled && setFlag(DAE_TERMINAL, 1))
    failure = handleEvent(/*isWritten=*/true, /*isForced=*/true);
  return failure;
}
