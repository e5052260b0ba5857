//===- BlockTriangular.cpp - Block triangular form ------------------------===//

#include "dae/Graph/BlockTriangular.h"

#include <algorithm>
#include <limits>

using namespace dae;

SparsePattern dae::triangularBlocks(const SparsePattern &graph,
                                    const Matching &matching) {
  constexpr int finished = std::numeric_limits<int>::max();
  struct Visit {
    int row;
    int entry;
    int position; // of the row in `open`
  };
  SparsePattern blocks(graph.numRows());
  // The earliest position in `open` that each row is known to reach.
  std::vector<int> lowest(graph.numRows(), noIndex);
  std::vector<int> open;
  std::vector<Visit> visits;
  auto enter = [&](int row) {
    lowest[row] = static_cast<int>(open.size());
    visits.push_back({row, graph.rowStart(row), lowest[row]});
    open.push_back(row);
  };

  for (int root = 0; root < graph.numRows(); ++root) {
    if (lowest[root] == noIndex && matching.columnOf[root] != noIndex)
      enter(root);
    while (!visits.empty()) {
      auto &[row, entry, position] = visits.back();
      if (entry < graph.rowStart(row + 1)) {
        int next = matching.rowOf[graph.column(entry)];
        if (next != noIndex && lowest[next] == noIndex) {
          enter(next);
          continue;
        }
        if (next != noIndex)
          lowest[row] = std::min(lowest[row], lowest[next]);
        ++entry;
        continue;
      }
      if (lowest[row] == position) {
        std::span<int> block = std::span(open).subspan(position);
        std::ranges::sort(block);
        blocks.addRow(block);
        for (int member : block)
          lowest[member] = finished;
        open.resize(position);
      }
      visits.pop_back();
    }
  }
  return blocks;
}
