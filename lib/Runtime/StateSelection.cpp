//===- StateSelection.cpp - Chooses dummy derivatives by their pivots -----===//

#include "dae/Runtime/StateSelection.h"
#include "dae/Algebra/EchelonForm.h"
#include "dae/Algebra/Fields.h"

#include <algorithm>

using namespace dae;
using namespace dae::runtime;

/// A restart is costly, so a new choice must be this much better.
static constexpr double requiredGain = 2;

ColumnBasis runtime::chooseColumnBasis(const SparsePattern &pattern,
                                       std::span<const double> values,
                                       std::span<const double> weights) {
  EchelonForm<FloatingField> echelon(pattern.numColumns());
  ColumnBasis basis;
  for (int i = 0; i < pattern.numRows(); ++i) {
    SparseVector<double> row;
    for (int k = pattern.rowStart(i); k < pattern.rowStart(i + 1); ++k)
      if (double value = values[k] * weights[pattern.column(k)];
          value != 0 && std::isfinite(value))
        row.push_back({pattern.column(k), value});
    auto reduction = echelon.reduce(row);
    if (reduction.remainder.empty())
      return {{}, -INFINITY};
    size_t pivot = bestPosition(
        reduction.remainder, [](auto entry) { return std::abs(entry.value); });
    basis.columns.push_back(reduction.remainder[pivot].index);
    basis.logVolume += std::log(std::abs(reduction.remainder[pivot].value));
    echelon.addPivot(std::move(reduction), pivot, i);
  }
  std::ranges::sort(basis.columns);
  return basis;
}

StateSelection::StateSelection(Instance &instance)
    : instance(instance),
      isActive(instance.model.link_active,
               instance.model.link_active + instance.model.link_count) {
  const dae_model &model = instance.model;
  for (int first = 0, end = 0; first < model.pivot_row_count; first = end) {
    while (end < model.pivot_row_count &&
           model.pivot_sets[end] == model.pivot_sets[first])
      ++end;
    std::vector<int> links(model.pivot_columns + model.pivot_starts[first],
                           model.pivot_columns + model.pivot_starts[end]);
    std::ranges::sort(links);
    links.erase(std::unique(links.begin(), links.end()), links.end());
    SparsePattern pattern(static_cast<int>(links.size()));
    for (int row = first; row < end; ++row) {
      for (int k = model.pivot_starts[row]; k < model.pivot_starts[row + 1];
           ++k)
        pattern.addEntry(static_cast<int>(
            std::ranges::lower_bound(links, model.pivot_columns[k]) -
            links.begin()));
      pattern.finishRow();
    }
    sets.push_back(
        {std::move(pattern), std::move(links), model.pivot_starts[first]});
    pivots.resize(model.pivot_starts[end]);
  }
  listActiveLinks();
}

void StateSelection::listActiveLinks() {
  active.clear();
  for (int link = 0; link < instance.model.link_count; ++link)
    if (isActive[link])
      active.push_back(link);
}

bool StateSelection::update(const Set &set) {
  std::span<const double> values = std::span(pivots).subspan(set.firstEntry);
  auto choose = [&](auto factor) {
    std::vector<double> weights;
    for (size_t j = 0; j < set.links.size(); ++j)
      weights.push_back(instance.model.link_weights[set.links[j]] *
                        factor(static_cast<int>(j)));
    return chooseColumnBasis(set.pattern, values, weights);
  };
  auto isDummy = [&](int j) { return !isActive[set.links[j]]; };
  ColumnBasis proposal =
      choose([&](int j) { return isDummy(j) ? requiredGain : 1; });
  if (std::ranges::all_of(proposal.columns, isDummy))
    return false;
  ColumnBasis current =
      choose([&](int j) { return isDummy(j) ? requiredGain : 0; });
  if (proposal.logVolume <= current.logVolume)
    return false;
  for (int link : set.links)
    isActive[link] = true;
  for (int j : proposal.columns)
    isActive[set.links[j]] = false;
  return true;
}

bool StateSelection::update() {
  if (sets.empty())
    return false;
  instance.call(instance.model.pivots, pivots.data());
  bool changed = false;
  for (const Set &set : sets)
    changed |= update(set);
  if (changed)
    listActiveLinks();
  return changed;
}
