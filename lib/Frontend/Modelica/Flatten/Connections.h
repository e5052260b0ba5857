//===- Connections.h - From `connect` to equations --------------*- C++ -*-===//
//
// Chapters 9 and 15 of the Modelica specification.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_FLATTEN_CONNECTIONS_H
#define DAE_LIB_FRONTEND_MODELICA_FLATTEN_CONNECTIONS_H

#include "ConnectionGraph.h"
#include "Flat.h"

#include "dae/Dialect/Ops.h"

namespace dae::modelica {

class Flattener;

/// Gathers all connections before any other equation is flattened, since
/// `inStream`, `cardinality` and `Connections.isRoot` depend on them.
class Connections {
public:
  // In Connections.cpp.
  void collect(Flattener &owner);
  /// Whether the clause holds `connect`, `Connections.branch` or the like, and
  /// nothing else.
  static bool isOnlyTopology(const Clause &clause);
  /// Empty unless `name` is one of the operators on connectors.
  std::optional<Flat> flattenOperator(const Expression &call, StringRef name);

  // In ConnectionEquations.cpp.
  void addEquations(std::vector<Clause> &equations);
  /// Whether nothing outside its component is connected to some scalar of it.
  bool isOpen(Component &variable);
  /// See `Balance::Holder`.
  bool isEntangled(Instance &instance);

  // In Expandable.cpp.
  /// A member of an expandable connector exists once it is connected.
  bool isInUse(const Component &component) const;
  void checkUse(const Component &member, Position position);

private:
  /// One side of a connection. It is *outside* if the connector is the
  /// connecting class's own, and inside if it is that of a component.
  struct Side {
    Target target;
    bool isOutside;
  };
  struct Pair {
    Side a;
    Side b;
    Position position;
  };
  /// A scalar of a connector, seen from one side.
  struct Terminal {
    Component *variable;
    long index;
    bool isOutside;
    /// Of the first `connect` that names it.
    Position position;
    /// The next in its set, which forms a ring.
    int next;
    int parent;
  };

  // In Connections.cpp.
  void collect(ArrayRef<Clause> clauses);
  void collectConnect(const Clause &clause);
  void collectGraphCall(const Expression &call, StringRef name);
  Side findConnector(const Expression &reference);
  SmallVector<std::pair<const void *, long>> connectorsIn(const Target &target,
                                                          Position position);
  const void *nodeOf(const Expression &reference);
  void resolveGraph();

  // In ConnectionSets.cpp.
  static std::string nameOf(const Target &target);
  static const void *identityOf(const Target &target);
  Definition *equalityConstraintOf(const Target &target);
  void connect(Side a, Side b, Position position);
  void join(const Side &a, const Side &b, Position position);
  void joinInstances(const Side &a, const Side &b, Position position);
  void joinVariables(const Side &a, const Side &b, Position position);
  /// The numbers of the scalars that a variable with subscripts stands for.
  SmallVector<long> scalarsOf(const Target &variable,
                              SmallVectorImpl<long> &sizes, Position position);
  std::vector<Target> elementsOf(const Target &array, Position position);
  int terminalOf(Component &variable, long index, bool isOutside,
                 Position position);
  int rootOf(int terminal);
  SmallVector<int> setOf(int terminal) const;

  // In ConnectionEquations.cpp.
  Flat valueOf(int terminal, Position position);
  void addSetEquations(ArrayRef<int> set, std::vector<Clause> &equations);
  void checkSources(ArrayRef<int> set);
  void addUnconnected(Instance &instance, std::vector<Clause> &equations);
  void checkConnector(Component &connector);
  long countScalars(Component &component, Declaration::Transport transport);

  // In Streams.cpp.
  Component *flowOf(const Component &stream);
  Flat mix(ArrayRef<int> set, int excluded, Position position);
  Flat inStream(Component &stream, long index, Position position);
  Flat flattenStream(const Target &target, bool isActual, Position position);

  // In Expandable.cpp.
  static bool isOnABus(const Component &component);
  void markUsed(const Target &target);
  void takeSizes(Target &member, const Target &pattern, Position position);
  void declareLike(Target &undeclared, const Target &pattern,
                   Position position);
  bool share(Instance &from, Instance &to, Position position);
  void resolveBuses();

  Flattener *flattener = nullptr;
  bool isComplete = false;
  std::vector<Terminal> terminals;
  DenseMap<std::tuple<const Component *, long, int>, int> terminalIndex;
  DenseMap<std::pair<const void *, long>, long> cardinalities;
  ConnectionGraph graph;
  /// The connections of records with an `equalityConstraint`, as in `graph`.
  std::vector<Pair> graphEdges;
  /// The name of each node of `graph`, and a place that mentions it.
  DenseMap<const void *, std::pair<std::string, Position>> nodes;
  std::vector<Clause> constraints;
  /// The connections of expandable connectors with each other.
  std::vector<Pair> buses;
  DenseSet<const Component *> usedMembers;
  /// Members whose size is the greatest subscript that is connected.
  DenseSet<const Component *> growingMembers;
  DenseSet<const Definition *> checkedConnectors;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_FLATTEN_CONNECTIONS_H
