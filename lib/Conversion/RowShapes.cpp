//===- RowShapes.cpp - One function for each shape of row -----------------===//
//
// Initialisation evaluates one row at a time, but a function for each row would
// be slow to compile. Rows that differ only in their leaves share a function,
// which looks up the leaves that do differ.
//
//===----------------------------------------------------------------------===//

#include "FunctionBuilder.h"
#include "Kernels.h"

#include "dae/Dialect/Differentiation.h"

using namespace mlir;
using namespace dae;

namespace {
struct Shape {
  /// The results of the first row, and all they are computed from.
  SmallVector<Value> results;
  SmallVector<Value> order;
  /// For each of that row's leaves, whether another row has a different one.
  SmallVector<bool> differs;
  int firstRow;
};

class ShapeTable {
public:
  explicit ShapeTable(Storage &storage) : storage(storage) {}

  void addRow(SmallVector<Value> results);
  void buildFunctions(ModuleOp module, const InitialSystem &initial,
                      TableBuilder &tables);
  void addRowTables(TableBuilder &tables);

private:
  bool isLeaf(Value value) {
    return constantOf(value) || storage.slotOf(value);
  }
  void lower(FunctionBuilder &function, const Shape &shape);

  Storage &storage;
  llvm::StringMap<int> shapeByKey;
  std::vector<Shape> shapes;
  std::vector<int> rowShapes;
  std::vector<SmallVector<Value, 6>> rowLeaves;
};
} // namespace

void ShapeTable::addRow(SmallVector<Value> results) {
  SmallVector<Value> order =
      subexpressions(results, [&](Value value) { return isLeaf(value); });
  llvm::SmallDenseMap<Value, uint64_t, 32> positions;
  SmallVector<uint64_t, 64> key;
  auto addPointer = [&](const void *pointer) {
    key.push_back(reinterpret_cast<uintptr_t>(pointer));
  };
  SmallVector<Value, 6> &leaves = rowLeaves.emplace_back();
  for (Value value : order) {
    positions.try_emplace(value, positions.size());
    Operation *op = value.getDefiningOp();
    if (isLeaf(value)) {
      leaves.push_back(value);
      std::optional<Slot> slot = storage.slotOf(value);
      addPointer(value.getType().getAsOpaquePointer());
      key.push_back(slot ? static_cast<uint64_t>(slot->array) : 2);
      continue;
    }
    addPointer(op->getName().getAsOpaquePointer());
    for (Value operand : op->getOperands())
      key.push_back(positions.lookup(operand));
    // These decide what code is generated.
    if (isa<PowOp>(op) && constantOf(op->getOperand(1)))
      addPointer(op->getOperand(1).getAsOpaquePointer());
    if (isa<TruthOp>(op))
      addPointer(op);
  }
  for (Value result : results)
    key.push_back(positions.lookup(result));

  StringRef bytes(reinterpret_cast<const char *>(key.data()),
                  key.size_in_bytes());
  auto [entry, isNew] = shapeByKey.try_emplace(bytes, shapes.size());
  if (isNew)
    shapes.push_back({std::move(results), std::move(order),
                      SmallVector<bool>(leaves.size()),
                      static_cast<int>(rowShapes.size())});
  rowShapes.push_back(entry->second);
  Shape &shape = shapes[entry->second];
  for (auto [differs, first, leaf] :
       llvm::zip_equal(shape.differs, rowLeaves[shape.firstRow], leaves))
    differs |= first != leaf;
}

void ShapeTable::lower(FunctionBuilder &function, const Shape &shape) {
  const bool *differs = shape.differs.begin();
  int numIndices = 0;
  int numConstants = 0;
  for (Value value : shape.order) {
    bool isLookedUp = isLeaf(value) && *differs++;
    if (std::optional<Slot> slot = storage.slotOf(value)) {
      Value position = isLookedUp ? function.load(function.extraArgument(0),
                                                  function.index(numIndices++))
                                  : function.index(slot->index);
      function.define(value,
                      function.load(function.arrayOf(slot->array), position));
    } else if (isLookedUp) {
      function.define(value, function.load(function.extraArgument(1),
                                           function.index(numConstants++)));
    } else {
      function.compute(value);
    }
  }
  for (auto [index, result] : inOrder(shape.results))
    function.store(result, function.out(), index);
}

void ShapeTable::buildFunctions(ModuleOp module, const InitialSystem &initial,
                                TableBuilder &tables) {
  SmallVector<Attribute> names;
  for (auto [number, shape] : llvm::enumerate(shapes)) {
    FunctionBuilder function(module, "shape_" + Twine(number),
                             FunctionBuilder::Signature::Shape,
                             initial.rows[shape.firstRow].location);
    lower(function, shape);
    names.push_back(FlatSymbolRefAttr::get(function.getFunction()));
  }
  tables.set("shapes", ArrayAttr::get(module.getContext(), names));
}

void ShapeTable::addRowTables(TableBuilder &tables) {
  std::vector<int> indexStarts;
  std::vector<int> constantStarts;
  std::vector<int> indices;
  std::vector<double> constants;
  for (auto [shape, leaves] : llvm::zip_equal(rowShapes, rowLeaves)) {
    indexStarts.push_back(static_cast<int>(indices.size()));
    constantStarts.push_back(static_cast<int>(constants.size()));
    for (auto [differs, leaf] :
         llvm::zip_equal(shapes[shape].differs, leaves)) {
      if (!differs)
        continue;
      if (std::optional<Slot> slot = storage.slotOf(leaf))
        indices.push_back(slot->index);
      else
        constants.push_back(constantOf(leaf)->toDouble());
    }
  }
  tables.setIntegers("row_shapes", rowShapes);
  tables.setIntegers("row_index_starts", indexStarts);
  tables.setIntegers("row_constant_starts", constantStarts);
  tables.setIntegers("shape_indices", indices);
  tables.setNumbers("shape_constants", constants);
}

void dae::buildRowShapes(ModuleOp module, ExpressionBuilder &builder,
                         const InitialSystem &initial, Storage &storage,
                         TableBuilder &tables) {
  GradientBuilder gradient(builder, isRuntimeVariable);
  ShapeTable shapes(storage);
  for (const InitialSystem::Row &row : initial.rows) {
    SmallVector<Value> results{row.expression};
    llvm::SmallDenseMap<Value, Value, 8> partials;
    if (!row.reads.solvable.empty())
      for (auto [variable, derivative] : gradient(row.expression))
        partials[variable] = derivative;
    for (Value variable : row.reads.solvable)
      results.push_back(partials.contains(variable) ? partials.lookup(variable)
                                                    : builder.integer(0));
    shapes.addRow(std::move(results));
  }
  shapes.buildFunctions(module, initial, tables);
  shapes.addRowTables(tables);
}
