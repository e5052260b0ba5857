//===- LinearSystemTest.cpp - The linear algebra of a step ----------------===//

#include "Runtime/Integrate/LinearSystem.h"
#include "Runtime/Integrate/IncompleteLu.h"
#include "Runtime/Integrate/SolverVector.h"

#include "Random.h"

#include <gtest/gtest.h>

using namespace dae;
using namespace dae::runtime;

namespace {
struct Matrix {
  /// `entry(i, j)` is zero where there is none.
  Matrix(int size, const std::function<double(int, int)> &entry)
      : pattern(size) {
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        if (double value = entry(i, j); value != 0) {
          pattern.addEntry(j);
          values.push_back(value);
        }
      }
      pattern.finishRow();
    }
  }

  std::vector<double> times(const std::vector<double> &x) const {
    std::vector<double> product(x.size());
    for (int i = 0; i < pattern.numRows(); ++i)
      for (int k = pattern.rowStart(i); k < pattern.rowStart(i + 1); ++k)
        product[i] += values[k] * x[pattern.column(k)];
    return product;
  }

  SparsePattern pattern;
  std::vector<double> values;
};
} // namespace

static std::vector<double> randomVector(test::Random &random, int size) {
  std::vector<double> vector(size);
  for (double &entry : vector)
    entry = random.real(-1, 1);
  return vector;
}

/// Diffusion between the cells of a grid with that many dimensions.
static Matrix gridOf(int width, int dimensions) {
  return {static_cast<int>(std::pow(width, dimensions)), [=](int i, int j) {
            int distance = 0;
            for (; i + j > 0; i /= width, j /= width)
              distance += std::abs(i % width - j % width);
            return distance == 0 ? 2 * dimensions + 0.1 : -(distance == 1);
          }};
}

TEST(LinearSystem, RecoversAKnownSolutionInAnyUnitsAndOrderOfRows) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    test::Random random(seed);
    int size = random.between(1, 25);
    int shift = random.between(0, size - 1);
    std::vector<double> units(size), rowUnits(size), known(size), errors(size);
    for (int j = 0; j < size; ++j) {
      units[j] = std::pow(10, random.real(-9, 9));
      rowUnits[j] = std::pow(10, random.real(-9, 9));
      known[j] = random.real(-1, 1) * units[j];
      errors[j] = 1e-10 * units[j];
    }
    Matrix matrix(size, [&](int i, int j) {
      return rowUnits[i] / units[j] *
             (j == (i + shift) % size ? size
              : random.percent(20)    ? random.real(-1, 1)
                                      : 0);
    });
    for (LinearSolver kind :
         {LinearSolver::Dense, LinearSolver::Sparse, LinearSolver::Krylov}) {
      SCOPED_TRACE(std::string(nameOf(kind)) + " " + std::to_string(seed));
      std::unique_ptr<LinearSystem> system =
          makeLinearSystem(matrix.pattern, kind, Purpose::Dae);
      ASSERT_TRUE(system->factor(matrix.values));
      std::vector<double> solution = matrix.times(known);
      ASSERT_TRUE(system->solve(solution, errors));
      for (int j = 0; j < size; ++j)
        EXPECT_NEAR(solution[j], known[j], 1e-6 * units[j]);
      EXPECT_FALSE(system->factor(std::vector<double>(matrix.values.size())));
    }
  }
}

TEST(LinearSystem, IsChosenBySizeAndFill) {
  auto kindFor = [](const Matrix &matrix, Purpose purpose = Purpose::Ode) {
    return makeLinearSystem(matrix.pattern, LinearSolver::Auto, purpose)
        ->getKind();
  };
  EXPECT_EQ(kindFor({4, [](int, int) { return 1; }}), LinearSolver::Sparse);
  EXPECT_EQ(kindFor({60, [](int, int) { return 1; }}), LinearSolver::Dense);
  EXPECT_EQ(kindFor(gridOf(1000, 1)), LinearSolver::Sparse);
  EXPECT_EQ(kindFor(gridOf(30, 2)), LinearSolver::Sparse);
  Matrix cube = gridOf(12, 3);
  EXPECT_EQ(kindFor(cube), LinearSolver::Krylov);
  EXPECT_EQ(kindFor(cube, Purpose::Exact), LinearSolver::Sparse);
}

