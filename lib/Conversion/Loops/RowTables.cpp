//===- RowTables.cpp - The initialisation system --------------------------===//

#include "Tables.h"

#include "llvm/ADT/MapVector.h"

using namespace dae;
using namespace dae::loops;

namespace {
class RowTables {
public:
  explicit RowTables(Lowering &lowering)
      : lowering(lowering), terms(lowering.system.terms),
        layout(lowering.layout) {}

  void add(const Statement &row, bool hasPartials = true);
  int size() const { return reads.numRows(); }
  void finish();

private:
  struct Function {
    Term first;
    int numRows = 0;
  };

  mlir::func::FuncOp lower(size_t number, const Function &rows,
                           bool hasPartials);

  Lowering &lowering;
  Terms &terms;
  Layout &layout;
  /// By the shape, and whether it has partial derivatives.
  llvm::MapVector<std::pair<int, int>, Function> functions;
  Sources sources;
  SparsePattern reads;
  std::vector<int> partials;
  std::vector<int> shapes;
  std::vector<int> indexStarts;
  std::vector<int> constantStarts;
  std::vector<int> indices;
  std::vector<double> constants;
};
} // namespace

void RowTables::add(const Statement &row, bool hasPartials) {
  auto *entry =
      functions.try_emplace({row.term.shape, hasPartials}, Function{row.term})
          .first;
  ++entry->second.numRows;
  shapes.push_back(static_cast<int>(entry - functions.begin()));
  sources.add(row.location);
  indexStarts.push_back(static_cast<int>(indices.size()));
  constantStarts.push_back(static_cast<int>(constants.size()));
  SmallVector<int> others;
  for (const Leaf &leaf : terms[row.term].leaves) {
    if (leaf.kind == Leaf::Kind::Number) {
      constants.push_back(terms.numbers[terms.indexOf(row.term, leaf)].value);
      continue;
    }
    indices.push_back(layout.slotOf(row.term, leaf).index);
    if (leaf.isSolvable && hasPartials)
      reads.addEntry(indices.back());
    else if (leaf.isVariable())
      others.push_back(indices.back());
  }
  partials.push_back(reads.numEntries() - reads.rowStarts().back());
  reads.addRow(others);
}

mlir::func::FuncOp RowTables::lower(size_t number, const Function &rows,
                                    bool hasPartials) {
  const Shape &shape = terms[rows.first];
  SmallVector<Value> results{shape.expression};
  if (hasPartials)
    llvm::copy_if(terms.gradient(rows.first.shape), std::back_inserter(results),
                  [](Value partial) { return static_cast<bool>(partial); });
  ModelOp model = lowering.model;
  mlir::func::FuncOp kernel;
  if (rows.numRows == 1 && shape.steps.size() > longShape)
    kernel = layout.buildAlone(model, "row_" + std::to_string(number),
                               rows.first, results, [](int k) { return k; });
  FunctionBuilder function(model, "shape_" + llvm::Twine(number),
                           Signature::Shape, model.getLoc());
  mlir::func::FuncOp caller = function.getFunction();
  if (kernel) {
    mlir::func::CallOp::create(
        function.getBuilder(), model.getLoc(), kernel,
        mlir::ValueRange{caller.getArgument(0), caller.getArgument(1),
                         caller.getArgument(2), function.out()});
    return caller;
  }
  layout.partsOf(shape, results, [&](Value part, Slot slot) {
    function.define(part, function.load(function.arrayOf(slot.array),
                                        function.index(slot.index)));
  });
  int numIndices = 0;
  int numConstants = 0;
  for (const Leaf &leaf : shape.leaves)
    function.define(
        leaf.value,
        leaf.kind == Leaf::Kind::Number
            ? function.load(function.extraArgument(1),
                            function.index(numConstants++))
            : function.load(
                  function.arrayOf(layout.slotOf(rows.first, leaf).array),
                  function.load(function.extraArgument(0),
                                function.index(numIndices++))));
  for (auto [k, result] : llvm::enumerate(results))
    function.store(result, function.out(), function.index(static_cast<int>(k)));
  return caller;
}

void RowTables::finish() {
  TableBuilder &tables = lowering.tables;
  SmallVector<mlir::Attribute> names;
  for (const auto &[key, rows] : functions)
    names.push_back(
        mlir::FlatSymbolRefAttr::get(lower(names.size(), rows, key.second)));
  tables.set("shapes",
             mlir::ArrayAttr::get(lowering.model.getContext(), names));
  lowering.setTexts("row_sources", sources);
  tables.setIntegers("row_starts", reads.rowStarts());
  tables.setIntegers("row_variables", reads.entryColumns());
  tables.setIntegers("row_partials", partials);
  tables.setIntegers("row_shapes", shapes);
  tables.setIntegers("row_index_starts", indexStarts);
  tables.setIntegers("row_constant_starts", constantStarts);
  tables.setIntegers("shape_indices", indices);
  tables.setNumbers("shape_constants", constants);
}

void loops::addRows(Lowering &lowering) {
  System &system = lowering.system;
  RowTables rows(lowering);
  for (const Statement &equation : system.equations)
    rows.add(equation);
  for (auto [j, unknown] : llvm::enumerate(system.unknowns)) {
    if (!unknown.isFixed || unknown.isEliminated)
      continue;
    Term value = system.terms.unknown(static_cast<int>(j));
    rows.add(
        {unknown.start ? system.terms.difference(value, unknown.start) : value,
         system.locate(unknown)});
  }
  for (const Statement &equation : system.initialEquations)
    rows.add(equation);
  lowering.tables.setCount("equation_count", system.equations.size());
  lowering.tables.setCount("condition_count",
                           rows.size() - system.equations.size());
  for (const Relation &relation : system.relations)
    rows.add(relation.indicator, /*hasPartials=*/false);
  rows.finish();
}
