//===- BlockSolverTest.cpp - Equations solved block by block --------------===//

#include "dae/Runtime/Solve/BlockSolver.h"

#include "Random.h"

#include <algorithm>
#include <gtest/gtest.h>
#include <numeric>

using namespace dae;
using namespace dae::runtime;

namespace {
struct Term {
  int variable;
  double factor;
  /// Of the variable's cube.
  double cubic = 0;
};

/// Row i says that its terms add up to the variable `size + i`.
class System {
public:
  explicit System(std::vector<std::vector<Term>> givenRows)
      : rows(std::move(givenRows)) {
    for (int i = 0; i < size; ++i) {
      rows[i].push_back({size + i, -1});
      for (const Term &term : rows[i])
        reads.addEntry(term.variable);
      reads.finishRow();
      partials.push_back(static_cast<int>(rows[i].size()));
    }
    model.variable_count = 2 * size;
    model.equation_count = size;
    model.variable_kinds = model.variable_has_nominal = zeros.data();
    model.variable_starts = model.variable_nominals = ones.data();
    model.variable_minima = minima.data();
    model.variable_maxima = maxima.data();
    model.variable_names = model.row_sources = names.data();
    model.row_starts = reads.rowStarts().data();
    model.row_variables = reads.entryColumns().data();
    model.row_partials = partials.data();
    instance = std::make_unique<Instance>(
        model, std::bind_front(&System::evaluate, this));
    std::vector<int> all(size);
    std::iota(all.begin(), all.end(), 0);
    std::vector<bool> unknown(size, true);
    unknown.resize(ones.size());
    solver = std::make_unique<BlockSolver>(*instance, all, unknown);
  }

  /// Sets the right-hand sides so that this is the solution.
  void aimAt(const std::vector<double> &solution) {
    for (int i = 0; i < size; ++i) {
      double &sum = instance->x[size + i] = 0;
      for (const Term &term : std::span(rows[i]).first(rows[i].size() - 1))
        sum += valueOf(term, solution[term.variable]);
    }
  }

  std::unique_ptr<Instance> instance;
  std::unique_ptr<BlockSolver> solver;
  std::vector<int> evaluatedRows;

private:
  static double valueOf(const Term &term, double x) {
    return (term.factor + term.cubic * x * x) * x;
  }
  void evaluate(const Instance &at, int row, double *out) {
    evaluatedRows.push_back(row);
    double &residual = *out = 0;
    for (const Term &term : rows[row]) {
      double x = at.x[term.variable];
      residual += valueOf(term, x);
      *++out = term.factor + 3 * term.cubic * x * x;
    }
  }

  std::vector<std::vector<Term>> rows;
  int size = static_cast<int>(rows.size());
  std::vector<double> ones = std::vector<double>(2 * rows.size(), 1);
  std::vector<double> minima = std::vector<double>(ones.size(), -INFINITY);
  std::vector<double> maxima = std::vector<double>(ones.size(), INFINITY);
  std::vector<int> zeros = std::vector<int>(ones.size());
  std::vector<const char *> names = std::vector<const char *>(ones.size(), "");
  SparsePattern reads;
  std::vector<int> partials;
  dae_model model{};
};
} // namespace

/// Diagonal dominance makes the solution unique. The density sets the sizes of
/// the blocks.
TEST(BlockSolver, FindsKnownSolutionsOneAfterAnother) {
  constexpr int size = 30;
  for (unsigned seed = 0; seed < 100; ++seed) {
    test::Random random(seed);
    std::vector<std::vector<Term>> rows(size);
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j)
        if (i == j)
          rows[i].push_back({j, size, random.percent(10) ? 1.0 : 0.0});
        else if (random.percent(static_cast<int>(seed % 10)))
          rows[i].push_back({j, random.real(-1, 1)});
    System system(rows);
    std::vector<double> solution(size);
    for (int round = 0; round < 6; ++round) {
      for (double &value : solution)
        if (round == 0 || random.percent(10))
          value = random.real(-5, 5);
      system.aimAt(solution);
      system.instance->initial = round == 0;
      ASSERT_FALSE(round == 3 ? system.solver->refine()
                              : system.solver->solve());
      for (int j = 0; j < size; ++j)
        ASSERT_NEAR(system.instance->x[j], solution[j], 1e-11) << seed;
    }
    EXPECT_TRUE(system.solver->singularBlocks().empty());
  }
}

TEST(BlockSolver, SolvesOnlyWhatHasChangedWithinAnEvent) {
  System system({{{0, 2}}, {{0, 1}, {1, 4}}, {{2, 8}}});
  system.instance->initial = false;
  ASSERT_FALSE(system.solver->solve());
  system.evaluatedRows.clear();
  system.instance->x[3] = 10;
  ASSERT_FALSE(system.solver->solve());
  EXPECT_EQ(system.instance->x[1], -1);
  EXPECT_EQ(std::ranges::count(system.evaluatedRows, 2), 0);
  // Any row may read the time.
  system.instance->time = 1;
  ASSERT_FALSE(system.solver->solve());
  EXPECT_EQ(std::ranges::count(system.evaluatedRows, 2), 1);
}

/// The differences around a ring add up to zero, unless one end leaks.
TEST(BlockSolver, TellsASingularRingFromARegularOneInAnyUnits) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    test::Random random(seed);
    int size = random.between(2, 20);
    bool leaks = seed % 2;
    std::vector<double> units(size);
    for (double &unit : units)
      unit = std::pow(10, random.real(-6, 6));
    std::vector<std::vector<Term>> rows;
    for (int i = 0; i < size; ++i) {
      double weight = std::pow(10, random.real(-6, 6));
      int next = (i + 1) % size;
      rows.push_back({{i, weight * units[i] * (leaks && i == 0 ? 1.001 : 1)},
                      {next, -weight * units[next]}});
    }
    EXPECT_EQ(System(rows).solver->singularBlocks().size(), leaks ? 0U : 1U)
        << seed;
  }
}
