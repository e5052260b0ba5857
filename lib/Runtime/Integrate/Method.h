//===- Method.h - One of SUNDIALS' integrators on a model -------*- C++ -*-===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_METHOD_H
#define DAE_LIB_RUNTIME_INTEGRATE_METHOD_H

#include "ExplicitForm.h"
#include "ScaleUpdater.h"

namespace dae::runtime {

/// All times here are the method's own; see `Clock`.
class Method {
public:
  virtual ~Method() = default;

  /// Starts from the instance's consistent point.
  virtual void restart(std::span<const double> rates, double firstStep) = 0;
  /// Takes one step, not beyond `limit` and no longer than `plannedStep`, and
  /// sets `reached` to its end. `longest` bounds the steps after it.
  virtual Obstacle step(double limit, double longest, double &reached) = 0;
  /// Warns that the next step crosses a kink.
  virtual void expectKink() = 0;

  /// These need a step since the restart.
  virtual double plannedStep() const = 0;
  virtual int lastOrder() const = 0;
  /// Moves the instance to `time` of the model, which is within the last step.
  virtual void interpolate(double ownTime, double time) = 0;
  /// Only IDA follows the instance's tangents.
  virtual void interpolateTangents(double ownTime) {}
  /// As `interpolate`, for the last point reached, which needs no step.
  virtual void moveToEnd(double time) = 0;

  /// See `Scales::Response`; for a step like the last.
  virtual std::vector<double> respond(std::span<const double> changes) = 0;
  /// An estimate of the largest magnitude among the eigenvalues of the states'
  /// Jacobian, in the last step. An explicit method has one now and then, and
  /// an implicit one computes it. It is NaN if there is none.
  virtual double fastestRate() = 0;
  /// The same for how fast the solution itself turns, from an explicit method.
  virtual double solutionRate() const { return NAN; }
};

std::unique_ptr<Method> makeRungeKutta(Problem &problem, ScaleUpdater &updater,
                                       ExplicitForm &form);
std::unique_ptr<Method> makeCvode(Problem &problem, ScaleUpdater &updater,
                                  ExplicitForm &form);
std::unique_ptr<Method> makeIda(Problem &problem, ScaleUpdater &updater);

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_METHOD_H
