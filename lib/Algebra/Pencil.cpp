//===- Pencil.cpp - The structure of a pencil, exactly --------------------===//

#include "PencilMatrices.h"

#include "dae/Algebra/Fields.h"

using namespace dae;

int PolynomialMatrix::order() const { return orderOf(rows); }

RationalMatrix PolynomialMatrix::coefficient(int order) const {
  RationalMatrix result(numRows(), numColumns);
  for (int i = 0; i < numRows(); ++i)
    for (const auto &term : rows[i])
      if (term.order == order)
        result(i, term.column) = term.coefficient;
  return result;
}

PolynomialMatrix PolynomialMatrix::firstOrderForm() const {
  PolynomialMatrix result = *this;
  result.numColumns =
      static_cast<int>(toFirstOrder(result.rows, numColumns).size());
  return result;
}

std::vector<int> PencilStructure::nilpotentBlocks() const {
  std::vector<int> sizes;
  for (int size = static_cast<int>(ranks.size()) - 1; size > 0; --size)
    sizes.insert(sizes.end(), ranks[size] - ranks[size - 1], size);
  return sizes;
}

std::optional<std::vector<int>>
dae::chainRanks(const PolynomialMatrix &pencil) {
  int size = pencil.numColumns;
  if (pencil.numRows() != size)
    return std::nullopt;
  // Columns below `size` are derivatives, and only they take pivots.
  EchelonForm<ExactField<Rational>> echelon(2 * size);
  std::vector<SparseVector<Rational>> rows;
  for (const SkewRow<Rational> &row : pencil.rows) {
    rows.emplace_back();
    for (const auto &term : row)
      rows.back().push_back(
          {term.column + (term.order == 0 ? size : 0), term.coefficient});
  }
  std::vector<int> ranks;
  // A regular pencil has at most as many constraints as unknowns.
  for (size_t numConstraints = 0; numConstraints <= pencil.rows.size();
       numConstraints += rows.size()) {
    SparsePattern derivatives(size);
    std::vector<int> uses(2 * static_cast<size_t>(size));
    for (const SparseVector<Rational> &row : rows) {
      for (const auto &entry : row) {
        ++uses[entry.index];
        if (entry.index < size)
          derivatives.addEntry(entry.index);
      }
      derivatives.finishRow();
    }
    std::vector<SparseVector<Rational>> differentiated;
    for (int i : fillReducingRowOrder(derivatives)) {
      for (int column : derivatives.row(i))
        --uses[column];
      auto reduction = echelon.reduce(rows[i]);
      if (reduction.remainder.empty())
        return std::nullopt;
      size_t best = bestPosition(reduction.remainder, [&](const auto &entry) {
        return std::pair(entry.index < size, -uses[entry.index]);
      });
      if (reduction.remainder[best].index < size) {
        reduction.multipliers.clear();
        echelon.addPivot(std::move(reduction), best, i);
        continue;
      }
      for (auto &entry :
           differentiated.emplace_back(std::move(reduction.remainder)))
        entry.index -= size;
    }
    ranks.push_back(echelon.rank());
    if (differentiated.empty())
      return ranks;
    rows = std::move(differentiated);
  }
  return std::nullopt;
}

static void addUnimodularMatrices(PencilStructure &structure,
                                  const PolynomialMatrix &pencil) {
  std::optional<UnimodularReduction> reduction = reduceUnimodularly(pencil);
  for (int k = 0; reduction && k <= reduction->transformation.order(); ++k)
    addMatrix(structure, "unimodular_U" + std::to_string(k),
              reduction->transformation.coefficient(k));
  for (int k = 0; reduction && k <= 1; ++k)
    addMatrix(structure, "unimodular_A" + std::to_string(k),
              reduction->reduced.coefficient(k));
}

PencilStructure dae::analyzeExactly(const PolynomialMatrix &pencil,
                                    bool withMatrices) {
  PencilStructure structure;
  if (std::optional<std::vector<int>> ranks = chainRanks(pencil)) {
    structure.isRegular = true;
    structure.ranks = *ranks;
    structure.intersections.resize(ranks->size());
  }
  if (std::max(pencil.numRows(), pencil.numColumns) > maxExactDenseSize)
    return structure;

  ExactBackend backend;
  RationalMatrix leading = pencil.coefficient(1);
  RationalMatrix trailing = pencil.coefficient(0);
  PencilAlgebra algebra(backend, leading, trailing);
  if (structure.isRegular) {
    RationalMatrix slow =
        algebra.finiteSubspace(static_cast<int>(structure.ranks.size()) - 1);
    structure.finiteEigenvalues =
        (-(algebra.pseudoInverse(leading * slow) * (trailing * slow)))
            .eigenvalues();
  }
  if (structure.isRegular && !withMatrices)
    return structure;
  auto chain = algebra.widelyOrthogonalChain();
  structure.ranks = chain.ranks;
  structure.intersections = chain.intersections;
  if (withMatrices) {
    addMatrix(structure, "pencil_E", leading);
    addMatrix(structure, "pencil_F", trailing);
    addPencilMatrices(structure, algebra, chain);
    addUnimodularMatrices(structure, pencil);
  }
  return structure;
}
