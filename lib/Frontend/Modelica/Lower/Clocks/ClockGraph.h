//===- ClockGraph.h - Which parts of a model tick when ----------*- C++ -*-===//
//
// Variables, equations and clocks are *nodes*. Nodes that must tick together
// are joined into a *partition*. An operator such as `subSample` *links* two
// partitions, and linked partitions share one *base clock*. This follows
// section 16.7 of the Modelica Language Specification 3.6.
//
// With `u` on `Clock(0.1)` and `y = shiftSample(subSample(u, 4), 1, 2)`, the
// base interval is 0.1, and the partition of `y` has the period 4 and the
// shift 2.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_CLOCKGRAPH_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_CLOCKGRAPH_H

#include "../../Syntax/Source.h"

#include "dae/Algebra/Rational.h"

namespace dae::modelica {

class ClockGraph {
public:
  /// What an operator says of a node.
  enum class Mark : uint8_t {
    Clocked,
    Continuous,
    /// It is an error unless the node turns out to be clocked.
    NeedsClock,
    Differentiated,
    HasEvents
  };

  struct Link {
    enum class Kind : uint8_t { Given, Slower, Faster, Free };

    Kind kind;
    int from;
    int to;
    Position position;
    /// For `Given`, the period and the start of `to`, in periods of `from`.
    Rational ratio = 1;
    Rational shift = 0;
  };

  /// A clock that has ticks of its own.
  struct Constructor {
    int node;
    Position position;
    bool isEvent = false;
    /// The interval, if it is constant and known.
    std::optional<Rational> interval;
  };

  struct Base {
    /// The first gives the base interval. Without any, that is one second.
    std::vector<size_t> constructors;
    /// Into how many steps an interval must be cut to reach every tick.
    Rational resolution = 1;
  };

  struct Partition {
    Position position;
    size_t base = 0;
    /// In base intervals. The period is zero until it has been inferred.
    Rational period = 0;
    Rational shift = 0;
    /// The first `der`.
    std::optional<Position> derivative;
    StringRef solver;
  };

  explicit ClockGraph(Source &source) : source(source) {}

  /// `name` is that of a variable, for messages.
  int addNode(StringRef name = "");
  void join(int a, int b);
  /// `cause` names the operator.
  void mark(int node, Mark mark, Position position, StringRef cause);
  void link(Link link);
  void addConstructor(Constructor constructor);
  void setSolver(int node, StringRef method, Position position);

  /// Finds the partitions and their clocks, or reports why there are none.
  void infer();
  /// -1 for a continuous node.
  int partitionOf(int node) { return partitionOfRoot[find(node)]; }

  std::vector<Partition> partitions;
  std::vector<Base> bases;
  std::vector<Constructor> constructors;

private:
  struct Remark {
    int node;
    Mark mark;
    Position position;
    StringRef text;
  };

  int find(int node);
  std::string describe(int node);
  void findPartitions();
  void findBases();
  void propagate(int partition, const Rational &period, const Rational &shift,
                 Position position);
  void inferPeriods(Base &base, ArrayRef<int> members);
  void checkPeriods();
  void inferSolvers();

  Source &source;
  std::vector<int> parents;
  std::vector<StringRef> names;
  std::vector<Remark> marks;
  /// The text is the method.
  std::vector<Remark> solvers;
  /// Between partitions, once those are found.
  std::vector<Link> links;
  std::vector<std::vector<size_t>> linksAt;
  std::vector<int> partitionOfRoot;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_CLOCKGRAPH_H
