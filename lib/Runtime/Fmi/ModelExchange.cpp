//===- ModelExchange.cpp - The model as an ODE for a host's solver --------===//

#include "Engine.h"

#include "dae/Runtime/Events/Assertions.h"
#include "dae/Runtime/Events/EventIteration.h"
#include "dae/Runtime/Events/Impulses.h"
#include "dae/Runtime/Events/InitialPoint.h"

using namespace dae::fmi;
using namespace dae::runtime;

namespace {
class ModelExchange : public Engine {
public:
  ModelExchange(const dae_model &model, const Experiment &experiment,
                const Logger &log);

  Instance &getInstance() override { return instance; }
  PointSolver &getSolver() override { return solver; }
  bool isTerminated() const override { return assertions.isTerminated; }

  Failure start() override;
  Failure moveTo(const Point &point) override {
    put(point);
    guess = point.x;
    return std::nullopt;
  }
  Failure update() override;
  Failure takeEvent() override;
  Failure advance(double) override { return assertions.check(); }

private:
  InputSource &inputs;
  Logger log;
  Instance instance;
  PointSolver solver{instance};
  Assertions assertions{instance, log};
  /// The last solution at which the states were well chosen. A trial beyond it
  /// may have landed on another branch of the constraints.
  std::vector<double> guess;
};
} // namespace

ModelExchange::ModelExchange(const dae_model &model,
                             const Experiment &experiment, const Logger &log)
    : inputs(*experiment.inputs), log(log), instance(model) {
  instance.time = instance.startTime = experiment.startTime;
  instance.logCallsTo(this->log);
}

Failure ModelExchange::start() {
  inputs.apply(instance);
  Initializer initializer(instance);
  if (Failure failure = findInitialPoint(initializer, solver, assertions, log))
    return failure;
  instance.initial = false;
  instance.setFlag(DAE_INITIAL, 0);
  return takeEvent();
}

Failure ModelExchange::update() {
  for (int link : solver.activeLinks()) {
    int state = instance.model.link_states[link];
    guess[state] = instance.x[state];
  }
  instance.x = guess;
  inputs.apply(instance);
  Failure failure = solver.refine();
  if (failure)
    assertions.noteFailedCall(*failure);
  else if (!solver.wouldChangeStates())
    guess = instance.x;
  return failure;
}

Failure ModelExchange::takeEvent() {
  std::vector<double> before = instance.x;
  inputs.apply(instance);
  bool changed = false;
  if (Failure failure = iterateEvent(
          instance, solver, [&] { return assertions.check(); }, changed))
    return failure;
  solver.chooseStates();
  guess = instance.x;
  return instance.time == instance.startTime
             ? std::nullopt
             : checkForImpulse(instance, before);
}

std::unique_ptr<Engine>
dae::fmi::makeModelExchange(const dae_model &model,
                            const Experiment &experiment, const Logger &log) {
  return std::make_unique<ModelExchange>(model, experiment, log);
}
