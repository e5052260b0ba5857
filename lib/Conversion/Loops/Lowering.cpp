//===- Lowering.cpp - Fills in the fields of a model from terms -----------===//

#include "../CommonFields.h"
#include "Hoisting.h"
#include "ShapeKernels.h"
#include "Tables.h"

#include "dae/Conversion/Loops.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace dae;
using namespace dae::loops;

namespace {
/// Each method fills in one group of the fields of `dae_model`.
class FieldBuilder : Lowering {
public:
  explicit FieldBuilder(Lowering lowering) : Lowering(std::move(lowering)) {}

  void build(ArrayRef<Term> hoisted) {
    addEmptyTables();
    addExperiment(system.getOp(), tables);
    addTape(*this);
    addVariables(*this);
    addRows(*this);
    addLinks();
    addIntegration();
    addJacobian();
    addEvents();
    addAssertions();
    addOutputs();
    // Last, since the other kernels add to the parameters.
    addAllParameters(hoisted);
    for (StringRef unused : {"reinits", "delays", "differentiated"})
      buildKernelOf(model, unused, {});
    model.addFields(tables.finish());
  }

private:
  void addKernel(StringRef name, const KernelPlan &plan) {
    buildKernelOf(model, name, buildParts(model, name, layout, plan));
  }
  template <typename Range, typename Get>
  void setIntegers(StringRef field, Range &&range, Get get) {
    tables.setIntegers(field,
                       llvm::to_vector_of<int>(llvm::map_range(range, get)));
  }

  void addEmptyTables();
  void addLinks();
  void addIntegration();
  void addJacobian();
  void addEvents();
  void addAssertions();
  void addOutputs();
  void addAllParameters(ArrayRef<Term> hoisted);

  Terms &terms = system.terms;
};
} // namespace

/// For what such a system never has.
void FieldBuilder::addEmptyTables() {
  for (const ModelField &field : modelFields())
    std::visit(
        llvm::makeVisitor(
            [&](int dae_model::*) { tables.setCount(field.name, 0); },
            [&](const int *dae_model::*) {
              tables.setIntegers(field.name, {});
            },
            [&](const char *const *dae_model::*) { setTexts(field.name, {}); },
            [](auto) {}),
        field.member);
}

void FieldBuilder::addLinks() {
  using Link = Reduction::Link;
  ArrayRef<Link> links = reduction.links;
  tables.setCount("link_count", links.size());
  setIntegers("link_states", links,
              [&](const Link &link) { return layout.positionOf(link.state); });
  setIntegers("link_active", links, std::mem_fn(&Link::isActive));
  tables.setNumbers(
      "link_weights",
      llvm::map_to_vector(links, [](const Link &link) { return link.weight; }));
  for (StringRef field : {"link_arrays", "link_roles"})
    tables.setIntegers(field, std::vector<int>(links.size()));
  tables.setCount("pivot_row_count", reduction.pivotSets.size());
  tables.setIntegers("pivot_starts", reduction.pivotPattern.rowStarts());
  tables.setIntegers("pivot_columns", reduction.pivotPattern.entryColumns());
  tables.setIntegers("pivot_sets", reduction.pivotSets);
  addKernel("pivots", {reduction.pivots});
}

void FieldBuilder::addIntegration() {
  tables.setCount("unknown_count", elimination.numUnknowns);
  tables.setCount("constraint_count", elimination.constraints.size());
  addKernel("residual", {elimination.residuals});
  addKernel("complete", {elimination.formulas,
                         [&](int k, int) {
                           return layout.positionOf(elimination.eliminated[k]);
                         },
                         {},
                         Slot::Array::Variables,
                         elimination.levels});
}

void FieldBuilder::addJacobian() {
  auto isEntry = [](Value partial) {
    return partial && !isLiteralZero(partial);
  };
  SparsePattern pattern;
  // Where the entries go, which come in the order of their leaves.
  std::vector<int> places;
  SmallVector<std::pair<int, int>> columns;
  for (Term row : elimination.residuals) {
    columns.clear();
    for (auto [leaf, partial] :
         llvm::zip_equal(terms[row].leaves, terms.gradient(row.shape)))
      if (isEntry(partial))
        columns.emplace_back(layout.slotOf(row, leaf).index,
                             places.size() + columns.size());
    llvm::sort(columns);
    places.resize(places.size() + columns.size());
    for (auto [column, entry] : columns) {
      places[entry] = pattern.numEntries();
      pattern.addEntry(column);
    }
    pattern.finishRow();
  }
  tables.setIntegers("jacobian_starts", pattern.rowStarts());
  tables.setIntegers("jacobian_columns", pattern.entryColumns());
  addKernel("jacobian",
            {elimination.residuals,
             [&](int row, int k) { return places[pattern.rowStart(row) + k]; },
             [&](int shape) {
               return llvm::to_vector(
                   llvm::make_filter_range(terms.gradient(shape), isEntry));
             }});
}

