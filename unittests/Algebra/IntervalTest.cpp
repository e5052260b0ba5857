//===- IntervalTest.cpp - Intervals against balls -------------------------===//

#include "dae/Algebra/Interval.h"
#include "dae/Algebra/Fields.h"

#include "Random.h"

#include <gtest/gtest.h>

using namespace dae;

namespace {
struct Both {
  explicit Both(const Rational &value) : rough(value), precise(value) {}
  Both(Interval rough, Ball precise)
      : rough(rough), precise(std::move(precise)) {}
  Interval rough;
  Ball precise;
};
} // namespace

static Both randomResult(test::Random &random, int depth) {
  if (depth == 0)
    return Both(Rational(random.between(-9, 9), random.between(1, 3)));
  Both a = randomResult(random, depth - 1);
  Both b = randomResult(random, random.between(0, depth - 1));
  switch (random.between(0, 6)) {
  case 0:
    return {a.rough + b.rough, a.precise + b.precise};
  case 1:
    return {a.rough - b.rough, a.precise - b.precise};
  case 2:
    return {a.rough * b.rough, a.precise * b.precise};
  case 3:
    return {a.rough / b.rough, a.precise / b.precise};
  case 4:
    return {a.rough.pow(b.rough), a.precise.pow(b.precise)};
  default:
    auto function = static_cast<Ball::Function>(
        random.between(0, static_cast<int>(Ball::Function::Tanh)));
    return {a.rough.apply(function), a.precise.apply(function)};
  }
}

TEST(Interval, EnclosesThePreciseValue) {
  int numNonzero = 0;
  for (unsigned seed = 0; seed < 4000; ++seed) {
    test::Random random(seed);
    auto [rough, precise] = randomResult(random, 3);
    if (std::isnan(rough.width()))
      continue;
    double size = precise.magnitude();
    EXPECT_TRUE(precise.isReal()) << seed;
    EXPECT_TRUE(precise.isZero()
                    ? !rough.excludesZero()
                    : rough.contains(size) || rough.contains(-size))
        << seed;
    numNonzero += rough.excludesZero();
  }
  EXPECT_GT(numNonzero, 1500);
}

TEST(Interval, DoesNotTakeRoundingForAValue) {
  using enum Ball::Function;
  Interval x(Rational(7, 10));
  EXPECT_FALSE((x.apply(Sin).pow(Interval(2)) + x.apply(Cos).pow(Interval(2)) -
                Interval(1))
                   .excludesZero());
  EXPECT_FALSE((Interval(Rational(1, 10)) + Interval(Rational(2, 10)) -
                Interval(Rational(3, 10)))
                   .excludesZero());
  EXPECT_TRUE((x.apply(Sin) - x).excludesZero());
  EXPECT_FALSE((-x).apply(Sqrt).excludesZero());
}

TEST(Interval, CertifiesExactlyTheNonsingularSmallMatrices) {
  constexpr int size = 5;
  int numSingular = 0;
  for (unsigned seed = 0; seed < 500; ++seed) {
    test::Random random(seed);
    SparsePattern pattern = random.pattern(size, size, 65);
    std::vector<Rational> exact;
    std::vector<Interval> rough;
    for (int k = 0; k < pattern.numEntries(); ++k)
      rough.emplace_back(exact.emplace_back(random.percent(50) ? 1 : -1, 3));
    std::vector<int> order = fillReducingRowOrder(pattern);
    bool isRegular = choosePivots<ExactField<Rational>>(
                         pattern, order, [&](int k) { return exact[k]; },
                         [](const auto &, int uses) { return uses; })
                         .has_value();
    EXPECT_EQ(isSurelyNonsingular(pattern, order, rough), isRegular) << seed;
    numSingular += !isRegular;
  }
  EXPECT_GT(numSingular, 50);
}
