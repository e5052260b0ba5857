//===- LoopsTest.cpp - Kept loops against expanded ones -------------------===//

#include "Random.h"

#include "dae/Compiler/Compiler.h"

#include <cmath>
#include <gtest/gtest.h>

using namespace daec;
using dae::test::Random;
using std::to_string;

static Outcome<Program> compileWith(const std::string &body, Loops loops) {
  return compile({{{"M.mo", "model M\n" + body + "\nend M;\n"}}},
                 {.loops = loops}, {.verifiesPasses = true});
}

static void expectSameResult(const Program &kept, const Program &expanded,
                             RunOptions options = {}) {
  options.experiment = {.interval = 0.1, .tolerance = 1e-9};
  Outcome<Result> ours = kept.simulate(options);
  Outcome<Result> theirs = expanded.simulate(options);
  ASSERT_EQ(ours.status, Status::Success) << ours.diagnostics.back().text;
  ASSERT_EQ(theirs.status, Status::Success);
  for (const std::string &name : expanded.variables()) {
    double expected = theirs.value.value().valuesOf(name).back();
    EXPECT_NEAR(ours.value.value().valuesOf(name).back(), expected,
                1e-6 * (1 + std::abs(expected)))
        << name;
  }
}

static void expectSame(const std::string &body,
                       const RunOptions &options = {}) {
  SCOPED_TRACE(body);
  Outcome<Program> kept = compileWith(body, Loops::Keep);
  ASSERT_TRUE(kept) << kept.diagnostics.back().text;
  Program expanded = compileWith(body, Loops::Expand).value.value();
  EXPECT_EQ(kept.value.value().variables(), expanded.variables());
  EXPECT_EQ(kept.value.value().parameters(), expanded.parameters());
  expectSameResult(kept.value.value(), expanded, options);
}

static const std::string states =
    R"(parameter Integer n = 5; parameter Real p[n] = {1.5, 0.5, 2, 1, 3}, q = 0.7;
  Real x[n](start = {0.3*k - q for k in 1:n}, each fixed = true);)";

TEST(Loops, KeepsEachKindOfArrayExpression) {
  for (const char *rate :
       {"-x",
        "p.*x - q*ones(n)",
        "cat(1, {1}, x[1:end - 1]) - x",
        "x[n:-1:1]",
        "x[{2, 1, 4, 3, 5}]/2",
        "{sum(x[j] for j in 1:k) for k in 1:n}",
        "fill(product(x) - max(x), n)",
        "-sin(x) .^ 2",
        "{{i - j for j in 1:n} for i in 1:n}*x/10",
        "x*transpose({{p[i]/j for j in 1:n} for i in 1:n})/10",
        "{x[mod(k, n) + 1]^k/k for k in 1:n}",
        "{if k*0.1 <= 0.3 then 1 else x[k] for k in 1:n}",
        "{if k > 1 and x[k - 1] > 0 then -1 else 0.1 for k in 1:n}",
        "{cos(k*q*time) for k in 1:n}",
        ("{1e9*k/n*x[k]/1e10 + k*k*1000000000/1e11 - 1.000000001^(40*k) for k "
         "in 1:n}"),
        "{if time < p[k]/4 then 1 else -x[k] for k in 1:n}",
        "{if p[k] > 1 then x[k] else 2 for k in 1:n}",
        "noEvent(abs(x))",
        "{x[div(k + 1, 2)] - rem(-k, 3) for k in 1:size(x, 1)}",
        "(x*x)*p/20"})
    expectSame(states + "equation der(x) = " + rate + ";");
}

TEST(Loops, TakesOtherParametersInARun) {
  expectSame(
      states +
          R"(parameter Real r[n] = 2*p; input Real u; Real y[n], z[n] = r + y;
    equation for k in 1:n loop r[k]*y[k] = sin(k*q)*x[k] + u; der(x[k]) = -z[k]/p[k]; end for;)",
      {.parameters = {{"q", 0.2}, {"p[2]", 4}},
       .inputs = Table{{"time", "u"}, {{0, 0}, {1, 3}}}});
}

TEST(Loops, SplitsLongRowsAndCutsLongChains) {
  expectSame(
      R"(parameter Integer n = 300; Real x[n](each start = 1, each fixed = true), y[n], c[n], s, total;
    equation s = sum(k*y[k] for k in 1:n)/n^2; total = sum(c); c[1] = s;
    for k in 1:n loop y[k] = x[k]^2; der(x[k]) = -s*x[k] - k/n; end for;
    for k in 2:n loop c[k] = c[k - 1]/2 + x[k]; end for;)");
}

