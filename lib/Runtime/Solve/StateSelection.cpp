//===- StateSelection.cpp - Chooses dummy derivatives by their pivots -----===//

#include "dae/Runtime/Solve/StateSelection.h"
#include "dae/Algebra/EchelonForm.h"
#include "dae/Algebra/Fields.h"

#include <algorithm>

using namespace dae;
using namespace dae::runtime;

/// A restart is costly, so a new choice must be this much better.
static constexpr double requiredGain = 2;
/// Among pivots of about one size, a column that no later row uses is better,
/// since it makes no fill.
static constexpr double gainWithoutFill = 1.5;

ColumnBasis runtime::chooseColumnBasis(const SparsePattern &pattern,
                                       std::span<const int> order,
                                       std::span<const double> values,
                                       std::span<const double> weights) {
  auto weighted = [&](int entry) {
    return std::isfinite(values[entry])
               ? values[entry] * weights[pattern.column(entry)]
               : 0;
  };
  auto merit = [](const SparseEntry<double> &entry, int uses) {
    return std::abs(entry.value) * (uses == 0 ? gainWithoutFill : 1);
  };
  std::optional<SparseVector<double>> pivots =
      choosePivots<FloatingField>(pattern, order, weighted, merit);
  if (!pivots)
    return {{}, -std::numeric_limits<double>::infinity()};
  ColumnBasis basis;
  for (auto [column, value] : *pivots) {
    basis.columns.push_back(column);
    basis.logVolume += std::log(std::abs(value));
  }
  std::ranges::sort(basis.columns);
  return basis;
}

StateSelection::StateSelection(Instance &instance)
    : instance(instance), arrays(ArraySelection::findAll(instance)),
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
    std::vector<int> order = fillReducingRowOrder(pattern);
    std::vector<int> lastRows(links.size());
    for (int row : order)
      for (int column : pattern.row(row))
        lastRows[column] = row;
    sets.push_back({std::move(pattern), std::move(order), std::move(links),
                    model.pivot_starts[first], std::move(lastRows)});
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

/// Whether each row's best pivot is a dummy that no later row uses. Elimination
/// would then change no entry, and end with the present choice.
bool StateSelection::isClearlyBest(const Set &set) const {
  const SparsePattern &pattern = set.pattern;
  for (int row = 0; row < pattern.numRows(); ++row) {
    double best = 0;
    double bestOther = 0;
    for (int k = pattern.rowStart(row); k < pattern.rowStart(row + 1); ++k) {
      int link = set.links[pattern.column(k)];
      bool isLast = set.lastRows[pattern.column(k)] == row;
      double merit = std::abs(pivots[set.firstEntry + k]) *
                     instance.model.link_weights[link] *
                     (isActive[link] ? 1 : requiredGain) *
                     (isLast ? gainWithoutFill : 1);
      double &greatest = isLast && !isActive[link] ? best : bestOther;
      if (!std::isfinite(merit))
        return false;
      greatest = std::max(greatest, merit);
    }
    if (best <= bestOther)
      return false;
  }
  return true;
}

bool StateSelection::update(const Set &set) {
  if (isClearlyBest(set))
    return false;
  std::span<const double> values = std::span(pivots).subspan(set.firstEntry);
  auto choose = [&](auto factor) {
    std::vector<double> weights;
    for (size_t j = 0; j < set.links.size(); ++j)
      weights.push_back(instance.model.link_weights[set.links[j]] *
                        factor(static_cast<int>(j)));
    return chooseColumnBasis(set.pattern, set.order, values, weights);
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
  if (!sets.empty())
    instance.call(instance.model.pivots, pivots.data());
  bool changed = false;
  for (ArraySelection &array : arrays)
    changed |= array.update(isActive);
  for (const Set &set : sets)
    changed |= update(set);
  if (changed)
    listActiveLinks();
  return changed;
}

bool StateSelection::wouldChange() {
  std::vector<int> present = active;
  bool changes = update();
  if (changes)
    adopt(present);
  return changes;
}

void StateSelection::adopt(std::span<const int> links) {
  isActive.assign(isActive.size(), false);
  for (int link : links)
    isActive[link] = true;
  listActiveLinks();
}
