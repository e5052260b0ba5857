//===- ModelicaTest.cpp - Flattening, and calls against inlining ----------===//

#include "Runs.h"

#include "llvm/Support/FormatVariadic.h"

#include <gtest/gtest.h>

using namespace dae;
using namespace dae::test;

static Result simulate(Model &model) {
  std::unique_ptr<Executable> executable = model.compile();
  if (!executable)
    llvm::report_fatal_error("the model is refused");
  return {executable->getModel(), {0, 1, 0.1, 1e-8}};
}

/// Appends a class with pins `p` and `n` to `text`, made of two smaller ones in
/// series or in parallel, and returns its name and its resistance at scale one.
static std::pair<std::string, double> randomNetwork(Random &random, int depth,
                                                    std::string &text) {
  if (depth == 0)
    return {"Resistor", 1};
  auto [first, a] = randomNetwork(random, random.between(0, depth - 1), text);
  auto [second, b] = randomNetwork(random, depth - 1, text);
  int factor = random.between(1, 5);
  int count = random.between(1, 3);
  bool isSeries = random.percent(50);
  std::string name = "Net" + std::to_string(text.size());
  text += llvm::formatv(
      "model {0} extends Ends; {1} a(scale = {2}*scale); {3} b[{4}](each scale "
      "= scale);\n"
      "equation connect(p, a.p); for k in 1:{4} loop connect(b[k].n, n); "
      "connect({5}, b[k].p); end for; {6} end {0};\n",
      name, first, factor, second, count, isSeries ? "a.n" : "p",
      isSeries ? "" : "connect(n, a.n);");
  a *= factor;
  b /= count;
  return {name, isSeries ? a + b : a * b / (a + b)};
}

TEST(Flattening, GivesNestedNetworksTheirResistance) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    Random random(seed);
    std::string text = R"(
      connector Pin Real v; flow Real i; end Pin;
      partial model Ends parameter Real scale; Pin p, n; end Ends;
      model Resistor extends Ends; equation p.v - n.v = scale*p.i; p.i + n.i = 0; end Resistor;
      model Level parameter Real v; Pin p; equation p.v = v; end Level;
    )";
    auto [name, resistance] = randomNetwork(random, 3, text);
    Model model(text + name +
                " net(scale = 2); Level high(v = 1), low(v = 0);\n"
                "equation connect(high.p, net.p); connect(net.n, low.p);");
    EXPECT_NEAR(simulate(model).at("net.p.i", 0) * 2 * resistance, 1, 1e-9)
        << seed;
  }
}

/// Only a run can count the turns of the loop, so that function is called. The
/// same formula in an equation is differentiated by other code.
TEST(Calls, AgreeWithTheSameFormulaInPlace) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    Random random(seed);
    std::string formula = randomExpression(random, {"u", "v"}, 3);
    std::string body = formula;
    for (size_t at = 0; (at = body.find("time", at)) != std::string::npos;)
      body.replace(at, 4, "u");
    Model model(
        "function f input Real u, v; output Real y; protected Integer k = 0;\n"
        "algorithm while k < v loop k := k + 1; end while; y := " +
        body +
        "; end f;\n"
        "Real u = 0.2 + time/2, v = cos(time), called = f(u, v), written = " +
        formula +
        ";\n"
        "Real called2 = der(der(called)), written2 = der(der(written));");
    ASSERT_FALSE(model.system().getOps<CallOp>().empty());
    Result result = simulate(model);
    ASSERT_FALSE(result.failure) << formula;
    for (std::string order : {"", "2"}) {
      double expected = result.at("written" + order, 0.7);
      EXPECT_NEAR(result.at("called" + order, 0.7), expected,
                  1e-8 * (1 + std::abs(expected)))
          << formula;
    }
  }
}
