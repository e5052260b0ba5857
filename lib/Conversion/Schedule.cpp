//===- Schedule.cpp - The order of a kernel's work ------------------------===//

#include "Schedule.h"

#include "dae/Dialect/Traversal.h"

#include <queue>

using namespace dae;
using namespace mlir;

/// A longer expression is cut, so that a long sum has pieces of one shape.
static constexpr int maxSizePerResult = 32;
static constexpr size_t maxResultsPerTask = 16;
/// Up to this many additions and multiplications of leaves cost less to repeat
/// than to store and load.
static constexpr int maxRepeatedCost = 3;

void dae::addToShapeKey(Value value, function_ref<uint64_t(Value)> positionOf,
                        SmallVector<uint64_t, 64> &key) {
  auto addPointer = [&](const void *pointer) {
    key.push_back(reinterpret_cast<uintptr_t>(pointer));
  };
  Operation *op = definingOp(value);
  addPointer(op->getName().getAsOpaquePointer());
  for (Value operand : op->getOperands())
    key.push_back(positionOf(operand));
  if (isa<PowOp>(op) && constantOf(op->getOperand(1)))
    addPointer(op->getOperand(1).getAsOpaquePointer());
  if (auto call = dyn_cast<CallOp>(op)) {
    addPointer(call.getCalleeAttr().getAsOpaquePointer());
    key.push_back(call.getPosition());
  }
  if (isa<TruthOp>(op))
    addPointer(op);
}

namespace {
/// Decides which values are the results of tasks, and what each task holds.
class Cutter {
public:
  Cutter(ArrayRef<Result> results,
         function_ref<std::optional<Slot>(Value)> slotOf,
         llvm::BumpPtrAllocator &arena);

  /// Fills in the leaves and the size of a task, its shape's key, and a
  /// row of the tasks that it reads.
  void describe(int number, SmallVector<uint64_t, 64> &key,
                SparsePattern &uses);

  /// Those for shared values come first, operands first.
  std::vector<Schedule::Task> tasks;

private:
  enum class Kind : uint8_t { Variable, Parameter, Constant, Shared, Inner };
  static constexpr int unused = -1;
  static constexpr int shared = -2;

  struct Node {
    Kind kind = Kind::Inner;
    /// Of computing it from leaves, if that is at most `maxRepeatedCost`.
    uint8_t cost = 0;
    /// Its place in the task that saw it last.
    unsigned position = 0;
    int seenIn = noIndex;
    /// While cutting, the one that uses it: a value's place in `order`, or
    /// beyond those a group of results. Then the task of a shared value.
    int owner = unused;
  };

  void add(Value root, function_ref<std::optional<Slot>(Value)> slotOf);
  void addNode(Value value, Node node) {
    numbers[value] = static_cast<int>(nodes.size());
    nodes.push_back(node);
  }
  Node &nodeOf(Value value) { return nodes[numbers.at(value)]; }
  void use(Value value, int user);
  void cut(ArrayRef<ArrayRef<Result>> groups);

  ValueMap<int> numbers;
  std::vector<Node> nodes;
  /// The operations, operands first.
  std::vector<Value> order;
  llvm::BumpPtrAllocator &arena;
};
} // namespace

void Cutter::add(Value root, function_ref<std::optional<Slot>(Value)> slotOf) {
  auto isKnownOrLeaf = [&](Value value) {
    if (numbers.contains(value))
      return true;
    if (constantOf(value))
      addNode(value, {Kind::Constant});
    else if (std::optional<Slot> slot = slotOf(value))
      addNode(value, {slot->array == Slot::Array::Variables ? Kind::Variable
                                                            : Kind::Parameter});
    else
      return false;
    return true;
  };
  walkPostOrder(root, isKnownOrLeaf, expressionOperands, [&](Value value) {
    order.push_back(value);
    // A loop of nothing but such a function can use vector instructions.
    if (isa<ExpOp, LogOp, SinOp, CosOp>(definingOp(value)))
      return addNode(value, {Kind::Shared});
    int cost = expressionOperands(value).empty() ? 0
               : isa<AddOp, SubOp, NegOp, MulOp>(definingOp(value))
                   ? 1
                   : maxRepeatedCost + 1;
    for (Value operand : expressionOperands(value))
      cost += nodeOf(operand).cost;
    addNode(value, {Kind::Inner,
                    static_cast<uint8_t>(std::min(cost, maxRepeatedCost + 1))});
  });
}

