//===- EchelonForm.h - Sparse elimination over any field ------------------===//
//
// Rows are offered one at a time. Each is reduced against the pivot rows so
// far; the caller looks at the remainder and may choose a pivot in it. An empty
// remainder is a dependence, whose coefficients `combination` recovers. Ranks,
// circuits and column bases all come from this one routine.
//
// A field supplies `Element` and
//
//   Element zero();
//   bool isZero(const Element &);
//   Element divide(const Element &a, const Element &b);
//   Element subtractProduct(const Element &a, const Element &b,
//                           const Element &c);  // a - b*c
//
// This header needs the standard library alone, so the runtime can use it.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ALGEBRA_ECHELONFORM_H
#define DAE_ALGEBRA_ECHELONFORM_H

#include "dae/Graph/SparsePattern.h"

#include <functional>
#include <map>
#include <optional>
#include <queue>

namespace dae {

template <typename Element>
struct SparseEntry {
  int index;
  Element value;
};

/// Nonzero entries with distinct indices, in no particular order.
template <typename Element>
using SparseVector = std::vector<SparseEntry<Element>>;

template <typename Element>
SparsePattern patternOf(const std::vector<SparseVector<Element>> &rows,
                        int numColumns) {
  SparsePattern pattern(numColumns);
  for (const SparseVector<Element> &row : rows) {
    for (const auto &entry : row)
      pattern.addEntry(entry.index);
    pattern.finishRow();
  }
  return pattern;
}

template <typename Field>
class EchelonForm {
public:
  using Element = typename Field::Element;
  using Vector = SparseVector<Element>;

  /// A row, written as `remainder` plus `multipliers` times the pivot rows.
  struct Reduction {
    Vector remainder;
    Vector multipliers;
  };

  explicit EchelonForm(int numColumns, Field field = Field())
      : field(field), pivotOf(numColumns, noIndex),
        slotOf(numColumns, noIndex) {}

  int rank() const { return static_cast<int>(pivots.size()); }
  void addColumns(int count) {
    pivotOf.resize(pivotOf.size() + count, noIndex);
    slotOf.resize(pivotOf.size(), noIndex);
  }
  bool hasPivot(int column) const { return pivotOf[column] != noIndex; }

  Reduction reduce(const Vector &row) {
    work.clear();
    auto slot = [&](int column) -> Element & {
      if (slotOf[column] == noIndex) {
        slotOf[column] = static_cast<int>(work.size());
        work.push_back({column, field.zero()});
        if (hasPivot(column))
          toApply.push(pivotOf[column]);
      }
      return work[slotOf[column]].value;
    };
    for (const auto &[column, value] : row)
      slot(column) = value;

    Reduction result;
    result.multipliers.reserve(toApply.size());
    while (!toApply.empty()) {
      int number = toApply.top();
      toApply.pop();
      const Pivot &pivot = pivots[number];
      if (field.isZero(slot(pivot.entry.index)))
        continue;
      Element factor = field.divide(slot(pivot.entry.index), pivot.entry.value);
      for (const auto &[column, value] : pivot.others) {
        Element &target = slot(column);
        target = field.subtractProduct(target, factor, value);
      }
      result.multipliers.push_back({number, std::move(factor)});
    }
    result.remainder.reserve(work.size() - result.multipliers.size());
    for (auto &entry : work) {
      slotOf[entry.index] = noIndex;
      if (!hasPivot(entry.index) && !field.isZero(entry.value))
        result.remainder.push_back(std::move(entry));
    }
    return result;
  }

  /// Makes the latest reduction a pivot row, with the pivot at `position` of
  /// its remainder. `combination` calls this row `label`.
  void addPivot(Reduction reduction, size_t position, int label) {
    Vector &others = reduction.remainder;
    SparseEntry<Element> entry = others[position];
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(position));
    pivotOf[entry.index] = rank();
    pivots.push_back({std::move(entry), std::move(others),
                      std::move(reduction.multipliers), label});
  }

