//===- Simulation.h - A whole run of a model --------------------*- C++ -*-===//

#ifndef DAE_RUNTIME_SIMULATION_H
#define DAE_RUNTIME_SIMULATION_H

#include "dae/Runtime/Experiment.h"
#include "dae/Runtime/Message.h"
#include "dae/Runtime/Model.h"
#include "dae/Runtime/Statistics.h"

#include <memory>

namespace dae::runtime {

class Instance;
class PointSolver;

/// Gives `sink` a row at every `startTime + k*interval`, one at the stop time,
/// and two at an event. Remarks and warnings go to `log`.
class Simulation {
public:
  Simulation(const dae_model &model, const Experiment &experiment, RowSink sink,
             Logger log);
  ~Simulation();

  /// Before the start, says that `sink` reads only these outputs. The others
  /// may then be stale in a row of the grid.
  void select(std::vector<int> outputs);

  /// From the start time to the stop time.
  Failure run();

  /// The stages of `run`, for a caller that steps through time.
  Failure start();
  /// In place of `start`, once the caller has put the instance and the solver
  /// at a point of another run. It is not for a model with delays.
  Failure startHere();
  Failure advance(double until);
  /// Takes in a change of the inputs at the present time.
  Failure updateInputs();
  /// Does the next small part of `run`, until the run `hasEnded`.
  Failure resume();
  bool hasEnded() const;

  double getTime() const;
  bool isTerminated() const;
  Statistics getStatistics() const;
  /// Of the row that `sink` is being given: for each of the experiment's
  /// sensitivities in turn, one for each output.
  std::span<const double> getSensitivities() const;
  /// The present point, and the links whose states are integrated there.
  Instance &getInstance();
  PointSolver &getSolver();
  std::span<const int> getActiveLinks() const;

  /// Asked after each step; true ends the run early.
  std::function<bool()> isInterrupted = [] { return false; };
  /// If set, told of each stretch of time without an event. It may call the two
  /// methods below for times within that stretch.
  std::function<void(double from, double to)> onStep;
  /// The outputs at that time, or nothing if they cannot be computed.
  std::optional<std::vector<double>> sample(double time);
  /// The error that the step control allows in each output at the time that was
  /// sampled last, or at the last row.
  std::vector<double> allowedErrors();

private:
  class Run;
  std::unique_ptr<Run> state;
};

inline Failure simulate(const dae_model &model, const Experiment &experiment,
                        const RowSink &sink, const Logger &log) {
  return Simulation(model, experiment, sink, log).run();
}

} // namespace dae::runtime

#endif // DAE_RUNTIME_SIMULATION_H
