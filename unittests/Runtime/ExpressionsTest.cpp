//===- ExpressionsTest.cpp - Interpreting a tape --------------------------===//

#include "dae/Runtime/Expressions.h"

#include "Random.h"

#include <algorithm>
#include <gtest/gtest.h>
#include <set>

using namespace dae;
using namespace dae::runtime;

static constexpr int numVariables = 4;

static Expressions randomArithmetic(test::Random &random, int size) {
  std::vector<int> tape;
  for (int id = 0; id < size; ++id)
    if (id < numVariables)
      tape.insert(tape.end(), {Expressions::Variable, id});
    else
      tape.insert(tape.end(),
                  {random.between(0, static_cast<int>(Opcode::Div)),
                   random.between(0, id - 1), random.between(0, id - 1)});
  return {tape, nullptr, {}};
}

TEST(Expressions, ListsWhatARootNeedsInOrder) {
  test::Random random(0);
  Expressions expressions = randomArithmetic(random, 1000);
  std::vector<std::set<int>> needs(expressions.size());
  for (int id = 0; id < expressions.size(); ++id) {
    needs[id] = {id};
    for (int operand : expressions[id].operands())
      needs[id].insert(needs[operand].begin(), needs[operand].end());
    ASSERT_TRUE(std::ranges::equal(expressions.below({&id, 1}), needs[id]));
  }
}

TEST(Expressions, BoundsEncloseTheValuesEvenAtTheCorners) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    test::Random random(seed);
    Expressions expressions = randomArithmetic(random, 20);
    int root = expressions.size() - 1;
    std::vector<int> ids = expressions.below({&root, 1});
    std::vector<Interval> box;
    for (int j = 0; j < numVariables; ++j) {
      double low = random.percent(20) ? 0 : random.real(-3, 3);
      box.emplace_back(low, low + (random.percent(20) ? 0 : random.real(0, 2)));
    }
    expressions.bound(ids, Interval(0), [&](int j) { return box[j]; });
    for (int corner = 0; corner < 1 << numVariables; ++corner) {
      std::vector<double> x(numVariables);
      for (int j = 0; j < numVariables; ++j)
        x[j] = corner >> j & 1 ? box[j].low() : box[j].high();
      expressions.evaluate(ids, 0, x);
      for (int id : ids)
        ASSERT_TRUE(expressions.bounds[id].mayBeUndefined() ||
                    expressions.bounds[id].contains(expressions.values[id]))
            << seed;
    }
  }
}

/// In (x + y) - x the errors of x cancel, and only rounding is left of them.
TEST(Expressions, PerturbsByTheErrorsThatDoNotCancel) {
  Expressions expressions(std::vector<int>{Expressions::Variable, 0,
                                           Expressions::Variable, 1,
                                           static_cast<int>(Opcode::Add), 0, 1,
                                           static_cast<int>(Opcode::Sub), 2, 0},
                          nullptr, {});
  int numUp = 0;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    expressions.perturb(std::array{0, 1, 2, 3}, 0, std::array{1.0, 2.0}, seed,
                        [](int j) { return j == 0 ? 1e-3 : 1e-9; });
    EXPECT_EQ(expressions.values[3], 2);
    for (int trial = 0; trial < Expressions::numTrials; ++trial) {
      EXPECT_NEAR(std::abs(expressions.deviation(2, trial)), 0.75e-3, 0.26e-3);
      EXPECT_NEAR(std::abs(expressions.deviation(3, trial)), 0.75e-9, 0.26e-9);
    }
    numUp += expressions.deviation(3, 0) > expressions.deviation(3, 1);
  }
  EXPECT_NEAR(numUp, 100, 30);
}

/// The variables are the guard and the argument, and result 0 is the status.
TEST(Expressions, ACallThatIsNotMadeCannotFail) {
  Expressions expressions(
      std::vector<int>{Expressions::Variable, 0, Expressions::Variable, 1,
                       Expressions::List, 0, 1, Expressions::Call, 2, 0, 0},
      nullptr, {});
  for (double guard : {0.0, 1.0}) {
    expressions.bound(std::array{0, 1, 2, 3}, Interval(0),
                      [&](int j) { return Interval(0, j == 0 ? guard : 5); });
    EXPECT_EQ(expressions.bounds[3].isExactZero(), guard == 0);
  }
}
