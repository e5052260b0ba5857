//===- Sensitivities.cpp - How a run depends on its parameters ------------===//

#include "dae/Runtime/Sensitivity/Sensitivities.h"
#include "dae/Runtime/Inputs.h"

#include <algorithm>

using namespace dae;
using namespace dae::runtime;
using Tie = TangentSystem::Tie;

Sensitivities::Sensitivities(Instance &instance, PointSolver &solver,
                             const Experiment &experiment)
    : instance(instance), model(instance.model), solver(solver),
      experiment(experiment), outputVariables(variablesOfOutputs(model)),
      delays(experiment.sensitivities.size()) {
  for (int j = 0; j < model.variable_count; ++j)
    if (model.variable_names[j][0] == '#')
      auxiliaries[model.variable_names[j]] = j;
  for (int j = 0; j < model.variable_count; ++j)
    if (int offset = find(Auxiliary::Held, model.variable_names[j]);
        offset != noIndex)
      held.push_back({offset, j});
  for (int j : std::span(model.relation_variables, model.relation_count)) {
    std::string_view name = model.variable_names[j];
    indicators.push_back(
        find(Auxiliary::Indicator, name.substr(name.find(' ') + 1)));
  }
  peaks.resize(delays.size() * indicators.size());
  for (int j = 0; j < model.variable_count; ++j)
    if (int drift = find(Auxiliary::Drift, model.variable_names[j]);
        drift != noIndex)
      drifts.push_back({drift, j});
  for (const std::string &name : experiment.sensitivities)
    instance.tangents.push_back({find(Auxiliary::Varied, name),
                                 std::vector<double>(model.variable_count)});
}

int Sensitivities::find(Auxiliary role, std::string_view subject) const {
  auto found = auxiliaries.find(nameOf(role, subject));
  return found == auxiliaries.end() ? noIndex : found->second;
}

void Sensitivities::fail(const std::string &reason, const char *source) {
  if (!failure)
    failure = Message{Severity::Error,
                      "there are no sensitivities at time " +
                          formatNumber(instance.time) + ": " + reason,
                      source};
}

bool Sensitivities::factor(TangentSystem &system) {
  if (!failure && !system.factor())
    fail("the Jacobian is singular or infinite", system.sourceOfInfinity());
  return !failure;
}

/// The condition that gives a varied parameter its value.
int Sensitivities::definitionOf(int varied) const {
  int row = model.equation_count;
  while (
      !std::ranges::equal(instance.partialVariables(row), std::array{varied}))
    ++row;
  return row;
}

/// A condition that agrees with the others must go on to do so.
void Sensitivities::checkSurplus(int row, size_t direction, int seeded) {
  const auto &[varied, tangent] = instance.tangents[direction];
  const double *partial = instance.evaluateRow(row).data();
  double sum = row == seeded ? -1 : 0;
  double size = std::abs(sum);
  for (int j : instance.partialVariables(row)) {
    sum += *++partial * tangent[j];
    size += std::abs(*partial) *
            (std::abs(tangent[j]) +
             1e-3 * instance.scale(j) / instance.scale(varied));
  }
  if (std::abs(sum) > 1e-6 * size)
    fail("the initial conditions are more than needed, and would disagree for "
         "another value of '" +
             experiment.sensitivities[direction] + "'",
         model.row_sources[row]);
}

void Sensitivities::initialize(const Initializer &initializer) {
  const Initializer::Choice &choice = initializer.getChoice();
  std::vector<int> subjects(model.variable_count, noIndex);
  for (int k = 0; k < model.pre_count; ++k)
    subjects[model.pre_variables[k]] = model.pre_operands[k];
  std::vector<Tie> ties;
  for (int j : choice.assumed)
    ties.push_back(
        {j,
         find(Auxiliary::Guess,
              model.variable_names[subjects[j] == noIndex ? j : subjects[j]])});
  TangentSystem system(instance, choice.imposed, ties,
                       initializer.getUnknowns());
  if (!factor(system))
    return;
  for (size_t direction = 0; direction < instance.tangents.size();
       ++direction) {
    int seeded = definitionOf(instance.tangents[direction].varied);
    system.solve(instance.tangents[direction].changes, seeded);
    for (int row : choice.surplus)
      checkSurplus(row, direction, seeded);
  }
  adoptStates();
}

std::optional<Message> Sensitivities::findLimitAtStart() const {
  for (int relation = 0; relation < model.relation_count; ++relation)
    for (size_t direction = 0; direction < delays.size(); ++direction)
      if (int j = indicators[relation];
          j != noIndex && instance.x[j] == 0 &&
          instance.tangents[direction].changes[j] != 0)
        return Message{
            Severity::Warning,
            "this relation starts at its limit, so the sensitivities to '" +
                experiment.sensitivities[direction] +
                "' may hold for a change in one direction only",
            model.row_sources[instance.firstRelationRow() + relation]};
  return std::nullopt;
}

void Sensitivities::adoptStates() {
  if (continuous && links == solver.activeLinks())
    return;
  links = solver.activeLinks();
  continuous.emplace(instance, continuousRows(model), std::vector<Tie>(),
                     dependentVariables(model, links));
  atEvents.reset();
}

void Sensitivities::handOver() {
  adoptStates();
  for (auto &[varied, tangent] : instance.tangents)
    for (auto [offset, discrete] : held)
      tangent[offset] = tangent[discrete];
}

