//===- Rows.cpp - The rows of a result ------------------------------------===//

#include "dae/Runtime/Rows.h"

#include <algorithm>

using namespace dae;
using namespace dae::runtime;

Rows::Rows(Instance &instance, const Experiment &experiment, RowSink sink,
           Logger log)
    : instance(instance), experiment(experiment), sink(std::move(sink)),
      log(std::move(log)), peaks(instance.model.bound_count) {}

std::optional<double> Rows::nextBefore(double time) {
  auto gridTime = [&] {
    return experiment.startTime +
           static_cast<double>(nextGridRow) * experiment.interval;
  };
  while (gridTime() <= lastRowTime)
    ++nextGridRow;
  // A grid time within rounding of the stop time is the stop time.
  double slack = 1e-9 * std::min(experiment.interval,
                                 experiment.stopTime - experiment.startTime);
  if (isCancelled || !(gridTime() < time) ||
      gridTime() >= experiment.stopTime - slack)
    return std::nullopt;
  return gridTime();
}

std::vector<double> Rows::compute() const {
  std::vector<double> outputs(instance.model.output_count);
  instance.call(instance.model.outputs, outputs.data());
  return outputs;
}

void Rows::checkBounds(std::span<const double> outputs) {
  const dae_model &model = instance.model;
  for (int k = 0; k < model.bound_count; ++k) {
    int output = model.bound_outputs[k];
    double value = outputs[output];
    bool isLow = value < model.bound_minima[k];
    double bound = isLow ? model.bound_minima[k] : model.bound_maxima[k];
    peaks[k] = std::max(peaks[k], std::abs(value));
    if (!isLow && value <= bound)
      continue;
    // The solution may lie on the bound, and its error on the far side.
    double excess = std::abs(value - bound) / 10;
    if (excess <= experiment.tolerance * peaks[k] || excess <= doubtIn(output))
      continue;
    peaks[k] = INFINITY;
    log({Severity::Warning,
         "'" + std::string(model.output_names[output]) + "' is " +
             formatNumber(value) + " at time " + formatNumber(instance.time) +
             (isLow ? ", below its minimum of " : ", above its maximum of ") +
             formatNumber(bound),
         model.bound_sources[k]});
  }
}

Failure Rows::write() {
  written.resize(instance.model.output_count);
  instance.call(instance.model.outputs, written.data());
  for (int k = 0; k < instance.model.output_count; ++k)
    if (!std::isfinite(written[k]))
      return Message{Severity::Error,
                     "'" + std::string(instance.model.output_names[k]) +
                         "' has no finite value at time " +
                         formatNumber(instance.time)};
  checkBounds(written);
  write(instance.time, written);
  return std::nullopt;
}

void Rows::planSelection(ModelExpressions &expressions) {
  constexpr size_t costOfInterpreting = 20;
  const dae_model &model = instance.model;
  // With constraints, a row is also a test of the step.
  if (!selection || model.constraint_count > 0 || instance.calls ||
      selection->size() * costOfInterpreting > written.size())
    return;
  selection->insert(selection->end(), model.bound_outputs,
                    model.bound_outputs + model.bound_count);
  std::vector<int> roots(expressions.assertions.begin(),
                         expressions.assertions.end());
  for (int output : *selection)
    roots.push_back(expressions.outputs[output]);
  if (std::vector<int> ids = expressions.below(roots);
      ids.size() * costOfInterpreting < static_cast<size_t>(expressions.size()))
    selectedNodes = std::move(ids);
}

bool Rows::writeSelection(ModelExpressions &expressions) {
  if (!selection || !selectedNodes)
    return false;
  expressions.evaluate(*selectedNodes, instance.time, instance.x);
  for (int node : expressions.assertions)
    if (expressions.values[node] == 0)
      return false;
  for (int output : *selection)
    if (!std::isfinite(written[output] =
                           expressions.values[expressions.outputs[output]]))
      return false;
  checkBounds(written);
  write(instance.time, written);
  return true;
}

void Rows::write(double time, std::span<const double> outputs) {
  isCancelled = isCancelled || !sink(time, outputs);
  lastRowTime = time;
}
