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

/// COLAMD orders the columns of the transpose for any later choice of pivots.
static std::vector<int> minimumDegreeOrder(const SparsePattern &pattern) {
  int size = pattern.numRows();
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  if (size <= 2)
    return order;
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

std::vector<int> dae::fillReducingRowOrder(const SparsePattern &pattern) {
  // A row that has a column to itself can pivot there without any fill.
  SparsePattern rowsOf = pattern.transposed();
  std::vector<size_t> uses(pattern.numColumns());
  std::vector<bool> isPlaced(pattern.numRows());
  std::vector<int> order;
  auto placeRowsOf = [&](int column) {
    for (int row : rowsOf.row(column)) {
      if (!isPlaced[row])
        order.push_back(row);
      isPlaced[row] = true;
    }
  };
  for (int column = 0; column < pattern.numColumns(); ++column)
    if ((uses[column] = rowsOf.row(column).size()) == 1)
      placeRowsOf(column);
  for (size_t next = 0; next < order.size(); ++next)
    for (int column : pattern.row(order[next]))
      if (--uses[column] == 1)
        placeRowsOf(column);

  std::vector<int> rest;
  SparsePattern restPattern(pattern.numColumns());
  for (int row = 0; row < pattern.numRows(); ++row) {
    if (!isPlaced[row]) {
      rest.push_back(row);
      restPattern.addRow(pattern.row(row));
    }
  }
  for (int position : minimumDegreeOrder(restPattern))
    order.push_back(rest[position]);
  return order;
}

std::vector<int> dae::descendingRowOrder(const SparsePattern &pattern,
                                         std::span<const int> levels) {
  std::vector<int> order = fillReducingRowOrder(pattern);
  std::vector<std::pair<int, size_t>> keys(order.size());
  for (size_t position = 0; position < order.size(); ++position)
    keys[order[position]] = {-levels[order[position]], position};
  std::ranges::sort(order, {}, [&](int row) { return keys[row]; });
  return order;
}
