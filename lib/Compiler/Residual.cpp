//===- Residual.cpp - A program's equations for another solver ------------===//

#include "RunPlan.h"

#include "dae/Compiler/Internal.h"
#include "dae/Runtime/Instance.h"

using namespace daec;
using namespace dae::runtime;
using internal::Residual;

namespace {
/// The row of a state is its link, and the constraints take the other rows.
class CompiledResidual : public Residual {
public:
  CompiledResidual(Program program, RunPlan givenPlan)
      : program(std::move(program)), plan(std::move(givenPlan)),
        model(plan.getModel()) {}

  Failure initialize(const Logger &log);

  void evaluate(double time, const double *y, const double *rates,
                double *out) override;
  void differentiate(double time, const double *y, double factor,
                     double *out) override;
  void computeOutputs(double time, const double *y, double *out) override;

private:
  void load(double time, const double *y);
  void arrange(std::span<const int> links);

  Program program;
  RunPlan plan;
  dae_model model;
  Instance instance{model};
  std::vector<int> modelRows;
  /// For each entry of our Jacobian, that of the model's, or `noIndex`.
  std::vector<int> modelEntries;
  std::vector<double> values;
  std::mutex mutex;
};
} // namespace

void CompiledResidual::arrange(std::span<const int> links) {
  modelRows.assign(model.unknown_count, dae::noIndex);
  for (int link : links) {
    modelRows[model.link_states[link]] = model.constraint_count + link;
    states.push_back(model.link_states[link]);
  }
  llvm::sort(states);
  rowStarts.push_back(0);
  for (int j = 0, constraint = 0; j < model.unknown_count; ++j) {
    std::map<int, int> entries;
    if (modelRows[j] == dae::noIndex)
      modelRows[j] = constraint++;
    else
      entries[j] = dae::noIndex;
    for (int k = model.jacobian_starts[modelRows[j]];
         k < model.jacobian_starts[modelRows[j] + 1]; ++k)
      entries[model.jacobian_columns[k]] = k;
    llvm::append_range(columns, llvm::make_first_range(entries));
    llvm::append_range(modelEntries, llvm::make_second_range(entries));
    rowStarts.push_back(static_cast<int>(columns.size()));
  }
  int numRows = model.constraint_count + model.link_count;
  values.resize(
      std::max({numRows, model.jacobian_starts[numRows], model.output_count}));
}

Failure CompiledResidual::initialize(const Logger &log) {
  Simulation simulation(
      model, plan.getExperiment(),
      [](double, std::span<const double>) { return true; }, log);
  if (Failure failure = simulation.start())
    return failure;
  instance.x = simulation.getInstance().x;
  arrange(simulation.getActiveLinks());
  startTime = plan.blank.startTime;
  names.assign(model.variable_names,
               model.variable_names + model.unknown_count);
  outputs = plan.blank.names;
  start.assign(instance.x.begin(), instance.x.begin() + model.unknown_count);
  load(startTime, start.data());
  instance.call(model.residual, values.data());
  startRates.resize(start.size());
  for (int j : states)
    startRates[j] = values[modelRows[j]];
  return std::nullopt;
}

void CompiledResidual::load(double time, const double *y) {
  instance.time = time;
  std::copy_n(y, model.unknown_count, instance.x.begin());
}

void CompiledResidual::evaluate(double time, const double *y,
                                const double *rates, double *out) {
  std::scoped_lock lock(mutex);
  load(time, y);
  instance.call(model.residual, values.data());
  for (auto [j, row] : llvm::enumerate(modelRows))
    out[j] =
        row < model.constraint_count ? values[row] : rates[j] - values[row];
}

void CompiledResidual::differentiate(double time, const double *y,
                                     double factor, double *out) {
  std::scoped_lock lock(mutex);
  load(time, y);
  instance.call(model.jacobian, values.data());
  for (int j = 0; j < model.unknown_count; ++j) {
    for (int k = rowStarts[j]; k < rowStarts[j + 1]; ++k) {
      double entry =
          modelEntries[k] == dae::noIndex ? 0 : values[modelEntries[k]];
      out[k] = modelRows[j] < model.constraint_count
                   ? entry
                   : (columns[k] == j ? factor : 0) - entry;
    }
  }
}

void CompiledResidual::computeOutputs(double time, const double *y,
                                      double *out) {
  std::scoped_lock lock(mutex);
  load(time, y);
  instance.call(model.complete, instance.x.data());
  instance.call(model.outputs, values.data());
  for (int column : plan.columns)
    *out++ = values[column];
}

Outcome<std::shared_ptr<Residual>>
internal::residualOf(const Program &program, const RunOptions &options) {
  using Shared = std::shared_ptr<Residual>;
  const Program::State &state = *program.getState();
  const dae_model &model = state.getModel();
  Reporter reporter(state.session->host, &state.session->sources);
  if (model.relation_count + model.update_count + model.delay_count > 0)
    return reporter.finish<Shared>(
        reporter.reject("a residual alone cannot describe a model with events, "
                        "discrete variables or delays",
                        state.position));
  std::optional<RunPlan> plan = RunPlan::make(state, options, reporter);
  if (!plan)
    return reporter.finish<Shared>(Status::BadRequest);
  auto report = [&](const Message &message) {
    reporter.add(reporter.convert(message, state.position));
  };
  auto residual = std::make_shared<CompiledResidual>(program, std::move(*plan));
  if (Failure failure = residual->initialize(report)) {
    report(*failure);
    return reporter.finish<Shared>(Status::NumericalFailure);
  }
  if (model.pivot_row_count > 0 || hasDerivativeArray(model))
    reporter.warn("the residual keeps the states of the initial point, and "
                  "turns singular where others would be needed",
                  state.position);
  return reporter.finish<Shared>(Status::Success, residual);
}
