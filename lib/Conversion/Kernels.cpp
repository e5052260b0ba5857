//===- Kernels.cpp - Functions that fill an array -------------------------===//

#include "Kernels.h"

#include "FunctionBuilder.h"
#include "Schedule.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace dae;
using namespace mlir;
using Task = Schedule::Task;

/// In operations.
static constexpr size_t pieceSize = 400;
/// In tasks.
static constexpr size_t minLoopLength = 16;
/// In doubles. A larger work array is not put on the stack.
static constexpr size_t maxStackSize = 16384;

SmallVector<Result> dae::inOrder(ArrayRef<Value> values) {
  SmallVector<Result> results;
  for (auto [index, value] : llvm::enumerate(values))
    results.push_back({static_cast<int>(index), value});
  return results;
}

namespace {
class KernelBuilder {
public:
  KernelBuilder(ModuleOp module, StringRef name, ArrayRef<Result> results,
                function_ref<std::optional<Slot>(Value)> slotOf)
      : module(module), name(name), slotOf(slotOf), schedule(results, slotOf) {}

  void build();

private:
  /// Tasks that share a function.
  struct Piece {
    ArrayRef<Task> tasks;
    bool isLoop;
  };

  void cutIntoPieces();
  void lowerInLine(FunctionBuilder &function, ArrayRef<Task> tasks);
  void lowerAsLoop(FunctionBuilder &function, ArrayRef<Task> tasks);
  Value arrayOf(FunctionBuilder &function, Value leaf);
  int positionOf(Value leaf) {
    return workIndex.contains(leaf) ? workIndex.at(leaf)
                                    : slotOf(leaf).value_or(Slot()).index;
  }
  Value positionInLoop(FunctionBuilder &function, Value counter,
                       ArrayRef<int> positions);
  template <typename Element>
  Value lookUp(FunctionBuilder &function, Value counter,
               ArrayRef<Element> table, Type type);

  ModuleOp module;
  StringRef name;
  function_ref<std::optional<Slot>(Value)> slotOf;
  Schedule schedule;
  std::vector<Piece> pieces;
  /// The values that leave their piece, or a round of their loop.
  DenseMap<Value, int> workIndex;
  int numTables = 0;
};
} // namespace

void KernelBuilder::cutIntoPieces() {
  ArrayRef<Task> tasks = schedule.tasks;
  size_t total = 0;
  for (const Task &task : tasks)
    total += task.operations.size() + 1;
  size_t begin = 0;
  size_t size = pieceSize;
  for (size_t end : schedule.runEnds) {
    ArrayRef<Task> run = tasks.slice(begin, end - begin);
    begin = end;
    if (run.size() >= minLoopLength && total > pieceSize) {
      pieces.push_back({run, true});
      size = pieceSize;
      continue;
    }
    for (const Task &task : run) {
      if (size >= pieceSize) {
        pieces.push_back({{&task, size_t{0}}, false});
        size = 0;
      }
      pieces.back().tasks = {pieces.back().tasks.data(), &task + 1};
      size += task.operations.size() + 1;
    }
  }
  // In the order of their tasks, so that a loop's results lie side by side.
  DenseMap<Value, const Piece *> madeIn;
  DenseSet<Value> leaving;
  for (const Piece &piece : pieces) {
    for (const Task &task : piece.tasks) {
      for (Value leaf : task.leaves)
        if (const Piece *origin = madeIn.lookup(leaf);
            origin && origin != &piece)
          leaving.insert(leaf);
      if (task.output == noIndex && !piece.isLoop)
        madeIn[task.value] = &piece;
    }
  }
  for (const Piece &piece : pieces)
    for (const Task &task : piece.tasks)
      if (task.output == noIndex &&
          (piece.isLoop || leaving.contains(task.value)))
        workIndex.try_emplace(task.value, workIndex.size());
}

Value KernelBuilder::arrayOf(FunctionBuilder &function, Value leaf) {
  std::optional<Slot> slot = slotOf(leaf);
  return slot ? function.arrayOf(slot->array) : function.extraArgument();
}

void KernelBuilder::lowerInLine(FunctionBuilder &function,
                                ArrayRef<Task> tasks) {
  for (const Task &task : tasks) {
    for (Value leaf : task.leaves)
      if (!function.isLowered(leaf) && !constantOf(leaf))
        function.define(leaf, function.load(arrayOf(function, leaf),
                                            function.index(positionOf(leaf))));
    for (Value value : llvm::concat<const Value>(task.leaves, task.operations))
      if (!function.isLowered(value))
        function.compute(value);
    if (task.output != noIndex)
      function.store(task.value, function.out(), function.index(task.output));
    else if (workIndex.contains(task.value))
      function.store(task.value, function.extraArgument(),
                     function.index(positionOf(task.value)));
  }
}

