//===- LibraryTest.cpp - The public interface, as a program uses it -------===//

#include "dae/Compiler/Compiler.h"

#include <cmath>
#include <future>
#include <gtest/gtest.h>

using namespace daec;

static Model modelOf(const std::string &body) {
  return {{{"M.mo", "model M\n" + body + "\nend M;\n"}}};
}

static const Model lag = modelOf(R"(parameter Real k = 2; input Real u;
  Real x(start = 1, fixed = true), y = 2*x; equation der(x) = u - k*x;)");

/// Its repair relies on a = 1.
static const Model cancelling = modelOf(R"(parameter Real a = 1; Real x, y;
  equation der(x) + der(y) + x = time; a*der(x) + der(y) + y = 0;)");

static Program programOf(const Model &model,
                         const CompileOptions &options = {}) {
  return compile(model, options).value.value();
}

static double lastOf(const Outcome<Result> &result, const std::string &name) {
  return result.value.value().valuesOf(name).back();
}

TEST(Library, RunsOneProgramWithOtherOptions) {
  Program program = programOf(lag);
  EXPECT_EQ(program.name(), "M");
  EXPECT_EQ(program.parameters(), (std::map<std::string, double>{{"k", 2}}));
  EXPECT_NEAR(lastOf(program.simulate(), "y"), 2 * std::exp(-2), 1e-5);

  Outcome<Result> result =
      program.simulate({.experiment = {.stopTime = 3},
                        .variables = {"x"},
                        .parameters = {{"k", 1}},
                        .inputs = Table{{"time", "u"}, {{0, 0}, {3, 3}}}});
  ASSERT_TRUE(result);
  EXPECT_TRUE(result.diagnostics.empty());
  EXPECT_EQ(result.value->times.size(), 501U);
  EXPECT_TRUE(result.value->valuesOf("y").empty());
  EXPECT_NEAR(lastOf(result, "x"), 2 + 2 * std::exp(-3), 1e-5);
}

TEST(Library, GivesDiagnosticsAsValuesAndPrintsNothing) {
  int numSeen = 0;
  testing::internal::CaptureStderr();
  Outcome<Program> program =
      compile(modelOf("Real speed = sped;"), {},
              {.onDiagnostic = [&](const Diagnostic &) { ++numSeen; }});
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_EQ(program.status, Status::Refused);
  EXPECT_FALSE(program.value);
  ASSERT_EQ(program.diagnostics.size(), 1U);
  EXPECT_EQ(numSeen, 1);
  EXPECT_EQ(program.diagnostics[0].position.lineText, "Real speed = sped;");
  EXPECT_TRUE(program.diagnostics[0].str().starts_with("M.mo:2:14: error: "));
}

TEST(Library, RejectsRequestsThatMakeNoSense) {
  auto expectRejected = [](const auto &outcome, const std::string &words) {
    EXPECT_EQ(outcome.status, Status::BadRequest) << words;
    ASSERT_FALSE(outcome.diagnostics.empty()) << words;
    EXPECT_NE(outcome.diagnostics.back().text.find(words), std::string::npos)
        << outcome.diagnostics.back().text;
  };
  expectRejected(compile({}), "one source");
  expectRejected(emitCxx({.sources = lag.sources, .method = "mixd"}),
                 "'mixed'");
  expectRejected(analyze(lag, {.sections = {"pensil"}}), "'pencil'");
  expectRejected(compile(lag, {{.tolerance = 0}}), "positive");
  expectRejected(readSource("no/such/file.mo"), "cannot read");
  expectRejected(readTable({"t.csv", "a,b\n1,2\n1,x\n"}), "a number for 'b'");
  Program program = programOf(lag);
  expectRejected(program.simulate({{.stopTime = NAN}}), "finite");
  expectRejected(program.simulate({.variables = {"z"}}), "no variable 'z'");
  expectRejected(program.simulate({.parameters = {{"x", 1}}}), "no parameter");
  expectRejected(program.simulate({.parameters = {{"k", NAN}}}), "not finite");
  expectRejected(program.simulate({.inputs = Table{{"time", "u"}, {{0}}}}),
                 "row 1");
  expectRejected(program.sweep({{"k"}}), "needs a row");
  expectRejected(programOf(cancelling).simulate({.parameters = {{"a", 2}}}),
                 "compiled for the value");
}

TEST(Library, KeepsTheRowsOfARunThatEndsEarly) {
  Outcome<Result> failed =
      programOf(modelOf("Real x = sqrt(0.5 - time);")).simulate();
  EXPECT_EQ(failed.status, Status::NumericalFailure);
  EXPECT_NEAR(failed.value.value().times.back(), 0.5, 0.01);
  Outcome<Result> stopped = programOf(lag).simulate(
      {.onProgress = [](double share) { return share < 0.3; }});
  EXPECT_EQ(stopped.status, Status::Interrupted);
  EXPECT_NEAR(stopped.value.value().times.back(), 0.4, 0.11);
}

