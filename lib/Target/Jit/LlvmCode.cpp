//===- LlvmCode.cpp - Machine code from LLVM ------------------------------===//

#include "LlvmTranslation.h"

#include "dae/Target/Jit/MachineCode.h"

#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ExecutionEngine/Orc/CompileUtils.h"
#include "llvm/ExecutionEngine/Orc/LLJIT.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/Support/Threading.h"
#include "llvm/Target/TargetMachine.h"

#include <future>

using namespace mlir;
using namespace dae;

/// Beyond this many operations, optimising takes longer than it saves.
static constexpr size_t maxOptimizedSize = 4000;
/// Below this many, a second thread is not worth starting.
static constexpr size_t minSharedSize = 4000;

namespace {
/// Functions that are compiled together.
struct Batch {
  SmallVector<func::FuncOp> functions;
  size_t size = 0;
  bool isOptimized = false;
};
} // namespace

static size_t sizeOf(func::FuncOp function) {
  size_t size = 0;
  function.walk([&](Operation *) { ++size; });
  return size;
}

/// The integrator's kernels come first in the share that is optimised, and of
/// those the loops.
static SmallVector<Batch> makeBatches(ModelOp model) {
  auto urgency = [](func::FuncOp function) {
    bool isHot = function.getName().starts_with("residual") ||
                 function.getName().starts_with("jacobian");
    return 2 * isHot + !function.getOps<scf::ForOp>().empty();
  };
  std::array<Batch, 4> byUrgency;
  size_t total = 0;
  for (auto function : model.getOps<func::FuncOp>()) {
    byUrgency[urgency(function)].functions.push_back(function);
    byUrgency[urgency(function)].size += sizeOf(function);
    total += sizeOf(function);
  }
  SmallVector<Batch> batches(
      total < minSharedSize
          ? 2
          : 1 + llvm::hardware_concurrency().compute_thread_count());
  batches[0].isOptimized = true;
  for (const Batch &group : {byUrgency[3], byUrgency[2]}) {
    if (batches[0].size + group.size <= maxOptimizedSize) {
      batches[0].functions.append(group.functions);
      batches[0].size += group.size;
    }
  }
  DenseSet<Operation *> taken(batches[0].functions.begin(),
                              batches[0].functions.end());
  for (auto function : model.getOps<func::FuncOp>()) {
    if (taken.contains(function))
      continue;
    Batch &smallest = *std::ranges::min_element(
        batches.begin() + 1, batches.end(), {}, &Batch::size);
    smallest.functions.push_back(function);
    smallest.size += sizeOf(function);
  }
  llvm::erase_if(batches,
                 [](const Batch &batch) { return batch.functions.empty(); });
  return batches;
}

static llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>
compileBatch(const Batch &batch, const JitCalls *calls,
             llvm::orc::JITTargetMachineBuilder target) {
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  std::unique_ptr<llvm::Module> module =
      translateToLlvm(batch.functions, *calls, context);

  target.setCodeGenOptLevel(batch.isOptimized ? llvm::CodeGenOptLevel::Less
                                              : llvm::CodeGenOptLevel::None);
  llvm::Expected<std::unique_ptr<llvm::TargetMachine>> machine =
      target.createTargetMachine();
  if (!machine)
    return machine.takeError();
  module->setDataLayout((*machine)->createDataLayout());
  return llvm::orc::SimpleCompiler(**machine)(*module);
}

namespace {
class LlvmCode : public MachineCode {
public:
  LlvmCode(std::unique_ptr<llvm::orc::LLJIT> jit,
           std::unique_ptr<JitCalls> calls)
      : jit(std::move(jit)), calls(std::move(calls)) {}

  llvm::Expected<void *> lookUp(StringRef name) override {
    llvm::Expected<llvm::orc::ExecutorAddr> address = jit->lookup(name);
    if (!address)
      return address.takeError();
    return address->toPtr<void *>();
  }

private:
  std::unique_ptr<llvm::orc::LLJIT> jit;
  std::unique_ptr<JitCalls> calls;
};
} // namespace

llvm::Expected<std::unique_ptr<MachineCode>>
dae::generateWithLlvm(ModelOp model) {
  static const bool hasNoTarget = llvm::InitializeNativeTarget() ||
                                  llvm::InitializeNativeTargetAsmPrinter();
  if (hasNoTarget)
    return llvm::createStringError("LLVM has no target for this processor");
  llvm::Expected<llvm::orc::JITTargetMachineBuilder> machine =
      llvm::orc::JITTargetMachineBuilder::detectHost();
  if (!machine)
    return machine.takeError();
  machine->setRelocationModel(llvm::Reloc::PIC_)
      .setCodeModel(llvm::CodeModel::Small);
  auto calls = std::make_unique<JitCalls>();
  if (llvm::Error error = calls->load(model))
    return error;
  std::vector<std::future<llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>>>
      objects;
  for (const Batch &batch : makeBatches(model))
    objects.push_back(std::async(std::launch::async, compileBatch, batch,
                                 calls.get(), *machine));
  std::unique_ptr<llvm::orc::LLJIT> jit;
  if (llvm::Error error =
          llvm::orc::LLJITBuilder()
              .setJITTargetMachineBuilder(std::move(*machine))
              .setPlatformSetUp(llvm::orc::setUpInactivePlatform)
              .create()
              .moveInto(jit))
    return error;
  for (auto &pending : objects) {
    llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>> object = pending.get();
    if (llvm::Error error = object ? jit->addObjectFile(std::move(*object))
                                   : object.takeError())
      return error;
  }

  return std::make_unique<LlvmCode>(std::move(jit), std::move(calls));
}
