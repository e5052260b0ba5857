//===- LoopPlan.cpp - What a loop's tables allow --------------------------===//

#include "LoopPlan.h"

#include "dae/Target/KernelForm.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;
using namespace dae;

/// Runs that are shorter on average cost more than the look-ups they save.
static constexpr size_t minRunLength = 4;
/// In operations: some ten times what it takes to wake a thread.
static constexpr int64_t minSharedWork = 8'000'000;
/// In rounds, so that threads can take equal shares.
static constexpr int maxSharedRunLength = 1024;

static int64_t constantIndex(Value value) {
  return getConstantIntValue(value).value_or(0);
}

int64_t dae::countRounds(scf::ForOp loop) {
  return llvm::divideCeilSigned(constantIndex(loop.getUpperBound()) -
                                    constantIndex(loop.getLowerBound()),
                                constantIndex(loop.getStep()));
}

namespace {
/// Evaluates a loop's indices for all rounds at once.
struct IndexEvaluator {
  /// Empty if the index is not known before the loop runs.
  std::vector<int64_t> valuesOf(Value index);

  scf::ForOp loop;
  const JitTables &tables;
  size_t numRounds = countRounds(loop);
  /// Indices may share their parts, and this walk would repeat those.
  int budget = 1000;
};
} // namespace

std::vector<int64_t> IndexEvaluator::valuesOf(Value index) {
  if (std::optional<int64_t> constant = getConstantIntValue(index))
    return std::vector(numRounds, *constant);
  if (index == loop.getInductionVar()) {
    std::vector<int64_t> values = valuesOf(loop.getLowerBound());
    int64_t step = constantIndex(loop.getStep());
    for (size_t round = 1; round < numRounds; ++round)
      values[round] = values[round - 1] + step;
    return values;
  }
  Operation *op = index.getDefiningOp();
  if (!op || --budget < 0)
    return {};
  std::vector<int64_t> values = valuesOf(op->getOperands().back());
  if (auto load = dyn_cast<memref::LoadOp>(op)) {
    ArrayRef<int32_t> table = tables.integersOf(load.getMemRef());
    for (int64_t &value : values) {
      if (static_cast<uint64_t>(value) >= table.size())
        return {};
      value = table[value];
    }
    return values;
  }
  if (isa<arith::IndexCastOp>(op) || values.empty())
    return values;
  std::vector<int64_t> results = valuesOf(op->getOperand(0));
  auto combine = [&](auto apply) {
    std::ranges::transform(results, values, results.begin(), apply);
  };
  if (isa<arith::AddIOp>(op))
    combine(std::plus<uint64_t>());
  else if (isa<arith::SubIOp>(op))
    combine(std::minus<uint64_t>());
  else
    combine(std::multiplies<uint64_t>());
  return results;
}

static bool areRoundsIndependent(scf::ForOp loop, const JitTables &tables) {
  constexpr uint64_t maxIndex = 1 << 28;
  constexpr int32_t nobody = -1;
  // For each entry of each array, the round that writes it.
  DenseMap<Value, std::vector<int32_t>> writers;
  auto touch = [&](auto access, bool isStore) {
    std::vector<int32_t> &writer = writers[underlyingArray(access.getMemRef())];
    if (!isStore && writer.empty())
      return true;
    std::vector<int64_t> indices =
        IndexEvaluator{loop, tables}.valuesOf(access.getIndices().front());
    if (indices.empty() ||
        llvm::any_of(indices, [](uint64_t at) { return at >= maxIndex; }))
      return false;
    writer.resize(
        std::max<size_t>(writer.size(), std::ranges::max(indices) + 1), nobody);
    for (int32_t round = 0; round < std::ssize(indices); ++round) {
      int32_t &owner = writer[indices[round]];
      if (owner != nobody && owner != round)
        return false;
      if (isStore)
        owner = round;
    }
    return true;
  };
  Block &body = *loop.getBody();
  // A function keeps its recent results, and may have effects.
  return llvm::none_of(body,
                       llvm::IsaPred<InvokeOp, OpenCallsOp, CallOpInterface>) &&
         llvm::all_of(body.getOps<memref::StoreOp>(),
                      [&](auto store) { return touch(store, true); }) &&
         llvm::all_of(body.getOps<memref::LoadOp>(),
                      [&](auto load) { return touch(load, false); });
}

/// The difference between most neighbours, if there is one, by Boyer and
/// Moore's vote.
static int usualStride(ArrayRef<int32_t> table) {
  int stride = 0;
  for (size_t k = 1, lead = 0; k < table.size(); ++k) {
    if (lead == 0)
      stride = table[k] - table[k - 1];
    lead += table[k] - table[k - 1] == stride ? 1 : -1;
  }
  return stride;
}

/// Marks the rounds that start a run, for as many tables as leave runs long.
static llvm::BitVector findRuns(scf::ForOp loop, const JitTables &tables,
                                llvm::MapVector<Operation *, int> &strides) {
  llvm::BitVector starts(countRounds(loop));
  starts.set(0);
  size_t first = constantIndex(loop.getLowerBound());
  for (auto load : loop.getBody()->getOps<memref::LoadOp>()) {
    ArrayRef<int32_t> table = tables.integersOf(load.getMemRef());
    if (table.size() < first + starts.size() ||
        load.getIndices().front() != loop.getInductionVar() ||
        constantIndex(loop.getStep()) != 1)
      continue;
    table = table.slice(first, starts.size());
    int stride = usualStride(table);
    llvm::BitVector more = starts;
    for (size_t k = 1; k < table.size(); ++k)
      if (table[k] - table[k - 1] != stride)
        more.set(k);
    if (more.count() * minRunLength <= more.size()) {
      starts = std::move(more);
      strides[load] = stride;
    }
  }
  return starts;
}

static int64_t workOfRound(scf::ForOp loop) {
  constexpr int libraryCall = 100;
  int64_t work = 0;
  for (Operation &op : *loop.getBody())
    work += isa<math::MathDialect>(op.getDialect()) &&
                    !isa<math::SqrtOp, math::FloorOp>(op)
                ? libraryCall
                : 1;
  return work;
}

LoopPlan::LoopPlan(scf::ForOp loop, const JitTables &tables)
    : isIndependent(areRoundsIndependent(loop, tables)),
      isShared(isIndependent &&
               countRounds(loop) * workOfRound(loop) >= minSharedWork) {
  llvm::BitVector starts = findRuns(loop, tables, strides);
  int64_t first = constantIndex(loop.getLowerBound());
  int64_t step = constantIndex(loop.getStep());
  int length = 0;
  for (int64_t round = 0; round < starts.size(); ++round, ++length) {
    if (starts[round] || (isShared && length == maxSharedRunLength)) {
      runStarts.push_back(static_cast<int32_t>(first + round * step));
      length = 0;
    }
  }
  runStarts.push_back(
      static_cast<int32_t>(constantIndex(loop.getUpperBound())));
}
