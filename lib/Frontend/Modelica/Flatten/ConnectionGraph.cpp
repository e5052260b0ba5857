//===- ConnectionGraph.cpp - Spanning trees of connectors -----------------===//

#include "ConnectionGraph.h"

#include "dae/Graph/DisjointSets.h"

#include <algorithm>

using namespace dae;
using namespace dae::modelica;

int ConnectionGraph::indexOf(Node node) {
  auto [found, isNew] = indices.try_emplace(node, vertices.size());
  if (isNew)
    vertices.push_back({node});
  return found->second;
}

void ConnectionGraph::addBranch(Node from, Node to) {
  int a = indexOf(from);
  int b = indexOf(to);
  vertices[a].branches.push_back(b);
  vertices[b].branches.push_back(a);
  if (vertices[a].branchEnd < 0)
    vertices[a].branchEnd = b;
}

void ConnectionGraph::addPotentialRoot(Node node, long priority) {
  int index = indexOf(node);
  std::optional<long> &known = vertices[index].priority;
  known = std::min(known.value_or(priority), priority);
}

/// Reaches `start`, and with it all that branches tie to it.
std::optional<ConnectionGraph::Fault>
ConnectionGraph::enter(int start, int depth, std::vector<int> &queue) {
  vertices[start].depth = depth;
  for (std::vector<std::pair<int, int>> pending{{start, -1}};
       !pending.empty();) {
    auto [at, from] = pending.back();
    pending.pop_back();
    queue.push_back(at);
    for (int next : vertices[at].branches) {
      if (next == from) {
        from = -1;
        continue;
      }
      if (vertices[next].depth >= 0)
        return Fault{Fault::Kind::LoopOfBranches, vertices[next].node};
      if (vertices[next].priority == definite)
        return Fault{Fault::Kind::TwoRoots, vertices[next].node};
      vertices[next].depth = vertices[at].depth + 1;
      pending.emplace_back(next, at);
    }
  }
  return std::nullopt;
}

std::optional<ConnectionGraph::Fault> ConnectionGraph::solve() {
  int size = static_cast<int>(vertices.size());
  for (size_t k = 0; k < connections.size(); ++k)
    for (int end : connections[k])
      vertices[end].connections.push_back(k);
  std::vector<int> candidates;
  for (int k = 0; k < size; ++k)
    if (vertices[k].priority)
      candidates.push_back(k);
  std::ranges::sort(candidates, {},
                    [&](int k) { return std::pair(*vertices[k].priority, k); });

  roles.assign(connections.size(), Edge::Broken);
  DisjointSets equal(size);
  std::vector<int> queue;
  size_t numVisited = 0;
  for (size_t k = 0; k < candidates.size(); ++k) {
    if (vertices[candidates[k]].depth < 0)
      if (std::optional<Fault> fault = enter(candidates[k], 0, queue))
        return fault;
    // All definite roots start together.
    if (k + 1 < candidates.size() &&
        vertices[candidates[k + 1]].priority == definite)
      continue;
    for (; numVisited < queue.size(); ++numVisited) {
      int at = queue[numVisited];
      for (size_t edge : vertices[at].connections) {
        int next = connections[edge][0] + connections[edge][1] - at;
        if (vertices[next].depth >= 0)
          continue;
        roles[edge] = Edge::InTree;
        equal.join(at, next);
        if (std::optional<Fault> fault =
                enter(next, vertices[at].depth + 1, queue))
          return fault;
      }
    }
  }
  for (const Vertex &vertex : vertices)
    if (vertex.depth < 0)
      return Fault{Fault::Kind::NoRoot, vertex.node};
  for (size_t k = 0; k < connections.size(); ++k) {
    auto [a, b] = connections[k];
    if (roles[k] == Edge::Broken && equal.find(a) == equal.find(b))
      roles[k] = Edge::Redundant;
    equal.join(a, b);
  }
  return std::nullopt;
}

bool ConnectionGraph::isRoot(Node node) const {
  auto found = indices.find(node);
  return found != indices.end() && vertices[found->second].depth == 0;
}

std::optional<bool> ConnectionGraph::isRooted(Node node) const {
  auto found = indices.find(node);
  if (found == indices.end() || vertices[found->second].branchEnd < 0)
    return std::nullopt;
  const Vertex &vertex = vertices[found->second];
  return vertex.depth < vertices[vertex.branchEnd].depth;
}
