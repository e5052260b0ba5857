//===- Run.h - Puts the steps, the events and the rows in order -*- C++ -*-===//

#ifndef DAE_LIB_RUNTIME_RUN_H
#define DAE_LIB_RUNTIME_RUN_H

#include "dae/Runtime/Events/Assertions.h"
#include "dae/Runtime/Events/EventMonitor.h"
#include "dae/Runtime/Rows.h"
#include "dae/Runtime/Sensitivity/Sensitivities.h"
#include "dae/Runtime/Simulation.h"
#include "dae/Runtime/Upgrade.h"

namespace dae::runtime {

class Simulation::Run {
public:
  Run(Simulation &owner, const dae_model &model, const Experiment &experiment,
      RowSink sink, Logger log);

  Failure start();
  Failure leaveStart(bool isForced);
  Failure step(double until);
  Failure finishSteps(Failure failure);
  Failure end();
  Failure takeEvent(bool isWritten, bool isForced);
  double allowedError(int output);
  bool mayGoOn(double until) const {
    return instance.time < until && !rows.isCancelled &&
           !assertions.isTerminated;
  }

  Simulation &owner;
  UpgradedModel upgraded;
  const dae_model &model = upgraded.model;
  Experiment experiment;
  Logger log;
  Instance instance{model};
  PointSolver solver{instance};
  Assertions assertions{instance, log};
  Delays delays{instance, experiment.tolerance};
  Rows rows;
  /// These two are made only for a run that goes beyond its start.
  std::optional<Stepper> stepper;
  std::optional<EventMonitor> events;
  std::optional<Sensitivities> sensitivities;
  long numEvents = 0;
  enum class Stage : uint8_t { New, Started, Ended } stage = Stage::New;

private:
  void prepareSteps();
  void restart();
  void restartSteps();
  Failure updateSensitivities();
  Failure writeRow();
  Failure writeRowsBefore(double time, bool &hasRetreated);
  void retreat(const Failure &failure);
  Failure runRounds(bool &changed);
  Failure endStep(double until);
  Failure leap(double limit);
  bool isAtTimeEvent() const {
    return instance.time >= timeEvent - instance.timeSlack(instance.time) / 2;
  }

  /// Whether the integrator knows the tangents better than the instance does.
  bool isIntegrating = false;
  double timeEvent = INFINITY;
  /// A time at which a step must end: a row that has shown a step to be too
  /// long, or just behind a bounce.
  double landing = -INFINITY;
};

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_RUN_H
