//===- ModelModules.cpp - Between a model and a plain module --------------===//

#include "dae/Conversion/Passes.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/Verifier.h"

namespace dae {
#define GEN_PASS_DEF_CONVERTDAEMODELTOMODULEPASS
#include "dae/Conversion/Passes.h.inc"
} // namespace dae

using namespace mlir;
using namespace dae;

LogicalResult dae::upgradeLoweredModules(ModuleOp parent) {
  for (ModuleOp module : llvm::to_vector(parent.getOps<ModuleOp>())) {
    auto tables = module->getAttrOfType<DictionaryAttr>("dae.model");
    if (!tables)
      continue;
    parent.getContext()->loadDialect<DaeDialect>();
    OpBuilder builder(module);
    auto model = ModelOp::create(builder, module.getLoc(),
                                 module.getName().value_or(""));
    model.getBodyRegion().takeBody(module.getBodyRegion());
    NamedAttrList fields(tables);
    fields.set("revision", builder.getI32IntegerAttr(0));
    model.addFields(fields.getDictionary(builder.getContext()));
    module.erase();
    if (failed(verify(model)))
      return failure();
  }
  return success();
}

/// Null unless the value is a number or a table of numbers.
static DenseElementsAttr asElements(Attribute value) {
  auto ofTable = [](auto table) {
    return DenseElementsAttr::get(
        RankedTensorType::get({table.getSize()}, table.getElementType()),
        table.asArrayRef());
  };
  return TypeSwitch<Attribute, DenseElementsAttr>(value)
      .Case<DenseI32ArrayAttr, DenseF64ArrayAttr>(ofTable)
      .Case<IntegerAttr, FloatAttr>([&](auto number) {
        return DenseElementsAttr::get(
            RankedTensorType::get({}, number.getType()), ArrayRef(value));
      })
      .Default(DenseElementsAttr());
}

static void replaceByGlobal(FieldOp field) {
  OpBuilder builder(field);
  if (DenseElementsAttr elements = asElements(field.getValue()))
    memref::GlobalOp::create(
        builder, field.getLoc(), field.getName(), /*sym_visibility=*/nullptr,
        MemRefType::get(elements.getType().getShape(),
                        elements.getElementType()),
        elements, /*constant=*/true, /*alignment=*/nullptr);
  field.erase();
}

namespace {
struct ConvertDaeModelToModule
    : dae::impl::ConvertDaeModelToModulePassBase<ConvertDaeModelToModule> {
  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (failed(upgradeLoweredModules(module)))
      return signalPassFailure();
    Block &body = *module.getBody();
    if (!llvm::hasSingleElement(body) || !isa<ModelOp>(body.front())) {
      emitError(module.getLoc(),
                "expected exactly one 'dae.model'; run dae-compile first");
      return signalPassFailure();
    }
    auto model = cast<ModelOp>(body.front());
    for (LibraryOp library : model.getOps<LibraryOp>()) {
      emitError(library.getLoc(),
                "a model that calls functions needs daec's runtime for them, "
                "and cannot be written in upstream ops alone");
      return signalPassFailure();
    }
    llvm::for_each(llvm::to_vector(model.getOps<FieldOp>()), replaceByGlobal);
    body.getOperations().splice(body.end(), model.getBody()->getOperations());
    model.erase();
  }
};
} // namespace
