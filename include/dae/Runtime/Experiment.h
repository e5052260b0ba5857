//===- Experiment.h - What a run is asked to do -----------------*- C++ -*-===//

#ifndef DAE_RUNTIME_EXPERIMENT_H
#define DAE_RUNTIME_EXPERIMENT_H

#include "dae/Runtime/Model.h"

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <span>
#include <string>

namespace dae::runtime {

class InputSource;

enum class Solver : uint8_t { Auto, RungeKutta, Cvode, Ida };
/// For the implicit solvers.
enum class LinearSolver : uint8_t { Auto, Dense, Sparse, Krylov };

inline constexpr std::array<std::string_view, 4> solverNames{"auto", "rk45",
                                                             "cvode", "ida"};
inline constexpr std::array<std::string_view, 4> linearSolverNames{
    "auto", "dense", "sparse", "krylov"};
inline std::string_view nameOf(Solver solver) {
  return solverNames[static_cast<int>(solver)];
}
inline std::string_view nameOf(LinearSolver solver) {
  return linearSolverNames[static_cast<int>(solver)];
}

struct Experiment {
  double startTime;
  /// May be infinite, for a caller that steps through time.
  double stopTime;
  double interval;
  double tolerance;
  /// Without a source, the inputs keep their start values.
  InputSource *inputs = nullptr;
  bool allowsImpulses = false;
  double maxStep = INFINITY;
  Solver solver = Solver::Auto;
  LinearSolver linearSolver = LinearSolver::Auto;
  /// Among the names that `dae-vary-parameters` was given. They need IDA with a
  /// direct linear solver.
  std::span<const std::string> sensitivities;
};

inline constexpr int maxDenseUnknowns = 5000;

bool hasDerivativeArray(const dae_model &model);
/// Why the experiment's solvers cannot take the model; empty if they can.
std::string whyUnsuitable(const Experiment &experiment, const dae_model &model);

/// Takes the time and all outputs. Returns false to end the run early.
using RowSink =
    std::function<bool(double time, std::span<const double> outputs)>;

} // namespace dae::runtime

#endif // DAE_RUNTIME_EXPERIMENT_H
