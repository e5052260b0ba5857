//===- Simulation.cpp - Runs a compiled model -----------------------------===//

#include "Run.h"

#include <utility>

using namespace dae;
using namespace dae::runtime;

Simulation::Simulation(const dae_model &model, const Experiment &experiment,
                       RowSink sink, Logger log)
    : state(std::make_unique<Run>(*this, model, experiment, std::move(sink),
                                  std::move(log))) {}

Simulation::~Simulation() = default;

void Simulation::select(std::vector<int> outputs) {
  state->rows.selection = std::move(outputs);
}

Failure Simulation::start() { return state->start(); }

Failure Simulation::startHere() { return state->leaveStart(/*isForced=*/true); }

Failure Simulation::advance(double until) {
  Failure failure;
  while (!failure && state->mayGoOn(until)) {
    failure = state->step(until);
    state->rows.isCancelled |= isInterrupted();
  }
  return state->finishSteps(failure);
}

Failure Simulation::updateInputs() {
  return state->takeEvent(/*isWritten=*/true, /*isForced=*/true);
}

Failure Simulation::resume() {
  using enum Run::Stage;
  double until = state->experiment.stopTime;
  Failure failure;
  if (std::exchange(state->stage, Started) == New) {
    failure = start();
  } else if (state->mayGoOn(until)) {
    failure = state->step(until);
    state->rows.isCancelled |= isInterrupted();
    if (failure)
      failure = state->finishSteps(failure);
  } else {
    failure = state->finishSteps(std::nullopt);
    if (!failure)
      failure = state->end();
    state->stage = Ended;
  }
  if (failure)
    state->stage = Ended;
  return failure;
}

bool Simulation::hasEnded() const { return state->stage == Run::Stage::Ended; }

Failure Simulation::run() {
  Failure failure;
  while (!hasEnded())
    failure = resume();
  return failure;
}

double Simulation::getTime() const { return state->instance.time; }

bool Simulation::isTerminated() const { return state->assertions.isTerminated; }

Statistics Simulation::getStatistics() const {
  Statistics statistics =
      state->stepper ? state->stepper->getStatistics() : Statistics();
  statistics.events = state->numEvents;
  return statistics;
}

std::optional<std::vector<double>> Simulation::sample(double time) {
  if (state->stepper->solveAt(time))
    return std::nullopt;
  return state->rows.compute();
}

std::vector<double> Simulation::allowedErrors() {
  if (!state->stepper)
    return std::vector<double>(state->model.output_count);
  return state->stepper->scales.doubtsIn(state->stepper->expressions.outputs,
                                         state->experiment.tolerance);
}

std::span<const double> Simulation::getSensitivities() const {
  return state->sensitivities ? state->sensitivities->outputs
                              : std::span<const double>();
}

Instance &Simulation::getInstance() { return state->instance; }

PointSolver &Simulation::getSolver() { return state->solver; }

std::span<const int> Simulation::getActiveLinks() const {
  return state->solver.activeLinks();
}
