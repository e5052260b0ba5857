//===- Traversal.cpp - Walks and rewrites of the expression graph ---------===//

#include "dae/Dialect/Traversal.h"
#include "dae/Dialect/Calls/Library.h"

using namespace mlir;
using namespace dae;

SmallVector<Value> dae::subexpressions(ValueRange roots,
                                       function_ref<bool(Value)> stop) {
  ValueMap<bool> seen;
  SmallVector<Value> order;
  for (Value root : roots)
    walkPostOrder(
        root, [&](Value value) { return seen.contains(value); },
        [&](Value value) {
          return stop && stop(value) ? noOperands() : expressionOperands(value);
        },
        [&](Value value) {
          seen.insert(value);
          order.push_back(value);
        });
  return order;
}

Substitution Substitution::withinBranches(ExpressionBuilder &builder,
                                          ValueRange expressions) {
  Substitution result(builder);
  for (Value value : subexpressions(expressions, isBoolean))
    if (isBoolean(value))
      result.map(value, value);
  return result;
}

Value Substitution::operator()(Value expression) {
  auto rebuild = [&](Value value) {
    if (auto call = dyn_cast<CallOp>(definingOp(value))) {
      auto given = llvm::map_to_vector(
          call->getOperands(), [&](Value old) { return results.lookup(old); });
      builder.setLocation(value.getLoc());
      Value result =
          builder.call(call.getCalleeAttr(), call.getPosition(), given.front(),
                       ArrayRef(given).drop_front(), call.getIgnoredAttr());
      results[value] = result;
      return;
    }
    std::array<Value, 3> operands;
    bool changed = false;
    for (auto [replacement, operand] :
         llvm::zip(operands, expressionOperands(value))) {
      replacement = results.lookup(operand);
      changed |= replacement != operand;
    }
    Value result = value;
    if (changed) {
      builder.setLocation(value.getLoc());
      Opcode opcode =
          cast<ExpressionOpInterface>(definingOp(value)).getOpcode();
      result = builder.apply(opcode, operands[0], operands[1], operands[2]);
    }
    results[value] = result;
  };
  Location location = builder.getLocation();
  walkPostOrder(
      expression, [&](Value value) { return results.contains(value); },
      expressionOperands, rebuild);
  builder.setLocation(location);
  return results.lookup(expression);
}

static bool isRoot(Operation &op) {
  // Arithmetic is spared the search for the interface.
  return op.getNumResults() == 0 ||
         (!isa<AddOp, SubOp, MulOp, DivOp>(op) && isa<NamedOpInterface>(op));
}

void Substitution::applyToSystem() {
  for (Operation &op : builder.getSystem().getOps())
    if (isRoot(op))
      for (OpOperand &operand : op.getOpOperands())
        operand.set((*this)(operand.get()));
}

/// The ops that are left must not use those that go.
static void eraseFrom(Block &block, Block::iterator first) {
  for (Operation &op : llvm::make_range(first, block.end())) {
    prefetchBeyond(&op);
    op.dropAllReferences();
  }
  for (Operation &op :
       llvm::make_early_inc_range(llvm::make_range(first, block.end()))) {
    prefetchBeyond(&op);
    op.erase();
  }
}

void dae::tidy(SystemOp system) {
  Block *body = system.getBody();
  SmallVector<Operation *> declarations;
  SmallVector<Operation *> statements;
  for (Operation &op : system.getOps())
    if (isRoot(op) && !isa<LibraryOp>(op))
      (op.getNumResults() ? declarations : statements).push_back(&op);

  // The placed ops come first. Most of the others are next in line already.
  LibraryOp library = libraryOf(system);
  Block::iterator firstUnplaced = std::next(body->begin(), library ? 1 : 0);
  ValueMap<bool> isPlaced;
  bool hasCalls = false;
  auto append = [&](Operation *op) {
    hasCalls |= isa<CallOp>(op);
    if (op->getIterator() == firstUnplaced)
      ++firstUnplaced;
    else
      op->moveBefore(body, firstUnplaced);
  };
  auto place = [&](Value root) {
    walkPostOrder(
        root, [&](Value value) { return isPlaced.contains(value); },
        [](Value value) { return definingOp(value)->getOperands(); },
        [&](Value value) {
          isPlaced.insert(value);
          append(definingOp(value));
        });
  };
  for (Operation *declaration : declarations)
    place(declaration->getResult(0));
  for (Operation *statement : statements) {
    llvm::for_each(statement->getOperands(), place);
    append(statement);
  }
  eraseFrom(*body, firstUnplaced);
  if (library && !hasCalls)
    library.erase();
}

void dae::discard(SystemOp system) {
  eraseFrom(*system.getBody(), system.getBody()->begin());
  system.erase();
}