void Cutter::use(Value value, int user) {
  int &owner = nodeOf(value).owner;
  owner = owner == unused || owner == user ? user : shared;
}

void Cutter::cut(ArrayRef<ArrayRef<Result>> groups) {
  std::vector<int16_t> room(order.size() + groups.size(), maxSizePerResult);
  for (auto [k, group] : llvm::enumerate(groups)) {
    for (const Result &result : group)
      use(result.value, static_cast<int>(order.size() + k));
    room[order.size() + k] =
        static_cast<int16_t>(maxSizePerResult * group.size());
  }
  for (int number = static_cast<int>(order.size()) - 1; number >= 0; --number) {
    Value value = order[number];
    prefetchBeyond(definingOp(value), /*direction=*/-1);
    Node &node = nodeOf(value);
    if (node.kind == Kind::Inner && node.cost <= maxRepeatedCost)
      continue;
    if (node.kind == Kind::Shared || node.owner == shared ||
        --room[node.owner] < 0) {
      node.kind = Kind::Shared;
      node.owner = number;
    }
    for (Value operand : expressionOperands(value))
      use(operand, node.owner);
  }
}

Cutter::Cutter(ArrayRef<Result> results,
               function_ref<std::optional<Slot>(Value)> slotOf,
               llvm::BumpPtrAllocator &arena)
    : arena(arena) {
  std::vector<ArrayRef<Result>> groups;
  for (const Result &result : results) {
    add(result.value, slotOf);
    if (result.joinsPrevious && groups.back().size() < maxResultsPerTask)
      groups.back() = {groups.back().data(), &result + 1};
    else
      groups.emplace_back(result);
  }
  cut(groups);
  tasks.reserve(groups.size() + llvm::count_if(nodes, [](const Node &node) {
                  return node.kind == Kind::Shared;
                }));
  for (Value value : std::exchange(order, {})) {
    if (Node &node = nodeOf(value); node.kind == Kind::Shared) {
      node.owner = static_cast<int>(tasks.size());
      tasks.push_back({*new (arena) Result{value, noIndex}});
    }
  }
  for (ArrayRef<Result> group : groups)
    tasks.push_back({group});
}

void Cutter::describe(int number, SmallVector<uint64_t, 64> &key,
                      SparsePattern &uses) {
  Schedule::Task &task = tasks[number];
  SmallVector<Value, 32> leaves;
  task.size = static_cast<int>(task.results.size());
  unsigned count = 0;
  auto isLeaf = [&](const Node &node) {
    return node.kind != Kind::Inner &&
           !(node.kind == Kind::Shared && node.owner == number);
  };
  auto positionOf = [&](Value value) -> uint64_t {
    return nodeOf(value).position;
  };
  auto visit = [&](Value value) {
    Node &node = nodeOf(value);
    node.seenIn = number;
    node.position = count++;
    if (!isLeaf(node)) {
      ++task.size;
      return addToShapeKey(value, positionOf, key);
    }
    leaves.push_back(value);
    if (node.kind == Kind::Shared)
      uses.addEntry(node.owner);
    key.push_back(2 * static_cast<int>(node.kind) + isBoolean(value));
  };
  key.assign(1, task.isShared());
  for (const Result &result : task.results) {
    walkPostOrder(
        result.value,
        [&](Value value) { return nodeOf(value).seenIn == number; },
        [&](Value value) {
          return isLeaf(nodeOf(value)) ? noOperands()
                                       : expressionOperands(value);
        },
        visit);
    key.push_back(~positionOf(result.value));
  }
  uses.finishRow();
  task.leaves = ArrayRef(leaves).copy(arena);
}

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
  std::optional<Cutter> cutter(std::in_place, results, slotOf, arena);
  int numTasks = static_cast<int>(cutter->tasks.size());
  SparsePattern uses(numTasks);
  llvm::StringMap<int> shapeByKey;
  std::vector<int> shapes;
  SmallVector<uint64_t, 64> key;
  for (int task = 0; task < numTasks; ++task) {
    cutter->describe(task, key, uses);
    StringRef bytes(reinterpret_cast<const char *>(key.data()),
                    key.size_in_bytes());
    shapes.push_back(
        shapeByKey.try_emplace(bytes, shapeByKey.size()).first->second);
  }
  std::vector<Task> unordered = std::move(cutter->tasks);
  cutter.reset();
  tasks.reserve(numTasks);
  orderByShape(
      uses, shapes, shapeByKey.size(),
      [&](int task) { tasks.push_back(unordered[task]); },
      [&] { runEnds.push_back(tasks.size()); });
}
