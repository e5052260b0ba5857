//===- ConnectionGraph.h - Spanning trees of connectors ---------*- C++ -*-===//
//
// Section 9.4 of the Modelica specification. A record such as an orientation
// has more variables than degrees of freedom, so equating such records around a
// loop would give too many equations. The records are the nodes of a graph. Its
// edges are *branches*, along which a component computes one record from
// another, and connections. Each tree keeps all its branches, and some
// connections.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FLATTEN_CONNECTIONGRAPH_H
#define DAE_LIB_FRONTEND_MODELICA_FLATTEN_CONNECTIONGRAPH_H

#include "llvm/ADT/DenseMap.h"

#include <optional>
#include <vector>

namespace dae::modelica {

class ConnectionGraph {
public:
  using Node = const void *;

  enum class Edge : uint8_t {
    /// Its two records are equal.
    InTree,
    /// It closes a loop, and gives the constraint alone.
    Broken,
    /// Other connections already join its two records.
    Redundant,
  };
  struct Fault {
    enum class Kind : uint8_t { NoRoot, TwoRoots, LoopOfBranches };
    Kind kind;
    Node node;
  };

  void addConnection(Node a, Node b) {
    connections.push_back({indexOf(a), indexOf(b)});
  }
  void addBranch(Node from, Node to);
  void addRoot(Node node) { addPotentialRoot(node, definite); }
  /// The lowest priority wins. Zero is the lowest of a potential root.
  void addPotentialRoot(Node node, long priority);

  /// Chooses roots and trees, which are as shallow as the branches allow.
  std::optional<Fault> solve();

  /// By the order of `addConnection`.
  Edge roleOf(size_t connection) const { return roles[connection]; }
  bool isRoot(Node node) const;
  /// Whether `node` is nearer to the root than the other end of the branch that
  /// starts at it; empty if none does.
  std::optional<bool> isRooted(Node node) const;

private:
  static constexpr long definite = -1;
  struct Vertex {
    Node node;
    std::optional<long> priority;
    /// The other end of the first branch that starts here.
    int branchEnd = -1;
    int depth = -1;
    std::vector<int> branches;
    std::vector<size_t> connections;
  };

  int indexOf(Node node);
  std::optional<Fault> enter(int start, int depth, std::vector<int> &queue);

  llvm::DenseMap<Node, int> indices;
  std::vector<Vertex> vertices;
  std::vector<std::array<int, 2>> connections;
  std::vector<Edge> roles;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FLATTEN_CONNECTIONGRAPH_H
