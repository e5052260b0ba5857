//===- LayeredRank.cpp - The rank of a layered mixed matrix ---------------===//

#include "dae/Algebra/MixedMatrix.h"
#include "dae/Graph/Matching.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

using namespace dae;

namespace {
/// Q in reduced form: each basis column is a unit vector. An entry in row k
/// says that its column may replace that row's column in the basis.
class Tableau {
public:
  Tableau(const std::vector<SparseVector<Rational>> &matrix, int numColumns)
      : rows(matrix.size()), basis(static_cast<int>(matrix.size()), numColumns),
        rowsOf(numColumns) {
    for (size_t i = 0; i < matrix.size(); ++i) {
      for (const auto &[column, value] : matrix[i]) {
        rows[i][column] = value;
        rowsOf[column].insert(static_cast<int>(i));
      }
    }
  }

  size_t uses(int column) const { return rowsOf[column].size(); }

  void pivot(int row, int column) {
    if (basis.columnOf[row] != noIndex)
      basis.rowOf[basis.columnOf[row]] = noIndex;
    basis.match(row, column);
    for (int other : std::set<int>(rowsOf[column])) {
      if (other == row)
        continue;
      Rational factor = rows[other][column] / rows[row][column];
      for (const auto &[j, value] : rows[row]) {
        Rational &entry = rows[other][j];
        entry = entry - factor * value;
        if (entry.isZero()) {
          rows[other].erase(j);
          rowsOf[j].erase(other);
        } else {
          rowsOf[j].insert(other);
        }
      }
    }
  }

  std::vector<std::map<int, Rational>> rows;
  Matching basis;

private:
  std::vector<std::set<int>> rowsOf;
};

class IndependentMatcher {
public:
  IndependentMatcher(const std::vector<SparseVector<Rational>> &accurate,
                     const SparsePattern &generic)
      : generic(generic), tableau(accurate, generic.numColumns()),
        matching(generic.numRows(), generic.numColumns()),
        previous(generic.numColumns(), unreached) {}

  LayeredRank run() {
    chooseBasis();
    for (int row = 0; row < generic.numRows(); ++row)
      augmentFrom(row);
    LayeredRank result{tableau.basis.size() + matching.size(), {}};
    for (int from : previous)
      result.minimizer.push_back(from == unreached);
    return result;
  }

private:
  static constexpr int unreached = -2;

  /// Prefers the columns that few other rows want, of either kind.
  void chooseBasis() {
    SparsePattern genericRowsOf = generic.transposed();
    std::vector<int> order(tableau.rows.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](int row) {
      return std::pair(tableau.rows[row].size(), row);
    });
    for (int row : order) {
      auto demand = [&](const auto &entry) {
        return tableau.uses(entry.first) +
               genericRowsOf.row(entry.first).size();
      };
      if (!tableau.rows[row].empty())
        tableau.pivot(
            row,
            std::ranges::min_element(tableau.rows[row], {}, demand)->first);
    }
  }

  /// Each column on the path takes over the row of the one before it.
  void shiftAlong(int column, int root) {
    for (; previous[column] != noIndex; column = previous[column]) {
      int from = previous[column];
      if (tableau.basis.rowOf[from] != noIndex)
        tableau.pivot(tableau.basis.rowOf[from], column);
      else
        matching.match(std::exchange(matching.rowOf[from], noIndex), column);
    }
    matching.match(root, column);
  }

  /// A search that fails leaves its columns marked: no later path can use them.
  void augmentFrom(int root) {
    std::vector<int> queue;
    auto reach = [&](int column, int from) {
      if (previous[column] == unreached) {
        previous[column] = from;
        queue.push_back(column);
      }
    };
    for (int column : generic.row(root))
      reach(column, noIndex);
    for (size_t next = 0; next < queue.size(); ++next) {
      int column = queue[next];
      if (int row = tableau.basis.rowOf[column]; row != noIndex) {
        for (const auto &entry : tableau.rows[row])
          reach(entry.first, column);
      } else if (matching.rowOf[column] != noIndex) {
        for (int other : generic.row(matching.rowOf[column]))
          reach(other, column);
      } else {
        shiftAlong(column, root);
        for (int reached : queue)
          previous[reached] = unreached;
        return;
      }
    }
  }

  const SparsePattern &generic;
  Tableau tableau;
  Matching matching;
  std::vector<int> previous;
};
} // namespace

LayeredRank
dae::layeredRank(const std::vector<SparseVector<Rational>> &accurate,
                 const SparsePattern &generic) {
  return IndependentMatcher(accurate, generic).run();
}