void FieldBuilder::addEvents() {
  ArrayRef<Relation> relations = system.relations;
  tables.setCount("relation_count", relations.size());
  setIntegers("relation_variables", relations, [&](const Relation &relation) {
    return layout.firstRelation() +
           static_cast<int>(&relation - relations.data());
  });
  setIntegers("relation_strict", relations, std::mem_fn(&Relation::isStrict));
  setIntegers("relation_slopes", relations, std::mem_fn(&Relation::slope));
  addKernel("indicators",
            {llvm::map_to_vector(relations, [](const Relation &each) {
              return each.indicator.term;
            })});
  addKernel("event_times",
            {llvm::map_to_vector(
                relations, [](const Relation &each) { return each.instant; })});
}

void FieldBuilder::addAssertions() {
  std::vector<Term> results;
  std::vector<Term> values;
  PackedTexts messages;
  Sources sources;
  AssertOp last;
  for (Assertion &assertion : system.assertions) {
    results.push_back(assertion.condition.term);
    llvm::append_range(values, assertion.values);
    if (std::exchange(last, assertion.op) == assertion.op)
      messages.repeat();
    else
      messages.add(assertion.op.getMessage());
    sources.add(assertion.condition.location);
  }
  tables.setCount("assertion_count", results.size());
  tables.setCount("assertion_value_count", values.size());
  setTexts("assertion_messages", messages);
  setTexts("assertion_sources", sources);
  for (auto [field, level] :
       {std::pair("assertion_is_error", AssertLevel::Error),
        std::pair("assertion_terminates", AssertLevel::Terminate)})
    setIntegers(field, system.assertions, [&](Assertion &assertion) {
      return assertion.op.getLevel() == level;
    });
  llvm::append_range(results, values);
  addKernel("assertions", {results});
}

void FieldBuilder::addOutputs() {
  PackedTexts names;
  std::vector<Term> values;
  for (const Output &output : system.outputs) {
    names.add(system.declarations[output.declaration].nameOf(output.element));
    values.push_back(output.value);
  }
  tables.setCount("output_count", names.size());
  setTexts("output_names", names);
  addKernel("outputs", {values});

  ArrayRef<Bound> bounds = system.bounds;
  tables.setCount("bound_count", bounds.size());
  setIntegers("bound_outputs", bounds, std::mem_fn(&Bound::output));
  tables.setNumbers("bound_minima",
                    llvm::map_to_vector(
                        bounds, [](const Bound &bound) { return bound.min; }));
  tables.setNumbers("bound_maxima",
                    llvm::map_to_vector(
                        bounds, [](const Bound &bound) { return bound.max; }));
  Sources sources;
  for (const Bound &bound : bounds)
    sources.add(
        system.declarations[system.outputs[bound.output].declaration].location);
  setTexts("bound_sources", sources);
}

void FieldBuilder::addAllParameters(ArrayRef<Term> hoisted) {
  SmallVector<mlir::func::FuncOp> parts =
      buildParts(model, "derive_parameters", layout,
                 {hoisted,
                  [&](int k, int) { return layout.firstHoisted + k; },
                  {},
                  Slot::Array::Parameters});
  parts.insert(parts.begin(),
               addParameters(model, "shared_parameters_0", layout.storage,
                             layout.numParameters, tables));
  buildKernelOf(model, "derive_parameters", parts);
}

ModelOp loops::lower(System &system, const Reduction &reduction) {
  std::vector<Term> hoisted = hoistConstants(system);
  FailureOr<Elimination> elimination = Elimination::of(system, reduction);
  if (failed(elimination))
    return nullptr;
  SystemOp op = system.getOp();
  op.getContext()
      ->loadDialect<mlir::arith::ArithDialect, mlir::func::FuncDialect,
                    mlir::math::MathDialect, mlir::memref::MemRefDialect,
                    mlir::scf::SCFDialect>();
  mlir::OpBuilder outer(op.getContext());
  outer.setInsertionPointAfter(op);
  auto model = ModelOp::create(outer, op.getLoc(), op.getSymName());
  Layout layout(system, reduction.variables, elimination->variables,
                hoisted.size());
  FieldBuilder({system, reduction, *elimination, layout, model}).build(hoisted);
  return model;
}
