//===- MixedMatrix.h - Layered mixed matrices -----------------------------===//
//
// In a layered mixed matrix (Oki, section 7.1) each row holds either accurate
// constants (Q) or independent parameters (T). The parameters have no values:
// all that counts of a T row is where its entries are.
//
//       [ 1  1 ]   Q      has rank 2, while two such Q rows have rank 1.
//       [ a  b ]   T
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ALGEBRA_MIXEDMATRIX_H
#define DAE_ALGEBRA_MIXEDMATRIX_H

#include "dae/Algebra/Rational.h"
#include "dae/Algebra/SkewMatrix.h"

namespace dae {

struct LayeredRank {
  int rank = 0;
  /// The columns J* for which rank Q[J*] + term-rank T[J*] + |not J*| is the
  /// rank (Oki, (7.3)), which certifies it.
  std::vector<bool> minimizer;
};

/// The rank by independent matching: a column basis of Q, and a matching of T
/// on other columns, augmented along shortest paths.
LayeredRank layeredRank(const std::vector<SparseVector<Rational>> &accurate,
                        const SparsePattern &generic);

/// The coefficients in a T row are ignored.
using PolynomialTerm = SkewTerm<Rational>;

struct LayeredRow {
  bool isAccurate;
  std::vector<PolynomialTerm> terms;
};

/// Subtracts from `row` each of the rows `column` of `terms`, times its
/// `coefficient * s^order`.
struct RowOperation {
  int row;
  std::vector<PolynomialTerm> terms;
};

struct MixedRelaxation {
  /// A unimodular transformation of the accurate rows, step by step.
  std::vector<RowOperation> operations;
  /// The degree of the determinant, or nothing if the matrix is singular.
  std::optional<long> degree;
  bool isDimensionallyConsistent = false;
};

/// Makes a square layered polynomial matrix upper-tight (Oki, section 7.2).
MixedRelaxation relaxMixedMatrix(std::vector<LayeredRow> rows);

} // namespace dae

#endif // DAE_ALGEBRA_MIXEDMATRIX_H
