//===- Run.cpp - Puts the steps, the events and the rows in order ---------===//

#include "Run.h"

#include "dae/Runtime/Events/EventIteration.h"
#include "dae/Runtime/Events/Impulses.h"
#include "dae/Runtime/Events/InitialPoint.h"
#include "dae/Runtime/Inputs.h"

#include <algorithm>
#include <utility>

using namespace dae;
using namespace dae::runtime;

Simulation::Run::Run(Simulation &owner, const dae_model &model,
                     const Experiment &experiment, RowSink sink, Logger log)
    : owner(owner), upgraded(model), experiment(experiment),
      log(std::move(log)),
      rows(instance, this->experiment, std::move(sink), this->log) {
  instance.time = instance.startTime = experiment.startTime;
  instance.onMove = [this] {
    if (this->experiment.inputs)
      this->experiment.inputs->apply(instance);
    delays.update();
  };
  rows.doubtIn = std::bind_front(&Run::allowedError, this);
  instance.logCallsTo(this->log);
}

double Simulation::Run::allowedError(int output) {
  // Before the first step, nothing is known of the sizes of an output's terms.
  return stepper ? stepper->scales.doubtIn(stepper->expressions.outputs[output],
                                           noIndex, experiment.tolerance)
                 : 1e-13;
}

/// Brings them to the instance's point. A failure stays, so a caller may leave
/// it to the next row.
Failure Simulation::Run::updateSensitivities() {
  if (!sensitivities)
    return std::nullopt;
  if (isIntegrating)
    stepper->interpolateTangents(instance.time);
  sensitivities->complete();
  return sensitivities->failure;
}

Failure Simulation::Run::writeRow() {
  if (Failure failure = assertions.check())
    return failure;
  if (Failure failure = updateSensitivities())
    return failure;
  return rows.write();
}

void Simulation::Run::prepareSteps() {
  if (!upgraded.hasTape()) {
    log({Severity::Warning,
         "this model's code is from an earlier release, so short pulses may be "
         "missed; generate it again"});
    experiment.maxStep = std::min(
        experiment.maxStep, (experiment.stopTime - experiment.startTime) / 250);
  }
  stepper.emplace(instance, solver, delays, experiment);
  events.emplace(instance, solver, *stepper);
  if (upgraded.hasTape())
    rows.planSelection(stepper->expressions);
  if (upgraded.hasTape())
    instance.resolutionOf = [this](int relation) {
      return stepper->scales.resolutionOf(
          stepper->expressions.indicators[relation]);
    };
  for (int k = 0; k < model.relation_count; ++k)
    if (double &band = instance.deadBands[k]; band > 0)
      band = std::min(band, instance.resolutionOf(k));
}

Failure Simulation::Run::start() {
  if (std::string reason = whyUnsuitable(experiment, model); !reason.empty())
    return Message{Severity::Error, reason};
  if (experiment.inputs)
    experiment.inputs->passBreaks(instance.time);
  instance.onMove();
  Initializer initializer(instance);
  if (Failure failure = findInitialPoint(initializer, solver, assertions, log))
    return failure;
  if (!experiment.sensitivities.empty()) {
    sensitivities.emplace(instance, solver, experiment).initialize(initializer);
    if (std::optional<Message> warning = sensitivities->findLimitAtStart())
      log(*warning);
  }
  if (Failure failure = writeRow();
      failure || experiment.stopTime == experiment.startTime)
    return failure;
  return leaveStart(/*isForced=*/false);
}

Failure Simulation::Run::leaveStart(bool isForced) {
  instance.initial = false;
  delays.recordRestart();
  prepareSteps();
  return takeEvent(/*isWritten=*/true,
                   instance.setFlag(DAE_INITIAL, 0) || isForced);
}

void Simulation::Run::restartSteps() {
  if (sensitivities)
    sensitivities->handOver();
  stepper->restart();
  isIntegrating = true;
}

void Simulation::Run::restart() {
  timeEvent =
      std::min({instance.nextTimeEvent(), delays.nextJump(),
                experiment.inputs
                    ? experiment.inputs->nextBreak(
                          instance.time + instance.timeSlack(instance.time))
                    : INFINITY});
  restartSteps();
}

