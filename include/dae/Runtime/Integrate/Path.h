//===- Path.h - The solution around the last step ---------------*- C++ -*-===//
//
// Some unknowns as polynomials through their last few points. Within the last
// step they are the solution, and beyond it a prediction. An accepted step
// differs from that prediction by about the tolerance.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_PATH_H
#define DAE_RUNTIME_INTEGRATE_PATH_H

#include "dae/Runtime/Expressions.h"
#include "dae/Runtime/Integrate/Curves.h"
#include "dae/Runtime/Integrate/Delays.h"

namespace dae::runtime {

class Path {
public:
  Path(Instance &instance, Expressions &expressions, const Delays &delays);

  /// Adds the unknowns that these nodes read. Must precede the first restart.
  void follow(std::span<const int> ids);
  bool isFollowed(int unknown) const { return slotOf[unknown] != noIndex; }
  bool followsUnknowns() const { return !unknowns.empty(); }

  /// Starts a straight line at the instance's point.
  void restart(std::span<const double> rates);
  /// Adds the instance's point, `step` after the last. `order` is that of the
  /// polynomials from now on.
  void extend(double step, int order);

  long countRestarts() const { return numRestarts; }
  /// Whether a variable changes only at a restart.
  bool isHeld(int variable) const;

  /// Leaves its results in the expressions, and moves the instance.
  void evaluate(std::span<const int> ids, double time);
  /// Sets the times for the two methods below, and moves the instance.
  void prepareBounds(double from, double to);
  Interval boundOf(int variable) const;
  /// Leaves its results in the expressions.
  void bound(std::span<const int> ids);

private:
  static constexpr int maxOrder = 5;
  using Terms = std::array<double, maxOrder + 1>;

  void moveTo(double time);
  void boundInputs(double from, double to);

  Instance &instance;
  Expressions &expressions;
  const Delays &delays;
  std::vector<int> unknowns;
  std::vector<int> slotOf;
  /// Newton's divided differences, from the last point backwards.
  std::vector<Terms> differences;
  /// How long before the last point each one lies.
  Terms ages{};
  int order = 1;
  double lastTime = 0;
  std::vector<int> inputs;
  std::vector<Interval> inputBounds;
  long numRestarts = 0;
  /// The times to bound over, and Newton's polynomials there.
  Interval times;
  std::array<Interval, maxOrder + 1> basis{Interval(1)};
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_PATH_H
