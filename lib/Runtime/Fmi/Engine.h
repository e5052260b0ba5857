//===- Engine.h - What moves an FMU through time --------------------------===//

#ifndef DAE_RUNTIME_FMI_ENGINE_H
#define DAE_RUNTIME_FMI_ENGINE_H

#include "dae/Runtime/Inputs.h"
#include "dae/Runtime/Simulation.h"
#include "dae/Runtime/Solve/PointSolver.h"

namespace dae::fmi {
using runtime::Failure;

/// All that a model remembers, but for delays and called functions.
struct Point {
  double time = 0;
  std::vector<double> x, deadBands;
  std::vector<int> links;
};

/// For Co-Simulation it is daec's own run. For Model Exchange the host moves
/// the time and the states, and the engine solves for the rest.
class Engine {
public:
  virtual ~Engine() = default;

  virtual runtime::Instance &getInstance() = 0;
  virtual runtime::PointSolver &getSolver() = 0;
  virtual bool isTerminated() const = 0;

  /// Finds the initial point, and passes the event there.
  virtual Failure start() = 0;
  virtual Failure moveTo(const Point &point) = 0;
  /// Takes in the inputs. An event may follow only in Co-Simulation.
  virtual Failure update() = 0;
  virtual Failure takeEvent() = 0;
  /// Integrates up to that time, or takes in that the host has.
  virtual Failure advance(double until) = 0;

  Point getPoint() {
    runtime::Instance &instance = getInstance();
    return {instance.time, instance.x, instance.deadBands,
            getSolver().activeLinks()};
  }

protected:
  void put(const Point &point) {
    runtime::Instance &instance = getInstance();
    instance.initial = false;
    instance.time = point.time;
    instance.x = point.x;
    instance.deadBands = point.deadBands;
    getSolver().adoptStates(point.links);
  }
};

using EngineMaker = std::unique_ptr<Engine>(const dae_model &model,
                                            const runtime::Experiment &,
                                            const runtime::Logger &log);
EngineMaker makeCoSimulation, makeModelExchange;

} // namespace dae::fmi

#endif // DAE_RUNTIME_FMI_ENGINE_H
