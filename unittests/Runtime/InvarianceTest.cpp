//===- InvarianceTest.cpp - What a result must not depend on --------------===//
//
// Each problem has a value that is known in closed form. It is simulated in
// random units, to several stop times, and with several output intervals.
//
//===----------------------------------------------------------------------===//

#include "Runs.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <gtest/gtest.h>
#include <numbers>
#include <regex>

using namespace dae;
using std::numbers::pi;

namespace {
struct Problem {
  const char *name;
  /// Named by single capitals. `T` is the time, and `X` is what is known.
  const char *variables;
  const char *equations;
  double time;
  double value;
};

/// The size of each variable's unit, and of the time's.
using Units = std::map<char, double>;
} // namespace

static const Problem problems[] = {
    {"Decay", "X!1 Y!0", "der(Y) = -Y + X; der(X) = -2*X;", 3, std::exp(-6)},
    {"ChainFromRest", "X!0 Y!0 Z!0", "der(Z) = T; der(Y) = Z; der(X) = Y;", 2,
     16.0 / 24},
    {"Charge", "X!0 Q?0", "Q = 3*X; der(Q) = 3*(sin(T) - X);", 20,
     (std::sin(20) - std::cos(20) + std::exp(-20)) / 2},
    {"StartUp", "V!1e-9 W!0 X?0",
     "der(V) = (1 - V^2 - W^2)*V - W; der(W) = (1 - V^2 - W^2)*W + V; "
     "X = V^2 + W^2;",
     21, 1 / (1 + 1e18 * std::exp(-42))},
    {"Recovery", "X!1", "der(X) = (T - 7)*X;", 14, 1},
    {"Gaussian", "X!0", "der(X) = exp(-((T - 61.3)/0.02)^2);", 70,
     0.02 * std::sqrt(pi)},
    {"Bump", "X!0 S!0", "der(S) = 2; der(X) = 1/(1 + ((S - 90)/1e-3)^2);", 90,
     1e-3 * std::atan(9e4)},
    {"SmoothWindow", "X!0",
     "der(X) = tanh(1e3*(T - 40)) - tanh(1e3*(T - 40.1));", 50, 0.2},
    {"Triangle", "X!0", "der(X) = max(0, 1 - abs(T - 77)/0.01);", 80, 0.01},
    {"Cam", "X!0 S!0", "der(S) = 1; der(X) = max(0, sin(S) - 0.999);", 20 * pi,
     20 * (std::sqrt(1 - 0.999 * 0.999) - 0.999 * std::acos(0.999))},
    {"Slot", "X!0 S!0",
     "der(S) = 1; der(X) = noEvent(if S > 33 and S < 33.01 then 1 else 0);", 40,
     0.01},
    {"Grazing", "X!0", "der(X) = if sin(T) > 0.999999 then 1 else 0;", 40 * pi,
     40 * std::acos(0.999999)},
    {"Ball", "X!1 V!0",
     "der(X) = V; der(V) = -2; when X < 0 then reinit(v, -pre(v)/2); end when;",
     2.25, 0.0625},
    {"Cardan", "X?0 A!0", "der(A) = 100; sin(X)*cos(A) = 0.8*sin(A)*cos(X);",
     pi, 100 * pi},
    {"Titration", "X?0.01 B?1e-12", "X - B = 0.01 - T; X*B = 1e-14;", 0.02,
     1e-12},
    {"FlowFromRest", "X!0 Q?0", "T = Q*abs(Q); der(X) = Q;", 4, 16.0 / 3},
    {"FlowToRest", "X!2 Y!1 Q?0",
     "X - Y = 100*Q*abs(Q); der(X) = -Q; der(Y) = Q;", 30, 1.5},
    {"Diode", "X?0", "1e-12*(exp(X/0.025) - 1) = 1e-3*(1 + T);", 1,
     0.025 * std::log(2e9 + 1)},
    {"DelayedPulse", "X!0",
     "der(X) = delay(exp(-((T - 5)/0.02)^2), 30*second);", 40,
     0.02 * std::sqrt(pi)},
};

static std::string modelOf(const Problem &problem, const Units &units) {
  auto number = [](double value) {
    return llvm::formatv("{0:e17}", value).str();
  };
  std::string text = problem.equations;
  std::string declarations =
      "constant Real second = " + number(units.at('T')) + ";";
  auto replace = [&](const std::string &from, const std::string &to) {
    text = std::regex_replace(text, std::regex(from), to);
  };
  for (StringRef variable : llvm::split(problem.variables, ' ')) {
    std::string name = variable.take_front().lower();
    std::string unit = number(units.at(variable[0]));
    declarations += llvm::formatv(" Real {0}(start = {1}*{2}, fixed = {3});",
                                  name, variable.drop_front(2), unit,
                                  variable[1] == '!' ? "true" : "false");
    replace(llvm::formatv("der\\({0}\\)", variable[0]),
            "(der(" + name + ")*second/" + unit + ")");
    replace(llvm::formatv("\\b{0}\\b", variable[0]),
            "(" + name + "/" + unit + ")");
  }
  replace("\\bT\\b", "(time/second)");
  return declarations + "\nequation\n" + text;
}

