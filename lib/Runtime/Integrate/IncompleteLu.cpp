//===- IncompleteLu.cpp - LU factors without fill -------------------------===//

#include "IncompleteLu.h"

#include <algorithm>
#include <cmath>

using namespace dae;
using namespace dae::runtime;

IncompleteLu::IncompleteLu(const SparsePattern &pattern)
    : pattern(pattern), diagonals(pattern.numRows()) {
  for (int row = 0; row < pattern.numRows(); ++row)
    diagonals[row] = pattern.rowStart(row) +
                     static_cast<int>(std::ranges::find(pattern.row(row), row) -
                                      pattern.row(row).begin());
}

bool IncompleteLu::factor(std::span<const double> values) {
  factors.assign(values.begin(), values.end());
  std::vector<int> entryOf(pattern.numRows(), noIndex);
  for (int row = 0; row < pattern.numRows(); ++row) {
    int first = pattern.rowStart(row);
    int end = pattern.rowStart(row + 1);
    double largest = 0;
    for (int k = first; k < end; ++k) {
      entryOf[pattern.column(k)] = k;
      largest = std::max(largest, std::abs(factors[k]));
    }
    for (int k = first; k < diagonals[row]; ++k) {
      int above = pattern.column(k);
      for (int u = diagonals[above] + 1; u < pattern.rowStart(above + 1); ++u)
        if (int target = entryOf[pattern.column(u)]; target >= first)
          factors[target] -= factors[k] * factors[u];
    }
    if (largest == 0)
      return false;
    // Any other pivot is a change of rank one, and costs one more iteration.
    double &pivot = factors[diagonals[row]];
    bool hasCancelled =
        !(std::abs(pivot) > 1e-12 * std::abs(values[diagonals[row]]) + 1e-300);
    pivot = 1 / (hasCancelled ? largest : pivot);
    for (int k = diagonals[row] + 1; k < end; ++k)
      factors[k] *= pivot;
  }
  return true;
}

/// Each row takes its nearest neighbour last, since that has only just been
/// computed.
void IncompleteLu::solve(std::span<double> vector) const {
  const int *starts = pattern.rowStarts().data();
  const int *columns = pattern.entryColumns().data();
  // A solution that decays along the rows would end in slow subnormal numbers.
  auto flushed = [](double value) {
    if (std::abs(value) < 1e-280) [[unlikely]]
      return 0.0;
    return value;
  };
  for (int row = 0; row < pattern.numRows(); ++row) {
    double sum = vector[row];
    for (int k = starts[row]; k < diagonals[row]; ++k)
      sum -= factors[k] * vector[columns[k]];
    vector[row] = flushed(sum * factors[diagonals[row]]);
  }
  for (int row = pattern.numRows() - 1; row >= 0; --row) {
    double sum = vector[row];
    for (int k = starts[row + 1] - 1; k > diagonals[row]; --k)
      sum -= factors[k] * vector[columns[k]];
    vector[row] = flushed(sum);
  }
}
