//===- SolversTest.cpp - Every solver against closed forms ----------------===//

#include "Runs.h"

#include "llvm/Support/FormatVariadic.h"

#include <gtest/gtest.h>

using namespace dae;
using namespace dae::runtime;

static constexpr std::array solvers{Solver::Auto, Solver::RungeKutta,
                                    Solver::Cvode, Solver::Ida};

static std::string exactly(double value) {
  return llvm::formatv("({0:e17})", value);
}

static test::Result run(const std::string &text, double stop, Solver solver,
                        LinearSolver linearSolver = LinearSolver::Auto) {
  test::Model model(text);
  return {model.compile()->getModel(),
          {.startTime = 0,
           .stopTime = stop,
           .interval = stop / 97,
           .tolerance = 1e-6,
           .solver = solver,
           .linearSolver = linearSolver}};
}

static long stepsOf(const test::Result &result, Solver solver) {
  return result.statistics.stepsBySolver[static_cast<int>(solver)];
}

/// The rows lie between the steps, so this tests the interpolation too.
static void expectRows(const test::Result &result, const std::string &name,
                       const std::function<double(double)> &solution) {
  ASSERT_FALSE(result.failure) << result.failure->text;
  ASSERT_GE(result.columns.at("time").size(), 98U);
  for (auto [time, value] :
       llvm::zip_equal(result.columns.at("time"), result.columns.at(name)))
    ASSERT_NEAR(value, solution(time), 2e-5) << name << " at " << time;
}

/// The rate of x is hidden in a loop of two equations, whose factors are
/// constant, vary, or depend on the loop's own unknowns.
TEST(Solvers, FollowAKnownSolutionThroughEveryKindOfConstraint) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    test::Random random(seed);
    double speed = random.real(0.5, 3);
    std::string w = exactly(speed);
    std::string rate = "(" + w + "*cos(" + w + "*time) - " +
                       exactly(random.real(0, 20)) + "*(x - sin(" + w +
                       "*time)))";
    std::array<std::string, 4> loops{
        "a = #; b = 1;", "a + 2*b = # + 2; 3*a - b = 3*# - 1;",
        "(2 + x^2)*a + b = (2 + x^2)*# + 1; a - (2 + cos(time))*b = # - 2 - "
        "cos(time);",
        "a + a^3 + b = # + #^3 + 1; b + b^3 - a = 2 - #;"};
    std::string text = "Real x(fixed = true), a, b; equation der(x) = a*b; ";
    for (char c : loops[seed % 4])
      text += c == '#' ? rate : std::string(1, c);
    for (Solver solver : solvers) {
      SCOPED_TRACE(text + " " + std::string(nameOf(solver)));
      test::Result result = run(text, 7, solver);
      expectRows(result, "x", [&](double t) { return std::sin(speed * t); });
      if (solver != Solver::Auto)
        EXPECT_EQ(stepsOf(result, solver), result.statistics.steps);
    }
  }
}

/// A sine over the cells is a mode of diffusion, and decays as a whole.
TEST(Solvers, AgreeWithAModeOfDiffusionUnderEveryLinearSolver) {
  std::string text =
      "parameter Real q = 3.141592653589793/7; Real u[6, 6](start = "
      "{{sin(i*q)*sin(j*q) for j in 1:6} for i in 1:6}, each fixed = true); "
      "equation for i in 1:6, j in 1:6 loop der(u[i, j]) = -4*u[i, j] + "
      "(if i > 1 then u[i - 1, j] else 0) + (if i < 6 then u[i + 1, j] else 0) "
      "+ (if j > 1 then u[i, j - 1] else 0) + (if j < 6 then u[i, j + 1] else "
      "0); end for;";
  double q = std::acos(-1) / 7;
  for (Solver solver : {Solver::Cvode, Solver::Ida}) {
    for (LinearSolver kind :
         {LinearSolver::Dense, LinearSolver::Sparse, LinearSolver::Krylov}) {
      test::Result result = run(text, 30, solver, kind);
      expectRows(result, "u[2,3]", [&](double t) {
        return std::sin(2 * q) * std::sin(3 * q) *
               std::exp(4 * (std::cos(q) - 1) * t);
      });
      EXPECT_EQ(result.statistics.linearSolvers, std::vector{kind});
    }
  }
}

