//===- MixedMatrixTest.cpp - Mixed matrices against random values ---------===//

#include "dae/Algebra/MixedMatrix.h"
#include "dae/Algebra/Fields.h"

#include "Random.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

using namespace dae;

static int rankOf(const std::vector<SparseVector<Rational>> &rows,
                  const std::vector<bool> &columns) {
  EchelonForm<ExactField<Rational>> echelon(static_cast<int>(columns.size()));
  for (SparseVector<Rational> row : rows) {
    std::erase_if(row,
                  [&](const auto &entry) { return !columns[entry.index]; });
    if (auto reduction = echelon.reduce(row); !reduction.remainder.empty())
      echelon.addPivot(std::move(reduction), 0, 0);
  }
  return echelon.rank();
}

TEST(LayeredRank, EqualsTheRankAtRandomValuesAndItsCertificate) {
  for (unsigned seed = 0; seed < 1000; ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    int size = random.between(1, 9);
    auto fill = [&](const SparsePattern &pattern, int largest) {
      std::vector<SparseVector<Rational>> rows(pattern.numRows());
      for (int i = 0; i < pattern.numRows(); ++i)
        for (int j : pattern.row(i))
          rows[i].push_back({j, random.between(1, largest)});
      return rows;
    };
    auto accurate = fill(random.pattern(random.between(0, size), size, 45), 1);
    SparsePattern generic =
        random.pattern(size - static_cast<int>(accurate.size()), size, 25);
    auto valued = fill(generic, 1 << 30);
    auto all = accurate;
    all.insert(all.end(), valued.begin(), valued.end());

    auto [rank, minimizer] = layeredRank(accurate, generic);
    EXPECT_EQ(rank, rankOf(all, std::vector<bool>(size, true)));
    EXPECT_EQ(rank, rankOf(accurate, minimizer) + rankOf(valued, minimizer) +
                        std::ranges::count(minimizer, false));
  }
}

/// By Leibniz's formula; nothing for a determinant of zero.
static std::optional<long>
degreeOfDeterminant(const std::vector<LayeredRow> &rows) {
  std::map<long, Rational> determinant;
  std::vector<int> permutation(rows.size());
  std::iota(permutation.begin(), permutation.end(), 0);
  do {
    std::map<long, Rational> product{{0, 1}};
    for (size_t i = 0; i < rows.size(); ++i) {
      long inversions = std::count_if(
          permutation.begin(), permutation.begin() + static_cast<long>(i),
          [&](int j) { return j > permutation[i]; });
      for (const auto &[degree, value] : std::exchange(product, {}))
        for (const PolynomialTerm &term : rows[i].terms)
          if (term.column == permutation[i])
            product[degree + term.order] =
                product[degree + term.order] +
                value * term.coefficient * (inversions % 2 ? -1 : 1);
    }
    for (const auto &[degree, value] : product)
      determinant[degree] = determinant[degree] + value;
  } while (std::ranges::next_permutation(permutation).found);
  std::erase_if(determinant,
                [](const auto &entry) { return entry.second.isZero(); });
  return determinant.empty() ? std::nullopt
                             : std::optional(determinant.rbegin()->first);
}

TEST(MixedRelaxation, FindsTheDegreeOfTheDeterminant) {
  std::array<int, 2> numModified{};
  for (unsigned seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    bool isConsistent = seed % 2;
    int size = random.between(2, 5);
    std::vector<LayeredRow> rows;
    for (int i = 0; i < size; ++i) {
      LayeredRow &row = rows.emplace_back(LayeredRow{random.percent(70), {}});
      for (int j = 0; j < size; ++j)
        for (int order = 0; order < 3; ++order)
          if (row.isAccurate && isConsistent
                  ? order == i % 2 + j % 2 && random.percent(70)
                  : random.percent(row.isAccurate ? 45 : 20))
            row.terms.push_back(
                {j, order, row.isAccurate ? 1 : random.between(1, 1 << 30)});
    }
    MixedRelaxation result = relaxMixedMatrix(rows);
    EXPECT_EQ(result.degree, degreeOfDeterminant(rows));
    EXPECT_TRUE(result.isDimensionallyConsistent || !isConsistent);
    for (const RowOperation &operation : result.operations)
      for (const PolynomialTerm &term : operation.terms)
        EXPECT_TRUE(rows[operation.row].isAccurate &&
                    rows[term.column].isAccurate && term.order >= 0);
    numModified[result.isDimensionallyConsistent] +=
        result.degree && !result.operations.empty();
  }
  EXPECT_GT(std::ranges::min(numModified), 20);
}
