//===- DifferentiationTest.cpp - Derivatives against finite differences ---===//

#include "dae/Dialect/Differentiation.h"
#include "dae/Analysis/InitialPoint.h"
#include "dae/Dialect/LinearForm.h"

#include "Models.h"

#include <gtest/gtest.h>

using namespace dae;

static std::string randomModel(unsigned seed) {
  test::Random random(seed);
  return "Real x, y, z; equation 0 = " +
         test::randomExpression(random, {"x", "y", "z"}, 3) + ";";
}

/// A central difference of fourth order.
static double slopeAtZero(llvm::function_ref<double(double)> f) {
  constexpr double h = 1e-3;
  return (8 * (f(h) - f(-h)) - (f(2 * h) - f(-2 * h))) / (12 * h);
}

TEST(Differentiation, TimeDerivativesMatchFiniteDifferences) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(randomModel(seed));
    test::Model model(randomModel(seed));
    ExpressionBuilder builder(model.system());
    TimeDifferentiator differentiate(builder);
    Point point(model.system());
    // Unknown j follows sin(t + j + 1).
    auto valueAt = [&](Value expression, double t) {
      for (auto [j, unknown] : llvm::enumerate(model.unknowns()))
        for (int k = 0; k <= 3; ++k)
          point.set(builder.derivative(unknown, k),
                    std::sin(t + static_cast<double>(j) + 1 + k * M_PI_2));
      return point(expression);
    };
    for (int order = 1; order <= 3; ++order) {
      Value lower = differentiate(model.residual(), order - 1);
      double expected =
          slopeAtZero([&](double t) { return valueAt(lower, t); });
      EXPECT_NEAR(valueAt(differentiate(model.residual(), order), 0), expected,
                  1e-6 * (1 + std::abs(expected)));
    }
  }
}

TEST(Differentiation, GradientsMatchFiniteDifferences) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(randomModel(seed));
    test::Model model(randomModel(seed));
    ExpressionBuilder builder(model.system());
    Point point(model.system());
    for (Value unknown : model.unknowns())
      point.set(unknown, 0.6);
    DenseMap<Value, double> partials;
    GradientBuilder gradient(builder, [](Value value) {
      return value.getDefiningOp<UnknownOp>() != nullptr;
    });
    for (auto [variable, derivative] : gradient(model.residual()))
      partials[variable] = point(derivative);
    for (Value unknown : model.unknowns()) {
      double expected = slopeAtZero([&](double step) {
        point.set(unknown, 0.6 + step);
        return point(model.residual());
      });
      point.set(unknown, 0.6);
      EXPECT_NEAR(partials.lookup(unknown), expected,
                  1e-7 * (1 + std::abs(expected)));
    }
  }
}

TEST(LinearForm, KeepsTheValue) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    test::Model model(randomModel(seed));
    ExpressionBuilder builder(model.system());
    Point point(model.system());
    for (auto [j, unknown] : llvm::enumerate(model.unknowns()))
      point.set(unknown, 0.3 + static_cast<double>(j));
    EXPECT_NEAR(point(LinearForm::of(builder, model.residual()).build(builder)),
                point(model.residual()), 1e-10);
  }
}

TEST(LinearForm, CollectsLikeTerms) {
  test::Model model(
      "Real x, y; equation 2*(x + sin(y)) - (x + 4*sin(y))/2 = 3;");
  ExpressionBuilder builder(model.system());
  LinearForm form = LinearForm::of(builder, model.residual());
  ASSERT_EQ(form.terms.size(), 1U);
  EXPECT_EQ(constantOf(form.terms[0].coefficient)->str(), "1.5");
  EXPECT_EQ(constantOf(form.offset)->str(), "-3");
}
