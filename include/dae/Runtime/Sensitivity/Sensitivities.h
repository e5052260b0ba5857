//===- Sensitivities.h - How a run depends on its parameters --------------===//
//
// There is a tangent for each parameter. IDAS integrates those of the states,
// and the linearised rows give the rest, at the start and whenever they are
// needed.
//
// The time of an event moves with a parameter by  d = -s[g]/g',  where s is the
// tangent and g the indicator. Then  s + d*x'  is the change at the moved
// instant. It passes through the event's rounds, and  d*x'  is taken off again
// with the new rates (Galan, Feehery and Barton, 1999).
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_SENSITIVITY_SENSITIVITIES_H
#define DAE_RUNTIME_SENSITIVITY_SENSITIVITIES_H

#include "dae/Runtime/Experiment.h"
#include "dae/Runtime/Sensitivity/Auxiliary.h"
#include "dae/Runtime/Sensitivity/TangentSystem.h"
#include "dae/Runtime/Solve/PointSolver.h"

#include <unordered_map>

namespace dae::runtime {

/// Works on the instance's tangents, at its point. After a failure it does
/// nothing.
class Sensitivities {
public:
  Sensitivities(Instance &instance, PointSolver &solver,
                const Experiment &experiment);

  void initialize(const Initializer &initializer);
  /// A warning, if an event may happen for a change to one side alone.
  std::optional<Message> findLimitAtStart() const;
  /// The integrator is about to start, with the solver's choice of states.
  void handOver();
  /// Finds the rest from the states' tangents, and fills in `outputs`.
  void complete();

  /// Before the rounds of an event, after each solution in them, and behind
  /// them.
  void beginEvent(std::span<const int> triggers);
  void solveRound();
  void endEvent();

  void fail(const std::string &reason, const char *source = "");

  /// For each parameter in turn, the sensitivity of each output.
  std::vector<double> outputs;
  Failure failure;

private:
  int find(Auxiliary role, std::string_view subject = "") const;
  void adoptStates();
  int definitionOf(int varied) const;
  void checkSurplus(int row, size_t direction, int seeded);
  bool factor(TangentSystem &system);
  bool computeFlow(double side);
  void copyPre();
  void moveAlongFlow(double sign);

  Instance &instance;
  const dae_model &model;
  PointSolver &solver;
  const Experiment &experiment;
  std::unordered_map<std::string_view, int> auxiliaries;
  std::vector<int> outputVariables;
  /// Each offset of the role `Held`, with its discrete variable.
  std::vector<TangentSystem::Tie> held;
  /// Each offset of the role `Drift` with its input, and that input's value
  /// before the present event.
  std::vector<TangentSystem::Tie> drifts;
  std::vector<double> inputsBefore;
  /// Of each relation, or `noIndex`.
  std::vector<int> indicators;
  /// For each parameter in turn, the largest change of each indicator so far.
  std::vector<double> peaks;
  std::vector<int> links;
  std::optional<TangentSystem> continuous;
  std::optional<TangentSystem> atEvents;
  /// The rate of each variable.
  std::vector<double> flow;
  /// For each parameter, how the time of the present event moves with it.
  std::vector<double> delays;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_SENSITIVITY_SENSITIVITIES_H
