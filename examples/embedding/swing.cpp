//===- swing.cpp - Simulates a model inside a program ---------------------===//

#include "pendulum.h"

#include "dae/Runtime/Simulation.h"

#include <iostream>

int main() {
  const dae_model &model = *dae_model_Pendulum();
  auto printRow = [&](double time, std::span<const double> outputs) {
    std::cout << "at " << time << ", " << model.output_names[0] << " = "
              << outputs[0] << "\n";
    return true;
  };
  auto log = [](const dae::runtime::Message &message) {
    std::cerr << message.text << "\n";
  };
  dae::runtime::Experiment experiment{
      .startTime = 0, .stopTime = 1, .interval = 0.25, .tolerance = 1e-8};
  dae::runtime::Failure failure =
      dae::runtime::simulate(model, experiment, printRow, log);
  if (failure)
    log(*failure);
  return failure ? 1 : 0;
}
