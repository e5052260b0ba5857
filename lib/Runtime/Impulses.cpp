//===- Impulses.cpp - Jumps that would be differentiated ------------------===//

#include "dae/Runtime/Impulses.h"

using namespace dae::runtime;

/// Of the size of an expression's terms. Events are located far better.
static constexpr double smallestJump = 1e-6;

Failure dae::runtime::checkForImpulse(Instance &instance,
                                      const std::vector<double> &before) {
  const dae_model &model = instance.model;
  if (model.differentiated_count == 0)
    return std::nullopt;
  std::vector<double> switched = before;
  for (int j = 0; j < model.variable_count; ++j)
    if (int kind = model.variable_kinds[j];
        kind == DAE_RELATION || kind == DAE_DISCRETE || kind == DAE_PRE)
      switched[j] = instance.x[j];
  std::vector<double> old(2 * static_cast<size_t>(model.differentiated_count));
  std::vector<double> now = old;
  model.differentiated(instance.time, before.data(), instance.p.data(),
                       old.data());
  model.differentiated(instance.time, switched.data(), instance.p.data(),
                       now.data());
  for (size_t k = 0; k < old.size(); k += 2)
    if (double jump = std::abs(now[k] - old[k]);
        jump > smallestJump * (old[k + 1] + now[k + 1]))
      return Message{
          Severity::Error,
          "at time " + formatNumber(instance.time) + ", " +
              model.differentiated_texts[k / 2] + " jumps by " +
              formatNumber(jump) +
              "; the model needs its derivative, which is an impulse",
          model.differentiated_sources[k / 2],
          {{"smooth the jump, or pass --allow-impulses to leave the impulse "
            "out",
            ""}}};
  return std::nullopt;
}
