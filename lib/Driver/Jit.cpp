//===- Jit.cpp - Compiles a model in memory -------------------------------===//

#include "LlvmTranslation.h"

#include "dae/Analysis/ModelTables.h"
#include "dae/Conversion/Passes.h"
#include "dae/Driver/Executable.h"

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
static SmallVector<Batch> makeBatches(ModuleOp model) {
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
compileBatch(const Batch &batch, llvm::orc::JITTargetMachineBuilder target) {
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  std::unique_ptr<llvm::Module> module =
      translateToLlvm(batch.functions, context);
  if (!module)
    return llvm::createStringError(
        "the model has an operation that it does not know");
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
class JitExecutable : public Executable {
public:
  explicit JitExecutable(DictionaryAttr tables)
      : tables(tables), bound(tables) {}

  const dae_model &getModel() const override { return bound.model; }
  llvm::Error compile(ArrayRef<Batch> batches);

private:
  template <typename Function>
  llvm::Error lookUp(StringRef name, Function &function) {
    llvm::Expected<llvm::orc::ExecutorAddr> address = jit->lookup(name);
    if (address)
      function = address->toPtr<Function>();
    return address.takeError();
  }

  DictionaryAttr tables;
  BoundModel bound;
  std::vector<dae_shape> shapes;
  std::unique_ptr<llvm::orc::LLJIT> jit;
};
} // namespace

llvm::Error JitExecutable::compile(ArrayRef<Batch> batches) {
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  llvm::Expected<llvm::orc::JITTargetMachineBuilder> machine =
      llvm::orc::JITTargetMachineBuilder::detectHost();
  if (!machine)
    return machine.takeError();
  machine->setRelocationModel(llvm::Reloc::PIC_)
      .setCodeModel(llvm::CodeModel::Small);
  std::vector<std::future<llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>>>>
      objects;
  for (const Batch &batch : batches)
    objects.push_back(
        std::async(std::launch::async, compileBatch, batch, *machine));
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

  for (const ModelField &field : modelFields())
    if (const auto *member =
            std::get_if<dae_kernel dae_model::*>(&field.member))
      if (llvm::Error error = lookUp(field.name, bound.model.**member))
        return error;
  for (auto name :
       tables.getAs<ArrayAttr>("shapes").getAsRange<FlatSymbolRefAttr>())
    if (llvm::Error error = lookUp(name.getValue(), shapes.emplace_back()))
      return error;
  bound.model.shapes = shapes.data();
  return llvm::Error::success();
}

std::unique_ptr<Executable> dae::compileWithJit(ModuleOp model) {
  auto tables = model->getAttrOfType<DictionaryAttr>(modelAttributeName);
  if (failed(verifyLoweredModel(model, tables)))
    return nullptr;
  auto executable = std::make_unique<JitExecutable>(tables);
  if (llvm::Error error = executable->compile(makeBatches(model))) {
    emitError(model.getLoc())
        << "the JIT failed: " << llvm::toString(std::move(error));
    return nullptr;
  }
  return executable;
}
