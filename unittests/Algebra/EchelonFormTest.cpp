//===- EchelonFormTest.cpp - Sparse elimination ---------------------------===//

#include "dae/Algebra/EchelonForm.h"
#include "dae/Algebra/Ball.h"
#include "dae/Algebra/Fields.h"

#include "Random.h"

#include <gtest/gtest.h>

using namespace dae;

using Rows = std::vector<std::vector<Rational>>;

/// `rank` rows in echelon form and as many zero rows, mixed by row operations.
static Rows matrixOfRank(test::Random &random, int rank, int numColumns) {
  Rows rows(2 * static_cast<size_t>(rank), std::vector<Rational>(numColumns));
  for (int i = 0; i < rank; ++i)
    for (int j = i; j < numColumns; ++j)
      rows[i][j] = j == i ? 1 : random.between(-2, 2);
  for (int step = 0; step < 4 * rank; ++step) {
    int to = random.between(0, 2 * rank - 1);
    int from = (to + random.between(1, 2 * rank - 1)) % (2 * rank);
    Rational factor(random.between(-3, 3), 3);
    for (int j = 0; j < numColumns; ++j)
      rows[to][j] = rows[to][j] + factor * rows[from][j];
  }
  return rows;
}

template <typename Field, typename Convert>
static int rankOf(const Rows &rows, Convert convert) {
  int numColumns = static_cast<int>(rows[0].size());
  EchelonForm<Field> echelon(numColumns);
  for (size_t i = 0; i < rows.size(); ++i) {
    SparseVector<typename Field::Element> row;
    for (int j = 0; j < numColumns; ++j)
      if (!rows[i][j].isZero())
        row.push_back({j, convert(rows[i][j])});
    auto reduction = echelon.reduce(row);
    if (size_t size = reduction.remainder.size(); size > 0) {
      echelon.addPivot(std::move(reduction), i % size, static_cast<int>(i));
    } else if constexpr (std::is_same_v<typename Field::Element, Rational>) {
      std::vector<Rational> sum(numColumns);
      for (const auto &[label, factor] : echelon.combination(reduction))
        for (int j = 0; j < numColumns; ++j)
          sum[j] = sum[j] + factor * rows[label][j];
      EXPECT_TRUE(sum == rows[i]);
    }
  }
  return echelon.rank();
}

TEST(EchelonForm, FindsTheRankAndTheCombinationsInEveryField) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    int rank = random.between(1, 6);
    Rows rows = matrixOfRank(random, rank, rank + random.between(0, 3));
    EXPECT_EQ(
        rankOf<ExactField<Rational>>(rows, [](const Rational &a) { return a; }),
        rank);
    EXPECT_EQ(
        rankOf<ExactField<Modular>>(
            rows, [](const Rational &a) { return a.toModular().value(); }),
        rank);
    EXPECT_EQ(
        rankOf<BallField>(rows, [](const Rational &a) { return Ball(a); }),
        rank);
  }
}

TEST(EchelonForm, FloatingRankIgnoresScale) {
  auto toDouble = [](const Rational &a) { return a.toDouble(); };
  Rational tiny = Rational(10).pow(-40);
  EXPECT_EQ(rankOf<FloatingField>({{tiny, tiny}, {1, Rational(1001, 1000)}},
                                  toDouble),
            2);
  EXPECT_EQ(rankOf<FloatingField>({{Rational(1, 10), Rational(7, 10)},
                                   {Rational(3, 10), Rational(21, 10)}},
                                  toDouble),
            1);
}
