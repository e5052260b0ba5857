//===- StepLimiter.h - Shortens a step that would miss something ----------===//
//
// Before each step, the expressions are bounded along the predicted path. Where
// the bounds leave doubt, samples decide. Two things limit the step:
//
//  - the features of smooth functions; see Features.h;
//  - kinks; see Kinks.h. One that depends on time alone is a *break*: the step
//    ends there exactly, and the integrator starts again. For the others, a
//    step must end between each two, so that the error test sees every piece.
//
// What has no effect during the step is ignored; see Activity.h.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_STEPLIMITER_H
#define DAE_RUNTIME_INTEGRATE_STEPLIMITER_H

#include "dae/Runtime/Integrate/Activity.h"
#include "dae/Runtime/Integrate/Corridor.h"
#include "dae/Runtime/Integrate/Features.h"
#include "dae/Runtime/Integrate/Kinks.h"
#include "dae/Runtime/Integrate/Scales.h"

#include <map>

namespace dae::runtime {

class StepLimiter {
public:
  struct Limit {
    /// The latest end of the step.
    double time;
    /// If a break follows that time, the first instant beyond it.
    std::optional<double> resumeTime;
    bool crossesKink = false;
  };

  StepLimiter(Instance &instance, ModelExpressions &expressions, Path &path,
              Scales &scales);

  /// For a step from the path's last point, at `now`. Moves the instance.
  Limit limit(double now, double end);
  /// Which piece each kink is in at the instance's point.
  std::vector<double> pieces();

private:
  /// The piece that a kink is in at the first sample, and its margins.
  struct Survey {
    double piece = 0;
    Samples margins{NAN, NAN};
  };
  struct Watch {
    int node;
    /// One of these two is set.
    std::optional<Feature> feature;
    std::optional<Kink> kink;
    /// Kinks that read the same variable first may enclose a pulse, and share a
    /// group. A break has none.
    int group = noIndex;
    /// Made together with those of the other kinks, for the present step.
    Survey survey;
  };
  /// The first two instants at which a group's kinks are crossed.
  struct Crossings {
    double first = INFINITY;
    double second = INFINITY;
  };

  void findWatches();
  bool isClear(Watch &watch);
  bool areAllClear(double from, double to);
  void surveyTogether(std::span<Watch> candidates, double from, double to);
  Survey surveyAlone(const Kink &kink, double from, double to);
  std::optional<Bracket> findCrossing(const Kink &kink, const Survey &survey);
  void limitByFeature(Feature &feature, double now, Limit &limit);
  std::optional<double> limitByKink(const Watch &watch, double now,
                                    Limit &limit);
  void separateCrossings(const Watch &watch, double now, double crossing,
                         Limit &limit);
  bool isNoise(const Kink &kink, double from, double to);

  Instance &instance;
  ModelExpressions &expressions;
  Path &path;
  Scales &scales;
  Activity activity;
  /// Ascending, so that an inner function limits the step before an outer one
  /// is sampled.
  std::vector<Watch> watches;
  /// What the watches and the activity are computed from.
  std::vector<int> watchedNodes;
  std::optional<Corridor> corridor;
  /// Whether the last step has needed a closer look.
  bool wasInDoubt = false;
  /// The kinks that were last surveyed together, and what they need.
  std::vector<int> surveyed, surveyedNodes;
  /// The present step is not cut to less than this, except at a break.
  double shortest = 0;
  std::map<int, Crossings> crossings;
  /// For each group, when the present piece is thought to have begun.
  std::map<int, double> pieceStarts;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_STEPLIMITER_H
