//===- Runs.h - Simulates a model for a test --------------------*- C++ -*-===//

#ifndef DAE_UNITTESTS_RUNS_H
#define DAE_UNITTESTS_RUNS_H

#include "Models.h"

#include "dae/Runtime/Simulation.h"

#include <map>

namespace dae::test {

struct Result {
  Result(const dae_model &model, const runtime::Experiment &experiment) {
    auto keepRow = [&](double time, std::span<const double> outputs) {
      columns["time"].push_back(time);
      for (int k = 0; k < model.output_count; ++k)
        columns[model.output_names[k]].push_back(outputs[k]);
      return true;
    };
    runtime::Simulation simulation(model, experiment, keepRow,
                                   [](const runtime::Message &) {});
    failure = simulation.run();
    statistics = simulation.getStatistics();
  }

  /// In the last row that is not after `time`.
  double at(const std::string &name, double time) const {
    const std::vector<double> &times = columns.at("time");
    return columns.at(
        name)[std::ranges::upper_bound(times, time) - times.begin() - 1];
  }

  std::map<std::string, std::vector<double>> columns;
  runtime::Failure failure;
  runtime::Statistics statistics;
};

} // namespace dae::test

#endif // DAE_UNITTESTS_RUNS_H