template <typename Element>
Value KernelBuilder::lookUp(FunctionBuilder &function, Value counter,
                            ArrayRef<Element> table, Type type) {
  auto arrayType = MemRefType::get({std::ssize(table)}, type);
  std::string symbol = (name + "_table_" + Twine(numTables++)).str();
  OpBuilder outside(function.getFunction());
  memref::GlobalOp::create(
      outside, module.getLoc(), symbol, outside.getStringAttr("private"),
      arrayType,
      DenseElementsAttr::get(RankedTensorType::get(arrayType.getShape(), type),
                             table),
      /*constant=*/true, /*alignment=*/nullptr);
  return function.load(memref::GetGlobalOp::create(function.getBuilder(),
                                                   module.getLoc(), arrayType,
                                                   symbol),
                       counter);
}

Value KernelBuilder::positionInLoop(FunctionBuilder &function, Value counter,
                                    ArrayRef<int> positions) {
  int stride = positions[1] - positions[0];
  OpBuilder &builder = function.getBuilder();
  for (auto [k, position] : llvm::enumerate(positions))
    if (position != positions[0] + stride * static_cast<long>(k))
      return lookUp(function, counter, positions, builder.getI32Type());
  if (stride == 0)
    return function.index(positions[0]);
  Value offset = stride == 1
                     ? counter
                     : arith::MulIOp::create(builder, module.getLoc(),
                                             function.index(stride), counter);
  return arith::AddIOp::create(builder, module.getLoc(), offset,
                               function.index(positions[0]));
}

void KernelBuilder::lowerAsLoop(FunctionBuilder &function,
                                ArrayRef<Task> tasks) {
  OpBuilder &builder = function.getBuilder();
  auto loop = scf::ForOp::create(builder, module.getLoc(), function.index(0),
                                 function.index(static_cast<int>(tasks.size())),
                                 function.index(1));
  builder.setInsertionPointToStart(loop.getBody());
  Value counter = loop.getInductionVar();
  auto column = [&](auto get) { return llvm::map_to_vector(tasks, get); };
  const Task &first = tasks.front();
  for (auto [k, leaf] : llvm::enumerate(first.leaves)) {
    if (!constantOf(leaf)) {
      Value position = positionInLoop(
          function, counter,
          column([&](const Task &task) { return positionOf(task.leaves[k]); }));
      function.define(leaf, function.load(arrayOf(function, leaf), position));
    } else if (llvm::all_of(tasks, [&](const Task &task) {
                 return task.leaves[k] == leaf;
               })) {
      function.compute(leaf);
    } else {
      auto numbers = column([&](const Task &task) {
        return constantOf(task.leaves[k])->toDouble();
      });
      function.define(leaf, lookUp<double>(function, counter, numbers,
                                           builder.getF64Type()));
    }
  }
  for (Value value : first.operations)
    function.compute(value);
  bool isOutput = first.output != noIndex;
  function.store(
      first.value, isOutput ? function.out() : function.extraArgument(),
      positionInLoop(function, counter, column([&](const Task &task) {
                       return isOutput ? task.output : positionOf(task.value);
                     })));
}

void KernelBuilder::build() {
  cutIntoPieces();
  Location location = module.getLoc();
  FunctionBuilder kernel(module, name, FunctionBuilder::Signature::Kernel,
                         location);
  if (pieces.size() <= 1 && llvm::none_of(pieces, std::mem_fn(&Piece::isLoop)))
    return lowerInLine(kernel, schedule.tasks);

  OpBuilder &builder = kernel.getBuilder();
  auto type = cast<MemRefType>(kernel.out().getType());
  Value size = kernel.index(static_cast<int>(workIndex.size()) + 1);
  bool isOnStack = workIndex.size() < maxStackSize;
  Value work =
      isOnStack ? Value(memref::AllocaOp::create(builder, location, type, size))
                : memref::AllocOp::create(builder, location, type, size);
  SmallVector<Value> arguments(kernel.getFunction().getArguments());
  arguments.insert(arguments.end() - 1, work);
  for (auto [number, piece] : llvm::enumerate(pieces)) {
    FunctionBuilder function(module, name + "_" + Twine(number),
                             FunctionBuilder::Signature::Piece, location);
    if (piece.isLoop)
      lowerAsLoop(function, piece.tasks);
    else
      lowerInLine(function, piece.tasks);
    func::CallOp::create(builder, location, function.getFunction(), arguments);
  }
  if (!isOnStack)
    memref::DeallocOp::create(builder, location, work);
  kernel.getFunction()->moveBefore(module.getBody(), module.getBody()->end());
}

void dae::buildKernel(ModuleOp module, StringRef name, ArrayRef<Result> results,
                      function_ref<std::optional<Slot>(Value)> slotOf) {
  KernelBuilder(module, name, results, slotOf).build();
}
