//===- Matching.h - Maximum bipartite matching ----------------------------===//
//
// Augmenting paths are found in phases of disjoint depth-first searches with
// look-ahead (Pothen and Fan). An augmentation never unmatches a row, so rows
// offered first take precedence over rows offered later.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_GRAPH_MATCHING_H
#define DAE_GRAPH_MATCHING_H

#include "dae/Graph/SparsePattern.h"

namespace dae {

struct Matching {
  Matching() = default;
  Matching(int numRows, int numColumns)
      : columnOf(numRows, noIndex), rowOf(numColumns, noIndex) {}

  void match(int row, int column) {
    columnOf[row] = column;
    rowOf[column] = row;
  }
  int size() const;
  bool isPerfect() const;

  std::vector<int> columnOf;
  std::vector<int> rowOf;
};

/// Matches as many of `rows` as possible, keeping every matched row matched.
/// Returns those of `rows` that stay unmatched.
std::vector<int> extendMatching(const SparsePattern &graph, Matching &matching,
                                std::vector<int> rows);

Matching maximumMatching(const SparsePattern &graph);

} // namespace dae

#endif // DAE_GRAPH_MATCHING_H
