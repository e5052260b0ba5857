//===- PolynomialRows.cpp - Row reduction over Q[t] -----------------------===//

#include "PolynomialRows.h"

#include "Flint.h"

#include <flint/fmpz_poly_mat.h>

using namespace dae;

static void makePrimitive(PolynomialRow &row) {
  Rational common;
  Rational content;
  for (const Polynomial &entry : row) {
    fmpq_poly_content(raw(content), raw(entry));
    fmpq_gcd(raw(common), raw(common), raw(content));
  }
  if (!common.isZero() && !common.isOne())
    for (Polynomial &entry : row)
      fmpq_poly_scalar_div_fmpq(raw(entry), raw(entry), raw(common));
}

void dae::subtractMultiple(PolynomialRow &row, const Polynomial &factor,
                           const PolynomialRow &other, Budget &budget) {
  // Integers spare the greatest common divisors that each fraction would cost.
  Rational denominator;
  fmpz_set(fmpq_numref(raw(denominator)), fmpq_poly_denref(raw(factor)));
  Polynomial multiple = factor * denominator;
  row.resize(std::max(row.size(), other.size()));
  for (size_t j = 0; j < row.size(); ++j) {
    fmpq_poly_scalar_mul_fmpq(raw(row[j]), raw(row[j]), raw(denominator));
    if (j < other.size() && !other[j].isZero())
      row[j] = row[j] - multiple * other[j];
    // Even a small number takes a word, and the work of one.
    budget.used +=
        row[j].bitSize() + 64 * static_cast<size_t>(row[j].degree() + 2);
  }
  makePrimitive(row);
}

std::optional<PolynomialRow> ReducedRows::insert(PolynomialRow row) {
  row.resize(std::max<size_t>(row.size(), end));
  while (!budget.isSpent()) {
    int pivot = begin;
    for (int j = begin; j < end; ++j)
      if (row[j].degree() >= row[pivot].degree())
        pivot = j;
    if (begin == end || row[pivot].isZero())
      return row;
    auto found = byPivot.find(pivot);
    if (found == byPivot.end()) {
      byPivot.emplace(pivot, std::move(row));
      break;
    }
    PolynomialRow &other = found->second;
    if (row[pivot].degree() < other[pivot].degree())
      std::swap(row, other);
    subtractMultiple(row, row[pivot] / other[pivot], other, budget);
  }
  return std::nullopt;
}

int ReducedRows::degree() const {
  int sum = 0;
  for (const auto &[pivot, row] : byPivot)
    sum += row[pivot].degree();
  return sum;
}

std::vector<PolynomialRow> ReducedRows::rows() const {
  std::vector<PolynomialRow> result;
  for (const auto &[pivot, row] : byPivot)
    result.push_back(row);
  return result;
}

namespace {
struct IntegerPolynomialMatrix {
  IntegerPolynomialMatrix(long numRows, long numColumns) {
    fmpz_poly_mat_init(get, numRows, numColumns);
  }
  IntegerPolynomialMatrix(const IntegerPolynomialMatrix &) = delete;
  IntegerPolynomialMatrix &operator=(const IntegerPolynomialMatrix &) = delete;
  ~IntegerPolynomialMatrix() { fmpz_poly_mat_clear(get); }

  /// The identity if the matrix is square, and random numbers otherwise.
  void randomize(uint64_t &seed) {
    fmpz_poly_mat_one(get);
    for (long k = 0; get->r != get->c && k < get->r * get->c; ++k)
      fmpz_poly_set_ui(get->entries + k, scramble(++seed) >> 44);
  }

  fmpz_poly_mat_t get;
};
} // namespace

Polynomial dae::commonDivisorOfMinors(const std::vector<PolynomialRow> &rows,
                                      int begin, int width, int rank,
                                      Budget &budget) {
  constexpr int maxCombinations = 4;
  if (rank == 0)
    return Rational(1);
  long height = std::ssize(rows);
  IntegerPolynomialMatrix matrix(height, width);
  for (long i = 0; i < height; ++i) {
    PolynomialRow row(rows[i].begin() + begin, rows[i].begin() + begin + width);
    makePrimitive(row);
    for (int j = 0; j < width; ++j)
      fmpq_poly_get_numerator(fmpz_poly_mat_entry(matrix.get, i, j),
                              raw(row[j]));
  }
  IntegerPolynomialMatrix left(rank, height), right(width, rank),
      half(rank, width), square(rank, rank), value(1, 1);
  Polynomial common;
  uint64_t seed = 0;
  for (int k = 0; k < (height == rank && width == rank ? 1 : maxCombinations) &&
                  common.degree() != 0;
       ++k) {
    left.randomize(seed);
    right.randomize(seed);
    fmpz_poly_mat_mul(half.get, left.get, matrix.get);
    fmpz_poly_mat_mul(square.get, half.get, right.get);
    // One integer determinant for each coefficient of the result.
    size_t order = rank;
    budget.used += order * order * order * order *
                   fmpz_poly_mat_max_length(square.get) *
                   std::abs(fmpz_poly_mat_max_bits(square.get)) / 8;
    if (budget.isSpent())
      break;
    fmpz_poly_mat_det(value.get->entries, square.get);
    Polynomial determinant;
    fmpq_poly_set_fmpz_poly(raw(determinant), value.get->entries);
    common = Polynomial::gcd(common, determinant);
  }
  return common;
}
