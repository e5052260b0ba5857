//===- BlockTriangular.h - Block triangular form --------------------------===//

#ifndef DAE_GRAPH_BLOCKTRIANGULAR_H
#define DAE_GRAPH_BLOCKTRIANGULAR_H

#include "dae/Graph/Matching.h"

namespace dae {

/// Groups the matched rows into irreducible diagonal blocks, by Tarjan's
/// algorithm. Row `b` of the result lists the rows of block `b` in ascending
/// order. A block uses only its own columns, those of earlier blocks, and
/// unmatched ones.
SparsePattern triangularBlocks(const SparsePattern &graph,
                               const Matching &matching);

} // namespace dae

#endif // DAE_GRAPH_BLOCKTRIANGULAR_H
