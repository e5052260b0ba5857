//===- Tape.cpp - Expressions in a form that is quick to evaluate ---------===//

#include "dae/Evaluation/Tape.h"
#include "dae/Dialect/Traversal.h"
#include "dae/Evaluation/Calls/KnownCalls.h"

using namespace mlir;
using namespace dae;

static OperandRange tapeOperands(Value value) {
  if (auto parameter = dyn_cast<ParameterOp>(definingOp(value));
      parameter && !parameter.getFree())
    return parameter->getOperands();
  return expressionOperands(value);
}

void Tape::appendCall(CallOp call) {
  Node node{call, Kind::Call};
  std::vector<int> operands;
  std::vector<double> numbers;
  for (Value operand : call->getOperands()) {
    const Node &given = nodes[operands.emplace_back(ids.lookup(operand))];
    node.variability = std::max(node.variability, given.variability);
    numbers.push_back(given.number);
  }
  if (node.isKnown())
    node.number = KnownCalls::evaluate(call, numbers);
  node.numOperands = operands.size();
  node.callOperands =
      callOperands
          .emplace_back(std::make_shared<std::vector<int>>(std::move(operands)))
          ->data();
  ids[call] = size();
  nodes.push_back(node);
}

void Tape::append(Value value) {
  Operation *op = definingOp(value);
  if (auto call = dyn_cast<CallOp>(op))
    return appendCall(call);
  Node node{value};
  std::array<double, 3> numbers{};
  for (Value operand : tapeOperands(value)) {
    int id = ids.lookup(operand);
    node.variability = std::max(node.variability, nodes[id].variability);
    numbers[node.numOperands] = nodes[id].number;
    node.operands[node.numOperands++] = id;
  }

  if (std::optional<Opcode> opcode = opcodeOf(value)) {
    node.opcode = *opcode;
    if (node.isKnown())
      node.number =
          node.opcode == Opcode::Select
              ? numbers[numbers[0] != 0 ? 1 : 2]
              : FloatingArithmetic::apply(node.opcode, numbers[0], numbers[1]);
  } else if (isa<ConstantOp, TruthOp>(op)) {
    node.kind = Kind::Constant;
    node.number = isa<TruthOp>(op) ? cast<TruthOp>(op).getValue()
                                   : constantOf(value)->toDouble();
  } else if (auto parameter = dyn_cast<ParameterOp>(op)) {
    node.kind = node.numOperands ? Kind::Parameter : Kind::Symbol;
    node.number = numbers[0];
    if (!node.numOperands)
      node.variability = Variability::Symbol;
    else if (!parameter.getPinned())
      node.variability = std::max(node.variability, Variability::Parameter);
  } else {
    node.kind = Kind::Variable;
    node.variability = Variability::Varying;
    if (isa<DerOp>(op)) {
      Derivative derivative = Derivative::of(value);
      auto [first, isNew] =
          derivatives.try_emplace({derivative.base, derivative.order}, size());
      if (!isNew) {
        ids[value] = first->second;
        return;
      }
    }
  }
  ids[value] = size();
  nodes.push_back(node);
}

int Tape::add(Value root) {
  walkPostOrder(
      root, [&](Value value) { return ids.contains(value); }, tapeOperands,
      [&](Value value) { append(value); });
  return ids.lookup(root);
}

std::optional<double> Tape::knownValue(Value value) {
  int id = add(value);
  return nodes[id].isKnown() ? std::optional(nodes[id].number) : std::nullopt;
}

bool Tape::isFunctionOfTime(Value value) {
  return llvm::all_of(subexpressions(value), [&](Value part) {
    return opcodeOf(part) || part.getDefiningOp<CallOp>() ||
           part.getDefiningOp<TimeOp>() || knownValue(part);
  });
}
