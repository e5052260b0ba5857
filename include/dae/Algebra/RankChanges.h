//===- RankChanges.h - Where a matrix function loses rank -------*- C++ -*-===//

#ifndef DAE_ALGEBRA_RANKCHANGES_H
#define DAE_ALGEBRA_RANKCHANGES_H

#include "dae/Algebra/EchelonForm.h"

#include <functional>

namespace dae {

using MatrixFunction =
    std::function<std::vector<SparseVector<double>>(double time)>;

/// The times from `begin` to `end`, ascending, at which a smooth matrix has
/// less than its usual `rank`. Follows that singular value over a grid and
/// refines its minima, so it may miss one of two times within a cell.
std::vector<double> findRankDrops(const MatrixFunction &matrixAt,
                                  int numColumns, int rank, double begin,
                                  double end);

} // namespace dae

#endif // DAE_ALGEBRA_RANKCHANGES_H
