//===- DulmageMendelsohn.cpp - The ill-posed parts of a system ------------===//

#include "dae/Graph/DulmageMendelsohn.h"

#include <algorithm>

using namespace dae;

/// Follows alternating paths from the unmatched rows.
static GraphPart reachFromUnmatched(const SparsePattern &graph,
                                    const std::vector<int> &columnOf,
                                    const std::vector<int> &rowOf) {
  GraphPart part;
  for (int i = 0; i < graph.numRows(); ++i)
    if (columnOf[i] == noIndex)
      part.rows.push_back(i);
  std::vector<bool> reached(graph.numColumns());
  for (size_t next = 0; next < part.rows.size(); ++next) {
    for (int j : graph.row(part.rows[next])) {
      if (reached[j])
        continue;
      reached[j] = true;
      part.columns.push_back(j);
      part.rows.push_back(rowOf[j]);
    }
  }
  std::ranges::sort(part.rows);
  std::ranges::sort(part.columns);
  return part;
}

GraphPart dae::overdeterminedPart(const SparsePattern &graph,
                                  const Matching &maximum) {
  return reachFromUnmatched(graph, maximum.columnOf, maximum.rowOf);
}

GraphPart dae::underdeterminedPart(const SparsePattern &graph,
                                   const Matching &maximum) {
  GraphPart part =
      reachFromUnmatched(graph.transposed(), maximum.rowOf, maximum.columnOf);
  std::swap(part.rows, part.columns);
  return part;
}
