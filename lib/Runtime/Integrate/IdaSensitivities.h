//===- IdaSensitivities.h - The instance's tangents, through IDAS ---------===//

#ifndef DAE_RUNTIME_INTEGRATE_IDASENSITIVITIES_H
#define DAE_RUNTIME_INTEGRATE_IDASENSITIVITIES_H

#include "Problem.h"

#include <idas/idas.h>

namespace dae::runtime {

/// A varied parameter is a state whose rate is zero. So the Jacobian has its
/// column, and the sensitivity equations are the linearised model itself.
class IdaSensitivities {
public:
  /// `residual` must lead to the method of that name.
  IdaSensitivities(Problem &problem, void *memory,
                   const std::vector<int> &modelRows, IDASensResFn residual);

  ~IdaSensitivities() { SUNNonlinSolFree(newton); }
  IdaSensitivities(const IdaSensitivities &) = delete;

  /// Behind `IDAReInit`, from the instance's tangents.
  void restart();
  void beginStep();
  int residual(double time, N_Vector point, N_Vector *changes, N_Vector *rates,
               N_Vector *results);
  /// Solves a linear system of IDAS, if it is one for these equations and there
  /// are exact factors for it.
  bool solve(std::span<double> vector);
  /// Sets the tangents of the integrator's unknowns, within the last step.
  void interpolate(double ownTime);

private:
  /// One vector for each tangent.
  struct Vectors {
    explicit Vectors(Problem &problem);

    std::vector<SolverVector> owned;
    std::vector<N_Vector> handles;
  };

  void computeJacobian();
  double applyRow(int row, const double *change) const;
  void setTolerances();

  Problem &problem;
  void *memory;
  const std::vector<int> &modelRows;
  Vectors changes, rates, tolerances;
  /// Of each entry of each tangent, the largest magnitude so far.
  std::vector<std::vector<double>> peaks;
  /// With the point and the time at which it was computed.
  std::vector<double> jacobian, point;
  double time = NAN;
  /// The equations are linear, so with factors of the present Jacobian one
  /// iteration solves them. Null if that would cost more than iterating does.
  SUNNonlinearSolver newton = nullptr;
  std::optional<IterationMatrix> matrix;
  /// For all tangents, and those that IDAS has not yet asked for.
  std::vector<double> corrections;
  std::span<const double> pending;
  int numSteps = 0;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_IDASENSITIVITIES_H
