//===- IncompleteLu.cpp - LU factors without fill -------------------------===//

#include "IncompleteLu.h"

#include <algorithm>
#include <cmath>

using namespace dae;
using namespace dae::runtime;

IncompleteLu::IncompleteLu(const SparsePattern &pattern)
    : lower{SparsePattern(pattern.numRows())}, upper(lower),
      inversePivots(pattern.numRows()) {
  for (int row = 0; row < pattern.numRows(); ++row) {
    for (int column : pattern.row(row))
      if (column != row)
        (column < row ? lower : upper).pattern.addEntry(column);
    lower.pattern.finishRow();
    upper.pattern.finishRow();
  }
  lower.values.resize(lower.pattern.numEntries());
  upper.values.resize(upper.pattern.numEntries());
}

bool IncompleteLu::factor(std::span<const double> values) {
  // The present row. What falls elsewhere is overwritten before it is read.
  std::vector<double> work(inversePivots.size());
  // For each column, the last row that has had an entry in it.
  std::vector<int> lastRows(work.size(), -1);
  dropped = 0;
  double largestPivot = 0;
  const double *next = values.data();
  for (int row = 0; row < std::ssize(work); ++row) {
    double largest = 0;
    auto take = [&](int column) {
      largest = std::max(largest, std::abs(work[column] = *next++));
      lastRows[column] = row;
    };
    std::ranges::for_each(lower.pattern.row(row), take);
    take(row);
    std::ranges::for_each(upper.pattern.row(row), take);
    if (largest == 0)
      return false;
    double diagonal = work[row];
    double fill = 0;
    for (int above : lower.pattern.row(row)) {
      for (int k = upper.pattern.rowStart(above);
           k < upper.pattern.rowStart(above + 1); ++k) {
        int column = upper.pattern.column(k);
        double term = work[above] * upper.values[k];
        work[column] -= term;
        fill += lastRows[column] == row ? 0 : std::abs(term);
      }
    }
    dropped = std::max(dropped, fill);
    largestPivot = std::max(largestPivot, std::abs(work[row]));
    // Any other pivot is a change of rank one, and costs one more iteration.
    bool hasCancelled =
        !(std::abs(work[row]) > 1e-12 * std::abs(diagonal) + 1e-300);
    inversePivots[row] = 1 / (hasCancelled ? largest : work[row]);
    for (Triangle *part : {&lower, &upper})
      for (int k = part->pattern.rowStart(row);
           k < part->pattern.rowStart(row + 1); ++k)
        part->values[k] = work[part->pattern.column(k)] * inversePivots[row];
  }
  // Unlike units swell the sum of a row, but not its pivot.
  dropped = std::min(dropped, largestPivot);
  return true;
}

/// A row mostly needs the result of the last. That stays in a register and is
/// taken last, since the wait for it bounds the speed.
void IncompleteLu::solve(std::span<double> vector) const {
  int size = static_cast<int>(vector.size());
  double last = 0;
  // A solution that decays along the rows would end in slow subnormal numbers.
  auto store = [&](int row, double value) {
    last = value;
    vector[row] = std::abs(value) < 1e-280 ? 0 : value;
    if (row % 16 == 0)
      last = vector[row];
  };
  const int *starts = lower.pattern.rowStarts().data();
  const int *columns = lower.pattern.entryColumns().data();
  const double *values = lower.values.data();
  for (int row = 0; row < size; ++row) {
    double sum = vector[row] * inversePivots[row];
    int k = starts[row];
    for (int end = starts[row + 1]; k < end && columns[k] != row - 1; ++k)
      sum -= values[k] * vector[columns[k]];
    store(row, k < starts[row + 1] ? sum - values[k] * last : sum);
  }
  starts = upper.pattern.rowStarts().data();
  columns = upper.pattern.entryColumns().data();
  values = upper.values.data();
  for (int row = size - 1; row >= 0; --row) {
    double sum = vector[row];
    int k = starts[row + 1] - 1;
    for (int first = starts[row]; k >= first && columns[k] != row + 1; --k)
      sum -= values[k] * vector[columns[k]];
    store(row, k >= starts[row] ? sum - values[k] * last : sum);
  }
}
