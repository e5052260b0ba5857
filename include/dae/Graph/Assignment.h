//===- Assignment.h - Assignment with dual potentials ---------------------===//
//
// Solves Pryce's assignment problem (Oki, section 6.2.2): a perfect matching of
// greatest weight, and the elementwise smallest nonnegative potentials with
//
//   columnPotential[j] - rowPotential[i] >= weight(i, j),
//
// with equality on the matching. An entry where equality holds is *tight*.
//
// For the pendulum, with weights [2 . 0; . 2 0; 0 0 .], the rows get (0, 0, 2)
// and the columns (2, 2, 0).
//
//===----------------------------------------------------------------------===//

#ifndef DAE_GRAPH_ASSIGNMENT_H
#define DAE_GRAPH_ASSIGNMENT_H

#include "dae/Graph/Matching.h"

#include <optional>

namespace dae {

struct Assignment {
  /// The weight of the matching.
  long value() const;
  bool isTight(int row, int column, int weight) const {
    return columnPotential[column] - rowPotential[row] == weight;
  }

  Matching matching;
  std::vector<int> rowPotential;
  std::vector<int> columnPotential;
};

/// `weights` holds a nonnegative weight for each entry of `graph`. The column
/// potentials are at least `columnFloor`, if given. Returns nothing when there
/// is no perfect matching.
std::optional<Assignment>
solveAssignment(const SparsePattern &graph, std::span<const int> weights,
                std::span<const int> columnFloor = {});

/// The pattern of the tight entries.
SparsePattern tightPattern(const SparsePattern &graph,
                           std::span<const int> weights,
                           const Assignment &assignment);

/// Checks the duality certificate: feasible potentials, tight on a perfect
/// matching. Both are then optimal.
bool certifiesOptimality(const SparsePattern &graph,
                         std::span<const int> weights,
                         const Assignment &assignment);

} // namespace dae

#endif // DAE_GRAPH_ASSIGNMENT_H
