//===- Simulation.h - A whole run of a model --------------------*- C++ -*-===//

#ifndef DAE_RUNTIME_SIMULATION_H
#define DAE_RUNTIME_SIMULATION_H

#include "dae/Runtime/Assertions.h"
#include "dae/Runtime/Delays.h"
#include "dae/Runtime/EventMonitor.h"
#include "dae/Runtime/Initializer.h"
#include "dae/Runtime/Inputs.h"
#include "dae/Runtime/Integrator.h"
#include "dae/Runtime/StateSelection.h"

namespace dae::runtime {

struct Experiment {
  double startTime;
  double stopTime;
  double interval;
  double tolerance;
  /// Without a source, the inputs keep their start values.
  InputSource *inputs = nullptr;
  bool allowsImpulses = false;
};

/// Takes the time and all outputs. Returns false to end the run early.
using RowSink =
    std::function<bool(double time, std::span<const double> outputs)>;

/// Gives `sink` a row at every `startTime + k*interval`, one at the stop time,
/// and two at an event. Remarks and warnings go to `log`.
class Simulation {
public:
  Simulation(const dae_model &model, const Experiment &experiment, RowSink sink,
             Logger log);

  /// From the start time to the stop time.
  Failure run();

  /// The stages of `run`, for a caller that steps through time.
  Failure start();
  Failure advance(double until);
  /// Takes in a change of the inputs at the present time.
  Failure updateInputs();

  double getTime() const { return instance.time; }
  bool isTerminated() const { return assertions.isTerminated; }
  Statistics getStatistics() const;

  /// Asked after each step; true ends the run early.
  std::function<bool()> isInterrupted = [] { return false; };

private:
  Failure initialize();
  Failure checkRegularity(const Initializer &initializer);
  void remarkOnAssumptions(const std::vector<int> &variables);
  bool chooseStates();
  void planBlocks();
  bool setFlag(dae_variable_kind kind, double value);
  Failure makeConsistent();
  Failure solveWithinStep(double time);
  Failure writeRow();
  Failure writeRowsBefore(double time);
  Failure handleEvent(bool isWritten, bool isForced);
  void computeRoots(bool isInterpolated, double *out);
  void restart();
  Failure step(double until);
  Failure recordDelays();
  Failure afterStep();
  Failure checkProgress();
  Message describeFailedStep(const std::string &reason);
  Failure findChangeOfIndex();

  double gridTime() const {
    return experiment.startTime +
           static_cast<double>(nextGridRow) * experiment.interval;
  }
  void complete() { instance.call(model.complete, instance.x.data()); }

  const dae_model &model;
  Experiment experiment;
  double duration;
  RowSink sink;
  Logger log;
  Instance instance;
  StateSelection states;
  EventMonitor events;
  Assertions assertions;
  Delays delays;
  /// Solves for everything but the states.
  std::unique_ptr<BlockSolver> blocks;
  std::unique_ptr<Integrator> integrator;
  std::vector<double> outputs;
  /// The integrator's unknowns.
  std::vector<double> beforeStep;
  long nextGridRow = 1;
  double lastRowTime = -INFINITY;
  bool isCancelled = false;

  double timeEvent = INFINITY;
  double maxStep = INFINITY;
  double lastEventTime = NAN;
  long numEvents = 0;
  double lastStepTime = 0;
  double shareStart = -INFINITY;
  long stepsInShare = 0;
  int negligibleSteps = 0;
};

inline Failure simulate(const dae_model &model, const Experiment &experiment,
                        const RowSink &sink, const Logger &log) {
  return Simulation(model, experiment, sink, log).run();
}

} // namespace dae::runtime

#endif // DAE_RUNTIME_SIMULATION_H
