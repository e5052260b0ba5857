//===- Schedule.cpp - The order of a kernel's work ------------------------===//

#include "Schedule.h"

#include "dae/Dialect/Traversal.h"

#include <queue>

using namespace dae;
using namespace mlir;

/// A longer expression is cut, so that a long sum has pieces of one shape.
static constexpr int maxTaskSize = 64;

void dae::addToShapeKey(Value value, function_ref<uint64_t(Value)> positionOf,
                        SmallVector<uint64_t, 64> &key) {
  auto addPointer = [&](const void *pointer) {
    key.push_back(reinterpret_cast<uintptr_t>(pointer));
  };
  Operation *op = value.getDefiningOp();
  addPointer(op->getName().getAsOpaquePointer());
  for (Value operand : op->getOperands())
    key.push_back(positionOf(operand));
  if (isa<PowOp>(op) && constantOf(op->getOperand(1)))
    addPointer(op->getOperand(1).getAsOpaquePointer());
  if (isa<TruthOp>(op))
    addPointer(op);
}

namespace {
/// Decides which values are the results of tasks.
class Cutter {
public:
  Cutter(ArrayRef<Result> results,
         function_ref<std::optional<Slot>(Value)> slotOf)
      : slotOf(slotOf) {
    for (const Result &result : results)
      walkPostOrder(
          result.value,
          [&](Value value) { return numbers.contains(value) || isLeaf(value); },
          expressionOperands,
          [&](Value value) {
            numbers.try_emplace(value, order.size());
            order.push_back(value);
          });
    // An owner is a value's number, or beyond those a result's.
    owners.assign(order.size(), unused);
    std::vector<int> sizes(order.size() + results.size());
    for (auto [k, result] : llvm::enumerate(results))
      use(result.value, static_cast<int>(order.size() + k));
    for (int number = static_cast<int>(order.size()) - 1; number >= 0;
         --number) {
      Value value = order[number];
      int &owner = owners[number];
      if (isCheap(value))
        owner = repeated;
      else if (owner == shared || isVectorFunction(value) ||
               ++sizes[owner] > maxTaskSize)
        owner = number;
      for (Value operand : expressionOperands(value))
        use(operand, owner);
    }
  }

  bool isLeaf(Value value) const { return constantOf(value) || slotOf(value); }
  bool isCut(Value value) const {
    auto found = numbers.find(value);
    return found != numbers.end() && owners[found->second] == found->second;
  }

  /// Operands first.
  std::vector<Value> order;

private:
  static constexpr int unused = -1;
  static constexpr int shared = -2;
  static constexpr int repeated = -3;

  /// A loop of nothing but these can use vector instructions.
  static bool isVectorFunction(Value value) {
    return isa<ExpOp, LogOp, SinOp, CosOp>(value.getDefiningOp());
  }

  /// Computing it again costs no more than loading it.
  bool isCheap(Value value) const {
    return expressionOperands(value).empty() ||
           (isa<AddOp, SubOp, NegOp>(value.getDefiningOp()) &&
            llvm::all_of(expressionOperands(value), [&](Value operand) {
              return !numbers.contains(operand);
            }));
  }

  void use(Value value, int user) {
    if (auto found = numbers.find(value); found != numbers.end()) {
      int &owner = owners[found->second];
      owner = owner == unused || owner == user ? user : shared;
    }
  }

  function_ref<std::optional<Slot>(Value)> slotOf;
  DenseMap<Value, int> numbers;
  std::vector<int> owners;
};
} // namespace

/// Takes all the ready tasks of the shape that has the earliest, again and
/// again. `uses` has a row for each task, of those that it reads.
static void orderByShape(const SparsePattern &uses, ArrayRef<int> shapes,
                         size_t numShapes, function_ref<void(int task)> take,
                         function_ref<void()> endRun) {
  SparsePattern users = uses.transposed();
  std::vector<size_t> waitingFor;
  std::vector<std::priority_queue<int, std::vector<int>, std::greater<>>> ready(
      numShapes);
  std::vector<bool> isTaken(shapes.size());
  for (int task = 0; task < uses.numRows(); ++task)
    if (waitingFor.emplace_back(uses.row(task).size()) == 0)
      ready[shapes[task]].push(task);
  // Breadth first, so that the tasks of a shape become ready together.
  std::vector<int> levels(shapes.size());
  for (int task = 0; task < uses.numRows(); ++task)
    for (int used : uses.row(task))
      levels[task] = std::max(levels[task], levels[used] + 1);
  auto byLevel = llvm::to_vector(llvm::seq<int>(uses.numRows()));
  llvm::sort(byLevel, [&](int a, int b) {
    return std::pair(levels[a], a) < std::pair(levels[b], b);
  });
  for (int first : byLevel) {
    if (isTaken[first])
      continue;
    for (auto &queue = ready[shapes[first]]; !queue.empty();) {
      int task = queue.top();
      queue.pop();
      take(task);
      isTaken[task] = true;
      for (int user : users.row(task))
        if (--waitingFor[user] == 0)
          ready[shapes[user]].push(user);
    }
    endRun();
  }
}

Schedule::Schedule(ArrayRef<Result> results,
                   function_ref<std::optional<Slot>(Value)> slotOf) {
  Cutter cutter(results, slotOf);
  std::vector<Task> unordered;
  DenseMap<Value, int> taskOf;
  for (Value value : cutter.order) {
    if (cutter.isCut(value)) {
      taskOf.try_emplace(value, unordered.size());
      unordered.push_back({value, noIndex});
    }
  }
  for (auto [index, value] : results)
    unordered.push_back({value, index});

  SparsePattern uses(static_cast<int>(unordered.size()));
  llvm::StringMap<int> shapeByKey;
  std::vector<int> shapes;
  for (Task &task : unordered) {
    auto isLeaf = [&](Value value) {
      return (taskOf.contains(value) &&
              (value != task.value || task.output != noIndex)) ||
             cutter.isLeaf(value);
    };
    SmallVector<Value, 16> leaves;
    SmallVector<Value, 16> operations;
    llvm::SmallDenseMap<Value, uint64_t, 32> positions;
    SmallVector<uint64_t, 64> key{task.output == noIndex};
    auto visit = [&](Value value) {
      positions.try_emplace(value, positions.size());
      if (!isLeaf(value)) {
        operations.push_back(value);
        return addToShapeKey(
            value, [&](Value operand) { return positions.lookup(operand); },
            key);
      }
      leaves.push_back(value);
      std::optional<Slot> slot = slotOf(value);
      if (taskOf.contains(value))
        uses.addEntry(taskOf.at(value));
      key.push_back(2 * (slot ? static_cast<int>(slot->array)
                              : 2 + taskOf.contains(value)) +
                    value.getType().isInteger());
    };
    walkPostOrder(
        task.value, [&](Value value) { return positions.contains(value); },
        [&](Value value) {
          return isLeaf(value) ? ValueRange() : expressionOperands(value);
        },
        visit);
    uses.finishRow();
    task.leaves = ArrayRef(leaves).copy(arena);
    task.operations = ArrayRef(operations).copy(arena);
    StringRef bytes(reinterpret_cast<const char *>(key.data()),
                    key.size_in_bytes());
    shapes.push_back(
        shapeByKey.try_emplace(bytes, shapeByKey.size()).first->second);
  }
  orderByShape(
      uses, shapes, shapeByKey.size(),
      [&](int task) { tasks.push_back(unordered[task]); },
      [&] { runEnds.push_back(tasks.size()); });
}
