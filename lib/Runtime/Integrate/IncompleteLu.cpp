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
  const double *next = values.data();
  for (int row = 0; row < std::ssize(work); ++row) {
    double largest = 0;
    auto take = [&](int column) {
      largest = std::max(largest, std::abs(work[column] = *next++));
    };
    std::ranges::for_each(lower.pattern.row(row), take);
    take(row);
    std::ranges::for_each(upper.pattern.row(row), take);
    if (largest == 0)
      return false;
    double diagonal = work[row];
    for (int above : lower.pattern.row(row))
      for (int k = upper.pattern.rowStart(above);
           k < upper.pattern.rowStart(above + 1); ++k)
        work[upper.pattern.column(k)] -= work[above] * upper.values[k];
    // Any other pivot is a change of rank one, and costs one more iteration.
    bool hasCancelled =
        !(std::abs(work[row]) > 1e-12 * std::abs(diagonal) + 1e-300);
    inversePivots[row] = 1 / (hasCancelled ? largest : work[row]);
    for (Triangle *part : {&lower, &upper})
      for (int k = part->pattern.rowStart(row);
           k < part->pattern.rowStart(row + 1); ++k)
        part->values[k] = work[part->pattern.column(k)] * inversePivots[row];
  }
  return true;
}

/// Each row takes its nearest neighbour last, since that has only just been
/// computed.
void IncompleteLu::solve(std::span<double> vector) const {
  int size = static_cast<int>(vector.size());
  // A solution that decays along the rows would end in slow subnormal numbers.
  auto store = [&](int row, double value) {
    vector[row] = value;
    if (std::abs(value) < 1e-280) [[unlikely]]
      vector[row] = 0;
  };
  for (int row = 0; row < size; ++row) {
    double sum = vector[row] * inversePivots[row];
    for (int k = lower.pattern.rowStart(row);
         k < lower.pattern.rowStart(row + 1); ++k)
      sum -= lower.values[k] * vector[lower.pattern.column(k)];
    store(row, sum);
  }
  for (int row = size - 1; row >= 0; --row) {
    double sum = vector[row];
    for (int k = upper.pattern.rowStart(row + 1) - 1;
         k >= upper.pattern.rowStart(row); --k)
      sum -= upper.values[k] * vector[upper.pattern.column(k)];
    store(row, sum);
  }
}
