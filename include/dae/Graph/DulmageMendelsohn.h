//===- DulmageMendelsohn.h - The ill-posed parts of a system --------------===//
//
// The coarse Dulmage-Mendelsohn decomposition. The parts are the same for every
// maximum matching, and all that lies outside them is square and matched.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_GRAPH_DULMAGEMENDELSOHN_H
#define DAE_GRAPH_DULMAGEMENDELSOHN_H

#include "dae/Graph/Matching.h"

namespace dae {

/// Rows and columns, each in ascending order.
struct GraphPart {
  std::vector<int> rows;
  std::vector<int> columns;
};

/// The rows that some maximum matching leaves out, and their fewer columns.
GraphPart overdeterminedPart(const SparsePattern &graph,
                             const Matching &maximum);

/// The columns that some maximum matching leaves out, and their fewer rows.
GraphPart underdeterminedPart(const SparsePattern &graph,
                              const Matching &maximum);

} // namespace dae

#endif // DAE_GRAPH_DULMAGEMENDELSOHN_H
