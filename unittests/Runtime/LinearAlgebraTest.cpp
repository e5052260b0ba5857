//===- LinearAlgebraTest.cpp - The runtime's matrices ---------------------===//

#include "dae/Runtime/Solve/SmallLu.h"
#include "dae/Runtime/Solve/SparseLu.h"
#include "dae/Runtime/Solve/StateSelection.h"

#include "Random.h"

#include <gtest/gtest.h>

using namespace dae;
using namespace dae::runtime;

TEST(SparseLu, RecoversAKnownSolution) {
  constexpr int size = 12;
  for (unsigned seed = 0; seed < 50; ++seed) {
    test::Random random(seed);
    SparsePattern pattern(size);
    std::vector<double> values;
    std::vector<double> rightSide(size);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        bool isDominant = j == (i + 5) % size;
        if (isDominant || random.percent(25)) {
          pattern.addEntry(j);
          rightSide[i] +=
              values.emplace_back(isDominant ? size : random.real(-1, 1)) * j;
        }
      }
      pattern.finishRow();
    }
    SparseLu lu(pattern);
    ASSERT_TRUE(lu.factor(values));
    lu.solve(rightSide);
    for (int j = 0; j < size; ++j)
      EXPECT_NEAR(rightSide[j], j, 1e-12);
    EXPECT_FALSE(lu.factor(std::vector<double>(values.size())));
  }
}

TEST(SparseLu, RefactorsWithNewPivotsWhenTheOldOnesFade) {
  test::Random random(0);
  SparseLu lu(random.pattern(2, 2, 100));
  for (double diagonal : {5.0, 4.0, 1e-14, 0.0, 3.0}) {
    ASSERT_TRUE(lu.refactor(std::vector{diagonal, 1.0, 2.0, diagonal}));
    std::vector<double> side{3 * diagonal + 7, 6 + 7 * diagonal};
    std::vector<double> transposedSide{3 * diagonal + 14, 3 + 7 * diagonal};
    lu.solve(side);
    lu.solveTransposed(transposedSide);
    for (const std::vector<double> &solution : {side, transposedSide}) {
      EXPECT_NEAR(solution[0], 3, 1e-13);
      EXPECT_NEAR(solution[1], 7, 1e-13);
    }
  }
  EXPECT_FALSE(lu.refactor(std::vector{1.0, 2.0, 2.0, 4.0}));
}

/// The rows of a dominant diagonal are shifted round, by `size - 1` exchanges
/// for each place.
TEST(SmallLu, RecoversAKnownSolutionAndTheSignOfTheDeterminant) {
  SmallLu lu;
  for (unsigned seed = 0; seed < 200; ++seed) {
    test::Random random(seed);
    int size = random.between(1, SmallLu::maxSize);
    int shift = random.between(0, size - 1);
    int sign = shift * (size - 1) % 2 ? -1 : 1;
    SparsePattern pattern = random.pattern(size, size, 100);
    std::vector<double> values;
    std::vector<double> rightSide(size);
    for (int i = 0; i < size; ++i) {
      int own = random.percent(50) ? 1 : -1;
      sign *= own;
      for (int j = 0; j < size; ++j)
        rightSide[i] +=
            j * values.emplace_back(j == (i + shift) % size ? own * size
                                    : random.percent(50)    ? random.real(-1, 1)
                                                            : 0);
    }
    ASSERT_TRUE(lu.factor(pattern.rowStarts(), pattern.entryColumns(), values));
    EXPECT_EQ(lu.determinantSign(), sign);
    lu.solve(rightSide);
    for (int j = 0; j < size; ++j)
      EXPECT_NEAR(rightSide[j], j, 1e-12);
    std::fill_n(values.begin(), size, 0);
    EXPECT_FALSE(
        lu.factor(pattern.rowStarts(), pattern.entryColumns(), values));
  }
}

TEST(ColumnBasis, VolumeIsTheWeightedMinor) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    test::Random random(seed);
    SparsePattern pattern = random.pattern(2, 4, 100);
    std::vector<double> a(8);
    std::vector<double> weights(4);
    for (double &value : a)
      value = random.real(-1, 1);
    for (double &weight : weights)
      weight = random.real(0.1, 10);
    auto minor = [&](int i, int j) {
      return std::abs(a[i] * a[4 + j] - a[j] * a[4 + i]) * weights[i] *
             weights[j];
    };

    ColumnBasis basis =
        chooseColumnBasis(pattern, std::vector{0, 1}, a, weights);
    ASSERT_EQ(basis.columns.size(), 2U);
    double volume = minor(basis.columns[0], basis.columns[1]);
    EXPECT_NEAR(basis.logVolume, std::log(volume), 1e-9);
    // Partial pivoting on two rows is within a factor of two of the best.
    for (int i = 0; i < 4; ++i)
      for (int j = 0; j < i; ++j)
        EXPECT_LE(minor(i, j), 2 * volume * (1 + 1e-12));
  }
}
