//===- CorridorTest.cpp - Bounds that serve for many steps ----------------===//

#include "dae/Runtime/Integrate/Corridor.h"

#include "Models.h"

#include <gtest/gtest.h>

using namespace dae;
using namespace dae::runtime;

/// The states follow waves, and now and then one jumps. A watch is clear while
/// its rate keeps away from zero.
TEST(Corridor, LeavesOutOnlyWatchesThatAreClear) {
  constexpr int size = 12;
  size_t numLeftOut = 0;
  for (unsigned seed = 0; seed < 10; ++seed) {
    test::Random random(seed);
    std::string text = "Real x[" + std::to_string(size) + "]; equation\n";
    for (int k = 1; k <= size; ++k) {
      std::string own = "x[" + std::to_string(k) + "]";
      text += "der(" + own + ") = 0.3 + " +
              test::randomExpression(random, {own, "x[1]", "time"}, 2) + ";\n";
    }
    SCOPED_TRACE(text);
    test::Model model(text);
    std::unique_ptr<Executable> executable = model.compile();
    ASSERT_TRUE(executable);
    Instance instance(executable->getModel());
    ModelExpressions expressions(instance);
    Delays delays(instance, 1e-6);
    Path path(instance, expressions, delays);
    std::vector roots(expressions.residuals.begin(),
                      expressions.residuals.end());
    std::vector<int> nodes = expressions.below(roots);
    path.follow(nodes);
    Corridor corridor(expressions, path, roots);
    auto isClear = [&](int watch) {
      return expressions.bounds[roots[watch]].keepsSign();
    };

    std::vector<double> phases(size);
    double step = 1e-3;
    path.restart(phases);
    for (int count = 1; count <= 2000; ++count) {
      instance.time += step;
      if (random.percent(2))
        phases[random.between(0, size - 1)] += 1;
      for (int j = 0; j < size; ++j)
        instance.x[j] = std::sin((j + 1) * instance.time / 4 + phases[j]);
      path.extend(step, 1);
      step = random.real(5e-4, 2e-3);
      std::span<const int> doubtful =
          corridor.screen(instance.time, instance.time + step, isClear);
      std::vector<Interval> screened = expressions.bounds;
      path.bound(nodes);
      numLeftOut += size - doubtful.size();
      for (int watch = 0; watch < size; ++watch)
        if (std::ranges::binary_search(doubtful, watch))
          ASSERT_EQ(screened[roots[watch]].low(),
                    expressions.bounds[roots[watch]].low());
        else
          ASSERT_TRUE(isClear(watch)) << count;
    }
  }
  EXPECT_GT(numLeftOut, 10 * 2000 * size / 2);
}