TEST(Loops, ChangesStatesInAPendulumThatGoesOverTheTop) {
  expectSame(R"(parameter Integer n = 3;
    Real x[n](each start = 0, each fixed = true), y[n](each start = -1), f[n], v[n];
    Real u[n](start = {6 + k for k in 1:n}, each fixed = true);
    equation der(x) = u; der(y) = v; der(u) = -f.*x; der(v) = -f.*y - fill(9.81, n); x.^2 + y.^2 = ones(n);)");
}

/// A function of the states that stays small.
static std::string randomExpression(Random &random, int depth) {
  auto part = [&] { return randomExpression(random, depth - 1); };
  std::string number = to_string(random.between(0, 3));
  switch (random.between(depth > 0 ? 0 : 6, 11)) {
  case 0:
    return "(" + part() + " + " + part() + ")";
  case 1:
    return "(" + part() + " - " + part() + ")";
  case 2:
    return "sin(" + part() + "*" + part() + ")";
  case 3:
    return "(if k > " + number + " then " + part() + " else " + part() + ")";
  case 4:
    return "(if k < n then x[k + 1] else " + part() + ")";
  case 5:
    return "(" + part() + "/(1 + " + part() + "^2))";
  case 6:
    return "x[k]";
  case 7:
    return "x[mod(k + " + number + ", n) + 1]";
  case 8:
    return "p[k]";
  case 9:
    return "((k - " + number + ")/4)";
  case 10:
    return "time";
  default:
    return "q";
  }
}

TEST(Loops, AgreesOnRandomLoops) {
  for (unsigned seed = 0; seed < 25; ++seed) {
    Random random(seed);
    std::string body = states + "Real y[n], z[n]; equation for k in 1:n loop ";
    body += "y[k] = " + randomExpression(random, 2) + ";";
    body += random.percent(50) ? "z[k] + z[k]^3 = " : "p[k]*z[k] = ";
    body += randomExpression(random, 1) + " - y[k];";
    expectSame(body + "der(x[k]) = z[k] + " + randomExpression(random, 3) +
               "; end for;");
  }
}

/// Some neighbours are joined by rods, gears or cams, which gives index three.
TEST(Loops, AgreesOnRandomTrainsOfMasses) {
  const std::vector<std::string> joints{
      "x[k + 1] = x[k]", "x[k + 1] = x[k] + q", "x[k + 1] = q*x[k]",
      "x[k + 1] + x[k + 1]^3/9 = x[k] + sin(time)", "f[k] = x[k] - x[k + 1]"};
  for (unsigned seed = 0; seed < 25; ++seed) {
    Random random(seed);
    std::string body =
        R"(parameter Integer n = 7; parameter Real q = 1.5; Real x[n], v[n], f[n];
      initial equation x[1] = 0.2; v[1] = 0; equation der(x) = v; f[n] = x[n];
      for k in 1:n loop k*der(v[k]) = (if k > 1 then f[k - 1] else 1) - f[k]; end for;)";
    for (int k = 1; k < 7; k += 2) {
      const std::string &joint = joints[random.between(0, 4)];
      std::string range =
          "for k in " + to_string(k) + ":" + to_string(k + 1) + " loop ";
      body += "equation " + range;
      body += joint + "; end for;";
      if (joint == joints.back())
        body += "initial equation " + range +
                "x[k + 1] = 0; v[k + 1] = 0.1; end for;";
    }
    expectSame(body);
  }
}

TEST(Loops, RepairsCapacitorsBetweenNodes) {
  for (const char *capacitance : {"q", "p[k]", "2.5"})
    expectSame(states + "Real a[n], b[n]; equation for k in 1:n loop " +
               capacitance +
               "*(der(a[k]) - der(x[k])) = sin(k*time) - a[k] - a[k]^3/9;" +
               capacitance +
               "*(der(x[k]) - der(a[k])) = b[k] - 2*x[k]; b[k] = if k > 1 then "
               "a[k - 1] else 1; end for;");
}

TEST(Loops, LeavesALargeModelThatNeedsARepairToTheScalarPath) {
  std::string body =
      R"(parameter Integer n = 1100; Real x[n](each start = 1, each fixed = true), y[n];
    equation der(x) + der(y) + x = zeros(n); 2*(der(x) + der(y) + y) = zeros(n);)";
  EXPECT_EQ(compileWith(body, Loops::Keep).status, Status::Refused);
  Outcome<Result> result = compileWith(body, Loops::Auto)
                               .value.value()
                               .simulate({.variables = {"y[7]"}});
  EXPECT_NEAR(result.value.value().valuesOf("y[7]").back(), std::exp(-0.5),
              1e-5);
}
