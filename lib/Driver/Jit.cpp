//===- Jit.cpp - Compiles a model in memory -------------------------------===//

#include "LlvmTranslation.h"

#include "dae/Analysis/ModelTables.h"
#include "dae/Conversion/Passes.h"
#include "dae/Driver/Executable.h"

#include "llvm/ExecutionEngine/Orc/LLJIT.h"
#include "llvm/Support/TargetSelect.h"

using namespace mlir;
using namespace dae;

/// Beyond this many instructions, optimising takes longer than it saves.
static constexpr unsigned maxOptimizedSize = 2000;

namespace {
class JitExecutable : public Executable {
public:
  explicit JitExecutable(DictionaryAttr tables)
      : tables(tables), bound(tables) {}

  const dae_model &getModel() const override { return bound.model; }
  llvm::Error compile(llvm::orc::ThreadSafeModule module, bool optimize);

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

llvm::Error JitExecutable::compile(llvm::orc::ThreadSafeModule module,
                                   bool optimize) {
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  llvm::Expected<llvm::orc::JITTargetMachineBuilder> machine =
      llvm::orc::JITTargetMachineBuilder::detectHost();
  if (!machine)
    return machine.takeError();
  machine->setCodeGenOptLevel(optimize ? llvm::CodeGenOptLevel::Less
                                       : llvm::CodeGenOptLevel::None);
  if (llvm::Error error =
          llvm::orc::LLJITBuilder()
              .setJITTargetMachineBuilder(std::move(*machine))
              .setPlatformSetUp(llvm::orc::setUpInactivePlatform)
              .create()
              .moveInto(jit))
    return error;
  if (llvm::Error error = jit->addIRModule(std::move(module)))
    return error;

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
  auto context = std::make_unique<llvm::LLVMContext>();
  context->setDiscardValueNames(true);
  std::unique_ptr<llvm::Module> module = translateToLlvm(model, *context);
  if (!module)
    return nullptr;
  bool optimize = module->getInstructionCount() <= maxOptimizedSize;
  auto executable = std::make_unique<JitExecutable>(tables);
  if (llvm::Error error = executable->compile(
          {std::move(module), std::move(context)}, optimize)) {
    emitError(model.getLoc())
        << "the JIT failed: " << llvm::toString(std::move(error));
    return nullptr;
  }
  return executable;
}
