//===- RationalMatrix.h - Dense exact matrices ----------------------------===//

#ifndef DAE_ALGEBRA_RATIONALMATRIX_H
#define DAE_ALGEBRA_RATIONALMATRIX_H

#include "dae/Algebra/Rational.h"

#include <complex>
#include <vector>

namespace dae {

/// A matrix of rationals on FLINT. Its methods are named like Eigen's, so that
/// one template serves both. Any dimension may be zero.
class RationalMatrix {
public:
  RationalMatrix() = default;
  RationalMatrix(long numRows, long numColumns)
      : numRows(numRows), numColumns(numColumns),
        entries(numRows * numColumns) {}

  long rows() const { return numRows; }
  long cols() const { return numColumns; }
  Rational &operator()(long row, long column) {
    return entries[row * numColumns + column];
  }
  const Rational &operator()(long row, long column) const {
    return entries[row * numColumns + column];
  }
  bool operator==(const RationalMatrix &) const = default;

  RationalMatrix transpose() const;
  RationalMatrix block(long firstRow, long firstColumn, long height,
                       long width) const;
  RationalMatrix operator-() const;
  RationalMatrix operator+(const RationalMatrix &other) const;
  RationalMatrix operator-(const RationalMatrix &other) const {
    return *this + -other;
  }
  RationalMatrix operator*(const RationalMatrix &other) const;

  /// A basis of the null space, as columns.
  RationalMatrix kernel() const;
  /// The X with `*this * X = rightSide`. The matrix must be nonsingular.
  RationalMatrix solve(const RationalMatrix &rightSide) const;
  /// From the exact characteristic polynomial, repeated by multiplicity.
  std::vector<std::complex<double>> eigenvalues() const;

private:
  long numRows = 0;
  long numColumns = 0;
  std::vector<Rational> entries;
};

} // namespace dae

#endif // DAE_ALGEBRA_RATIONALMATRIX_H
