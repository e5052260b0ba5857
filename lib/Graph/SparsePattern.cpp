//===- SparsePattern.cpp - Nonzero pattern of a matrix --------------------===//

#include "dae/Graph/SparsePattern.h"

#include <algorithm>
#include <array>
#include <colamd.h>
#include <numeric>

using namespace dae;

SparsePattern SparsePattern::transposed() const {
  SparsePattern result(numRows());
  result.starts.assign(columnCount + 1, 0);
  for (int column : columns)
    ++result.starts[column + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(),
                   result.starts.begin());
  result.columns.resize(columns.size());
  std::vector<int> next = result.starts;
  for (int i = 0; i < numRows(); ++i)
    for (int column : row(i))
      result.columns[next[column]++] = i;
  return result;
}

std::vector<int> dae::fillReducingRowOrder(const SparsePattern &pattern) {
  int size = pattern.numRows();
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  if (size <= 2)
    return order;
  // COLAMD orders the columns of the transpose for any later choice of pivots.
  std::vector<int> workspace = pattern.entryColumns();
  workspace.resize(
      colamd_recommended(pattern.numEntries(), pattern.numColumns(), size));
  std::vector<int> permutation = pattern.rowStarts();
  std::array<int, COLAMD_STATS> statistics{};
  if (colamd(pattern.numColumns(), size, static_cast<int>(workspace.size()),
             workspace.data(), permutation.data(), nullptr, statistics.data()))
    std::copy_n(permutation.begin(), size, order.begin());
  return order;
}
