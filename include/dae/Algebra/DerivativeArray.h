//===- DerivativeArray.h - Strangeness from derivative arrays ---*- C++ -*-===//
//
// Scholz, section 3, for any order k. The array of level l holds the rows and
// their first l derivatives. Eliminating the highest derivatives first sorts it
// into rows of each order j, whose leading coefficients span a space S_j.
//
// The counts of (3.5) add up to the number of rows, and each is at least the
// dimension that S_j adds to the spaces below it. So the level is the
// strangeness index as soon as those dimensions and the vanishing rows add up
// to the number of rows too.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ALGEBRA_DERIVATIVEARRAY_H
#define DAE_ALGEBRA_DERIVATIVEARRAY_H

#include "dae/Algebra/SkewMatrix.h"

#include <array>

namespace dae {

/// Lemma 2.3. The strangeness couples the matrices M, C and K as named.
struct LocalValues {
  int leadingRank, secondOrder, firstOrder, algebraic;
  int strangenessMCK, strangenessMC, strangenessMK, strangenessCK;
  int undetermined, vanishing;
};

struct Strangeness {
  int index = 0;
  /// The number of equations of each order in the strangeness-free form.
  std::vector<int> sizes;
  int vanishing = 0;
  /// Unknowns that may be prescribed, and then determine the others.
  std::vector<int> freeColumns;
  /// For each input, the highest derivative in the strangeness-free form.
  std::map<int, int> inputOrders;
  /// Of the system as it is, if its order is at most two.
  std::optional<LocalValues> localValues;
  /// For each level and each order j up to k, the rank of the array's columns
  /// of order j and above.
  std::vector<std::vector<int>> ranks;
};

/// The coefficients of s^order in the first `numColumns` columns.
template <typename Element>
SparseVector<Element> coefficientsOf(const SkewRow<Element> &row, int order,
                                     int numColumns) {
  SparseVector<Element> result;
  for (const auto &term : row)
    if (term.order == order && term.column < numColumns)
      result.push_back({term.column, term.coefficient});
  return result;
}

/// The highest order in the first `numColumns` columns, or minus one.
template <typename Element>
int orderOf(const SkewRow<Element> &row, int numColumns) {
  int order = -1;
  for (const auto &term : row)
    if (term.column < numColumns)
      order = std::max(order, term.order);
  return order;
}

/// A derivative array at one time. Columns beyond `numColumns` are inputs,
/// which are carried along.
template <typename Numbers>
class DerivativeArray {
public:
  using Number = typename Numbers::Element;
  using Row = SkewRow<Number>;

  DerivativeArray(int numColumns, int order)
      : numColumns(numColumns), order(order) {}

  /// Adds the rows of the next level. Returns whether that is the last.
  bool addLevel(const std::vector<Row> &rows) {
    while (parts.size() < result.ranks.size() + std::max(order, 2) + 1)
      parts.push_back({Span(numColumns), {}});
    result.vanishing = 0;
    for (const Row &row : rows)
      result.vanishing += !insert(row);
    if (result.ranks.empty()) {
      original = rows;
      if (order <= 2)
        result.localValues = localValues();
    }
    result.index = static_cast<int>(result.ranks.size());
    std::vector<int> &ranks = result.ranks.emplace_back(order + 1);
    for (int j = 0; j < static_cast<int>(parts.size()); ++j)
      for (int lowest = 0; lowest <= std::min(j, order); ++lowest)
        ranks[lowest] += parts[j].leads.rank();
    return extract() + result.vanishing == static_cast<int>(rows.size());
  }

  Strangeness result;

private:
  using Span = EchelonForm<Numbers>;
  struct Part {
    Span leads;
    std::vector<Row> rows;
  };

  static bool extend(Span &span, const SparseVector<Number> &vector,
                     int label = 0) {
    auto reduction = span.reduce(vector);
    if (reduction.remainder.empty())
      return false;
    // The last unknowns are the ones left free.
    size_t first = bestPosition(reduction.remainder,
                                [](const auto &entry) { return -entry.index; });
    span.addPivot(std::move(reduction), first, label);
    return true;
  }

