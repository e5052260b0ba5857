//===- Jit.cpp - Compiles a model in memory -------------------------------===//

#include "dae/Dialect/ModelTables.h"
#include "dae/Target/Executable.h"
#include "dae/Target/KernelForm.h"

using namespace mlir;
using namespace dae;

namespace {
class JitExecutable : public Executable {
public:
  explicit JitExecutable(DictionaryAttr tables)
      : tables(tables), bound(tables) {}

  const dae_model &getModel() const override { return bound.model; }
  llvm::Error compile(ModelOp model, CodeGenerator *generate);

private:
  template <typename Function>
  llvm::Error lookUp(StringRef name, Function &function) {
    llvm::Expected<void *> address = code->lookUp(name);
    if (address)
      function = reinterpret_cast<Function>(*address);
    return address.takeError();
  }

  DictionaryAttr tables;
  BoundModel bound;
  std::vector<dae_shape> shapes;
  std::unique_ptr<MachineCode> code;
};
} // namespace

llvm::Error JitExecutable::compile(ModelOp model, CodeGenerator *generate) {
  if (llvm::Error error = generate(model).moveInto(code))
    return error;
  for (const ModelField &field : modelFields())
    if (const auto *member =
            std::get_if<dae_kernel dae_model::*>(&field.member);
        member && model.lookupSymbol(field.name))
      if (llvm::Error error = lookUp(field.name, bound.model.**member))
        return error;
  for (auto name :
       tables.getAs<ArrayAttr>("shapes").getAsRange<FlatSymbolRefAttr>())
    if (llvm::Error error = lookUp(name.getValue(), shapes.emplace_back()))
      return error;
  bound.model.shapes = shapes.data();
  return llvm::Error::success();
}

std::unique_ptr<Executable> dae::compileWithJit(ModelOp model,
                                                CodeGenerator *generate) {
  if (failed(verifyKernelForm(model)))
    return nullptr;
  auto executable = std::make_unique<JitExecutable>(model.getFields());
  if (llvm::Error error = executable->compile(model, generate)) {
    if (std::string reason = llvm::toString(std::move(error)); !reason.empty())
      emitError(model.getLoc()) << "the JIT failed: " << reason;
    return nullptr;
  }
  return executable;
}
