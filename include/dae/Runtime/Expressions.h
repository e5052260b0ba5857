//===- Expressions.h - A model's expressions, node by node ------*- C++ -*-===//
//
// A kernel gives values at one point. The step control also needs bounds over
// a whole step, the values inside an expression, and the effect of rounding. It
// gets those by interpreting the model's *tape*: a list of nodes, operands
// first. A node is a code and then its operands. The code is an `Opcode`, whose
// operands are earlier nodes, or a `Leaf`, whose one operand is an index.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_RUNTIME_EXPRESSIONS_H
#define DAE_RUNTIME_EXPRESSIONS_H

#include "dae/Algebra/Interval.h"
#include "dae/Runtime/Instance.h"

#include <array>

namespace dae::runtime {

class Expressions {
public:
  enum Leaf : int8_t {
    Time = -1,
    Variable = -2,
    Parameter = -3,
    Constant = -4
  };
  /// So that no node has many operands, the guard and the arguments of a call
  /// form a chain of `List` nodes: (guard, first), (that, second) and so on.
  /// Behind `Call` stand the end of the chain, the entry and the result.
  enum Calling : int8_t { List = 126, Call = 127 };

  struct Node {
    Opcode opcode() const { return static_cast<Opcode>(code); }
    bool is(Opcode other) const { return code == static_cast<int>(other); }
    std::span<const int> operands() const { return {slots.data(), arity}; }
    /// Of a leaf.
    int index() const { return slots[0]; }

    int8_t code;
    uint8_t arity;
    std::array<int, 3> slots;
  };

  /// Parameters become constants, with the values `p`.
  Expressions(std::span<const int> tape, const double *constants,
              std::span<const double> p, dae_calls *calls = nullptr);

  int size() const { return static_cast<int>(nodes.size()); }
  const Node &operator[](int id) const { return nodes[id]; }

  /// What must be computed for `roots`, ascending. The methods below take such
  /// a list, and leave their results in the arrays at the end.
  std::vector<int> below(std::span<const int> roots);

  void evaluate(std::span<const int> ids, double time,
                std::span<const double> x);
  void bound(std::span<const int> ids, Interval time,
             const std::function<Interval(int variable)> &boundsOf);
  /// Two random errors are seldom both much smaller than usual.
  static constexpr int numTrials = 2;
  /// Evaluates, and again in each trial with seeded random errors: up to
  /// `errorOf` in each variable, and some tens of roundings in each operation.
  /// The conditions keep their values. Unlike a bound on the error, this keeps
  /// the cancellation between errors that have one cause.
  void perturb(std::span<const int> ids, double time, std::span<const double> x,
               uint64_t seed,
               const std::function<double(int variable)> &errorOf);
  /// How far the last `perturb` has moved a node; zero if that is undefined.
  double deviation(int id, int trial) const {
    double change = perturbed[id][trial] - values[id];
    return std::isfinite(change) ? change : 0;
  }

  std::vector<double> values;
  /// Empty until the first `bound`.
  std::vector<Interval> bounds;

private:
  struct CallSite {
    int entry;
    int result;
    int guard;
    std::vector<int> arguments;
  };

  using Trials = std::array<double, numTrials>;

  void addCallSite(Node &node, int entry, int result);
  template <typename ValueOf>
  double call(const CallSite &site, bool isActive, ValueOf valueOf);
  Interval boundCall(const CallSite &site);
  double evaluateRare(const Node &node);
  double perturbRare(int id, int trial, double factor);

  std::vector<Node> nodes;
  /// A `Call` has its number here as its last slot.
  std::vector<CallSite> callSites;
  dae_calls *calls;
  std::vector<double> arguments;
  std::vector<Trials> perturbed;
  std::vector<uint8_t> isListed;
};

/// The tape of a model, with the nodes that its kernels give.
struct ModelExpressions : Expressions {
  explicit ModelExpressions(const Instance &instance);

  std::span<const int> residuals;
  std::span<const int> indicators;
  /// A value and a duration for each.
  std::span<const int> delays;
  std::span<const int> assertions;
  /// The formula of each variable that `complete` computes, and else its leaf.
  std::span<const int> variables;
  std::span<const int> outputs;
};

} // namespace dae::runtime

#endif // DAE_RUNTIME_EXPRESSIONS_H
