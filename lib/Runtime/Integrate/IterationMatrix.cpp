//===- IterationMatrix.cpp - The matrix of an implicit step ---------------===//

#include "IterationMatrix.h"

#include <algorithm>
#include <utility>

using namespace dae;
using namespace dae::runtime;

std::vector<int> runtime::arrangeRows(const dae_model &model,
                                      const std::vector<int> &activeLinks) {
  std::vector<int> rows(model.unknown_count, noIndex);
  for (int link : activeLinks)
    rows[model.link_states[link]] = model.constraint_count + link;
  int constraint = 0;
  for (int &row : rows)
    if (row == noIndex)
      row = constraint++;
  return rows;
}

IterationMatrix::IterationMatrix(const dae_model &model,
                                 const std::vector<int> &activeLinks,
                                 LinearSolver wanted)
    : model(model), wanted(wanted), modelRows(arrangeRows(model, activeLinks)),
      pattern(model.unknown_count), rateEntries(model.unknown_count, noIndex) {
  std::vector<std::pair<int, int>> entries;
  for (int row = 0; row < model.unknown_count; ++row) {
    bool isLink = modelRows[row] >= model.constraint_count;
    bool lacksRate = isLink;
    entries.clear();
    for (int k = model.jacobian_starts[modelRows[row]];
         k < model.jacobian_starts[modelRows[row] + 1]; ++k) {
      entries.emplace_back(model.jacobian_columns[k], k);
      lacksRate &= model.jacobian_columns[k] != row;
    }
    if (lacksRate)
      entries.emplace_back(row, noIndex);
    if (!std::ranges::is_sorted(entries))
      std::ranges::sort(entries);
    for (auto [column, source] : entries) {
      if (isLink && column == row)
        rateEntries[row] = pattern.numEntries();
      pattern.addEntry(column);
      sources.push_back(source);
    }
    pattern.finishRow();
  }
  values.resize(sources.size());
  if (model.unknown_count > 0)
    system = makeLinearSystem(pattern, wanted,
                              model.constraint_count > 0 ? Purpose::Dae
                                                         : Purpose::Ode);
}

bool IterationMatrix::factor(std::span<const double> modelJacobian,
                             double newRateFactor) {
  rateFactor = newRateFactor;
  if (!system)
    return true;
  for (int row = 0; row < pattern.numRows(); ++row) {
    double sign = rateEntries[row] == noIndex ? 1 : -1;
    for (int k = pattern.rowStart(row); k < pattern.rowStart(row + 1); ++k) {
      double value = sources[k] == noIndex ? 0 : modelJacobian[sources[k]];
      // An infinite slope, as of a root at zero, only slows Newton's method.
      values[k] = std::isfinite(value) ? sign * value : 0;
    }
    if (rateEntries[row] != noIndex)
      values[rateEntries[row]] += rateFactor;
  }
  if (wanted == LinearSolver::Auto && numFailures > 8) {
    system = makeLinearSystem(pattern, wanted, Purpose::Exact);
    numFailures = 0;
  }
  system->shift = rateFactor;
  return system->factor(values);
}

bool IterationMatrix::solve(std::span<double> vector,
                            std::span<const double> errors) {
  bool isSolved = !system || system->solve(vector, errors);
  numFailures = isSolved ? std::max(numFailures - 0.05, 0.0) : numFailures + 1;
  return isSolved;
}

std::vector<double> IterationMatrix::respond(std::span<const double> changes) {
  std::vector<double> result(modelRows.size());
  std::ranges::transform(modelRows, result.begin(), [&](int row) {
    return row < model.constraint_count ? -changes[row] : changes[row];
  });
  if (system)
    system->estimate(result);
  return result;
}

long IterationMatrix::takeNumIterations() {
  return system ? std::exchange(system->numIterations, 0) : 0;
}
