//===- MixedRelaxation.cpp - Relaxation for mixed polynomial matrices -----===//

#include "dae/Algebra/Fields.h"
#include "dae/Algebra/MixedMatrix.h"
#include "dae/Graph/Assignment.h"

#include <utility>

using namespace dae;

/// Whether the accurate rows are diag(s^-lambda) Q(1) diag(s^mu) for some
/// integers (Oki, (7.4)).
static bool isDimensionallyConsistent(const std::vector<LayeredRow> &rows) {
  // Rows and then columns are the nodes, and a term fixes mu - lambda.
  size_t size = rows.size();
  std::vector<std::vector<std::pair<size_t, int>>> neighbours(2 * size);
  for (size_t i = 0; i < size; ++i) {
    for (const PolynomialTerm &term : rows[i].isAccurate
                                          ? std::span(rows[i].terms)
                                          : std::span<const PolynomialTerm>()) {
      neighbours[i].emplace_back(size + term.column, term.order);
      neighbours[size + term.column].emplace_back(i, -term.order);
    }
  }
  std::vector<std::optional<int>> exponents(2 * size);
  for (size_t root = 0; root < size; ++root) {
    if (exponents[root])
      continue;
    exponents[root] = 0;
    for (std::vector<size_t> pending{root}; !pending.empty();) {
      size_t node = pending.back();
      pending.pop_back();
      for (auto [next, step] : neighbours[node]) {
        if (!exponents[next])
          pending.push_back(next);
        int exponent = *exponents[node] + step;
        if (std::exchange(exponents[next], exponent).value_or(exponent) !=
            exponent)
          return false;
      }
    }
  }
  return true;
}

namespace {
class Relaxer {
public:
  explicit Relaxer(std::vector<LayeredRow> matrix)
      : rows(std::move(matrix)), size(static_cast<int>(rows.size())),
        slotOf(size, noIndex) {
    result.isDimensionallyConsistent = isDimensionallyConsistent(rows);
  }

  MixedRelaxation run();

private:
  std::optional<Assignment> findPotentials() const;
  void modify(const std::vector<int> &accurateRows,
              std::vector<SparseVector<Rational>> tight,
              const std::vector<bool> &minimizer,
              const std::vector<int> &potentials);
  void apply(const RowOperation &operation);

  std::vector<LayeredRow> rows;
  int size;
  std::vector<int> slotOf;
  MixedRelaxation result;
};
} // namespace

std::optional<Assignment> Relaxer::findPotentials() const {
  std::vector<SkewRow<Rational>> terms;
  for (const LayeredRow &row : rows)
    terms.push_back(row.terms);
  return solveAssignment(terms, size);
}

void Relaxer::apply(const RowOperation &operation) {
  std::vector<PolynomialTerm> sum;
  std::map<std::pair<int, int>, int> slotOfPower;
  auto add = [&](int column, int order, const Rational &value) {
    // Under dimensional consistency a column has one power, and the operation
    // is one on the constant matrix Q(1) (Oki, (7.29)).
    int &slot =
        result.isDimensionallyConsistent
            ? slotOf[column]
            : slotOfPower.try_emplace({column, order}, noIndex).first->second;
    if (slot == noIndex) {
      slot = static_cast<int>(sum.size());
      sum.push_back({column, order, 0});
    }
    sum[slot].coefficient = sum[slot].coefficient + value;
  };
  for (const auto &[column, order, coefficient] : rows[operation.row].terms)
    add(column, order, coefficient);
  for (const auto &[source, shift, factor] : operation.terms)
    for (const auto &[column, order, coefficient] : rows[source].terms)
      add(column, order + shift, -factor * coefficient);
  for (const PolynomialTerm &term : sum)
    slotOf[term.column] = noIndex;
  std::erase_if(sum, [](const PolynomialTerm &term) {
    return term.coefficient.isZero();
  });
  rows[operation.row].terms = std::move(sum);
}

/// Oki, section 7.2.4: on the minimizer's columns, clears each accurate row
/// that depends on rows of no smaller potential.
void Relaxer::modify(const std::vector<int> &accurateRows,
                     std::vector<SparseVector<Rational>> tight,
                     const std::vector<bool> &minimizer,
                     const std::vector<int> &potentials) {
  SparsePattern pattern(size);
  std::vector<int> rowPotentials;
  for (size_t k = 0; k < tight.size(); ++k) {
    std::erase_if(tight[k],
                  [&](const auto &entry) { return !minimizer[entry.index]; });
    for (const auto &entry : tight[k])
      pattern.addEntry(entry.index);
    pattern.finishRow();
    rowPotentials.push_back(potentials[accurateRows[k]]);
  }
  findDependentRows<ExactField<Rational>>(
      pattern, descendingRowOrder(pattern, rowPotentials),
      [&](int k) { return tight[k]; },
      [&](int k, const SparseVector<Rational> &combination) {
        RowOperation operation{accurateRows[k], {}};
        for (const auto &[other, factor] : combination)
          operation.terms.push_back({accurateRows[other],
                                     rowPotentials[other] - rowPotentials[k],
                                     factor});
        if (!operation.terms.empty())
          apply(result.operations.emplace_back(std::move(operation)));
      });
}

MixedRelaxation Relaxer::run() {
  while (std::optional<Assignment> assignment = findPotentials()) {
    std::vector<int> accurateRows;
    std::vector<SparseVector<Rational>> accurate;
    SparsePattern generic(size);
    for (int i = 0; i < size; ++i) {
      SparseVector<Rational> tight;
      for (const auto &[column, order, coefficient] : rows[i].terms)
        if (assignment->isTight(i, column, order))
          tight.push_back({column, coefficient});
      if (rows[i].isAccurate) {
        accurateRows.push_back(i);
        accurate.push_back(std::move(tight));
        continue;
      }
      for (const auto &entry : tight)
        generic.addEntry(entry.index);
      generic.finishRow();
    }
    auto [rank, minimizer] = layeredRank(accurate, generic);
    if (rank == size) {
      result.degree = assignment->value();
      break;
    }
    modify(accurateRows, std::move(accurate), minimizer,
           assignment->rowPotential);
  }
  return std::move(result);
}

MixedRelaxation dae::relaxMixedMatrix(std::vector<LayeredRow> rows) {
  return Relaxer(std::move(rows)).run();
}
