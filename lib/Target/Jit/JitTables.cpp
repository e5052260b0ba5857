//===- JitTables.cpp - The constant arrays of a model in memory -----------===//

#include "JitTables.h"

#include "dae/Target/KernelForm.h"

#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace dae;

JitTables::JitTables(ModelOp model) {
  for (auto table : model.getOps<memref::GlobalOp>()) {
    auto entries = cast<DenseElementsAttr>(table.getInitialValueAttr());
    ArrayRef<char> &place = bytes[table.getSymName()] = entries.getRawData();
    if (entries.isSplat()) {
      const std::string &all = expanded.emplace_back(bytesOf(table));
      place = {all.data(), all.size()};
    }
  }
}

ArrayRef<int32_t> JitTables::integersOf(Value array) const {
  auto table = underlyingArray(array).getDefiningOp<memref::GetGlobalOp>();
  if (!table || !table.getType().getElementType().isInteger(32))
    return {};
  return {static_cast<const int32_t *>(addressOf(table.getName())),
          static_cast<size_t>(table.getType().getNumElements())};
}
