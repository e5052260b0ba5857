//===- ConnectionGraphTest.cpp - Trees of connectors ----------------------===//

#include "../../lib/Frontend/Modelica/Flatten/ConnectionGraph.h"

#include <gtest/gtest.h>

#include <random>

using dae::modelica::ConnectionGraph;

TEST(ConnectionGraph, PrefersTheLowestPriorityAndKnowsTheRootedEnd) {
  std::array<char, 3> nodes{};
  ConnectionGraph graph;
  graph.addBranch(nodes.data(), &nodes[1]);
  graph.addConnection(&nodes[1], &nodes[2]);
  graph.addPotentialRoot(nodes.data(), 5);
  graph.addPotentialRoot(&nodes[2], 1);
  ASSERT_FALSE(graph.solve());
  EXPECT_TRUE(graph.isRoot(&nodes[2]));
  EXPECT_FALSE(graph.isRoot(nodes.data()));
  EXPECT_EQ(graph.isRooted(nodes.data()), false);
}

TEST(ConnectionGraph, FindsWhatNoTreeCanCover) {
  using enum ConnectionGraph::Fault::Kind;
  std::array<char, 2> nodes{};
  for (auto kind : {NoRoot, TwoRoots, LoopOfBranches}) {
    ConnectionGraph graph;
    graph.addBranch(nodes.data(), &nodes[1]);
    if (kind != NoRoot)
      graph.addRoot(nodes.data());
    if (kind == TwoRoots)
      graph.addRoot(&nodes[1]);
    if (kind == LoopOfBranches)
      graph.addBranch(&nodes[1], nodes.data());
    EXPECT_EQ(graph.solve()
                  .value_or(ConnectionGraph::Fault{kind == NoRoot ? TwoRoots
                                                                  : NoRoot})
                  .kind,
              kind);
  }
}

/// Joints have two ends, which are connected in groups. By Euler's formula, a
/// mechanism has as many loops as joints, less groups, plus one.
TEST(ConnectionGraph, BreaksOneConnectionForEachLoop) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    size_t numGroups = 2 + random() % 6;
    size_t numJoints = numGroups - 1 + random() % 5;
    std::vector<char> nodes(2 * numJoints + 1);
    std::vector<std::vector<const char *>> groups(numGroups);
    ConnectionGraph graph;
    graph.addRoot(&nodes.back());
    groups[0].push_back(&nodes.back());
    for (size_t k = 0; k < numJoints; ++k) {
      graph.addBranch(&nodes[2 * k], &nodes[2 * k + 1]);
      groups[random() % std::min(k + 1, numGroups)].push_back(&nodes[2 * k]);
      groups[k + 1 < numGroups ? k + 1 : random() % numGroups].push_back(
          &nodes[2 * k + 1]);
    }
    size_t numConnections = 0;
    for (const auto &group : groups) {
      for (size_t k = 1; k < group.size(); ++k) {
        // Some are connected twice, which must change nothing.
        for (size_t copies = 1 + random() % 2; copies > 0;
             --copies, ++numConnections)
          graph.addConnection(group[k], group[random() % k]);
      }
    }
    ASSERT_FALSE(graph.solve()) << seed;
    size_t numBroken = 0;
    for (size_t k = 0; k < numConnections; ++k)
      numBroken += graph.roleOf(k) == ConnectionGraph::Edge::Broken;
    EXPECT_EQ(numBroken, numJoints - numGroups + 1) << seed;
  }
}
