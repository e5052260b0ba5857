//===- DecompositionTest.cpp - Matchings and what they decompose ----------===//

#include "dae/Graph/BlockTriangular.h"
#include "dae/Graph/DulmageMendelsohn.h"

#include "Random.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

using namespace dae;

/// The size of a maximum matching without `skippedRow` and the columns in
/// `used`.
static int bruteForceSize(const SparsePattern &graph, int skippedRow,
                          unsigned used, int row = 0) {
  if (row == graph.numRows())
    return 0;
  int best = bruteForceSize(graph, skippedRow, used, row + 1);
  for (int column : graph.row(row))
    if (row != skippedRow && !(used >> column & 1))
      best = std::max(best, 1 + bruteForceSize(graph, skippedRow,
                                               used | 1U << column, row + 1));
  return best;
}

TEST(DulmageMendelsohn, PartsAreWhatAMaximumMatchingCanLeaveOut) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    int numRows = random.between(0, 6);
    SparsePattern graph = random.pattern(numRows, random.between(0, 6), 35);
    Matching matching = maximumMatching(graph);
    int size = bruteForceSize(graph, noIndex, 0);
    ASSERT_EQ(matching.size(), size);

    std::vector<int> rows;
    std::vector<int> columns;
    for (int i = 0; i < graph.numRows(); ++i)
      if (bruteForceSize(graph, i, 0) == size)
        rows.push_back(i);
    for (int j = 0; j < graph.numColumns(); ++j)
      if (bruteForceSize(graph, noIndex, 1U << j) == size)
        columns.push_back(j);
    EXPECT_EQ(overdeterminedPart(graph, matching).rows, rows);
    EXPECT_EQ(underdeterminedPart(graph, matching).columns, columns);
  }
}

TEST(Matching, EarlierRowsKeepTheirPrecedence) {
  SparsePattern graph(2);
  for (const std::vector<int> &row : {std::vector{0, 1}, {0}, {1}})
    graph.addRow(row);
  Matching matching(3, 2);
  EXPECT_TRUE(extendMatching(graph, matching, {0}).empty());
  EXPECT_EQ(extendMatching(graph, matching, {1, 2}).size(), 1U);
  EXPECT_NE(matching.columnOf[0], noIndex);
}

TEST(BlockTriangular, BlocksAreTheMutuallyReachableRows) {
  constexpr int size = 8;
  for (unsigned seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    SparsePattern graph = test::Random(seed).pattern(size, size, 20);
    Matching identity(size, size);
    std::vector<unsigned> reaches(size);
    for (int i = 0; i < size; ++i) {
      identity.match(i, i);
      reaches[i] = 1U << i;
    }
    for (int round = 0; round < size; ++round)
      for (int i = 0; i < size; ++i)
        for (int j : graph.row(i))
          reaches[i] |= reaches[j];

    SparsePattern blockOf = triangularBlocks(graph, identity).transposed();
    for (int i = 0; i < size; ++i) {
      ASSERT_EQ(blockOf.row(i).size(), 1U);
      for (int j = 0; j < size; ++j) {
        EXPECT_EQ(blockOf.row(i)[0] == blockOf.row(j)[0],
                  reaches[i] == reaches[j]);
        EXPECT_TRUE(!(reaches[i] >> j & 1) ||
                    blockOf.row(j)[0] <= blockOf.row(i)[0]);
      }
    }
  }
}

TEST(BlockTriangular, LongChainNeedsNoRecursion) {
  constexpr int size = 500'000;
  SparsePattern graph(size);
  for (int i = 0; i < size; ++i)
    graph.addRow(i + 1 < size ? std::vector{i + 1, i} : std::vector{i});
  EXPECT_EQ(triangularBlocks(graph, maximumMatching(graph)).numRows(), size);
}

TEST(SparsePattern, RowOrderIsAPermutation) {
  for (unsigned seed = 0; seed < 100; ++seed) {
    std::vector<int> order =
        fillReducingRowOrder(test::Random(seed).pattern(20, 25, 15));
    std::vector<int> all(20);
    std::iota(all.begin(), all.end(), 0);
    EXPECT_TRUE(std::ranges::is_permutation(order, all));
  }
}
