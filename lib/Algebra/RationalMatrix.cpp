//===- RationalMatrix.cpp - Dense exact matrices --------------------------===//

#include "dae/Algebra/RationalMatrix.h"
#include "dae/Algebra/RationalFunction.h"

#include <cassert>

#include "Flint.h"

#include <flint/fmpq_mat.h>

using namespace dae;

namespace {
/// FLINT's view of a matrix that is not empty. FLINT may swap its rows or its
/// storage, so the entries are copied in and out.
class FlintMatrix {
public:
  FlintMatrix(long numRows, long numColumns) {
    fmpq_mat_init(&matrix, numRows, numColumns);
  }
  explicit FlintMatrix(const RationalMatrix &source)
      : FlintMatrix(source.rows(), source.cols()) {
    for (long i = 0; i < source.rows(); ++i)
      for (long j = 0; j < source.cols(); ++j)
        fmpq_set(fmpq_mat_entry(&matrix, i, j), raw(source(i, j)));
  }
  FlintMatrix(const FlintMatrix &) = delete;
  FlintMatrix &operator=(const FlintMatrix &) = delete;
  ~FlintMatrix() { fmpq_mat_clear(&matrix); }

  fmpq_mat_struct *get() { return &matrix; }
  RationalMatrix take() {
    RationalMatrix result(matrix.r, matrix.c);
    for (long i = 0; i < matrix.r; ++i)
      for (long j = 0; j < matrix.c; ++j)
        fmpq_swap(raw(result(i, j)), fmpq_mat_entry(&matrix, i, j));
    return result;
  }

private:
  fmpq_mat_struct matrix;
};
} // namespace

template <typename EntryAt>
static RationalMatrix tabulate(long numRows, long numColumns, EntryAt entryAt) {
  RationalMatrix result(numRows, numColumns);
  for (long i = 0; i < numRows; ++i)
    for (long j = 0; j < numColumns; ++j)
      result(i, j) = entryAt(i, j);
  return result;
}

RationalMatrix RationalMatrix::transpose() const {
  return tabulate(numColumns, numRows,
                  [&](long i, long j) { return (*this)(j, i); });
}

RationalMatrix RationalMatrix::block(long firstRow, long firstColumn,
                                     long height, long width) const {
  return tabulate(height, width, [&](long i, long j) {
    return (*this)(firstRow + i, firstColumn + j);
  });
}

RationalMatrix RationalMatrix::operator-() const {
  return tabulate(numRows, numColumns,
                  [&](long i, long j) { return -(*this)(i, j); });
}

RationalMatrix RationalMatrix::operator+(const RationalMatrix &other) const {
  assert(numRows == other.numRows && numColumns == other.numColumns);
  return tabulate(numRows, numColumns,
                  [&](long i, long j) { return (*this)(i, j) + other(i, j); });
}

RationalMatrix RationalMatrix::operator*(const RationalMatrix &other) const {
  assert(numColumns == other.numRows);
  if (entries.empty() || other.entries.empty())
    return {numRows, other.numColumns};
  FlintMatrix product(numRows, other.numColumns);
  fmpq_mat_mul(product.get(), FlintMatrix(*this).get(),
               FlintMatrix(other).get());
  return product.take();
}

RationalMatrix RationalMatrix::kernel() const {
  RationalMatrix echelon = *this;
  long rank = 0;
  if (!entries.empty()) {
    FlintMatrix reduced(numRows, numColumns);
    rank = fmpq_mat_rref(reduced.get(), FlintMatrix(*this).get());
    echelon = reduced.take();
  }
  RationalMatrix basis(numColumns, numColumns - rank);
  std::vector<long> pivots;
  for (long j = 0; j < numColumns; ++j) {
    long numPivots = static_cast<long>(pivots.size());
    if (numPivots < rank && !echelon(numPivots, j).isZero()) {
      pivots.push_back(j);
      continue;
    }
    basis(j, j - numPivots) = 1;
    for (long k = 0; k < numPivots; ++k)
      basis(pivots[k], j - numPivots) = -echelon(k, j);
  }
  return basis;
}

RationalMatrix RationalMatrix::solve(const RationalMatrix &rightSide) const {
  if (rightSide.entries.empty())
    return rightSide;
  FlintMatrix solution(rightSide.numRows, rightSide.numColumns);
  [[maybe_unused]] bool isRegular = fmpq_mat_solve(
      solution.get(), FlintMatrix(*this).get(), FlintMatrix(rightSide).get());
  assert(isRegular && "the matrix is singular");
  return solution.take();
}

std::vector<std::complex<double>> RationalMatrix::eigenvalues() const {
  if (entries.empty())
    return {};
  Polynomial characteristic;
  fmpq_mat_charpoly(raw(characteristic), FlintMatrix(*this).get());
  return characteristic.roots();
}
