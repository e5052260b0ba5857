//===- Corrector.h - Newton's method within a step of BDF -------*- C++ -*-===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_CORRECTOR_H
#define DAE_LIB_RUNTIME_INTEGRATE_CORRECTOR_H

#include "ConvergenceTest.h"
#include "ScaleUpdater.h"

#include <sundials/sundials_linearsolver.h>

namespace dae::runtime {

/// What IDA and CVODE both leave to us: the matrix, the linear systems, the
/// weights, and when to end the iteration.
class Corrector {
public:
  Corrector(Problem &problem, ScaleUpdater &updater);
  ~Corrector();

  void restart() { hasConverged = {}; }
  void beginStep();
  /// Makes the next step start from a new Jacobian.
  void distrustJacobian() { isJacobianDistrusted = true; }

  /// At the instance's point. Returns false if the matrix is singular.
  bool prepare(double rateFactor, double step);
  /// With the rows of `IterationMatrix`, at the factor that the step has now.
  /// Returns a status of `SUNLinSolSolve`.
  int solve(std::span<double> vector, double rateFactor);
  /// Judges the iteration that has made `change` and led to `trial`. Returns a
  /// status of `SUNNonlinSolConvTestFn`. The step's `weights` depend on where
  /// it ends, so they are set here.
  int test(std::span<const double> trial, N_Vector change, N_Vector weights,
           double step, double bound);

  /// See `Method::fastestRate`.
  double fastestRate();

  /// Handles for SUNDIALS. The owner gives the linear solver its `solve`.
  SUNMatrix matrixHandle;
  SUNLinearSolver linearSolver;
  SUNNonlinearSolver newton;

private:
  Problem &problem;
  ScaleUpdater &updater;
  SolverVector newtonWeights;
  std::vector<double> allowedErrors;
  /// Where the iteration has last converged.
  std::vector<double> settledResiduals = problem.residuals;
  ConvergenceTest hasConverged;
  /// Of the last iteration, in allowed errors.
  double lastChange = 0;
  bool isJacobianDistrusted = false;
  bool isJacobianFresh = false;
  /// In steps.
  int jacobianAge = 0;
};

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_CORRECTOR_H
