//===- Pencil.h - The structure of a matrix pencil ------------------------===//

#ifndef DAE_ALGEBRA_PENCIL_H
#define DAE_ALGEBRA_PENCIL_H

#include "dae/Algebra/MatrixChain.h"
#include "dae/Algebra/RationalMatrix.h"
#include "dae/Algebra/SkewMatrix.h"

namespace dae {

/// The sum of A_k s^k, row by row. A pencil has orders 0 and 1 alone.
struct PolynomialMatrix {
  int numRows() const { return static_cast<int>(rows.size()); }
  int order() const;
  RationalMatrix coefficient(int order) const;
  /// The pencil with a column and a row for each derivative below a column's
  /// highest.
  PolynomialMatrix firstOrderForm() const;

  int numColumns = 0;
  std::vector<SkewRow<Rational>> rows;
};

struct ExactBackend {
  using Matrix = RationalMatrix;
  static Matrix zero(long numRows, long numColumns) {
    return {numRows, numColumns};
  }
  static Matrix kernel(const Matrix &a) { return a.kernel(); }
  static Matrix chainKernel(const Matrix &a) { return a.kernel(); }
  static Matrix solve(const Matrix &a, const Matrix &b) { return a.solve(b); }
};

/// The largest pencils that the dense methods take.
inline constexpr int maxExactDenseSize = 150;
inline constexpr int maxFloatingDenseSize = 2000;

/// The ranks r_i of the matrix chain, or nothing if the pencil is singular. By
/// sparse elimination modulo a prime, so that no number grows.
std::optional<std::vector<int>> chainRanks(const PolynomialMatrix &pencil);

/// A matrix for export, by rows.
struct NamedMatrix {
  std::string name;
  int numColumns;
  std::vector<SparseVector<double>> rows;
};

struct PencilStructure {
  /// Descending. Corollary 6.3 of Lamour, März and Tischendorf.
  std::vector<int> nilpotentBlocks() const;

  bool isRegular = false;
  /// r_i and u_i. Empty for a singular pencil that is too large for the chain.
  std::vector<int> ranks;
  std::vector<int> intersections;
  /// Missing if the pencil is singular, or too large.
  std::optional<std::vector<std::complex<double>>> finiteEigenvalues;
  /// Zero, unless rounding leaves some of them with few digits.
  double eigenvalueDoubt = 0;
  bool hasExactEigenvalues = false;
  /// In floating point, for each r_i: the smallest pivot that counted and the
  /// largest that did not, each as the tolerance at which it would be zero.
  std::vector<std::pair<double, double>> rankGaps;
  std::vector<NamedMatrix> matrices;
};

/// `withMatrices` needs a pencil within `maxExactDenseSize`.
PencilStructure analyzeExactly(const PolynomialMatrix &pencil,
                               bool withMatrices);

/// The dense chain, for matrices and for a singular pencil. Singular values
/// below `tolerance` times the largest count as zero, after rows, columns and
/// time have been scaled. Needs a pencil within `maxFloatingDenseSize`.
PencilStructure analyzeInFloatingPoint(const PolynomialMatrix &pencil,
                                       double tolerance, bool withMatrices);

struct UnimodularReduction {
  /// U(s), and U(s) times the pencil, which has index at most one.
  PolynomialMatrix transformation;
  PolynomialMatrix reduced;
};

/// Iwata and Takamatsu's algorithm. Returns nothing if the pencil is singular.
std::optional<UnimodularReduction>
reduceUnimodularly(const PolynomialMatrix &pencil);

} // namespace dae

#endif // DAE_ALGEBRA_PENCIL_H
