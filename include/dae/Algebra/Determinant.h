//===- Determinant.h - Degrees of Dieudonné determinants ------------------===//
//
// The two algorithms of Oki's chapter 4. The thesis multiplies rows by 1/s and
// truncates the series that result. Here the other rows are multiplied by s,
// which gives the same matrices up to a power of s, and needs no series.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ALGEBRA_DETERMINANT_H
#define DAE_ALGEBRA_DETERMINANT_H

#include "dae/Algebra/SkewMatrix.h"

namespace dae {

/// Combinatorial relaxation (section 4.2.3). Returns nothing for a matrix that
/// is singular or not square.
template <typename Field, typename Element>
std::optional<long> degreeByRelaxation(Field field,
                                       std::vector<SkewRow<Element>> rows,
                                       int numColumns) {
  long bound = 0;
  // Orders are at least this low. After the first round, none is above zero.
  int lowest = 0;
  while (std::optional<Assignment> assignment =
             solveAssignment(rows, numColumns, -lowest)) {
    // A nonsingular matrix of polynomials has a degree of at least zero.
    if ((bound +=
         assignment->value() + static_cast<long>(lowest) * numColumns) < 0)
      break;
    int offset = std::exchange(lowest, 0);
    std::vector<SparseVector<Element>> tight(rows.size());
    for (size_t i = 0; i < rows.size(); ++i) {
      rows[i] =
          timesOperator(field, std::move(rows[i]), assignment->rowPotential[i]);
      for (auto &[column, order, coefficient] : rows[i]) {
        order -= assignment->columnPotential[column] + offset;
        if (order == 0)
          tight[i].push_back({column, coefficient});
      }
      // Terms this low cannot bear on a degree that is not negative
      // (section 4.1.2).
      std::erase_if(rows[i],
                    [&](const auto &term) { return term.order < -bound; });
      for (const auto &term : rows[i])
        lowest = std::min(lowest, term.order);
    }

    bool isTight = true;
    SparsePattern pattern = patternOf(tight, numColumns);
    findDependentRows(
        pattern, fillReducingRowOrder(pattern), [&](int i) { return tight[i]; },
        [&](int i, const SparseVector<Element> &combination) {
          SkewSum<Field> sum(field, rows[i]);
          for (const auto &[other, factor] : combination)
            sum.subtract(factor, rows[other]);
          rows[i] = sum.take();
          isTight = false;
        },
        field);
    if (isTight)
      return bound;
  }
  return std::nullopt;
}

/// Matrix expansion (section 4.3): for each k from 1 to the rank, the greatest
/// degree of a minor of order k. `toNumber` maps a coefficient into `Numbers`,
/// the field in which ranks are taken.
template <typename Numbers, typename Field, typename Element, typename ToNumber>
std::vector<long> minorDegreesByExpansion(Field field,
                                          std::vector<SkewRow<Element>> rows,
                                          int numColumns, ToNumber toNumber,
                                          Numbers numbers = Numbers()) {
  int order = orderOf(rows);
  size_t maxRank = std::min<size_t>(rows.size(), numColumns);
  EchelonForm<Numbers> expanded(0, numbers);
  std::vector<long> degrees;
  auto lastDegree = [&] { return degrees.empty() ? 0 : degrees.back(); };
  // The rank grows by the number of Smith-McMillan exponents up to `level`. An
  // exponent beyond this bound would make a degree negative.
  for (int level = 0; degrees.size() < maxRank && level <= lastDegree() + order;
       ++level) {
    expanded.addColumns(numColumns);
    size_t increase = 0;
    for (SkewRow<Element> &row : rows) {
      row = timesOperator(field, std::move(row), level > 0);
      SparseVector<typename Numbers::Element> entries;
      for (const auto &term : row)
        if (term.order >= order)
          entries.push_back({(term.order - order) * numColumns + term.column,
                             toNumber(term.coefficient)});
      auto reduction = expanded.reduce(entries);
      if (reduction.remainder.empty())
        continue;
      size_t highest = bestPosition(
          reduction.remainder, [](const auto &entry) { return entry.index; });
      reduction.multipliers.clear();
      expanded.addPivot(std::move(reduction), highest, 0);
      ++increase;
    }
    while (degrees.size() < increase)
      degrees.push_back(lastDegree() + order - level);
  }
  return degrees;
}

} // namespace dae

#endif // DAE_ALGEBRA_DETERMINANT_H
