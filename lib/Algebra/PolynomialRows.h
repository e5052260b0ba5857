//===- PolynomialRows.h - Row reduction over Q[t] ---------------*- C++ -*-===//

#ifndef DAE_LIB_ALGEBRA_POLYNOMIALROWS_H
#define DAE_LIB_ALGEBRA_POLYNOMIALROWS_H

#include "dae/Algebra/RationalFunction.h"

#include <map>
#include <optional>

namespace dae {

/// Entries beyond the end are zero.
using PolynomialRow = std::vector<Polynomial>;

/// Counts the bits of the polynomials that are computed.
struct Budget {
  bool isSpent() const { return used > limit; }

  size_t limit;
  size_t used = 0;
};

/// Subtracts `factor * other`, and scales the row to coprime integers.
void subtractMultiple(PolynomialRow &row, const Polynomial &factor,
                      const PolynomialRow &other, Budget &budget);

/// The greatest common divisor of the minors of order `rank`, in `width`
/// columns from `begin`: the product of the diagonal in Hermite form. It is
/// taken from random combinations of the minors (Cauchy and Binet), up to a
/// constant.
Polynomial commonDivisorOfMinors(const std::vector<PolynomialRow> &rows,
                                 int begin, int width, int rank,
                                 Budget &budget);

/// Rows that are in weak Popov form in the columns from `begin` up to `end`
/// (Mulders and Storjohann): the last entries of highest degree stand in
/// different columns. The other columns are carried along.
class ReducedRows {
public:
  ReducedRows(int begin, int end, Budget &budget)
      : begin(begin), end(end), budget(budget) {}

  /// Extends the span over Q[t] by `row`. If that leaves the rank as it is,
  /// returns the row that has become zero in the reduced columns.
  std::optional<PolynomialRow> insert(PolynomialRow row);

  int rank() const { return static_cast<int>(byPivot.size()); }
  /// Falls whenever the span grows and the rank does not.
  int degree() const;
  std::vector<PolynomialRow> rows() const;
  bool hasPivot(int column) const { return byPivot.contains(column); }

private:
  int begin;
  int end;
  Budget &budget;
  std::map<int, PolynomialRow> byPivot;
};

} // namespace dae

#endif // DAE_LIB_ALGEBRA_POLYNOMIALROWS_H
