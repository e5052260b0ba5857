//===- Activity.h - Which expressions matter during a step ------*- C++ -*-===//
//
// In `if time < 20 then sin(50*time) else 0` the sine matters for 20 seconds,
// and in `exp(-time)*sin(50*time)` until the exponential has died away. After
// that it must not keep the steps short.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_INTEGRATE_ACTIVITY_H
#define DAE_RUNTIME_INTEGRATE_ACTIVITY_H

#include "dae/Runtime/Expressions.h"

namespace dae::runtime {

class Activity {
public:
  explicit Activity(const ModelExpressions &expressions);

  /// The nodes that can affect a run: its rates, events, delays and assertions.
  const std::vector<int> &getRoots() const { return roots; }
  /// Lets `factor` switch off what it multiplies.
  /// One that does not fade gradually must be zero for that.
  void addEnvelope(int factor, bool mayFade);
  /// Lets `condition` switch off the branch that it does not take.
  void addCondition(int condition) { conditions.push_back(condition); }
  /// The nodes whose bounds the two methods below read.
  std::vector<int> getSwitches() const;

  /// Takes note of the bounds over a new step.
  void beginStep();
  /// Counts a step without that note, and says if it should have one after all,
  /// lest an envelope's peak be missed.
  bool isDueForLook() { return mayAnyFade && ++numUnseenSteps % 16 == 0; }
  bool isActive(int node);

private:
  /// How much of a node matters. Of a factor, the size that it has.
  enum Level : uint8_t { Nothing, LargeValues, Everything };

  void update();
  Level levelOfOperand(int node, int operand) const;

  const ModelExpressions &expressions;
  std::vector<int> roots;
  std::vector<int> conditions;
  struct Envelope {
    int node;
    bool mayFade;
    double peak = 0;
  };
  std::vector<Envelope> envelopes;
  /// For each node. An envelope's size is less than `Everything` when it fades.
  std::vector<Level> sizes, levels;
  /// The sum of the ends of each condition's bounds.
  std::vector<int8_t> truths;
  bool mayAnyFade = false;
  unsigned numUnseenSteps = 0;
  bool isCurrent = false;
  bool knowsConditions = false;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_INTEGRATE_ACTIVITY_H
