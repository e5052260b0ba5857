//===- ErrorControl.h - The error that a step may make ----------*- C++ -*-===//
//
// States are held to the tolerance. Algebraic unknowns are solved again from
// the states wherever they are needed, so their errors do not add up. But one
// that has other roots must be predicted well enough to stay on its own, and
// one that the step control reads must follow its polynomial. Those are held to
// a small part of their change in a step.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_ERRORCONTROL_H
#define DAE_RUNTIME_INTEGRATE_ERRORCONTROL_H

#include "dae/Runtime/Integrate/Branches.h"
#include "dae/Runtime/Integrate/Path.h"
#include "dae/Runtime/Integrate/Scales.h"

namespace dae::runtime {

class ErrorControl {
public:
  ErrorControl(Instance &instance, Scales &scales, Branches &branches,
               const Path &path);

  /// At the instance's point. An unknown that leaves zero may take its size
  /// from a first step of at most `shortStep`.
  void restart(const std::vector<int> &activeLinks,
               std::span<const double> rates, double shortStep);
  /// Takes the instance's point as the end of a step.
  void accept();

  /// Gives one over the errors that Newton's method and the step may leave in
  /// each unknown, for a step of length `step` that ends near `trial`. The
  /// first of the two lists may be empty.
  void weigh(std::span<const double> trial, double step,
             std::span<double> newtonWeights, std::span<double> stepWeights);
  /// Whether the last `change` of an unknown without a weight is too large.
  bool needsAnotherIteration(std::span<const double> change) const;
  /// An unknown that is on another branch at the instance's point, which is
  /// `correction` away from the prediction; or `noIndex`.
  int findSlip(std::span<const double> correction,
               const Scales::Response &respond);
  /// Takes note of a step that has converged, before its error is tested.
  void noteTrial(std::span<const double> trial, double step);

  bool testsAlgebraicUnknowns() const { return !testedAlgebraic.empty(); }
  bool isState(int unknown) const { return roles[unknown] == Role::State; }
  /// The error that the last step was allowed in an unknown.
  double allowedError(int unknown) const;
  /// The same without the slack of an algebraic unknown.
  double strictError(int unknown) const;
  /// At the start of the coming step.
  double startValue(int unknown) const { return values[unknown]; }
  /// How far the last step has moved an unknown.
  double lastChange(int unknown) const { return changes[unknown]; }

  const double stateTolerance;

private:
  enum class Role : uint8_t { State, Branching, Followed, Untested };

  bool isWaking(int unknown, double trial, double step) const;
  /// What the error test allows an algebraic unknown beyond `errorAt`.
  double slackOf(int unknown) const;
  double errorAt(int unknown, double size) const;

  Instance &instance;
  Scales &scales;
  Branches &branches;
  const Path &path;
  double algebraicTolerance;
  std::vector<Role> roles;
  std::vector<int> testedAlgebraic, untested;
  /// At the start of the coming step.
  std::vector<double> values;
  std::vector<double> changes;
  std::vector<double> largestChanges;
  /// At the restart.
  std::vector<double> rates;
  bool isFirstStep = true;
  double shortStep = 0;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_ERRORCONTROL_H
