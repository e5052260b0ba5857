//===- TapeWriter.cpp - Expressions as the runtime interprets them --------===//

#include "dae/Evaluation/TapeWriter.h"
#include "dae/Dialect/Traversal.h"

using namespace dae;
using runtime::Expressions;

void TapeWriter::appendCall(CallOp call) {
  int list = ids.at(call.getGuard());
  for (Value argument : call.getArguments()) {
    tape.insert(tape.end(), {Expressions::List, list, ids.at(argument)});
    list = numNodes++;
  }
  entries.insert(call.getCalleeAttr());
  auto entry = llvm::find(entries, call.getCalleeAttr()) - entries.begin();
  tape.insert(tape.end(), {Expressions::Call, list, static_cast<int>(entry),
                           static_cast<int>(call.getPosition())});
}

/// Expects the operands to have their nodes.
void TapeWriter::append(Value value) {
  if (auto call = value.getDefiningOp<CallOp>()) {
    appendCall(call);
  } else if (std::optional<Opcode> opcode = opcodeOf(value)) {
    tape.push_back(static_cast<int>(*opcode));
    for (Value operand : definingOp(value)->getOperands())
      tape.push_back(ids.at(operand));
  } else if (llvm::isa<TimeOp>(definingOp(value))) {
    tape.insert(tape.end(), {Expressions::Time, 0});
  } else {
    tape.insert(tape.end(),
                {Expressions::Constant, static_cast<int>(constants.size())});
    const Rational *number = constantOf(value);
    constants.push_back(number ? number->toDouble()
                               : value.getDefiningOp<TruthOp>().getValue());
  }
  ids[value] = numNodes++;
}

int TapeWriter::add(Value root) {
  auto isDone = [&](Value value) {
    if (ids.contains(value))
      return true;
    std::optional<Leaf> leaf = findLeaf(value);
    if (leaf) {
      tape.insert(tape.end(), {leaf->kind, leaf->index});
      ids[value] = numNodes++;
    }
    return leaf.has_value();
  };
  walkPostOrder(root, isDone, expressionOperands,
                [&](Value value) { append(value); });
  return ids.at(root);
}

void TapeWriter::define(Value variable, Value formula) {
  int id = add(formula);
  ids[variable] = id;
}