TEST(LinearSystem, IteratesLongerForSmallerErrors) {
  Matrix cube = gridOf(7, 3);
  test::Random random(0);
  std::vector<double> known = randomVector(random, cube.pattern.numRows());
  long before = 0;
  for (double error : {1e-2, 1e-5, 1e-8}) {
    std::unique_ptr<LinearSystem> system =
        makeKrylovSystem(cube.pattern, Purpose::Ode);
    ASSERT_TRUE(system->factor(cube.values));
    std::vector<double> solution = cube.times(known);
    ASSERT_TRUE(system->solve(solution, std::vector(known.size(), error)));
    for (size_t j = 0; j < known.size(); ++j)
      EXPECT_NEAR(solution[j], known[j], 10 * error);
    EXPECT_GT(system->numIterations, before);
    before = system->numIterations;
  }
}

TEST(LinearSystem, IteratesUntilASlowModeIsRight) {
  // An insulated cube, whose mean has the eigenvalue `shift`.
  constexpr double shift = 1e-6, error = 1e-3;
  Matrix cube = gridOf(7, 3);
  for (int i = 0; i < cube.pattern.numRows(); ++i)
    for (int k = cube.pattern.rowStart(i); k < cube.pattern.rowStart(i + 1);
         ++k)
      if (cube.pattern.column(k) == i)
        cube.values[k] =
            static_cast<double>(cube.pattern.row(i).size()) - 1 + shift;
  for (unsigned seed = 0; seed < 6; ++seed) {
    test::Random random(seed);
    std::vector<double> known = randomVector(random, cube.pattern.numRows());
    for (double &entry : known)
      entry = 1 + error * entry;
    std::unique_ptr<LinearSystem> system =
        makeKrylovSystem(cube.pattern, seed % 2 ? Purpose::Ode : Purpose::Dae);
    system->shift = shift;
    ASSERT_TRUE(system->factor(cube.values));
    std::vector<double> solution = cube.times(known);
    ASSERT_TRUE(system->solve(solution, std::vector(known.size(), error)));
    for (size_t j = 0; j < known.size(); ++j)
      ASSERT_NEAR(solution[j], known[j], 3 * error);
  }
}

TEST(IncompleteLu, IsExactWhereNothingFillsIn) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    test::Random random(seed);
    int size = random.between(1, 20);
    Matrix matrix(size, [&](int i, int j) {
      bool isThere = seed % 3 == 0   ? std::abs(i - j) == 1
                     : seed % 3 == 1 ? j < i && random.percent(40)
                                     : true;
      return i == j ? size : isThere ? random.real(0.1, 1) : 0;
    });
    IncompleteLu lu(matrix.pattern);
    ASSERT_TRUE(lu.factor(matrix.values));
    std::vector<double> known = randomVector(random, size);
    std::vector<double> solution = matrix.times(known);
    lu.solve(solution);
    for (int j = 0; j < size; ++j)
      EXPECT_NEAR(solution[j], known[j], 1e-13);
  }
}

TEST(SolverVector, CombinesAnyNumberOfVectorsInPlace) {
  sundials::Context context;
  for (unsigned seed = 0; seed < 40; ++seed) {
    test::Random random(seed);
    int size = random.between(1, 40);
    int count = random.between(1, 20);
    std::vector<double> factors = randomVector(random, count);
    factors[random.between(0, count - 1)] = 0;
    std::vector<SolverVector> vectors;
    std::vector<double> sum(size);
    for (double factor : factors) {
      std::span entries = vectors.emplace_back(size, context).entries();
      for (int j = 0; j < size; ++j)
        sum[j] += factor * (entries[j] = random.real(-1, 1));
    }
    std::vector<N_Vector> handles(vectors.begin(), vectors.end());
    N_VLinearCombination(count, factors.data(), handles.data(), handles[0]);
    for (int j = 0; j < size; ++j)
      EXPECT_NEAR(vectors[0].entries()[j], sum[j], 1e-14);
  }
}

TEST(SolverVector, FindsTheLargestTermAndEveryNaN) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    test::Random random(seed);
    int size = random.between(1, 300);
    std::vector<double> values = randomVector(random, size);
    std::vector<double> weights(size, 2);
    int place = random.between(0, size - 1);
    for (double value : {-3.0, 1e300, -HUGE_VAL, std::nan(""), -std::nan("")}) {
      values[place] = value;
      double largest = 0;
      EXPECT_EQ(findLargestTerm(values, weights, largest), place);
      EXPECT_EQ(largest, std::isnan(value) ? INFINITY : 2 * std::abs(value));
      EXPECT_EQ(largestTerm(values, weights), largest);
      EXPECT_EQ(areFinite(values), std::isfinite(value));
    }
  }
}
