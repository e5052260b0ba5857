//===- TimeVaryingTest.cpp - Derivative arrays, full systems --------------===//

#include "Algebra/Operators.h"

#include "dae/Algebra/DerivativeArray.h"
#include "dae/Algebra/Determinant.h"
#include "dae/Algebra/FullSystem.h"
#include "dae/Algebra/RankChanges.h"

#include <gtest/gtest.h>

using namespace dae;
using namespace dae::test;

namespace {
/// A sum of Kronecker blocks, and what is known of it.
struct KnownSystem {
  KnownSystem(Random &random, bool isSquare) {
    for (int count = random.between(1, 3); count > 0; --count) {
      int size = random.between(1, 3);
      switch (random.between(0, isSquare ? 1 : 3)) {
      case 0:
        addOde(random.between(-3, 3));
        break;
      case 1:
        addChain(size, /*isPinned=*/true);
        index = std::max(index, size - 1);
        break;
      case 2:
        addChain(size + 1, /*isPinned=*/false);
        break;
      default:
        addChain(size, /*isPinned=*/true);
        rows.push_back({{numColumns - 1, 1, one}});
        ++vanishing;
        index = std::max(index, size);
      }
    }
    FunctionField field;
    Operator left =
        randomUnimodular(field, random, static_cast<int>(rows.size()), 0);
    rows = multiply(
        field, left,
        multiply(field, rows, randomUnimodular(field, random, numColumns, 0)));
  }

  /// Singular at `time`, if that is positive.
  void addOde(int time) {
    Polynomial lead =
        time > 0 ? Polynomial::variable() - Rational(time) : Rational(1);
    rows.push_back({{numColumns, 1, lead}, {numColumns, 0, one}});
    if (time > 0)
      singularTimes.insert(time);
    ++numColumns;
    ++differential;
  }

  void addChain(int size, bool isPinned) {
    if (isPinned)
      rows.push_back({{numColumns, 0, one}});
    for (int k = 1; k < size; ++k)
      rows.push_back({{numColumns + k - 1, 1, one}, {numColumns + k, 0, one}});
    numColumns += size;
    (isPinned ? algebraic : differential) += size - !isPinned;
    undetermined += !isPinned;
  }

  std::vector<SkewRow<Polynomial>> polynomials() const {
    std::vector<SkewRow<Polynomial>> result(rows.size());
    for (size_t i = 0; i < rows.size(); ++i)
      for (const auto &[column, order, coefficient] : rows[i])
        result[i].push_back({column, order, coefficient.numerator()});
    return result;
  }

  RationalFunction one{Rational(1)};
  Operator rows;
  int numColumns = 0, index = 0, differential = 0, algebraic = 0,
      undetermined = 0, vanishing = 0;
  std::set<double> singularTimes;
};
} // namespace

static Strangeness strangenessOf(const Operator &rows, int numColumns) {
  return findStrangeness<ConstantCoefficients<Modular>>(FunctionField(), rows,
                                                        numColumns, sample, 50)
      .value_or(Strangeness());
}

TEST(DerivativeArray, FindsTheKnownParts) {
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    KnownSystem known(random, /*isSquare=*/false);
    Strangeness found = strangenessOf(known.rows, known.numColumns);
    EXPECT_EQ(found.index, known.index);
    EXPECT_EQ(found.sizes, (std::vector{known.algebraic, known.differential}));
    EXPECT_EQ(found.vanishing, known.vanishing);
    EXPECT_EQ(std::ssize(found.freeColumns), known.undetermined);
  }
}

TEST(DerivativeArray, AgreesWithTheDeterminantAtAnyOrder) {
  Random random(2);
  FunctionField field;
  for (int trial = 0; trial < 60; ++trial) {
    KnownSystem known(random, /*isSquare=*/true);
    Operator rows =
        multiply(field, known.rows,
                 randomUnimodular(field, random, known.numColumns, 1));
    Strangeness found = strangenessOf(rows, known.numColumns);
    int dimension = 0;
    for (int order = 0; order < std::ssize(found.sizes); ++order)
      dimension += order * found.sizes[order];
    EXPECT_EQ(dimension, known.differential);
    EXPECT_EQ(degreeByRelaxation(field, rows, known.numColumns),
              known.differential);
  }
}

