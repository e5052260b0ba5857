//===- ExpressionBuilderTest.cpp - Sharing and side tables ----------------===//

#include "dae/Dialect/Traversal.h"

#include "Models.h"

#include <gtest/gtest.h>
#include <map>

using namespace dae;

/// With few variables, each has so many users that they are not searched.
TEST(ExpressionBuilder, MakesEachExpressionOnce) {
  for (int count : {3, 40, 400}) {
    test::Random random(count);
    test::Model model("Real x[" + std::to_string(count) + "];");
    SmallVector<Value> x = model.unknowns();
    std::map<std::tuple<Opcode, int, int>, Value> made;
    DenseSet<Value> distinct;
    // The second builder takes in what the first has made.
    for (int round = 0; round < 2; ++round) {
      ExpressionBuilder builder(model.system());
      for (int k = 0; k < 5000; ++k) {
        Opcode opcode = std::array{Opcode::Mul, Opcode::Div,
                                   Opcode::Atan2}[random.between(0, 2)];
        int i = random.between(0, count - 1);
        int j = random.between(0, count - 1);
        Value value = builder.apply(opcode, x[i], x[j]);
        if (opcode == Opcode::Mul && i > j)
          std::swap(i, j);
        ASSERT_EQ(made.try_emplace({opcode, i, j}, value).first->second, value);
        ASSERT_EQ(definingOp(value), value.getDefiningOp());
        distinct.insert(value);
      }
    }
    EXPECT_EQ(distinct.size(), made.size());
  }
}

TEST(ValueMap, AgreesWithAHashTable) {
  test::Random random(0);
  test::Model model("Real x;");
  ExpressionBuilder builder(model.system());
  SmallVector<Value> values;
  // Among them are the smallest ops, which lie closest together.
  for (int k = 0; k < 3000; ++k)
    values.append({builder.create<TimeOp>(), builder.integer(k)});

  ValueMap<int> map;
  DenseMap<Value, int> expected;
  for (int k = 0; k < 20000; ++k) {
    Value value =
        values[random.between(0, static_cast<int>(values.size()) - 1)];
    ASSERT_EQ(map.lookup(value, -1), expected.lookup_or(value, -1));
    if (random.percent(30))
      ASSERT_EQ(map.insert(value, k).second,
                expected.try_emplace(value, k).second);
    else if (random.percent(30))
      map[value] = expected[value] = k;
  }
}
