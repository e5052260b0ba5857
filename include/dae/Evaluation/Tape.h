//===- Tape.h - Expressions in a form that is quick to evaluate -----------===//

#ifndef DAE_EVALUATION_TAPE_H
#define DAE_EVALUATION_TAPE_H

#include "dae/Dialect/Ops.h"
#include "dae/Dialect/ValueMap.h"

namespace dae {

/// A numbered copy of the expressions that have been asked for, operands first.
/// It stays valid while a pass builds more, and until the pass erases any.
class Tape {
public:
  enum class Kind : uint8_t {
    Constant,
    /// A parameter with a value, which is its only operand.
    Parameter,
    /// A parameter without a value, or a free one.
    Symbol,
    /// Time, `initial`, or a derivative of any order of an unknown or an input.
    Variable,
    Expression,
    /// A `dae.call`.
    Call,
  };

  /// What a value depends on; each level includes those before it.
  enum class Variability : uint8_t { Constant, Parameter, Symbol, Varying };

  struct Node {
    ArrayRef<int> getOperands() const {
      return {kind == Kind::Call ? callOperands : operands.data(), numOperands};
    }
    bool isKnown() const { return variability <= Variability::Parameter; }

    Value value;
    Kind kind = Kind::Expression;
    Variability variability = Variability::Constant;
    Opcode opcode = Opcode::Add;
    unsigned numOperands = 0;
    std::array<int, 3> operands{};
    const int *callOperands = nullptr;
    /// The value in floating point, if it is known.
    double number = 0;
  };

  /// Returns the number of the node for `value`.
  int add(Value value);
  const Node &operator[](int id) const { return nodes[id]; }
  int size() const { return static_cast<int>(nodes.size()); }

  /// The value of an expression of constants and parameters.
  std::optional<double> knownValue(Value value);

  /// Whether only the time is needed to evaluate `value`.
  bool isFunctionOfTime(Value value);

private:
  void append(Value value);
  void appendCall(CallOp call);

  std::vector<Node> nodes;
  std::vector<std::shared_ptr<const std::vector<int>>> callOperands;
  ValueMap<int> ids;
  /// Hand-written IR may hold one derivative in several ops.
  DenseMap<std::pair<Value, int>, int> derivatives;
};

} // namespace dae

#endif // DAE_EVALUATION_TAPE_H
