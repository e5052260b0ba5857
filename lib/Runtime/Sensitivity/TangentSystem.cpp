//===- TangentSystem.cpp - Rows, linearised at a point --------------------===//

#include "dae/Runtime/Sensitivity/TangentSystem.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>

using namespace dae;
using namespace dae::runtime;

TangentSystem::TangentSystem(Instance &instance, std::vector<int> givenRows,
                             std::vector<Tie> givenTies,
                             const std::vector<bool> &isUnknown)
    : instance(instance), rows(std::move(givenRows)),
      ties(std::move(givenTies)), columns(isUnknown.size(), noIndex) {
  for (int j = 0; j < std::ssize(isUnknown); ++j) {
    if (isUnknown[j]) {
      columns[j] = static_cast<int>(unknowns.size());
      unknowns.push_back(j);
    }
  }
  SparsePattern pattern(static_cast<int>(unknowns.size()));
  auto addRow = [&](std::span<const int> variables) {
    for (int j : variables)
      columns[j] == noIndex ? known.addEntry(j) : pattern.addEntry(columns[j]);
    known.finishRow();
    pattern.finishRow();
  };
  for (int row : rows)
    addRow(instance.partialVariables(row));
  for (auto [variable, source] : ties)
    addRow(std::span<const int>(std::array{variable, source})
               .first(source == noIndex ? 1 : 2));
  rightSide.resize(pattern.numRows());
  if (!unknowns.empty() && rightSide.size() == unknowns.size())
    lu.emplace(pattern);
}

bool TangentSystem::factor() {
  if (!lu)
    return rightSide.size() == unknowns.size();
  values.clear();
  knownValues.clear();
  infinities.clear();
  auto add = [&](int j, double partial) {
    (columns[j] == noIndex ? knownValues : values).push_back(partial);
  };
  for (int row : rows) {
    const double *partial = instance.evaluateRow(row).data();
    for (int j : instance.partialVariables(row)) {
      bool isFinite = std::isfinite(*++partial);
      if (!isFinite)
        infinities.emplace_back(row, j);
      add(j, isFinite ? *partial : 0);
    }
  }
  for (auto [variable, source] : ties) {
    add(variable, 1);
    if (source != noIndex)
      add(source, -1);
  }
  return isFactored = isFactored ? lu->refactor(values) : lu->factor(values);
}

const char *TangentSystem::sourceOfInfinity() const {
  return infinities.empty()
             ? ""
             : instance.model.row_sources[infinities.front().first];
}

void TangentSystem::solve(std::span<double> tangent, int seeded) {
  if (!lu)
    return;
  for (int i = 0; i < known.numRows(); ++i) {
    double sum = i < std::ssize(rows) && rows[i] == seeded;
    for (int k = known.rowStart(i); k < known.rowStart(i + 1); ++k)
      sum -= knownValues[k] * tangent[known.column(k)];
    rightSide[i] = sum;
  }
  lu->solve(rightSide);
  for (size_t k = 0; k < unknowns.size(); ++k)
    tangent[unknowns[k]] = rightSide[k];
  // An infinite slope does no harm where nothing moves.
  if (std::ranges::any_of(
          infinities, [&](auto entry) { return tangent[entry.second] != 0; }))
    for (int j : unknowns)
      tangent[j] = NAN;
}

std::vector<bool>
runtime::dependentVariables(const dae_model &model,
                            std::span<const int> activeLinks) {
  std::vector<bool> result(model.variable_count);
  for (int j = 0; j < model.variable_count; ++j)
    result[j] = model.variable_kinds[j] == DAE_UNKNOWN;
  for (int link : activeLinks)
    result[model.link_states[link]] = false;
  return result;
}

std::vector<int> runtime::continuousRows(const dae_model &model) {
  std::vector<int> rows(model.equation_count - model.update_count);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

/// Two variables with one node of the tape have one tangent.
std::vector<int> runtime::variablesOfOutputs(const dae_model &model) {
  const int *nodes = model.tape_roots + model.constraint_count +
                     model.link_count + model.relation_count +
                     2L * model.delay_count + model.assertion_count;
  std::unordered_map<int, int> variableAt;
  for (int j = 0; j < model.variable_count; ++j)
    variableAt.emplace(nodes[j], j);
  std::vector<int> variables;
  for (int node : std::span(nodes + model.variable_count, model.output_count))
    variables.push_back(variableAt.at(node));
  return variables;
}
