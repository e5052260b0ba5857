//===- Corridor.cpp - Bounds that serve for many steps --------------------===//

#include "dae/Runtime/Integrate/Corridor.h"

#include <algorithm>
#include <numeric>
#include <utility>

using namespace dae;
using namespace dae::runtime;

static constexpr double minReach = 4;
static constexpr double maxReach = 256;
/// Boxes that serve fewer steps have cost more than they have saved.
static constexpr int minAge = 3;
static constexpr int maxPenalty = 32;

Corridor::Corridor(Expressions &expressions, Path &path, std::vector<int> given,
                   std::span<const int> context)
    : expressions(expressions), path(path), roots(std::move(given)),
      all{std::vector<int>(roots.size()), expressions.below(roots)} {
  std::iota(all.watches.begin(), all.watches.end(), 0);
  std::vector<int> tested = roots;
  tested.insert(tested.end(), context.begin(), context.end());
  testedNodes = expressions.below(tested);
}

bool Corridor::holdsStep(double from, double to) const {
  return numRestarts == path.countRestarts() && times.contains(from) &&
         times.contains(to) && std::ranges::all_of(boxes, [&](const auto &box) {
           Interval range = path.boundOf(box.first);
           return box.second.low() <= range.low() &&
                  range.high() <= box.second.high() && !range.mayBeUndefined();
         });
}

/// Returns whether the new boxes spare enough work.
bool Corridor::renew(double from, double to, const Test &isClear) {
  boxes.clear();
  times = {from, from + reach * (to - from)};
  expressions.bound(testedNodes, times, [&](int variable) {
    Interval range = path.boundOf(variable);
    if (double margin = reach * range.width(); margin > 0)
      range = {range.low() - margin, range.high() + margin};
    if (!path.isHeld(variable))
      boxes.emplace_back(variable, range);
    return range;
  });
  onRenewal();
  std::vector<int> watches;
  std::ranges::remove_copy_if(all.watches, std::back_inserter(watches),
                              std::cref(isClear));
  if (watches != doubtful.watches) {
    doubtful.watches = watches;
    for (int &watch : watches)
      watch = roots[watch];
    doubtful.nodes = expressions.below(watches);
  }
  double share = static_cast<double>(doubtful.nodes.size()) /
                 static_cast<double>(all.nodes.size());
  reach = std::clamp(reach * (share < 0.15  ? 2
                              : share < 0.4 ? 1
                                            : 0.5),
                     minReach, maxReach);
  return share < 0.7;
}

std::span<const int> Corridor::screen(double from, double to,
                                      const Test &isClear) {
  auto backOff = [&] {
    pause = std::exchange(penalty, std::min(2 * penalty, maxPenalty));
  };
  path.prepareBounds(from, to);
  if (age > 0 && !holdsStep(from, to)) {
    if (std::exchange(age, 0) < minAge)
      backOff();
    else
      penalty = 1;
  }
  if (age > 0) {
    age = std::min(age + 1, minAge);
  } else if (pause > 0) {
    --pause;
  } else if (renew(from, to, isClear)) {
    age = 1;
    numRestarts = path.countRestarts();
  } else {
    backOff();
  }
  const Group &group = age > 0 ? doubtful : all;
  path.bound(group.nodes);
  return group.watches;
}
