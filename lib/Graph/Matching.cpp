//===- Matching.cpp - Maximum bipartite matching --------------------------===//

#include "dae/Graph/Matching.h"

#include <algorithm>
#include <numeric>

using namespace dae;

int Matching::size() const {
  return static_cast<int>(
      std::ranges::count_if(columnOf, [](int j) { return j != noIndex; }));
}

bool Matching::isPerfect() const {
  return columnOf.size() == rowOf.size() &&
         size() == static_cast<int>(rowOf.size());
}

namespace {
class Augmenter {
public:
  Augmenter(const SparsePattern &graph, Matching &matching)
      : graph(graph), matching(matching), visitedIn(graph.numColumns(), 0),
        lookAhead(graph.rowStarts()) {}

  void startPhase() { ++phase; }

  bool augmentFrom(int root) {
    path.assign(1, {root, 0});
    while (!path.empty()) {
      if (int column = freeColumn(path.back().row); column != noIndex) {
        flipPath(column);
        return true;
      }
      int column = nextUnvisitedColumn(path.back());
      if (column == noIndex)
        path.pop_back();
      else
        path.push_back({matching.rowOf[column], 0});
    }
    return false;
  }

private:
  struct Step {
    int row;
    size_t tried;
  };

  int freeColumn(int row) {
    for (int &entry = lookAhead[row]; entry < graph.rowStart(row + 1); ++entry)
      if (matching.rowOf[graph.column(entry)] == noIndex)
        return graph.column(entry);
    return noIndex;
  }

  int nextUnvisitedColumn(Step &step) {
    std::span<const int> columns = graph.row(step.row);
    while (step.tried < columns.size()) {
      // Alternating the direction keeps phases from repeating a bad search.
      size_t k = step.tried++;
      int column = columns[phase % 2 ? k : columns.size() - 1 - k];
      if (visitedIn[column] != phase) {
        visitedIn[column] = phase;
        return column;
      }
    }
    return noIndex;
  }

  void flipPath(int column) {
    for (; !path.empty(); path.pop_back()) {
      int released = matching.columnOf[path.back().row];
      matching.match(path.back().row, column);
      column = released;
    }
  }

  const SparsePattern &graph;
  Matching &matching;
  std::vector<int> visitedIn;
  std::vector<int> lookAhead;
  std::vector<Step> path;
  int phase = 0;
};
} // namespace

std::vector<int> dae::extendMatching(const SparsePattern &graph,
                                     Matching &matching,
                                     std::vector<int> rows) {
  Augmenter augmenter(graph, matching);
  size_t matchedInPhase = 0;
  do {
    augmenter.startPhase();
    matchedInPhase = std::erase_if(rows, [&](int row) {
      return matching.columnOf[row] != noIndex || augmenter.augmentFrom(row);
    });
  } while (matchedInPhase > 0);
  return rows;
}

Matching dae::maximumMatching(const SparsePattern &graph) {
  Matching matching(graph.numRows(), graph.numColumns());
  std::vector<int> rows(graph.numRows());
  std::iota(rows.begin(), rows.end(), 0);
  extendMatching(graph, matching, std::move(rows));
  return matching;
}
