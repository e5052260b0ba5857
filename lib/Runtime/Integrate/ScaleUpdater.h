//===- ScaleUpdater.h - Tells the scales of noise and of growth -*- C++ -*-===//

#ifndef DAE_LIB_RUNTIME_INTEGRATE_SCALEUPDATER_H
#define DAE_LIB_RUNTIME_INTEGRATE_SCALEUPDATER_H

#include "Problem.h"

namespace dae::runtime {

/// Both estimates cost more than a step, so they wait until they are needed.
/// They are made at the instance's point, for a step of the given length.
class ScaleUpdater {
public:
  explicit ScaleUpdater(Problem &problem) : problem(problem) {}

  /// Whether the step is so short that the rounding of the time counts.
  bool isFine(double step) const;
  bool isNoiseDue(double step) const;
  void updateNoise(double step, const Scales::Response &respond);
  /// At the end of each step that has been accepted.
  void confirmNoise(const Scales::Response &respond);

  /// Whether the problem's worst unknown limits the steps because it grows
  /// quickly, to `value` and by `change` in a step.
  bool isLookAheadDue(double value, double change) const;
  /// The same for a step that ends near `trial`, and is like the last.
  bool isLookAheadDue(std::span<const double> trial) const;
  /// Whether that growth has lasted until the expectations have faded.
  bool isRenewalDue(double value, double change) const;
  /// One long implicit Euler step shows roughly where all unknowns are going.
  /// It takes the problem's residuals, and its Jacobian as of the last call of
  /// `forgetJacobian`.
  void lookAhead(double step, double numSteps);
  void forgetJacobian() { longStep = 0; }
  /// Zero if `lookAhead` will read the Jacobian, and else the step of its last.
  double lastLookAhead() const {
    return layout == problem.numLayouts ? longStep : 0;
  }

private:
  static constexpr int shortestLife = 40, longestLife = 640;

  bool isNoiseIdle() const;

  Problem &problem;
  /// The steps since the noise was last estimated, and for which length.
  int noiseAge = 0;
  double noiseStep = INFINITY;
  /// For how many steps an estimate is good. It grows while they have no
  /// effect.
  int noiseLife = shortestLife;

  std::optional<IterationMatrix> longMatrix;
  int layout = 0;
  double longStep = 0;
  long lookAheadAge = 1000;
};

} // namespace dae::runtime

#endif // DAE_LIB_RUNTIME_INTEGRATE_SCALEUPDATER_H
