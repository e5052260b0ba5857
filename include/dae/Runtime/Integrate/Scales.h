//===- Scales.h - What counts as a small error in each unknown --*- C++ -*-===//
//
// An error is measured against an unknown's *size*: its present magnitude plus
// a floor, so that it may pass through zero. The floor is `nominal` if the
// model gives one. Otherwise it comes from the solution, and so has its units:
//
//  - a share of the largest magnitude so far. That memory fades with the square
//    of the time since the start, so a slow decay keeps its digits;
//  - a share of what the unknown is about to reach, while it grows from zero.
//
// An unknown that moves little on top of a large value, as a temperature does,
// is measured against the range that it has covered.
//
// No error need be smaller than the *noise* that rounding causes in a step. Nor
// need a state be more accurate than the errors of the other states let it be,
// as when it is the small difference of two large currents.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_SCALES_H
#define DAE_RUNTIME_INTEGRATE_SCALES_H

#include "dae/Runtime/Expressions.h"

namespace dae::runtime {

class Scales {
public:
  /// Turns changes of the residuals and rates, as `dae_model::residual` lists
  /// them, into the changes of the unknowns that they cause within a step.
  using Response =
      std::function<std::vector<double>(std::span<const double> changes)>;

  /// Starts from the instance's point.
  Scales(Instance &instance, ModelExpressions &expressions, double tolerance);

  double size(int unknown, double value) const {
    double whole = std::abs(value) + floors[unknown];
    double low = lows[unknown];
    double high = highs[unknown];
    double range = std::max(high, value) - std::min(low, value);
    return std::min(std::max(3 * range, 0.01 * whole), whole);
  }
  double noise(int unknown) const { return noises[unknown]; }
  /// The error that earlier steps may have left in a state, whatever its size.
  double inherited(int state) const {
    return sensitive[state] ? 0 : inheritances[state];
  }
  /// The largest magnitude so far.
  double record(int unknown) const {
    double high = highs[unknown];
    return std::max(high, -lows[unknown]);
  }
  /// Whether `value` is beyond all that the unknown's size has been made for.
  bool isOutgrown(int unknown, double value) const {
    return !instance.model.variable_has_nominal[unknown] &&
           std::abs(value) > std::max(peaks[unknown], expected[unknown]);
  }

  /// Takes in the instance's point. `fading` is the time since the start before
  /// the steps since the last call, over that time after them.
  void observe(double fading, int numSteps = 1);
  /// Lets an unknown that leaves zero count `value` among its magnitudes.
  void wake(int unknown, double value);
  /// Takes the changes that the unknowns are predicted to make soon.
  void expect(std::span<const double> changes);
  /// At the end of an attempt, which may be far from the solution. The next
  /// estimate replaces this one.
  void estimateNoise(const Response &respond);
  /// At the end of a step that has been accepted, and has made these changes.
  void confirmNoise(const Response &respond,
                    const std::function<double(int unknown)> &changeOf);

  /// What errors of the given sizes cause within a step, at the instance's
  /// point.
  std::vector<double>
  effectsOf(const Response &respond,
            const std::function<double(int unknown)> &errorOf);

  /// How much `node - minus` is in doubt at the instance's point, if each
  /// unknown is by `relative` times its size, and by its noise. `minus` may be
  /// `noIndex`.
  double doubtIn(int node, int minus, double relative);
  std::vector<double> doubtsIn(std::span<const int> nodes, double relative);
  /// The same for the smallest change that is more than rounding.
  double resolutionOf(int node, int minus = noIndex) {
    return doubtIn(node, minus, std::min(tolerance, 1e-10));
  }

  const double tolerance;

private:
  void updateFloor(int unknown);
  void observeSensitive(int numSteps);
  template <typename ErrorOf>
  void perturbForEffects(std::span<const int> ids, ErrorOf errorOf);
  void addEffects(std::vector<double> &effects, const Response &respond,
                  int trial);
  uint64_t seedOf(int round) const;
  void perturb(std::span<const int> ids, int round, double relative);

  Instance &instance;
  ModelExpressions &expressions;
  /// What the residuals need, and what the eliminated variables need too.
  std::vector<int> residualNodes, noisyNodes;
  std::vector<double> errors;
  std::vector<double> lows, highs, latest, peaks, expected, floors, noises,
      confirmedNoises, inheritances;
  /// A *sensitive* unknown has kept its sign, and its small values matter as
  /// much as its large ones.
  std::vector<uint8_t> sensitive;
  std::vector<int> mayBeSensitive;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_SCALES_H