Failure Simulation::Run::runRounds(bool &changed) {
  std::vector<double> before = instance.x;
  if (experiment.inputs) {
    experiment.inputs->passBreaks(instance.time +
                                  instance.timeSlack(instance.time));
    experiment.inputs->apply(instance);
  }
  changed |= delays.passJumps();
  changed |= !std::ranges::equal(before, instance.x, std::not_fn(differs));
  auto finishRound = [&] {
    if (sensitivities)
      sensitivities->solveRound();
    return assertions.check();
  };
  if (Failure failure = iterateEvent(instance, solver, finishRound, changed))
    return failure;
  for (int k = 0; k < model.relation_count; ++k)
    changed |= before[model.relation_variables[k]] !=
               instance.x[model.relation_variables[k]];
  if (Failure failure = solver.checkArrays())
    return failure;
  if (experiment.allowsImpulses || instance.time == experiment.startTime ||
      instance.time == experiment.stopTime)
    return std::nullopt;
  return checkForImpulse(instance, before);
}

/// Expects a consistent point. Writes it, unless it `isWritten`, and the point
/// after the event, if that differs or the event `isForced`.
Failure Simulation::Run::takeEvent(bool isWritten, bool isForced) {
  std::vector<double> outputsBefore = rows.compute();
  std::vector<int> triggers = events->findTriggers();
  std::vector<double> before = instance.x;
  bool changed = isForced;
  if (Failure failure = updateSensitivities())
    return failure;
  if (sensitivities)
    sensitivities->beginEvent(isIntegrating && !isForced ? triggers
                                                         : std::vector<int>());
  Failure failure = runRounds(changed);
  if (sensitivities && !failure) {
    sensitivities->endEvent();
    failure = sensitivities->failure;
  }
  if (!failure && !isForced) {
    failure = events->recordEvent(triggers, before);
    numEvents += changed;
  }
  if ((failure || changed) && !isWritten)
    rows.write(instance.time, outputsBefore);
  if (failure)
    return failure;
  delays.recordRestart();
  solver.chooseStates();
  restart();
  landing = events->predictReturn(triggers).value_or(landing);
  return changed ? writeRow() : assertions.check();
}

/// Goes on from the instance's time, within the last step. If the equations
/// have had no solution there, a branch has just ended, and a leap comes first.
void Simulation::Run::retreat(const Failure &failure) {
  if (failure) {
    stepper->interpolate(instance.time);
    solver.complete();
  }
  updateSensitivities();
  delays.forgetAfter(instance.time);
  delays.recordRestart();
  restart();
  if (failure)
    stepper->demandLeap("the equations have no solution near the last one");
}

/// A row is also a test of the step. If its unknowns are not where the step has
/// led to expect them, the run retreats, and then ends a step at that row.
Failure Simulation::Run::writeRowsBefore(double end, bool &hasRetreated) {
  while (std::optional<double> time = rows.nextBefore(end)) {
    if (rows.hasShortCut()) {
      stepper->interpolate(*time);
      if (rows.writeSelection(stepper->expressions))
        continue;
    }
    Failure failure = stepper->solveAt(*time);
    if (*time > std::max(landing, stepper->stepStart()) &&
        stepper->hasBranches() && (failure || !stepper->isAsInterpolated())) {
      landing = *time;
      hasRetreated = true;
      failure =
          stepper->solveAt(std::max(stepper->stepStart(), rows.lastTime()));
      retreat(failure);
      return std::nullopt;
    }
    if (failure && stepper->hasBranches()) {
      hasRetreated = true;
      retreat(failure);
      return std::nullopt;
    }
    if (failure || (failure = writeRow()))
      return failure;
    if (assertions.isTerminated)
      break;
  }
  return std::nullopt;
}

