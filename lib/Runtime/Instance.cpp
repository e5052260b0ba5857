//===- Instance.cpp - A model with values for its variables ---------------===//

#include "dae/Runtime/Instance.h"

#include <algorithm>
#include <cfloat>
#include <set>

using namespace dae::runtime;

Instance::Instance(const dae_model &model, RowEvaluator evaluator)
    : model(model), reads(model.variable_count), time(model.start_time),
      x(model.variable_starts, model.variable_starts + model.variable_count),
      deadBands(model.relation_count), evaluator(std::move(evaluator)),
      magnitudes(model.variable_count) {
  int widest = 0;
  for (int row = 0; row < firstRelationRow() + model.relation_count; ++row) {
    reads.addRow({model.row_variables + model.row_starts[row],
                  model.row_variables + model.row_starts[row + 1]});
    widest = std::max(widest, model.row_partials[row]);
  }
  rowValues.resize(widest + 1);
}

Instance::Instance(const dae_model &model) : Instance(model, nullptr) {
  p.assign(model.parameter_values,
           model.parameter_values + model.parameter_count);
  p.resize(model.parameter_size);
  call(model.derive_parameters, p.data());
  if (dae_calls *opened = dae_calls_of(&model, p.data()))
    calls.reset(opened, opened->release);
  call(model.guess, x.data());
}

std::span<const double> Instance::evaluateRow(int row) {
  if (evaluator)
    evaluator(*this, row, rowValues.data());
  else
    dae_evaluate_row(&model, row, time, x.data(), p.data(), rowValues.data());
  return std::span(rowValues).first(model.row_partials[row] + 1);
}

void Instance::logCallsTo(Logger &log) {
  if (calls)
    calls->set_log(
        calls.get(),
        [](void *target, int isWarning, const char *text) {
          (*static_cast<Logger *>(target))(
              {isWarning ? Severity::Warning : Severity::Remark, text});
        },
        &log);
}

bool Instance::setFlag(dae_variable_kind kind, double value) {
  std::span kinds(model.variable_kinds, x.size());
  auto found = std::ranges::find(kinds, kind);
  if (found != kinds.end())
    x[found - kinds.begin()] = value;
  return found != kinds.end();
}

void Instance::matchUpdates(Matching &matching) const {
  for (int k = 0; k < model.update_count; ++k)
    matching.match(firstUpdateRow() + k, model.update_variables[k]);
}

bool Instance::shouldHold(int relation, double indicator) const {
  // At its instant, a relation on time takes the value that it has just after.
  if (int slope = model.relation_slopes[relation];
      slope != 0 && std::abs(indicator) <= timeSlack(time) && !initial)
    return slope < 0;
  if (std::abs(indicator) < deadBands[relation] / 2)
    return holds(relation);
  return model.relation_strict[relation] ? indicator < 0 : indicator <= 0;
}

double Instance::nextTimeEvent() const {
  std::vector<double> times(model.relation_count);
  call(model.event_times, times.data());
  double present = time + timeSlack(time);
  double first = INFINITY;
  for (int k = 0; k < model.relation_count; ++k)
    if (model.relation_slopes[k] != 0 && times[k] > present)
      first = std::min(first, times[k]);
  double last = first;
  for (int k = 0; k < model.relation_count; ++k)
    if (model.relation_slopes[k] != 0 &&
        times[k] <= first + timeSlack(first) / 2)
      last = std::max(last, times[k]);
  return last;
}

double Instance::marginOf(int relation, double indicator) const {
  double margin =
      (holds(relation) ? -indicator : indicator) + deadBands[relation];
  if (margin != 0 && std::isfinite(margin))
    return margin;
  return shouldHold(relation, indicator) == holds(relation) ? DBL_MIN
                                                            : -DBL_MIN;
}

void Instance::widenDeadBand(int relation) {
  if (model.relation_slopes[relation] != 0)
    return;
  double widest = resolutionOf(relation);
  deadBands[relation] =
      std::clamp(deadBands[relation] * 10, 1e-6 * widest, widest);
}

std::string Instance::listVariables(std::span<const int> variables) const {
  std::vector<std::string> names;
  for (int variable : variables)
    names.emplace_back(model.variable_names[variable]);
  return listNames(names);
}

void Instance::addRowNotes(Message &message, std::span<const int> rows) const {
  std::set<std::string_view> seen{message.source};
  size_t omitted = 0;
  for (int row : rows) {
    if (!seen.insert(model.row_sources[row]).second)
      continue;
    const char *text = row < model.equation_count ? "this equation is involved"
                       : row < firstRelationRow()
                           ? "this initial condition is involved"
                           : "this relation is involved";
    if (message.notes.size() < maxListed)
      message.notes.push_back({text, model.row_sources[row]});
    else
      ++omitted;
  }
  if (omitted > 0)
    message.notes.push_back({"and " + std::to_string(omitted) + " more", ""});
}
