//===- Loop.cpp - A loop whose rounds differ in tables --------------------===//

#include "Loop.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace dae;

Loop::Loop(FunctionBuilder &function, int numRounds)
    : function(function), builder(function.getBuilder()),
      location(function.getFunction().getLoc()) {
  Value begin = function.index(0);
  Value end = function.index(numRounds);
  auto loop =
      scf::ForOp::create(builder, location, begin, end, function.index(1));
  builder.setInsertionPointToStart(loop.getBody());
  counter = loop.getInductionVar();
}

/// The table goes right in front of the function.
template <typename Element>
Value Loop::lookUp(ArrayRef<Element> table, Type type) {
  auto arrayType = MemRefType::get({std::ssize(table)}, type);
  std::string symbol =
      (function.getFunction().getName() + "_table_" + Twine(numTables++)).str();
  OpBuilder outside(function.getFunction());
  memref::GlobalOp::create(
      outside, location, symbol, outside.getStringAttr("private"), arrayType,
      DenseElementsAttr::get(RankedTensorType::get(arrayType.getShape(), type),
                             table),
      /*constant=*/true, /*alignment=*/nullptr);
  return function.load(
      memref::GetGlobalOp::create(builder, location, arrayType, symbol),
      counter);
}

Value Loop::compute(ArrayRef<int> offsets) {
  int stride = offsets[1];
  for (auto [round, offset] : llvm::enumerate(offsets))
    if (offset != stride * static_cast<long>(round))
      return function.asIndex(lookUp(offsets, builder.getI32Type()));
  return stride == 1 ? counter
                     : arith::MulIOp::create(builder, location,
                                             function.index(stride), counter);
}

Value Loop::position(ArrayRef<int> positions) {
  if (llvm::all_equal(positions))
    return function.index(positions.front());
  std::vector<int> offsets(positions.begin(), positions.end());
  for (int &offset : offsets)
    offset -= positions.front();
  auto [entry, isNew] = computed.try_emplace(std::move(offsets));
  if (isNew)
    entry->second = compute(entry->first);
  return arith::AddIOp::create(builder, location, entry->second,
                               function.index(positions.front()));
}

Value Loop::number(ArrayRef<double> numbers) {
  return llvm::all_equal(numbers) ? function.number(numbers.front())
                                  : lookUp(numbers, builder.getF64Type());
}
