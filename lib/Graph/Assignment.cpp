//===- Assignment.cpp - Assignment with dual potentials -------------------===//

#include "dae/Graph/Assignment.h"
#include "dae/Graph/DulmageMendelsohn.h"

#include <algorithm>
#include <limits>
#include <numeric>

using namespace dae;

long Assignment::value() const {
  return std::reduce(columnPotential.begin(), columnPotential.end(), 0L) -
         std::reduce(rowPotential.begin(), rowPotential.end(), 0L);
}

SparsePattern dae::tightPattern(const SparsePattern &graph,
                                std::span<const int> weights,
                                const Assignment &assignment) {
  SparsePattern tight(graph.numColumns());
  for (int i = 0; i < graph.numRows(); ++i) {
    for (int k = graph.rowStart(i); k < graph.rowStart(i + 1); ++k)
      if (assignment.isTight(i, graph.column(k), weights[k]))
        tight.addEntry(graph.column(k));
    tight.finishRow();
  }
  return tight;
}

/// Raises the potentials of `part`, which has more rows than tight columns,
/// until another entry turns tight. Every optimal solution lies at least that
/// high on the part, which is why the result is the smallest.
static void raise(const SparsePattern &graph, std::span<const int> weights,
                  const GraphPart &part, Assignment &assignment) {
  std::vector<bool> inside(graph.numColumns());
  for (int j : part.columns)
    inside[j] = true;
  int step = std::numeric_limits<int>::max();
  for (int i : part.rows)
    for (int k = graph.rowStart(i); k < graph.rowStart(i + 1); ++k)
      if (int j = graph.column(k); !inside[j])
        step = std::min(step, assignment.columnPotential[j] -
                                  assignment.rowPotential[i] - weights[k]);
  for (int i : part.rows)
    assignment.rowPotential[i] += step;
  for (int j : part.columns)
    assignment.columnPotential[j] += step;
}

std::optional<Assignment>
dae::solveAssignment(const SparsePattern &graph, std::span<const int> weights,
                     std::span<const int> columnFloor) {
  if (!maximumMatching(graph).isPerfect())
    return std::nullopt;
  int size = graph.numRows();
  Assignment result{Matching(size, size), std::vector<int>(size),
                    std::vector<int>(size)};
  std::ranges::copy(columnFloor, result.columnPotential.begin());
  for (int k = 0; k < graph.numEntries(); ++k) {
    int &potential = result.columnPotential[graph.column(k)];
    potential = std::max(potential, weights[k]);
  }

  std::vector<int> unmatched(size);
  std::iota(unmatched.begin(), unmatched.end(), 0);
  while (true) {
    SparsePattern tight = tightPattern(graph, weights, result);
    unmatched = extendMatching(tight, result.matching, std::move(unmatched));
    if (unmatched.empty())
      return result;
    raise(graph, weights, overdeterminedPart(tight, result.matching), result);
  }
}

bool dae::certifiesOptimality(const SparsePattern &graph,
                              std::span<const int> weights,
                              const Assignment &assignment) {
  if (!assignment.matching.isPerfect())
    return false;
  for (int i = 0; i < graph.numRows(); ++i) {
    bool tightOnMatching = false;
    for (int k = graph.rowStart(i); k < graph.rowStart(i + 1); ++k) {
      int j = graph.column(k);
      int slack = assignment.columnPotential[j] - assignment.rowPotential[i] -
                  weights[k];
      if (slack < 0)
        return false;
      tightOnMatching |= slack == 0 && assignment.matching.columnOf[i] == j &&
                         assignment.matching.rowOf[j] == i;
    }
    if (!tightOnMatching)
      return false;
  }
  return true;
}