TEST(Solvers, KeepTheDigitsOfStatesThatGrowFromZero) {
  for (Solver solver : solvers) {
    test::Result result =
        run("Real x[8](each fixed = true); equation der(x[1]) = 1; "
            "for k in 2:8 loop der(x[k]) = k*x[k - 1]; end for;",
            0.5, solver);
    EXPECT_NEAR(result.at("x[8]", 0.5) / std::pow(0.5, 8), 1, 1e-5);
    EXPECT_LT(result.statistics.steps, 5000);
  }
}

/// The first attempts are far too long, and must leave no trace in the scales.
TEST(Solvers, AreAccurateAfterAViolentStart) {
  for (double speed : {1e7, 1e9, 1e12}) {
    for (Solver solver : solvers) {
      test::Result result =
          run("Real x(fixed = true); equation der(x) = " + exactly(speed) +
                  "*(1 - x^2);",
              1000 / speed, solver);
      expectRows(result, "x", [&](double t) { return std::tanh(speed * t); });
    }
  }
}

TEST(Solvers, PassNoPole) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    test::Random random(seed);
    std::string at = exactly(std::pow(10, random.real(-3, 1.9)));
    for (const std::string &text :
         {"Real x(start = 1/" + at + ", fixed = true); equation der(x) = x^2;",
          "Real x(fixed = true); equation der(x) = 1 + 1e-4/(time - " + at +
              ")^2;",
          "Real x(start = 100, fixed = true); equation der(x) = 1/(time - " +
              at + ");",
          "Real x(fixed = true), s(fixed = true); equation der(s) = 1; der(x) "
          "= 1/(" +
              at + " - s);"})
      for (Solver solver : solvers)
        EXPECT_TRUE(run(text, 100, solver).failure)
            << text << " " << nameOf(solver);
  }
}

TEST(Solvers, FindEachEventOfAnAlgebraicUnknownThatGrazes) {
  for (Solver solver : solvers)
    EXPECT_EQ(run("Real z; Integer n(fixed = true); equation z^3 + z = "
                  "2*sin(time); when z > 0.999999 then n = pre(n) + 1; end "
                  "when;",
                  100, solver)
                  .at("n", 100),
              16)
        << nameOf(solver);
}

TEST(AutomaticSolver, NeedsNoJacobianWhereNothingIsStiff) {
  test::Result result = run("Real x(start = 1, fixed = true), v(start = 1, "
                            "fixed = true); equation der(x) = v; der(v) = -x;",
                            20, Solver::Auto);
  expectRows(result, "x", [](double t) { return std::cos(t) + std::sin(t); });
  EXPECT_EQ(stepsOf(result, Solver::RungeKutta), result.statistics.steps);
  EXPECT_TRUE(result.statistics.linearSolvers.empty());
}

TEST(AutomaticSolver, ChangesWhenStiffnessComesAndWhenItGoes) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    std::string text =
        "Real x(fixed = true); equation der(x) = cos(time) - (if time > 10 and "
        "time < 20 then " +
        exactly(std::pow(10, test::Random(seed).real(4, 10))) +
        " else 0.1)*(x - sin(time));";
    SCOPED_TRACE(text);
    EXPECT_EQ(run(text, 9, Solver::Auto).statistics.changes, 0);
    EXPECT_EQ(run(text, 19, Solver::Auto).statistics.changes, 1);
    test::Result result = run(text, 60, Solver::Auto);
    expectRows(result, "x", [](double t) { return std::sin(t); });
    EXPECT_EQ(result.statistics.changes, 2);
    EXPECT_LT(result.statistics.steps, 2000);
  }
}

TEST(AutomaticSolver, SolvesNoLoopAtEachStageOfStepsThatAreForcedShort) {
  test::Model model("Real x(fixed = true), a, b; equation der(x) = a*b; "
                    "a + 2*b = cos(time) + 2; 3*a - b = 3*cos(time) - 1;");
  std::unique_ptr<Executable> executable = model.compile();
  Experiment experiment{0, 5, 0.05, 1e-6};
  EXPECT_EQ(test::Result(executable->getModel(), experiment).statistics.changes,
            0);
  experiment.maxStep = 1e-3;
  test::Result result(executable->getModel(), experiment);
  expectRows(result, "x", [](double t) { return std::sin(t); });
  EXPECT_GT(stepsOf(result, Solver::Ida),
            10 * stepsOf(result, Solver::RungeKutta));
}
