//===- DeterminantTest.cpp - Degrees of Dieudonné determinants ------------===//

#include "dae/Algebra/Determinant.h"

#include "Operators.h"

#include <gtest/gtest.h>

using namespace dae;
using namespace dae::test;

/// Checks that the two algorithms agree.
static std::optional<long> degreeOf(FunctionField field,
                                    const Operator &matrix) {
  int size = static_cast<int>(matrix.size());
  std::optional<long> degree = degreeByRelaxation(field, matrix, size);
  std::vector<long> minors =
      minorDegreesByExpansion<ExactField<Modular>>(field, matrix, size, sample);
  EXPECT_EQ(degree, minors.size() == matrix.size()
                        ? std::optional(minors.back())
                        : std::nullopt);
  return degree;
}

TEST(Determinant, UnimodularFactorsHideNothing) {
  for (unsigned seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    FunctionField field{{}, seed % 2 ? -1 : 0};
    int size = random.between(1, 3);
    Operator diagonal(size);
    std::optional<long> expected = 0;
    for (int i = 0; i < size; ++i) {
      int order = random.between(0, 2);
      *expected += order;
      for (int k = 0; k <= order; ++k)
        diagonal[i].push_back({i, k, randomPolynomial(random, 1)});
    }
    if (seed % 5 == 0) {
      diagonal[0].clear();
      expected.reset();
    }
    Operator left =
        multiply(field, randomUnimodular(field, random, size, 1), diagonal);
    EXPECT_EQ(
        degreeOf(field, multiply(field, left,
                                 randomUnimodular(field, random, size, 1))),
        expected);
  }
}

TEST(Determinant, DegreesAddUnderProducts) {
  int numRegular = 0;
  for (unsigned seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    FunctionField field{{}, seed % 2 ? 1 : 0};
    std::array<Operator, 2> factors{Operator(2), Operator(2)};
    for (Operator &factor : factors)
      for (int k = 0; k < 8; ++k)
        if (random.percent(60))
          factor[k / 4].push_back(
              {k / 2 % 2, k % 2, randomPolynomial(random, 1)});
    std::optional<long> a = degreeOf(field, factors[0]);
    std::optional<long> b = degreeOf(field, factors[1]);
    numRegular += a && b;
    EXPECT_EQ(degreeOf(field, multiply(field, factors[0], factors[1])),
              a && b ? std::optional(*a + *b) : std::nullopt);
  }
  EXPECT_GT(numRegular, 20);
}
