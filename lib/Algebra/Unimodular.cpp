//===- Unimodular.cpp - Index reduction by a unimodular matrix ------------===//
//
// Iwata and Takamatsu, section 3. Their potentials p and q, with
// p_i - q_j >= deg A_ij, are the usual ones with the opposite sign.
//
//===----------------------------------------------------------------------===//

#include "dae/Algebra/Fields.h"
#include "dae/Algebra/Pencil.h"

using namespace dae;

namespace {
class Reducer {
public:
  /// The rows of U ride along in the columns from `size` on.
  Reducer(const PolynomialMatrix &pencil, const Assignment &assignment)
      : size(pencil.numColumns), rows(pencil.rows) {
    for (int potential : assignment.columnPotential)
      stepsLeft = std::max(stepsLeft, potential);
    for (int i = 0; i < size; ++i) {
      potentials.push_back(stepsLeft - assignment.rowPotential[i]);
      rows[i].push_back({size + i, 0, 1});
    }
  }

  std::optional<UnimodularReduction> run();

private:
  bool clearDependentDerivatives();

  int size;
  std::vector<SkewRow<Rational>> rows;
  std::vector<int> potentials;
  /// An upper bound on every q_j, which each step of the first phase lowers.
  int stepsLeft = 0;
  int numCleared = 0;
  bool isSingular = false;
};
} // namespace

/// The rows with p = 0 are constant. Where the coefficients of s in a row with
/// p = 1 depend on those and on other such rows, s is cleared from it and its p
/// drops. Returns whether any did.
bool Reducer::clearDependentDerivatives() {
  std::vector<int> members;
  std::vector<int> levels;
  std::vector<SparseVector<Rational>> tight;
  for (int i = 0; i < size; ++i) {
    if (potentials[i] > 1)
      continue;
    members.push_back(i);
    levels.push_back(-potentials[i]);
    SparseVector<Rational> &row = tight.emplace_back();
    for (const auto &term : rows[i])
      if (term.column < size && term.order == potentials[i])
        row.push_back({term.column, term.coefficient});
  }
  SparsePattern pattern = patternOf(tight, size);
  int before = numCleared;
  findDependentRows<ExactField<Rational>>(
      pattern, descendingRowOrder(pattern, levels),
      [&](int k) { return tight[k]; },
      [&](int k, const SparseVector<Rational> &combination) {
        SkewSum<ConstantCoefficients<Rational>> sum({}, rows[members[k]]);
        for (const auto &[other, factor] : combination)
          sum.subtract(factor, timesOperator(ConstantCoefficients<Rational>(),
                                             rows[members[other]],
                                             levels[other] - levels[k]));
        rows[members[k]] = sum.take();
        isSingular |= --potentials[members[k]] < 0;
        ++numCleared;
      });
  return numCleared > before;
}

std::optional<UnimodularReduction> Reducer::run() {
  // The first phase makes the estimate of the index at most one.
  for (; stepsLeft > 0 && !isSingular; --stepsLeft) {
    clearDependentDerivatives();
    for (int &potential : potentials)
      potential -= potential > 1;
  }
  // The second makes the estimate true.
  while (!isSingular && clearDependentDerivatives()) {
  }
  if (isSingular)
    return std::nullopt;
  UnimodularReduction result{{size, {}}, {size, {}}};
  for (SkewRow<Rational> &row : rows) {
    result.transformation.rows.emplace_back();
    result.reduced.rows.emplace_back();
    for (auto &[column, order, coefficient] : row)
      (column < size ? result.reduced : result.transformation)
          .rows.back()
          .push_back({column % size, order, std::move(coefficient)});
  }
  return result;
}

std::optional<UnimodularReduction>
dae::reduceUnimodularly(const PolynomialMatrix &pencil) {
  std::optional<Assignment> assignment =
      solveAssignment(pencil.rows, pencil.numColumns);
  return assignment ? Reducer(pencil, *assignment).run() : std::nullopt;
}
