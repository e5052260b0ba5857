//===- LlvmCode.cpp - Machine code from LLVM ------------------------------===//

#include "LlvmCode.h"
#include "LlvmTranslation.h"

#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ExecutionEngine/Orc/CompileUtils.h"
#include "llvm/ExecutionEngine/Orc/LLJIT.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/Support/Threading.h"
#include "llvm/Target/TargetMachine.h"
#include "llvm/Transforms/InstCombine/InstCombine.h"
#include "llvm/Transforms/Scalar/EarlyCSE.h"
#include "llvm/Transforms/Scalar/LICM.h"
#include "llvm/Transforms/Scalar/SimplifyCFG.h"
#include "llvm/Transforms/Vectorize/LoopVectorize.h"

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

/// Lowering has shared and folded all that it may, so only loops gain. Without
/// fast-math flags, no pass changes a result.
static void vectorizeLoops(llvm::Module &module, llvm::TargetMachine &machine) {
  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::CGSCCAnalysisManager components;
  llvm::ModuleAnalysisManager modules;
  llvm::PassBuilder analyses(&machine);
  analyses.registerModuleAnalyses(modules);
  analyses.registerFunctionAnalyses(functions);
  analyses.registerLoopAnalyses(loops);
  analyses.crossRegisterProxies(loops, functions, components, modules);

  llvm::FunctionPassManager passes;
  passes.addPass(llvm::EarlyCSEPass());
  passes.addPass(llvm::createFunctionToLoopPassAdaptor(
      llvm::LICMPass(llvm::LICMOptions()), /*UseMemorySSA=*/true));
  passes.addPass(llvm::LoopVectorizePass());
  passes.addPass(llvm::InstCombinePass());
  passes.addPass(llvm::SimplifyCFGPass());
  for (llvm::Function &function : module)
    if (function.size() > 1)
      passes.run(function, functions);
}

static llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>
compileBatch(const Batch &batch, const JitData *data,
             llvm::orc::JITTargetMachineBuilder target) {
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  std::unique_ptr<llvm::Module> module =
      translateToLlvm(batch.functions, *data, context);

  target.setCodeGenOptLevel(batch.isOptimized ? llvm::CodeGenOptLevel::Less
                                              : llvm::CodeGenOptLevel::None);
  llvm::Expected<std::unique_ptr<llvm::TargetMachine>> machine =
      target.createTargetMachine();
  if (!machine)
    return machine.takeError();
  module->setDataLayout((*machine)->createDataLayout());
  module->setTargetTriple((*machine)->getTargetTriple());
  if (batch.isOptimized)
    vectorizeLoops(*module, **machine);
  return llvm::orc::SimpleCompiler(**machine)(*module);
}

namespace {
class LlvmCode : public MachineCode {
public:
  LlvmCode(std::unique_ptr<llvm::orc::LLJIT> jit,
           std::shared_ptr<const JitData> data)
      : jit(std::move(jit)), data(std::move(data)) {}

  llvm::Expected<void *> lookUp(StringRef name) override {
    llvm::Expected<llvm::orc::ExecutorAddr> address = jit->lookup(name);
    if (!address)
      return address.takeError();
    return address->toPtr<void *>();
  }

private:
  std::unique_ptr<llvm::orc::LLJIT> jit;
  std::shared_ptr<const JitData> data;
};
} // namespace

static llvm::Expected<std::unique_ptr<MachineCode>>
compileBatches(ArrayRef<Batch> batches, std::shared_ptr<const JitData> data) {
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
  machine->getOptions().AllowFPOpFusion = llvm::FPOpFusion::Strict;
  std::vector<std::future<llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>>>
      objects;
  for (const Batch &batch : batches)
    objects.push_back(
        std::async(objects.empty() ? std::launch::deferred : std::launch::async,
                   compileBatch, batch, data.get(), *machine));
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

  return std::make_unique<LlvmCode>(std::move(jit), std::move(data));
}

llvm::Expected<std::unique_ptr<MachineCode>>
dae::generateWithLlvm(ModelOp model) {
  llvm::Expected<std::shared_ptr<const JitData>> data = JitData::of(model);
  if (!data)
    return data.takeError();
  return compileBatches(makeBatches(model), std::move(*data));
}

llvm::Expected<std::unique_ptr<MachineCode>>
dae::optimizeWithLlvm(ArrayRef<func::FuncOp> functions,
                      std::shared_ptr<const JitData> data) {
  return compileBatches(
      Batch{.functions = llvm::to_vector(functions), .isOptimized = true},
      std::move(data));
}