static Units unitsOf(llvm::function_ref<double()> draw) {
  Units units;
  for (char name = 'A'; name <= 'Z'; ++name)
    units[name] = draw();
  return units;
}

class Invariance : public testing::TestWithParam<Problem> {
protected:
  /// The stop time and the interval are multiples of the problem's time.
  static test::Result
  expectValue(const dae_model &model, const Units &units, double stop,
              double interval, runtime::Solver solver = runtime::Solver::Auto) {
    double time = GetParam().time * units.at('T');
    test::Result result(model, {.startTime = 0,
                                .stopTime = stop * time,
                                .interval = interval * time,
                                .tolerance = 1e-6,
                                .solver = solver});
    EXPECT_FALSE(result.failure) << result.failure->text;
    if (!result.failure)
      EXPECT_NEAR(result.at("x", time * (1 + 1e-12)) / units.at('X'),
                  GetParam().value, 2e-4 * GetParam().value);
    return result;
  }
};

TEST_P(Invariance, OfUnits) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    test::Random random(seed);
    Units units = unitsOf([&] {
      return std::pow(10,
                      seed < 2 ? (seed == 0 ? -12 : 9) : random.real(-12, 9));
    });
    std::string text = modelOf(GetParam(), units);
    SCOPED_TRACE(text);
    test::Model model(text);
    std::unique_ptr<Executable> executable = model.compile();
    ASSERT_TRUE(executable);
    expectValue(executable->getModel(), units, 1, 1);
  }
}

TEST_P(Invariance, OfTheInterval) {
  Units units = unitsOf([] { return 1; });
  test::Model model(modelOf(GetParam(), units));
  std::unique_ptr<Executable> executable = model.compile();
  ASSERT_TRUE(executable);
  for (unsigned seed = 0; seed < 5; ++seed)
    expectValue(executable->getModel(), units, 1,
                std::pow(10, test::Random(seed).real(-3.5, 0)));
}

TEST_P(Invariance, OfTheSolver) {
  using enum runtime::Solver;
  for (unsigned seed = 0; seed < 3; ++seed) {
    test::Random random(seed);
    Units units = unitsOf([&] { return std::pow(10, random.real(-12, 9)); });
    test::Model model(modelOf(GetParam(), units));
    std::unique_ptr<Executable> executable = model.compile();
    ASSERT_TRUE(executable);
    for (runtime::Solver solver : {RungeKutta, Cvode, Ida})
      // As an explicit ODE, a flow at rest has an infinite slope.
      if (solver == Ida || GetParam().name != std::string_view("FlowToRest"))
        expectValue(executable->getModel(), units, 1, 1, solver);
  }
}

/// Up to the last step of the shorter run, not even a bit may differ.
TEST_P(Invariance, OfTheStopTime) {
  Units units = unitsOf([] { return 1; });
  test::Model model(modelOf(GetParam(), units));
  std::unique_ptr<Executable> executable = model.compile();
  ASSERT_TRUE(executable);
  auto rowsOf = [&](double stop) {
    std::vector<double> rows;
    double time = GetParam().time;
    runtime::Simulation simulation(
        executable->getModel(), {0, stop * time, time / 16, 1e-6},
        [&](double now, std::span<const double> outputs) {
          if (now <= time)
            llvm::append_range(rows, outputs);
          return now <= time;
        },
        [](const runtime::Message &) {});
    EXPECT_FALSE(simulation.run());
    return rows;
  };
  std::vector<double> endless = rowsOf(INFINITY);
  EXPECT_GE(endless.size(), 17U);
  for (unsigned seed = 0; seed < 3; ++seed)
    EXPECT_EQ(rowsOf(std::pow(10, test::Random(seed).real(1.5, 9))), endless);
  expectValue(executable->getModel(), units, 1.25, 0.25);
}

INSTANTIATE_TEST_SUITE_P(, Invariance, testing::ValuesIn(problems),
                         [](const auto &info) { return info.param.name; });

TEST(Kinks, AreTheSameWithMaxAndWithIf) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    test::Random random(seed);
    // A rectifier with a random source, threshold and load.
    std::string gap =
        llvm::formatv("(sin({0}*{1}) - {2} - v)", random.real(1, 500),
                      seed % 2 ? "time" : "clock", random.real(0, 0.99));
    std::string load = llvm::formatv("{0}", random.real(0.1, 10));
    std::vector<double> values;
    for (const std::string &current :
         {"max(" + gap + ", 0)", "(" + gap + " + abs" + gap + ")/2",
          "(if " + gap + " > 0 then " + gap + " else 0)",
          "noEvent(if " + gap + " > 0 then " + gap + " else 0)"}) {
      test::Model model("Real v(fixed = true), clock(fixed = true); equation "
                        "der(clock) = 1; der(v) = 100*" +
                        current + " - " + load + "*v;");
      test::Result result(model.compile()->getModel(), {0, 7, 7, 1e-6});
      ASSERT_FALSE(result.failure) << current << result.failure->text;
      values.push_back(result.at("v", 7));
      EXPECT_GT(values.back(), 0) << current;
      EXPECT_NEAR(values.back(), values.front(), 1e-3 * values.front() + 1e-7)
          << current;
    }
  }
}
