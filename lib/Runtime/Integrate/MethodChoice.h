//===- MethodChoice.h - When `auto` changes the method ----------*- C++ -*-===//
//
// A step of the explicit method is *stiff* if it is too long to follow the
// model's fastest rate, or if the solution is far slower than that rate. The
// fastest mode has then died away, and only holds the steps back.
// The choice counts steps and never seconds, so a run is repeatable. It does
// not know the stop time either.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_METHODCHOICE_H
#define DAE_LIB_RUNTIME_INTEGRATE_METHODCHOICE_H

namespace dae::runtime {

class MethodChoice {
public:
  explicit MethodChoice(double tolerance);

  /// The costs of a step, in any one unit.
  void setCosts(double explicitCost, double implicitCost) {
    costRatio = implicitCost / explicitCost;
  }
  bool prefersExplicit() const { return isExplicit; }
  /// The explicit method has failed, or cannot take the model.
  void leaveExplicit();

  /// See `Method` for the rates, which may be NaN.
  void noteExplicitStep(double step, double fastestRate, double solutionRate);
  /// `error` is one at the tolerance.
  void noteExplicitError(double step, double error);
  bool isExplicitWasteful() const;
  /// Returns whether it is time for `reconsider`.
  bool noteImplicitStep(double step);
  void reconsider(double fastestRate);

  /// How many explicit steps have been stiff, less those that have not.
  long getNumStiffSteps() const { return numStiffSteps; }
  double getStiffStep() const { return stiffStep; }

private:
  /// The product of a step and the fastest rate from which the step is stiff.
  double stiffProduct;
  double costRatio = 1;
  bool isExplicit = true;
  /// Since the last estimate of the rate.
  long numSteps = 0;
  long numStiffSteps = 0;
  /// Like `numStiffSteps`, for steps that something else keeps far shorter than
  /// the error would, such as `--max-step`.
  long numCutSteps = 0;
  double lastStep = 0;
  /// The last stiff step, and its rate.
  double stiffStep = 0, stiffRate = 0;
  /// The implicit steps between two estimates. It doubles with each change, so
  /// that a model on the border costs few of them.
  long period = 25;
  double distance = 0;
};

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_METHODCHOICE_H
