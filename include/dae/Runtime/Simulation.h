//===- Simulation.h - Runs a compiled model -------------------------------===//

#ifndef DAE_RUNTIME_SIMULATION_H
#define DAE_RUNTIME_SIMULATION_H

#include "dae/Runtime/Message.h"
#include "dae/Runtime/Model.h"

namespace dae::runtime {

struct Experiment {
  double startTime;
  double stopTime;
  double interval;
  double tolerance;
};

/// Takes the time and all outputs. Returns false to end the run early.
using RowSink =
    std::function<bool(double time, std::span<const double> outputs)>;

/// Gives `sink` a row at every `startTime + k*interval`, one at the stop time,
/// and two at an event. Remarks and warnings go to `log`.
Failure simulate(const dae_model &model, const Experiment &experiment,
                 const RowSink &sink, const Logger &log);

} // namespace dae::runtime

#endif // DAE_RUNTIME_SIMULATION_H
