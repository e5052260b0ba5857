//===- Pencil.cpp - The structure of a pencil, exactly --------------------===//

#include "PencilMatrices.h"
#include "Shuffle.h"
#include "dae/Algebra/RoundedPencil.h"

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

namespace {
struct ModularField : ExactField<Modular> {
  static constexpr int numSweeps = 1;
  static double significance(Modular) { return INFINITY; }
  static std::optional<size_t> choosePivot(const SparseVector<Modular> &,
                                           const SparseVector<Modular> &row,
                                           std::span<const int> uses, int) {
    if (row.empty())
      return std::nullopt;
    return bestPosition(row,
                        [&](const auto &entry) { return -uses[entry.index]; });
  }
};
} // namespace

std::optional<std::vector<int>>
dae::chainRanks(const PolynomialMatrix &pencil) {
  if (pencil.numRows() != pencil.numColumns)
    return std::nullopt;
  std::vector<SkewRow<Modular>> rows;
  for (const SkewRow<Rational> &row : pencil.rows) {
    rows.emplace_back();
    for (const auto &[column, order, coefficient] : row)
      rows.back().push_back({column, order, Measured(coefficient).residue});
  }
  Shuffle<ModularField> shuffle({}, rows, pencil.numColumns,
                                /*withSources=*/false);
  return shuffle.run() ? std::optional(shuffle.ranks) : std::nullopt;
}

/// The characteristic polynomial has coefficients of about the size times the
/// longest entry, and isolating its roots takes a higher power of that.
static bool areEigenvaluesAffordable(const PolynomialMatrix &pencil) {
  size_t longest = 0;
  for (const SkewRow<Rational> &row : pencil.rows)
    for (const auto &term : row)
      longest = std::max(longest, term.coefficient.bitSize());
  return longest <= 256 && longest * pencil.rows.size() <= 2048;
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
  structure.hasExactEigenvalues =
      structure.isRegular && areEigenvaluesAffordable(pencil);
  if (structure.isRegular && !structure.hasExactEigenvalues) {
    RoundedShuffle shuffle = shuffleRounded(
        measure(pencil, 0), pencil.numColumns, {.withEigenvalues = true});
    structure.finiteEigenvalues = shuffle.eigenvalues;
    structure.eigenvalueDoubt = shuffle.eigenvalueDoubt;
  } else if (structure.isRegular) {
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