TEST(Library, SweepsPastARunThatFails) {
  Outcome<std::vector<Result>> runs =
      programOf(modelOf("parameter Real a = 1; Real x = sqrt(a + time);"))
          .sweep({{"a"}, {{3}, {-1}, {8}}});
  EXPECT_EQ(runs.status, Status::NumericalFailure);
  ASSERT_EQ(runs.value.value().size(), 3U);
  EXPECT_DOUBLE_EQ(runs.value->at(0).valuesOf("x").back(), 2);
  EXPECT_TRUE(runs.value->at(1).hasFailed);
  EXPECT_DOUBLE_EQ(runs.value->at(2).valuesOf("x").back(), 3);
}

TEST(Library, ReadsWhatItHasReduced) {
  for (auto [language, name] :
       {std::pair(Language::Modelica, "r.mo"), {Language::Mlir, "r.mlir"}}) {
    Model model = modelOf(R"(Real x(start = 1, fixed = true), y, i;
      equation der(x) = i; der(y) = -i - y; x = y;)");
    Model reduced{{{name, reduce(model, language).value.value()}}};
    EXPECT_NEAR(lastOf(programOf(reduced).simulate(), "y"), std::exp(-0.5),
                1e-5);
  }
}

TEST(Library, GivesTheSameFromManyThreads) {
  Program shared = programOf(lag, {.verifiesRuns = true});
  auto work = [&] {
    std::string all;
    for (int round = 0; round < 5; ++round) {
      all += analyze(cancelling, {.sections = {"pencil"}, .asJson = true})
                 .value.value()
                 .text;
      all += emitCxx(cancelling).value.value();
      all += std::to_string(lastOf(programOf(cancelling).simulate(), "x"));
      for (const Diagnostic &diagnostic : shared.simulate().diagnostics)
        all += diagnostic.str();
    }
    return all;
  };
  std::vector<std::future<std::string>> threads(6);
  for (std::future<std::string> &thread : threads)
    thread = std::async(std::launch::async, work);
  std::string alone = work();
  EXPECT_NE(alone.find("estimated"), std::string::npos);
  for (std::future<std::string> &thread : threads)
    EXPECT_EQ(thread.get(), alone);
}

TEST(Library, AValueForARunMustHaveTheParametersType) {
  daec::Model model{
      .sources = {{"M.mo",
                   "model M parameter Integer n = 1; parameter Boolean b = "
                   "true; Real x = if b then n*time else 0; end M;"}}};
  daec::Program program = daec::compile(model).value.value();
  EXPECT_TRUE(program.simulate({.parameters = {{"n", 2}, {"b", 0}}}));
  EXPECT_EQ(program.simulate({.parameters = {{"n", 2.5}}}).status,
            daec::Status::BadRequest);
  EXPECT_EQ(program.sweep({.names = {"b"}, .rows = {{1}, {0.3}}}).status,
            daec::Status::BadRequest);
  EXPECT_EQ(program.simulate({.experiment = {.startTime = 5}})
                .value.value()
                .times.back(),
            6);
}

TEST(Library, ALongerRunIsWarnedOfItsSingularTime) {
  daec::Model model{
      .sources = {{"M.mo", "model M Real x(start = 4, fixed = true); equation "
                           "(time - 2)*der(x) = 2*x; end M;"}}};
  auto result = daec::compile(model).value.value().simulate(
      {.experiment = {.stopTime = 3}});
  EXPECT_NE(result.diagnostics.at(0).text.find("singular at time 2"),
            std::string::npos);
}

TEST(Library, RunsTheSolverThatIsNamed) {
  Outcome<Program> program =
      compile({.sources = {{"M.mo", "model M Real x(start = 1, fixed = true); "
                                    "equation der(x) = -x; end M;"}}});
  ASSERT_TRUE(program);
  for (std::string_view name : solverNames().subspan(1)) {
    auto result = program.value->simulate({.solver = std::string(name)});
    ASSERT_TRUE(result);
    const Statistics &statistics = result.value->statistics;
    EXPECT_EQ(statistics.stepsBySolver.at(std::string(name)), statistics.steps);
  }
  auto refused = program.value->simulate({.linearSolver = "sprase"});
  EXPECT_EQ(refused.status, Status::BadRequest);
  EXPECT_NE(refused.diagnostics.at(0).text.find("'sparse'"), std::string::npos);
}