  /// The coefficients, by label, of the rows as they were offered whose sum is
  /// the reduced row less its remainder.
  Vector combination(const Reduction &reduction) {
    std::map<int, Element, std::greater<>> pending;
    for (const auto &[number, value] : reduction.multipliers)
      pending.emplace(number, value);
    Vector result;
    while (!pending.empty()) {
      auto node = pending.extract(pending.begin());
      if (field.isZero(node.mapped()))
        continue;
      const Pivot &pivot = pivots[node.key()];
      for (const auto &[number, value] : pivot.multipliers) {
        Element &target =
            pending.try_emplace(number, field.zero()).first->second;
        target = field.subtractProduct(target, node.mapped(), value);
      }
      result.push_back({pivot.label, std::move(node.mapped())});
    }
    return result;
  }

private:
  struct Pivot {
    SparseEntry<Element> entry;
    Vector others;
    Vector multipliers;
    int label;
  };

  Field field;
  std::vector<Pivot> pivots;
  std::vector<int> pivotOf;
  // The scratch space of `reduce`.
  std::vector<int> slotOf;
  Vector work;
  /// A pivot row has no entry in the column of an earlier pivot, so applying
  /// the pivots in ascending order never revisits one.
  std::priority_queue<int, std::vector<int>, std::greater<>> toApply;
};

/// The position of the entry with the greatest `merit`; the first among equals.
template <typename Element, typename Merit>
size_t bestPosition(const SparseVector<Element> &entries, Merit merit) {
  size_t best = 0;
  auto greatest = merit(entries.front());
  for (size_t k = 1; k < entries.size(); ++k) {
    if (auto candidate = merit(entries[k]); greatest < candidate) {
      greatest = candidate;
      best = k;
    }
  }
  return best;
}

/// Eliminates the rows of a matrix in `order`. `merit(entry, uses)` ranks the
/// pivots, given how many later rows of `pattern` use the entry's column.
/// Returns the pivots, or nothing if the rows are dependent.
template <typename Field, typename ValueAt, typename Merit>
std::optional<SparseVector<typename Field::Element>>
choosePivots(const SparsePattern &pattern, std::span<const int> order,
             ValueAt valueAt, Merit merit, Field field = Field()) {
  std::vector<int> uses(pattern.numColumns());
  for (int column : pattern.entryColumns())
    ++uses[column];
  EchelonForm<Field> echelon(pattern.numColumns(), field);
  SparseVector<typename Field::Element> pivots;
  SparseVector<typename Field::Element> row;
  for (int i : order) {
    row.clear();
    for (int k = pattern.rowStart(i); k < pattern.rowStart(i + 1); ++k) {
      --uses[pattern.column(k)];
      if (auto value = valueAt(k); !field.isZero(value))
        row.push_back({pattern.column(k), std::move(value)});
    }
    auto reduction = echelon.reduce(row);
    if (reduction.remainder.empty())
      return std::nullopt;
    size_t best = bestPosition(reduction.remainder, [&](const auto &entry) {
      return merit(entry, uses[entry.index]);
    });
    pivots.push_back(reduction.remainder[best]);
    echelon.addPivot(std::move(reduction), best, i);
  }
  return pivots;
}

/// Offers the rows `rowAt(i)` in `order`, with pivots chosen for little fill.
/// Calls `report(i, combination)` for each that depends on those before it.
template <typename Field, typename RowAt, typename Report>
void findDependentRows(const SparsePattern &pattern, std::span<const int> order,
                       RowAt rowAt, Report report, Field field = Field()) {
  std::vector<int> uses(pattern.numColumns());
  for (int column : pattern.entryColumns())
    ++uses[column];
  EchelonForm<Field> echelon(pattern.numColumns(), field);
  for (int i : order) {
    for (int column : pattern.row(i))
      --uses[column];
    auto reduction = echelon.reduce(rowAt(i));
    if (reduction.remainder.empty()) {
      report(i, echelon.combination(reduction));
      continue;
    }
    size_t best = bestPosition(reduction.remainder, [&](const auto &entry) {
      return -uses[entry.index];
    });
    echelon.addPivot(std::move(reduction), best, i);
  }
}

} // namespace dae

#endif // DAE_ALGEBRA_ECHELONFORM_H
