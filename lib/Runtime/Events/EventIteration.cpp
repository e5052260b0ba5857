//===- EventIteration.cpp - The rounds of an event ------------------------===//

#include "dae/Runtime/Events/EventIteration.h"

#include <algorithm>

using namespace dae;
using namespace dae::runtime;

/// Appends the states that jump to `changes`.
static Failure reinitialize(Instance &instance,
                            const std::vector<int> &activeLinks,
                            std::vector<int> &changes) {
  const dae_model &model = instance.model;
  std::vector<double> results(2 * static_cast<size_t>(model.reinit_count));
  instance.call(model.reinits, results.data());
  for (size_t k = 0; k < results.size(); k += 2) {
    int state = model.reinit_states[k / 2];
    if (results[k] == 0)
      continue;
    if (std::ranges::none_of(activeLinks, [&](int link) {
          return model.link_states[link] == state;
        }))
      return Message{
          Severity::Error,
          "cannot reinitialise " + instance.listVariables({&state, 1}) +
              ", which is no state at time " + formatNumber(instance.time),
          model.variable_sources[state]};
    instance.x[state] = results[k + 1];
    changes.push_back(state);
  }
  return std::nullopt;
}

Failure runtime::iterateEvent(Instance &instance, PointSolver &solver,
                              const std::function<Failure()> &check,
                              bool &changed) {
  const dae_model &model = instance.model;
  std::vector<double> before(model.update_count);
  std::vector<int> changes;
  std::vector<int> rows;
  auto explain = [&](const Message &failure) {
    return solver.findChangeOfIndex().value_or(failure);
  };
  for (int round = 0; round < 1000 + model.update_count; ++round) {
    for (int k = 0; k < model.pre_count; ++k)
      instance.x[model.pre_variables[k]] = instance.x[model.pre_operands[k]];
    for (int k = 0; k < model.update_count; ++k)
      before[k] = instance.x[model.update_variables[k]];
    if (instance.calls)
      ++instance.calls->round;
    if (Failure failure = solver.solve())
      return explain(*failure);
    if (Failure failure = check())
      return failure;
    changes.clear();
    rows.clear();
    for (int k = 0; k < model.update_count; ++k) {
      if (differs(instance.x[model.update_variables[k]], before[k])) {
        changes.push_back(model.update_variables[k]);
        rows.push_back(instance.firstUpdateRow() + k);
      }
    }
    if (Failure failure = reinitialize(instance, solver.activeLinks(), changes))
      return explain(*failure);
    if (changes.empty())
      return std::nullopt;
    changed = true;
  }
  Message message{Severity::Error,
                  "the event at time " + formatNumber(instance.time) +
                      " does not settle: each round changes " +
                      instance.listVariables(changes),
                  rows.empty() ? model.variable_sources[changes.front()]
                               : model.row_sources[rows.front()]};
  instance.addRowNotes(message, rows);
  return explain(message);
}