Failure Simulation::Run::leap(double limit) {
  if (stepper->isStuck())
    return stepper->describeFailure(std::nullopt);
  stepper->approach(stepper->reachedTime());
  std::vector<double> outputsBefore = rows.compute();
  if (Failure failure = updateSensitivities())
    return failure;
  stepper->beginLeap(limit);
  while (std::optional<double> time = rows.nextBefore(instance.time))
    rows.write(*time, outputsBefore);
  std::vector<double> guess = instance.x;
  // Beyond an event, the branch that was held may have no value.
  bool isBeyondEvent = events->isDue();
  bool hasJumped = false;
  double time = instance.time;
  if (Failure failure = stepper->finishLeap(hasJumped)) {
    if (!isBeyondEvent)
      return failure;
    std::tie(instance.time, instance.x) = std::pair(time, guess);
    hasJumped = true;
  }
  if (hasJumped && sensitivities)
    sensitivities->fail("a variable jumps without an event");
  if (hasJumped)
    rows.write(instance.time, outputsBefore);
  if (hasJumped || events->isDue() || isAtTimeEvent())
    return takeEvent(/*isWritten=*/hasJumped, /*isForced=*/hasJumped);
  delays.recordRestart();
  solver.chooseStates();
  restart();
  return assertions.check();
}

/// At the end of a step that has raised no event.
Failure Simulation::Run::endStep(double until) {
  if (Failure failure = events->observe())
    return failure;
  if (instance.time >= until) {
    if (Failure failure = solver.refine())
      return failure;
  } else if (model.assertion_count + model.pivot_row_count == 0 &&
             !solver.hasArrays()) {
    return std::nullopt;
  } else {
    solver.complete();
  }
  if (assertions.anyFails()) {
    if (Failure failure = solver.refine())
      return failure;
    if (Failure failure = assertions.check())
      return failure;
  }
  std::vector<int> links =
      solver.hasArrays() ? solver.activeLinks() : std::vector<int>();
  bool hasChanged = solver.chooseStates();
  if (Failure failure = solver.checkArrays())
    return failure;
  if (!hasChanged && (!solver.hasArrays() || links == solver.activeLinks()))
    return std::nullopt;
  if (Failure failure = solver.refine())
    return failure;
  Failure failure = updateSensitivities();
  restartSteps();
  return failure;
}

Failure Simulation::Run::step(double until) {
  // An event within rounding of the end is at the end.
  double limit =
      timeEvent < until - instance.timeSlack(timeEvent) / 2 ? timeEvent : until;
  if (landing > instance.time)
    limit = std::min(limit, landing);
  if (!stepper->step(
          limit, std::min(solver.longestStep(),
                          experiment.inputs
                              ? experiment.inputs->longestStep(instance.time)
                              : INFINITY)))
    return leap(limit);

  double from = stepper->stepStart();
  // The step has got around whatever failed on its trials.
  if (instance.calls && stepper->reachedTime() - from > 1e-6 * std::abs(from))
    instance.calls->failure = 0;
  std::optional<double> event = events->findFirst();
  double to = event.value_or(stepper->reachedTime());
  if (Failure failure = delays.recordStep(
          from, to, std::bind_front(&Stepper::solveAt, &*stepper),
          [&](int delay) {
            return stepper->scales.resolutionOf(
                stepper->expressions.delays[2 * static_cast<size_t>(delay)]);
          }))
    return failure;
  bool hasRetreated = false;
  if (Failure failure = writeRowsBefore(to, hasRetreated);
      failure || hasRetreated || assertions.isTerminated)
    return failure;
  if (owner.onStep && to > from)
    owner.onStep(from, to);
  stepper->interpolate(to);
  stepper->observe();
  if (Failure failure = stepper->checkProgress())
    return failure;
  if (!event && !isAtTimeEvent())
    return endStep(until);
  // The event's own search may still succeed.
  stepper->approach(to);
  return takeEvent(/*isWritten=*/false, /*isForced=*/false);
}

/// After the last step that was asked for, or one that has failed.
Failure Simulation::Run::finishSteps(Failure failure) {
  if (failure)
    assertions.noteFailedCall(*failure);
  if (failure && !assertions.anyFails())
    assertions.noteNearFailures(*failure);
  if (failure || rows.isCancelled || rows.lastTime() == instance.time)
    return failure;
  return writeRow();
}

Failure Simulation::Run::end() {
  if (rows.isCancelled || !stepper || !instance.setFlag(DAE_TERMINAL, 1))
    return std::nullopt;
  return takeEvent(/*isWritten=*/true, /*isForced=*/true);
}
