//===- AssignmentTest.cpp - The assignment solver -------------------------===//

#include "dae/Graph/Assignment.h"

#include "Random.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

using namespace dae;

namespace {
struct Problem {
  /// Rows such as "2.0", in which a dot is no entry.
  static Problem read(const std::vector<std::string> &rows) {
    Problem problem{SparsePattern(static_cast<int>(rows.size())), {}};
    for (const std::string &row : rows) {
      for (size_t j = 0; j < row.size(); ++j) {
        if (row[j] != '.') {
          problem.pattern.addEntry(static_cast<int>(j));
          problem.weights.push_back(row[j] - '0');
        }
      }
      problem.pattern.finishRow();
    }
    return problem;
  }

  /// Very negative where there is no entry.
  int weight(int row, int column) const {
    for (int k = pattern.rowStart(row); k < pattern.rowStart(row + 1); ++k)
      if (pattern.column(k) == column)
        return weights[k];
    return -1000;
  }

  SparsePattern pattern;
  std::vector<int> weights;
};
} // namespace

/// The best of all permutations, or empty if none has all its entries.
static std::vector<int> bruteForce(const Problem &problem) {
  std::vector<int> permutation(problem.pattern.numRows());
  std::iota(permutation.begin(), permutation.end(), 0);
  std::vector<int> best;
  int bestValue = -1;
  do {
    int value = 0;
    for (size_t i = 0; i < permutation.size(); ++i)
      value += problem.weight(static_cast<int>(i), permutation[i]);
    if (value > bestValue)
      std::tie(bestValue, best) = std::pair(value, permutation);
  } while (std::ranges::next_permutation(permutation).found);
  return best;
}

/// Pryce's fixed-point iteration, which gives the smallest row potentials.
static std::vector<int> smallestPotentials(const Problem &problem,
                                           const std::vector<int> &best,
                                           const std::vector<int> &floor) {
  int size = problem.pattern.numRows();
  std::vector<int> rows(size);
  for (std::vector<int> previous; rows != previous;) {
    previous = rows;
    for (int i = 0; i < size; ++i) {
      int column = floor[best[i]];
      for (int k = 0; k < size; ++k)
        column = std::max(column, problem.weight(k, best[i]) + previous[k]);
      rows[i] = column - problem.weight(i, best[i]);
    }
  }
  return rows;
}

TEST(Assignment, Pendulum) {
  Problem problem = Problem::read({"2.0", ".20", "00."});
  Assignment result = solveAssignment(problem.pattern, problem.weights).value();
  EXPECT_EQ(result.rowPotential, (std::vector{0, 0, 2}));
  EXPECT_EQ(result.columnPotential, (std::vector{2, 2, 0}));
  EXPECT_EQ(result.value(), 2);
}

TEST(Assignment, CertificateRejectsWrongPotentials) {
  Problem problem = Problem::read({"2.0", ".20", "00."});
  Assignment optimal =
      solveAssignment(problem.pattern, problem.weights).value();
  for (int change : {-1, 1}) {
    Assignment wrong = optimal;
    wrong.rowPotential[2] += change;
    EXPECT_FALSE(certifiesOptimality(problem.pattern, problem.weights, wrong));
  }
}

TEST(Assignment, AgreesWithBruteForce) {
  int numSolvable = 0;
  for (unsigned seed = 0; seed < 2000; ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    int size = random.between(1, 6);
    Problem problem{random.pattern(size, size, random.between(30, 80)), {}};
    for (int k = 0; k < problem.pattern.numEntries(); ++k)
      problem.weights.push_back(random.between(0, 4));
    std::vector<int> floor(size);
    floor[0] = seed % 4 == 0 ? random.between(0, 6) : 0;

    std::vector<int> best = bruteForce(problem);
    std::optional<Assignment> result =
        solveAssignment(problem.pattern, problem.weights, floor);
    ASSERT_EQ(result.has_value(), !best.empty());
    if (!result)
      continue;
    ++numSolvable;
    long value = 0;
    for (int i = 0; i < size; ++i)
      value += problem.weight(i, best[i]);
    EXPECT_EQ(result->value(), value);
    EXPECT_TRUE(certifiesOptimality(problem.pattern, problem.weights, *result));
    EXPECT_EQ(result->rowPotential, smallestPotentials(problem, best, floor));
  }
  EXPECT_GT(numSolvable, 500);
}
