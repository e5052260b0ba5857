//===- Evaluator.h - Values and gradients in any kind of number -----------===//
//
// A *domain* is an arithmetic (see Opcode.h) that also supplies
//
//   bool isLeaf(const Tape::Node &);       // whether to ignore its operands
//   Number leaf(const Tape::Node &);       // also of a node that has none
//   std::optional<bool> decide(const Tape::Node &condition, const Number &);
//   Number call(const Tape::Node &, ArrayRef<Number> operands,
//               std::optional<unsigned> by); // a value, or a partial
//               derivative
//
// A selection whose condition `c` is not decided is `c*onTrue + (1-c)*onFalse`.
// With a random `c`, that is zero only where both branches are.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_EVALUATION_EVALUATOR_H
#define DAE_EVALUATION_EVALUATOR_H

#include "dae/Algebra/Formulas.h"
#include "dae/Evaluation/Tape.h"

namespace dae {

template <typename Domain>
class Evaluator {
public:
  using Number = typename Domain::Number;
  struct Partial {
    int node;
    Number value;
  };

  Evaluator(const Tape &tape, Domain domain)
      : tape(tape), domain(std::move(domain)) {}

  /// Forgets all values, for a domain whose leaves have changed.
  void reset() { ++epoch; }

  /// How many nodes have been computed so far.
  size_t getWork() const { return work; }

  const Number &value(int root) {
    slots.resize(tape.size());
    for (int id : walk(root, [&](int id) {
           return std::exchange(slots[id].epoch, epoch) != epoch;
         }))
      slots[id].value = compute(tape[id]);
    return slots[root].value;
  }

  /// The partial derivatives by the variables and symbols that `root` is
  /// computed from, those in a branch not taken included, by a reverse sweep.
  SmallVector<Partial, 8> gradient(int root) {
    value(root);
    ++sweep;
    SmallVector<int, 32> order = walk(root, [&](int id) {
      return !tape[id].isKnown() && !isStepFunction(tape[id]) &&
             std::exchange(slots[id].sweep, sweep) != sweep;
    });
    // Nodes without an adjoint are reached by no branch that is taken.
    SmallVector<std::optional<Number>, 32> adjoints(order.size());
    for (auto [position, id] : llvm::enumerate(order))
      slots[id].position = static_cast<int>(position);
    if (!order.empty())
      adjoints.back() = domain.integer(1);

    SmallVector<Partial, 8> partials;
    for (int id : llvm::reverse(order)) {
      const std::optional<Number> &adjoint = adjoints[slots[id].position];
      if (tape[id].numOperands == 0)
        partials.push_back({id, adjoint ? *adjoint : domain.integer(0)});
      else if (adjoint)
        propagate(id, *adjoint, adjoints);
    }
    std::ranges::reverse(partials);
    return partials;
  }

private:
  struct Slot {
    Number value{};
    unsigned epoch = 0;
    unsigned sweep = 0;
    int position = 0;
  };

  static bool isStepFunction(const Tape::Node &node) {
    return isBoolean(node.value) || node.opcode == Opcode::Floor;
  }

  /// The nodes at and below `root` for which `enter` holds, operands first.
  template <typename Enter>
  SmallVector<int, 32> walk(int root, Enter enter) {
    SmallVector<int, 32> order;
    SmallVector<std::pair<int, unsigned>, 32> stack;
    if (enter(root))
      stack.emplace_back(root, 0);
    while (!stack.empty()) {
      auto &[id, next] = stack.back();
      if (next == tape[id].numOperands || domain.isLeaf(tape[id]))
        order.push_back(stack.pop_back_val().first);
      else if (int operand = tape[id].getOperands()[next++]; enter(operand))
        stack.emplace_back(operand, 0);
    }
    return order;
  }

  const Number &operand(const Tape::Node &node, unsigned index) const {
    return slots[node.operands[std::min<unsigned>(index, node.numOperands - 1)]]
        .value;
  }

  Number call(const Tape::Node &node, std::optional<unsigned> by) {
    SmallVector<Number, 0> operands;
    for (int id : node.getOperands())
      operands.push_back(slots[id].value);
    return domain.call(node, operands, by);
  }

  Number compute(const Tape::Node &node) {
    ++work;
    if (node.numOperands == 0 || domain.isLeaf(node))
      return domain.leaf(node);
    if (node.kind == Tape::Kind::Parameter)
      return operand(node, 0);
    if (node.kind == Tape::Kind::Call)
      return call(node, std::nullopt);
    if (node.opcode != Opcode::Select)
      return domain.apply(node.opcode, operand(node, 0), operand(node, 1));
    if (std::optional<bool> taken =
            domain.decide(tape[node.operands[0]], operand(node, 0)))
      return operand(node, *taken ? 1 : 2);
    Number difference =
        domain.apply(Opcode::Sub, operand(node, 1), operand(node, 2));
    return domain.apply(
        Opcode::Add, operand(node, 2),
        domain.apply(Opcode::Mul, operand(node, 0), difference));
  }

  /// Nothing for a branch that is not taken.
  std::optional<Number> partial(int id, unsigned index) {
    const Tape::Node &node = tape[id];
    if (node.kind == Tape::Kind::Parameter)
      return domain.integer(1);
    if (node.kind == Tape::Kind::Call)
      return isIgnored(node.value.getDefiningOp<CallOp>(), index - 1)
                 ? std::nullopt
                 : std::optional(call(node, index - 1));
    if (node.opcode != Opcode::Select)
      return partialDerivative(domain, node.opcode, index, operand(node, 0),
                               operand(node, 1), slots[id].value);
    if (std::optional<bool> taken =
            domain.decide(tape[node.operands[0]], operand(node, 0)))
      return *taken == (index == 1) ? std::optional(domain.integer(1))
                                    : std::nullopt;
    return index == 1
               ? operand(node, 0)
               : domain.apply(Opcode::Sub, domain.integer(1), operand(node, 0));
  }

  void propagate(int id, const Number &adjoint,
                 llvm::MutableArrayRef<std::optional<Number>> adjoints) {
    if (domain.isLeaf(tape[id]))
      return;
    for (auto [index, operandId] : llvm::enumerate(tape[id].getOperands())) {
      if (slots[operandId].sweep != sweep)
        continue;
      std::optional<Number> factor = partial(id, index);
      if (!factor)
        continue;
      Number term = domain.apply(Opcode::Mul, adjoint, *factor);
      std::optional<Number> &sum = adjoints[slots[operandId].position];
      sum = sum ? domain.apply(Opcode::Add, *sum, term) : std::move(term);
    }
  }

  const Tape &tape;
  Domain domain;
  std::vector<Slot> slots;
  unsigned epoch = 1;
  unsigned sweep = 0;
  size_t work = 0;
};

} // namespace dae

#endif // DAE_EVALUATION_EVALUATOR_H
