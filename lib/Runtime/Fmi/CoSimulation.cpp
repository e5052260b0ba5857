//===- CoSimulation.cpp - daec's own run, inside an FMU -------------------===//

#include "Engine.h"

using namespace dae::fmi;
using namespace dae::runtime;

namespace {
class CoSimulation : public Engine {
public:
  CoSimulation(const dae_model &model, const Experiment &experiment,
               const Logger &log)
      : simulation(
            model, experiment,
            [](double, std::span<const double>) { return true; }, log) {}

  Instance &getInstance() override { return simulation.getInstance(); }
  PointSolver &getSolver() override { return simulation.getSolver(); }
  bool isTerminated() const override { return simulation.isTerminated(); }

  Failure start() override { return simulation.start(); }
  Failure moveTo(const Point &point) override {
    put(point);
    return simulation.startHere();
  }
  Failure update() override { return simulation.updateInputs(); }
  Failure takeEvent() override { return update(); }
  Failure advance(double until) override { return simulation.advance(until); }

private:
  Simulation simulation;
};
} // namespace

std::unique_ptr<Engine> dae::fmi::makeCoSimulation(const dae_model &model,
                                                   const Experiment &experiment,
                                                   const Logger &log) {
  return std::make_unique<CoSimulation>(model, experiment, log);
}
