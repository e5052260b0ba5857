//===- Corridor.h - Bounds that serve for many steps ------------*- C++ -*-===//
//
// Bounding every expression over every step can cost more than the step. But
// most steps are far shorter than anything that is watched for. So the
// variables get boxes, many steps wide, and the expressions are bounded over
// those. What is clear there is clear for as long as the path stays inside, and
// each step bounds only the rest.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_CORRIDOR_H
#define DAE_RUNTIME_INTEGRATE_CORRIDOR_H

#include "dae/Runtime/Integrate/Path.h"

namespace dae::runtime {

class Corridor {
public:
  /// Judges a watch by the bounds that the expressions hold. What it accepts
  /// must be acceptable within any narrower bounds.
  using Test = std::function<bool(int watch)>;

  /// Each watch reads one of the `roots` and the nodes below it. The test may
  /// read the `context` too.
  Corridor(Expressions &expressions, Path &path, std::vector<int> roots,
           std::span<const int> context = {});

  /// The watches that may fail the test between these times, ascending. Their
  /// nodes then hold the bounds for that step. Moves the instance.
  std::span<const int> screen(double from, double to, const Test &isClear);

  /// Called before the watches are tested against new boxes.
  std::function<void()> onRenewal = [] {};

private:
  bool holdsStep(double from, double to) const;
  bool renew(double from, double to, const Test &isClear);

  Expressions &expressions;
  Path &path;
  std::vector<int> roots;
  /// Watches, and the nodes that they need.
  struct Group {
    std::vector<int> watches, nodes;
  } all, doubtful;
  std::vector<int> testedNodes;
  std::vector<std::pair<int, Interval>> boxes;
  Interval times;
  /// Of the path, when the boxes were made.
  long numRestarts = -1;
  /// In steps: how far the boxes reach, how many they have served, how many are
  /// to pass before the next boxes, and how many after the next failure.
  double reach = 16;
  int age = 0;
  int pause = 0;
  int penalty = 1;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_CORRIDOR_H