TEST(DerivativeArray, CountsEachKindOfStrangeness) {
  RationalFunction one(Rational(1));
  // Each unknown has an equation for each order that is listed.
  std::vector<std::vector<int>> orders{{2, 1, 0}, {2, 1}, {2, 1}, {2, 0},
                                       {2, 0},    {2, 0}, {2},    {1},
                                       {0},       {},     {1, 0}};
  Operator rows;
  for (int column = 0; column < std::ssize(orders); ++column)
    for (int order : orders[column])
      rows.push_back({{column, order, one}});
  LocalValues values =
      strangenessOf(rows, 11).localValues.value_or(LocalValues());
  EXPECT_EQ((std::array{values.strangenessMCK, values.strangenessMC,
                        values.strangenessMK, values.strangenessCK}),
            (std::array{1, 2, 3, 1}));
  EXPECT_EQ(
      (std::array{values.leadingRank, values.secondOrder, values.firstOrder,
                  values.algebraic, values.undetermined}),
      (std::array{7, 1, 1, 1, 1}));
}

/// Checks that the row's operator is what its sources say.
static void expectCombination(const KnownSystem &known,
                              const SkewRow<Polynomial> &row) {
  Operator factors(1);
  SkewRow<RationalFunction> claimed;
  for (const auto &[column, order, coefficient] : row) {
    if (column < known.numColumns)
      claimed.push_back({column, order, coefficient});
    else
      factors[0].push_back({column - known.numColumns, order, coefficient});
  }
  SkewSum<FunctionField> difference(
      {}, multiply(FunctionField(), factors, known.rows)[0]);
  difference.subtract(known.one, claimed);
  EXPECT_FALSE(factors[0].empty());
  EXPECT_TRUE(difference.take().empty());
}

TEST(FullSystem, FindsTheKnownPartsAndNoFalseSingularTime) {
  Random random(3);
  for (int trial = 0; trial < 200; ++trial) {
    KnownSystem known(random, /*isSquare=*/false);
    FullSystem found = findFullSystem(known.polynomials(), known.numColumns)
                           .value_or(FullSystem());
    EXPECT_EQ(found.index, known.algebraic > 0 ? known.index + 1 : 0);
    EXPECT_EQ(found.numAlgebraic, known.algebraic);
    EXPECT_EQ(found.numDifferential, known.differential);
    EXPECT_EQ(std::ssize(found.freeColumns), known.undetermined);
    EXPECT_EQ(std::ssize(found.conditions), known.vanishing);
    EXPECT_EQ(found.singularTimes, std::vector(known.singularTimes.begin(),
                                               known.singularTimes.end()));
    for (const auto *rows : {&found.rows, &found.conditions})
      for (const SkewRow<Polynomial> &row : *rows)
        expectCombination(known, row);
  }
}

TEST(FullSystem, GivesUpWhenTheBudgetIsSpent) {
  Polynomial t = Polynomial::variable();
  std::vector<SkewRow<Polynomial>> rows{{{0, 1, t}}, {{0, 0, t * t}}};
  EXPECT_TRUE(findFullSystem(rows, 1));
  EXPECT_FALSE(findFullSystem(rows, 1, {true, 10}));
}

TEST(RankChanges, FindsSimpleAndDoubleZerosButNoNearMiss) {
  Random random(4);
  for (int trial = 0; trial < 20; ++trial) {
    double simple = random.between(50, 400) / 1000.0;
    double twice = random.between(600, 950) / 1000.0;
    auto matrixAt = [&](double t) {
      double value = (t - simple) * (t - twice) * (t - twice) *
                     (1e-5 + (t - 0.5) * (t - 0.5));
      return std::vector<SparseVector<double>>{
          {{0, std::cos(t)}, {1, std::sin(t)}},
          {{0, -value * std::sin(t)}, {1, value * std::cos(t)}}};
    };
    std::vector<double> times = findRankDrops(matrixAt, 2, 2, 0, 1);
    ASSERT_EQ(times.size(), 2U);
    EXPECT_NEAR(times[0], simple, 1e-9);
    EXPECT_NEAR(times[1], twice, 1e-6);
  }
}
