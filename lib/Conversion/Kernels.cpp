//===- Kernels.cpp - Lowers lists of expressions to functions -------------===//

#include "Kernels.h"
#include "FunctionBuilder.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace dae;

static constexpr size_t pieceSize = 400;

SmallVector<Result> dae::inOrder(ArrayRef<Value> values) {
  SmallVector<Result> results;
  for (auto [index, value] : llvm::enumerate(values))
    results.push_back({static_cast<int>(index), value});
  return results;
}

namespace {
class KernelBuilder {
public:
  KernelBuilder(ModuleOp module, ArrayRef<Result> results,
                function_ref<std::optional<Slot>(Value)> slotOf)
      : module(module), slotOf(slotOf) {
    auto isAvailable = [&](Value value) {
      return isLeaf(value) || stepOf.contains(value);
    };
    for (auto [index, root] : results) {
      walkPostOrder(root, isAvailable, expressionOperands,
                    [&](Value value) { addStep({computeOnly, value}); });
      addStep({index, root});
    }
  }

  void build(StringRef name) {
    FunctionBuilder kernel(module, name, FunctionBuilder::Signature::Kernel,
                           module.getLoc());
    if (steps.size() <= pieceSize)
      return lower(kernel, steps);

    OpBuilder &builder = kernel.getBuilder();
    Location location = module.getLoc();
    SmallVector<Value> arguments(kernel.getFunction().getArguments());
    Value work = memref::AllocOp::create(
        builder, location, cast<MemRefType>(kernel.out().getType()),
        kernel.index(static_cast<int>(workIndex.size()) + 1));
    arguments.insert(arguments.end() - 1, work);
    for (size_t first = 0; first < steps.size(); first += pieceSize) {
      FunctionBuilder piece(module, name + "_" + Twine(first / pieceSize),
                            FunctionBuilder::Signature::Piece, location);
      lower(piece, ArrayRef(steps).drop_front(first).take_front(pieceSize));
      func::CallOp::create(builder, location, piece.getFunction(), arguments);
    }
    memref::DeallocOp::create(builder, location, work);
    kernel.getFunction()->moveBefore(module.getBody(), module.getBody()->end());
  }

private:
  /// The index of a step that computes its value and stores nothing.
  static constexpr int computeOnly = -1;

  bool isLeaf(Value value) {
    return slotOf(value) || expressionOperands(value).empty();
  }

  /// A value that a later piece uses gets a place in the work array.
  void addStep(Result step) {
    for (Value used : step.index == computeOnly ? expressionOperands(step.value)
                                                : ValueRange(step.value))
      if (auto found = stepOf.find(used);
          found != stepOf.end() &&
          found->second / pieceSize != steps.size() / pieceSize)
        workIndex.try_emplace(used, workIndex.size());
    if (step.index == computeOnly)
      stepOf[step.value] = steps.size();
    steps.push_back(step);
  }

  void fetch(FunctionBuilder &function, Value value) {
    if (function.isLowered(value))
      return;
    if (auto found = workIndex.find(value); found != workIndex.end())
      function.define(value, function.load(function.extraArgument(),
                                           function.index(found->second)));
    else if (std::optional<Slot> slot = slotOf(value))
      function.define(value, function.load(function.arrayOf(slot->array),
                                           function.index(slot->index)));
    else
      function.compute(value);
  }

  void lower(FunctionBuilder &function, ArrayRef<Result> part) {
    for (auto [index, value] : part) {
      if (index != computeOnly) {
        fetch(function, value);
        function.store(value, function.out(), index);
        continue;
      }
      for (Value operand : expressionOperands(value))
        fetch(function, operand);
      function.compute(value);
      if (auto found = workIndex.find(value); found != workIndex.end())
        function.store(value, function.extraArgument(), found->second);
    }
  }

  ModuleOp module;
  function_ref<std::optional<Slot>(Value)> slotOf;
  SmallVector<Result> steps;
  DenseMap<Value, size_t> stepOf;
  DenseMap<Value, int> workIndex;
};
} // namespace

void dae::buildKernel(ModuleOp module, StringRef name, ArrayRef<Result> results,
                      function_ref<std::optional<Slot>(Value)> slotOf) {
  KernelBuilder(module, results, slotOf).build(name);
}
