//===- SkewMatrix.h - Matrices of linear operators ------------------------===//
//
// An entry is a polynomial in s with its coefficients on the left, and
//
//   s a = shift(a) s + derive(a).
//
// For differential equations s is d/dt and `shift` the identity; for difference
// equations s is the shift, and `derive` gives zero. A *skew field* here is a
// field in the sense of EchelonForm.h with those two maps and `add`.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ALGEBRA_SKEWMATRIX_H
#define DAE_ALGEBRA_SKEWMATRIX_H

#include "dae/Algebra/EchelonForm.h"
#include "dae/Algebra/Fields.h"
#include "dae/Algebra/Rational.h"
#include "dae/Graph/Assignment.h"

#include <algorithm>
#include <utility>

namespace dae {

/// `coefficient * s^order` in some column.
template <typename Element>
struct SkewTerm {
  int column;
  int order;
  Element coefficient;
};

/// Nonzero terms that differ in column or order.
template <typename Element>
using SkewRow = std::vector<SkewTerm<Element>>;

template <typename Number>
struct ConstantCoefficients : ExactField<Number> {
  static Number add(const Number &a, const Number &b) { return a + b; }
  static Number shift(const Number &a) { return a; }
  static Number derive(const Number &) { return {}; }
};

/// Collects like terms.
template <typename Field>
class SkewSum {
public:
  using Element = typename Field::Element;

  explicit SkewSum(Field field, const SkewRow<Element> &start = {})
      : field(field) {
    for (const auto &term : start)
      add(term.column, term.order, term.coefficient);
  }

  void add(int column, int order, const Element &value) {
    Element &sum = at(column, order);
    sum = field.add(sum, value);
  }
  void subtract(const Element &factor, const SkewRow<Element> &row) {
    for (const auto &term : row) {
      Element &sum = at(term.column, term.order);
      sum = field.subtractProduct(sum, factor, term.coefficient);
    }
  }
  SkewRow<Element> take() {
    SkewRow<Element> row;
    for (auto &[position, value] : terms)
      if (!field.isZero(value))
        row.push_back({position.first, position.second, std::move(value)});
    return row;
  }

private:
  Element &at(int column, int order) {
    return terms.try_emplace({column, order}, field.zero()).first->second;
  }

  Field field;
  std::map<std::pair<int, int>, Element> terms;
};

/// s^count times the row.
template <typename Field, typename Element>
SkewRow<Element> timesOperator(Field field, SkewRow<Element> row,
                               int count = 1) {
  for (int k = 0; k < count; ++k) {
    SkewSum<Field> sum(field);
    for (const auto &[column, order, coefficient] : row) {
      sum.add(column, order + 1, field.shift(coefficient));
      sum.add(column, order, field.derive(coefficient));
    }
    row = sum.take();
  }
  return row;
}

/// The highest power of s, or zero.
template <typename Element>
int orderOf(const std::vector<SkewRow<Element>> &rows) {
  int order = 0;
  for (const SkewRow<Element> &row : rows)
    for (const auto &term : row)
      order = std::max(order, term.order);
  return order;
}

/// Adds a column and a row for each derivative below a column's highest.
/// Returns the original column and the order that each column now stands for.
template <typename Number>
std::vector<std::pair<int, int>>
toFirstOrder(std::vector<SkewRow<Number>> &rows, int numColumns) {
  std::vector<std::pair<int, int>> origins;
  std::vector<std::vector<int>> chains;
  for (int column = 0; column < numColumns; ++column) {
    origins.emplace_back(column, 0);
    chains.push_back({column});
  }
  std::vector<SkewRow<Number>> links;
  for (SkewRow<Number> &row : rows) {
    for (auto &term : row) {
      if (term.order < 2)
        continue;
      std::vector<int> &chain = chains[term.column];
      while (std::ssize(chain) < term.order) {
        int added = static_cast<int>(origins.size());
        origins.emplace_back(term.column, chain.size());
        links.push_back(
            {{chain.back(), 1, Rational(1)}, {added, 0, Rational(-1)}});
        chain.push_back(added);
      }
      term.column = chain[std::exchange(term.order, 1) - 1];
    }
  }
  rows.insert(rows.end(), links.begin(), links.end());
  return origins;
}

/// The assignment problem on the orders, each plus `offset`.
template <typename Element>
std::optional<Assignment>
solveAssignment(const std::vector<SkewRow<Element>> &rows, int numColumns,
                int offset = 0) {
  // A column may be listed once for each power; only the highest can be tight.
  SparsePattern pattern(numColumns);
  std::vector<int> weights;
  for (const SkewRow<Element> &row : rows) {
    for (const auto &term : row) {
      pattern.addEntry(term.column);
      weights.push_back(term.order + offset);
    }
    pattern.finishRow();
  }
  return solveAssignment(pattern, weights);
}

} // namespace dae

#endif // DAE_ALGEBRA_SKEWMATRIX_H