  /// Lowers the row's order until it is independent. False if it vanishes.
  bool insert(Row row) {
    for (int j = orderOf(row, numColumns); j >= 0;
         j = orderOf(row, numColumns)) {
      Part &part = parts[j];
      SparseVector<Number> lead = coefficientsOf(row, j, numColumns);
      if (extend(part.leads, lead, static_cast<int>(part.rows.size()))) {
        part.rows.push_back(std::move(row));
        return true;
      }
      SkewSum<Numbers> sum(Numbers(), row);
      for (const auto &[other, factor] :
           part.leads.combination(part.leads.reduce(lead)))
        sum.subtract(factor, part.rows[other]);
      row = sum.take();
      std::erase_if(row, [&](const auto &term) {
        return term.order == j && term.column < numColumns;
      });
    }
    return false;
  }

  /// Theorem 3.6. Returns the number of rows that it finds.
  int extract() {
    Span span(numColumns);
    result.sizes.assign(order + 1, 0);
    result.inputOrders.clear();
    for (int j = 0; j <= order; ++j) {
      for (const Row &row : j < order ? parts[j].rows : original) {
        if (!extend(span, coefficientsOf(row, j, numColumns)))
          continue;
        ++result.sizes[j];
        for (const auto &term : row) {
          if (term.column >= numColumns) {
            int &highest = result.inputOrders[term.column - numColumns];
            highest = std::max(highest, term.order);
          }
        }
      }
    }
    result.freeColumns.clear();
    for (int column = 0; column < numColumns; ++column)
      if (!span.hasPivot(column))
        result.freeColumns.push_back(column);
    return span.rank();
  }

  /// The rank of a block matrix, in which block row j holds the leading
  /// coefficients of order j in the block columns `layout[j]`.
  int rankOf(const std::array<std::vector<int>, 3> &layout) const {
    Span span(2 * numColumns);
    for (int j = 0; j < 3; ++j) {
      for (const Row &row : parts[j].rows) {
        SparseVector<Number> vector;
        for (int block : layout[j])
          for (const auto &[column, value] : coefficientsOf(row, j, numColumns))
            vector.push_back({block * numColumns + column, value});
        extend(span, vector);
      }
    }
    return span.rank();
  }

  LocalValues localValues() const {
    auto dimension = [&](int j) { return parts[j].leads.rank(); };
    int all = rankOf({{{0}, {0}, {0}}});
    int differential = rankOf({{{}, {0}, {0}}});
    LocalValues values{};
    values.leadingRank = dimension(2);
    values.algebraic = all - differential;
    // Zassenhaus's matrix for the intersection of the three spaces.
    values.strangenessMCK = dimension(0) + dimension(1) + dimension(2) -
                            rankOf({{{0, 1}, {0}, {1}}});
    values.strangenessCK =
        rankOf({{{0}, {}, {0}}}) - dimension(2) - values.algebraic;
    values.firstOrder = differential - dimension(2) - values.strangenessCK;
    int shared = values.strangenessMCK + values.strangenessCK;
    values.strangenessMC = dimension(1) - shared - values.firstOrder;
    values.strangenessMK = dimension(0) - shared - values.algebraic;
    values.secondOrder = dimension(2) - values.strangenessMCK -
                         values.strangenessMC - values.strangenessMK;
    values.undetermined = numColumns - all;
    values.vanishing = result.vanishing;
    return values;
  }

  int numColumns;
  int order;
  std::vector<Part> parts;
  std::vector<Row> original;
};

/// The order of the system in its first `numColumns` columns; at least one.
template <typename Element>
int systemOrderOf(const std::vector<SkewRow<Element>> &rows, int numColumns) {
  int order = 1;
  for (const SkewRow<Element> &row : rows)
    order = std::max(order, orderOf(row, numColumns));
  return order;
}

/// `toNumber` evaluates a coefficient at a generic time, in `Numbers`. Returns
/// nothing if the index is above `maxIndex`.
template <typename Numbers, typename Field, typename Element, typename ToNumber>
std::optional<Strangeness>
findStrangeness(Field field, std::vector<SkewRow<Element>> rows, int numColumns,
                ToNumber toNumber, int maxIndex) {
  DerivativeArray<Numbers> array(numColumns, systemOrderOf(rows, numColumns));
  for (int level = 0; level <= maxIndex; ++level) {
    std::vector<SkewRow<typename Numbers::Element>> numbers;
    for (SkewRow<Element> &row : rows) {
      row = timesOperator(field, std::move(row), level > 0);
      numbers.emplace_back();
      for (const auto &term : row)
        numbers.back().push_back(
            {term.column, term.order, toNumber(term.coefficient)});
    }
    if (array.addLevel(numbers))
      return std::move(array.result);
  }
  return std::nullopt;
}

} // namespace dae

#endif // DAE_ALGEBRA_DERIVATIVEARRAY_H
