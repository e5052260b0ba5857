//===- Tiers.cpp - Quick code at first, and good code once it pays --------===//
//
// Each kernel counts its calls. A function is optimised once better code would
// have saved as much time as it takes to make, so a run never takes much more
// than twice what it would with foresight. Both times are estimated from the
// number of operations.
//
//===----------------------------------------------------------------------===//

#include "LlvmCode.h"
#include "LoopPlan.h"
#include "X86Code.h"

#include "dae/Runtime/Model.h"

#include <bit>
#include <mutex>

using namespace mlir;
using namespace dae;

/// In nanoseconds: what LLVM takes to start, for a loop, and for an operation.
static constexpr double costToStart = 4e6;
static constexpr double costOfLoop = 3e6;
static constexpr double costOfOperation = 2e4;
/// What its code saves each time that an operation runs.
static constexpr double gainInLine = 0.03;
static constexpr double gainInLoop = 0.15;

namespace {
class TieredCode;

/// A function that calls no other.
struct Candidate {
  explicit Candidate(func::FuncOp function);

  func::FuncOp function;
  double cost = 0;
  /// For each call.
  double gain = 0;
};

struct Kernel {
  Kernel(TieredCode &code, std::atomic<void *> &address, size_t number)
      : code(code), address(address), number(number) {}
  static void run(double time, const double *x, const double *p, double *out,
                  void *self);

  TieredCode &code;
  std::atomic<void *> &address;
  size_t number;
  /// Calls are added up in batches, lest the threads of a sweep fight over the
  /// count.
  uint32_t batchSize = 1;
  std::atomic<uint64_t> numBatches = 0;
  std::vector<Candidate> candidates;
};

class TieredCode : public MachineCode {
public:
  llvm::Error generate(ModelOp model);
  llvm::Expected<void *> lookUp(StringRef name) override;
  size_t countOptimized() const override { return numOptimized; }
  void optimizeWhatPays(Kernel &kernel, double numCalls);

private:
  X86Code quick;
  llvm::StringMap<func::FuncOp> functions;
  std::deque<Kernel> kernels;
  std::mutex optimizing;
  std::vector<std::unique_ptr<MachineCode>> optimized;
  std::atomic<size_t> numOptimized = 0;
};
} // namespace

Candidate::Candidate(func::FuncOp function) : function(function) {
  for (Operation &op : function.getBody().front()) {
    if (auto loop = dyn_cast<scf::ForOp>(op)) {
      auto size = static_cast<double>(loop.getBody()->getOperations().size());
      cost += costOfLoop + 3 * size * costOfOperation;
      gain += static_cast<double>(countRounds(loop)) * size * gainInLoop;
    } else if (!op.hasTrait<OpTrait::ConstantLike>()) {
      cost += costOfOperation;
      gain += gainInLine;
    }
  }
}

void Kernel::run(double time, const double *x, const double *p, double *out,
                 void *self) {
  static thread_local std::array<uint32_t, 32> uncounted;
  Kernel &kernel = *static_cast<Kernel *>(self);
  if (uint32_t &count = uncounted[kernel.number % uncounted.size()];
      ++count >= kernel.batchSize) {
    count = 0;
    if (uint64_t total = ++kernel.numBatches; std::has_single_bit(total))
      kernel.code.optimizeWhatPays(kernel, static_cast<double>(total) *
                                               kernel.batchSize);
  }
  reinterpret_cast<dae_kernel>(kernel.address.load())(time, x, p, out);
}

void TieredCode::optimizeWhatPays(Kernel &kernel, double numCalls) {
  // Meanwhile other threads go on with the code that they have.
  std::unique_lock lock(optimizing, std::try_to_lock);
  if (!lock)
    return;
  auto profitOf = [&](const Candidate &candidate) {
    return numCalls * candidate.gain - candidate.cost;
  };
  double profit = 0;
  SmallVector<func::FuncOp> chosen;
  for (const Candidate &candidate : kernel.candidates) {
    if (profitOf(candidate) > 0) {
      profit += profitOf(candidate);
      chosen.push_back(candidate.function);
    }
  }
  if (profit < costToStart)
    return;
  std::erase_if(kernel.candidates, [&](const Candidate &candidate) {
    return profitOf(candidate) > 0;
  });
  // If LLVM fails, the quick code gives the same results.
  std::unique_ptr<MachineCode> code;
  llvm::consumeError(optimizeWithLlvm(chosen, quick.data).moveInto(code));
  if (!code)
    return;
  for (func::FuncOp function : chosen) {
    if (auto found =
            llvm::expectedToOptional(code->lookUp(function.getName()))) {
      quick.addressOf(function.getName()) = *found;
      ++numOptimized;
    }
  }
  optimized.push_back(std::move(code));
}

llvm::Error TieredCode::generate(ModelOp model) {
  for (auto function : model.getOps<func::FuncOp>())
    functions[function.getName()] = function;
  return quick.generate(model);
}

llvm::Expected<void *> TieredCode::lookUp(StringRef name) {
  func::FuncOp function = functions.lookup(name);
  if (!function || function.getNumArguments() != 4)
    return quick.lookUp(name);
  Kernel &kernel =
      kernels.emplace_back(*this, quick.addressOf(name), kernels.size());
  llvm::SetVector<func::FuncOp> reached;
  reached.insert(function);
  for (size_t next = 0; next < reached.size(); ++next) {
    func::FuncOp caller = reached[next];
    bool isLeaf = true;
    caller.walk([&](func::CallOp call) {
      isLeaf = false;
      reached.insert(functions.at(call.getCallee()));
    });
    if (isLeaf)
      kernel.candidates.emplace_back(caller);
  }
  double gain = 0;
  for (const Candidate &candidate : kernel.candidates)
    gain += candidate.gain;
  kernel.batchSize = static_cast<uint32_t>(1 + 1e4 / (1 + gain));
  void *counting = quick.bind(Kernel::run, &kernel);
  return counting ? counting : quick.lookUp(name);
}

llvm::Expected<std::unique_ptr<MachineCode>>
dae::generateInTiers(ModelOp model) {
  auto code = std::make_unique<TieredCode>();
  if (llvm::Error error = code->generate(model))
    return error;
  return code;
}