void Sensitivities::complete() {
  outputs.resize(instance.tangents.size() * outputVariables.size());
  if (!continuous || !factor(*continuous))
    return;
  double *next = outputs.data();
  double *peak = peaks.data();
  for (auto &[varied, tangent] : instance.tangents) {
    for (Tie tie : held)
      tangent[tie.variable] = 0;
    continuous->solve(tangent);
    for (int j : indicators) {
      *peak = j == noIndex ? 0 : std::max(*peak, std::abs(tangent[j]));
      ++peak;
    }
    for (int j : outputVariables)
      if (!std::isfinite(*next++ = tangent[j]))
        fail("that of " + instance.listVariables({&j, 1}) + " is not finite",
             continuous->sourceOfInfinity());
  }
}

/// `side` is -1 for the rates before an event, and 1 for those behind it.
bool Sensitivities::computeFlow(double side) {
  flow.assign(model.variable_count, 0);
  if (experiment.inputs) {
    // A table is linear or smooth on each side.
    double now = instance.time;
    std::vector<double> point = instance.x;
    instance.time +=
        side * 1e-8 *
        std::max(std::abs(now), experiment.stopTime - experiment.startTime);
    experiment.inputs->apply(instance);
    for (auto [drift, input] : drifts)
      flow[drift] = (instance.x[input] - point[input]) / (instance.time - now);
    std::tie(instance.time, instance.x) = std::pair(now, point);
  }
  std::vector<double> rates(model.constraint_count + model.link_count);
  instance.call(model.residual, rates.data());
  for (int link : links)
    flow[model.link_states[link]] = rates[model.constraint_count + link];
  if (int shift = find(Auxiliary::Shift); shift != noIndex)
    flow[shift] = 1;
  if (!factor(*continuous))
    return false;
  continuous->solve(flow);
  return true;
}

void Sensitivities::moveAlongFlow(double sign) {
  for (size_t direction = 0; direction < delays.size(); ++direction)
    if (delays[direction] != 0)
      for (int j = 0; j < model.variable_count; ++j)
        instance.tangents[direction].changes[j] +=
            sign * delays[direction] * flow[j];
}

void Sensitivities::beginEvent(std::span<const int> triggers) {
  std::ranges::fill(delays, 0);
  if (triggers.empty() || failure || !computeFlow(-1))
    return;
  bool isFirst = true;
  // How far a delay may be off through the errors of the integration.
  std::vector<double> slacks(delays.size());
  for (int relation : triggers) {
    int indicator = indicators[relation];
    if (indicator == noIndex)
      continue;
    const char *source =
        model.row_sources[instance.firstRelationRow() + relation];
    for (size_t direction = 0; direction < delays.size(); ++direction) {
      const auto &[varied, tangent] = instance.tangents[direction];
      double delay =
          tangent[indicator] == 0 ? 0 : -tangent[indicator] / flow[indicator];
      double &slack = slacks[direction];
      if (tangent[indicator] != 0)
        slack += (std::min(100 * experiment.tolerance, 1e-2) *
                      peaks[direction * indicators.size() + relation] +
                  1e-10 * instance.scale(indicator) / instance.scale(varied)) /
                 std::abs(flow[indicator]);
      if (!std::isfinite(delay))
        fail("this relation only touches its limit", source);
      else if (!isFirst && std::abs(delay - delays[direction]) >
                               1e-3 * std::abs(delay) + slack)
        fail("this event and another coincide, and would part for another "
             "value of '" +
                 experiment.sensitivities[direction] + "'",
             source);
      delays[direction] = delay;
    }
    isFirst = false;
  }
  inputsBefore.clear();
  for (Tie drift : drifts)
    inputsBefore.push_back(instance.x[drift.source]);
  moveAlongFlow(1);
}

void Sensitivities::copyPre() {
  for (auto &[varied, tangent] : instance.tangents)
    for (int k = 0; k < model.pre_count; ++k)
      tangent[model.pre_variables[k]] = tangent[model.pre_operands[k]];
}

void Sensitivities::solveRound() {
  if (failure)
    return;
  adoptStates();
  if (!atEvents) {
    std::vector<bool> isUnknown = dependentVariables(model, links);
    std::vector<Tie> ties;
    for (int j : std::span(model.update_variables, model.update_count)) {
      isUnknown[j] = true;
      ties.push_back({j, find(Auxiliary::Update, model.variable_names[j])});
    }
    atEvents.emplace(instance, continuousRows(model), ties, isUnknown);
  }
  copyPre();
  if (!factor(*atEvents))
    return;
  std::vector<double> reinits(2 * static_cast<size_t>(model.reinit_count));
  instance.call(model.reinits, reinits.data());
  for (auto &[varied, tangent] : instance.tangents) {
    atEvents->solve(tangent);
    // One value may be another state, which jumps too.
    std::vector<double> before = tangent;
    for (size_t k = 0; k < reinits.size() / 2; ++k)
      if (reinits[2 * k] != 0)
        tangent[model.reinit_states[k]] =
            before[find(Auxiliary::Reinit, std::to_string(k))];
  }
}

void Sensitivities::endEvent() {
  if (std::ranges::any_of(delays, [](double delay) { return delay != 0; }) &&
      !failure && computeFlow(1)) {
    moveAlongFlow(-1);
    // The rows of an input's table do not move with the event.
    for (size_t k = 0; k < drifts.size(); ++k) {
      auto [drift, input] = drifts[k];
      if (std::abs(instance.x[input] - inputsBefore[k]) >
          1e-7 * instance.scale(input))
        fail("an event that moves with a parameter coincides with a jump of " +
             instance.listVariables({&input, 1}));
      for (auto &[varied, tangent] : instance.tangents)
        tangent[drift] = 0;
    }
    complete();
  }
  copyPre();
}
