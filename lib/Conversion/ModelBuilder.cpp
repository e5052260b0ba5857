//===- ModelBuilder.cpp - Fills in the fields of a model ------------------===//

#include "ModelBuilder.h"
#include "CommonFields.h"

#include "dae/Dialect/Calls/Library.h"
#include "dae/Dialect/Formula.h"
#include "dae/Dialect/TermSize.h"
#include "dae/Evaluation/TapeWriter.h"
#include "dae/Graph/SparsePattern.h"

using namespace mlir;
using namespace dae;

namespace {
/// Each method fills in one group of the fields of `dae_model`.
class ModelBuilder {
public:
  ModelBuilder(ExpressionBuilder &builder, const IntegrationSystem &integration,
               InitialSystem &initial, ArrayRef<Value> parameters,
               ModelOp model)
      : system(builder.getSystem()), ops(system), builder(builder),
        integration(integration), initial(initial),
        storage(builder, initial.indexOf, parameters),
        numParameters(parameters.size()), tables(model.getContext()),
        model(model) {}

  void build(bool withCombinedKernel) {
    addExperiment(system, tables);
    addStateChoice();
    addInitialization();
    addEvents();
    addReinits();
    addDelays();
    addDifferentiated();
    addAssertions();
    addOutputs();
    addBounds();
    addTape();
    // This erases the statements, which those above read.
    addIntegration(withCombinedKernel);
    // Last, since the other kernels add to the parameters.
    addParameters(model, "derive_parameters", storage, numParameters, tables);
    addLibrary();
    model.addFields(tables.finish());
  }

private:
  void addKernel(StringRef name, ArrayRef<Result> results) {
    buildKernel(model, name, results,
                [&](Value value) { return storage.slotOf(value); });
  }
  template <typename Get>
  void setForLinks(StringRef field, Get get) {
    tables.setIntegers(field, llvm::to_vector_of<int>(
                                  llvm::map_range(integration.links, get)));
  }

  SmallVector<Result> differentiate(ArrayRef<Value> rows,
                                    SparsePattern &pattern);
  void addIntegration(bool withCombinedKernel);
  void addStateChoice();
  void addInitialization();
  void addEvents();
  void addReinits();
  void addDelays();
  void addDifferentiated();
  void addAssertions();
  void addOutputs();
  void addBounds();
  void addTape();
  void addLibrary();

  SystemOp system;
  OpIndex ops;
  ExpressionBuilder &builder;
  const IntegrationSystem &integration;
  InitialSystem &initial;
  Storage storage;
  size_t numParameters;
  TableBuilder tables;
  ModelOp model;
  llvm::SetVector<Attribute> callees;
};
} // namespace

/// The entries of the Jacobian by the integrator's unknowns, and their pattern.
SmallVector<Result> ModelBuilder::differentiate(ArrayRef<Value> rows,
                                                SparsePattern &pattern) {
  int numUnknowns = pattern.numColumns();
  GradientBuilder gradient(builder, [&](Value value) {
    return initial.indexOf.lookup(value, numUnknowns) < numUnknowns;
  });
  for (Value formula : llvm::make_second_range(integration.eliminated))
    gradient.share(formula);
  SmallVector<Result> entries;
  for (Value row : rows) {
    Gradient partials = gradient(row);
    llvm::sort(partials, [&](Partial a, Partial b) {
      return initial.indexOf.at(a.variable) < initial.indexOf.at(b.variable);
    });
    for (auto [variable, derivative] : partials) {
      entries.push_back(
          {derivative, pattern.numEntries(),
           /*joinsPrevious=*/variable != partials.front().variable});
      pattern.addEntry(initial.indexOf.at(variable));
    }
    pattern.finishRow();
  }
  return entries;
}

/// Each residual is computed with its row of the Jacobian.
static SmallVector<Result> combine(ArrayRef<Value> rows,
                                   const SparsePattern &pattern,
                                   ArrayRef<Result> entries) {
  SmallVector<Result> results;
  for (const Result &row : inOrder(rows)) {
    results.push_back(row);
    for (int k = pattern.rowStart(row.index);
         k < pattern.rowStart(row.index + 1); ++k)
      results.push_back(
          {entries[k].value, pattern.numRows() + k, /*joinsPrevious=*/true});
  }
  return results;
}

void ModelBuilder::addIntegration(bool withCombinedKernel) {
  int numUnknowns = static_cast<int>(integration.unknowns.size());
  SmallVector<Value> rows = integration.constraints;
  for (const IntegrationSystem::Link &link : integration.links)
    rows.push_back(link.rate);

  // The Jacobian is the peak of the memory in use.
  SmallVector<Value> needed = rows;
  llvm::append_range(needed, llvm::make_second_range(integration.eliminated));
  builder.keepOnly(needed);
  initial.rows.clear();

  SparsePattern pattern(numUnknowns);
  SmallVector<Result> entries = differentiate(rows, pattern);

  tables.setCount("unknown_count", numUnknowns);
  tables.setCount("constraint_count", integration.constraints.size());
  tables.setCount("link_count", integration.links.size());
  setForLinks("link_states", [&](const IntegrationSystem::Link &link) {
    return initial.indexOf.at(link.state);
  });
  setForLinks("link_active", [](const IntegrationSystem::Link &link) {
    return link.isActive;
  });
  tables.setIntegers("jacobian_starts", pattern.rowStarts());
  tables.setIntegers("jacobian_columns", pattern.entryColumns());
  addKernel("residual", inOrder(rows));
  addKernel("jacobian", entries);
  if (withCombinedKernel)
    addKernel("residual_and_jacobian", combine(rows, pattern, entries));
  SmallVector<Result> eliminated;
  for (auto [variable, formula] : integration.eliminated)
    eliminated.push_back({formula, initial.indexOf.at(variable)});
  addKernel("complete", eliminated);
}

void ModelBuilder::addStateChoice() {
  SparsePattern pattern;
  SmallVector<int> sets;
  SmallVector<Value> entries;
  // The candidates are the first links, set by set.
  int firstLink = 0;
  for (auto [number, set] : llvm::enumerate(ops.get<StateSetOp>())) {
    ArrayRef<int> rows = set.getRows();
    for (auto [k, column] : llvm::enumerate(set.getColumns())) {
      pattern.addEntry(firstLink + column);
      if (k + 1 == rows.size() || rows[k + 1] != rows[k]) {
        pattern.finishRow();
        sets.push_back(static_cast<int>(number));
      }
    }
    llvm::append_range(entries, set.getEntries());
    firstLink += static_cast<int>(set.getCandidates().size());
  }
  tables.setCount("pivot_row_count", pattern.numRows());
  tables.setIntegers("pivot_starts", pattern.rowStarts());
  tables.setIntegers("pivot_columns", pattern.entryColumns());
  tables.setIntegers("pivot_sets", sets);
  tables.setNumbers(
      "link_weights",
      llvm::map_to_vector(
          integration.links, [](const IntegrationSystem::Link &link) {
            auto unknown = link.state.getDefiningOp<UnknownOp>();
            return link.array || !unknown ? link.scale : dummyWeight(unknown);
          }));
  setForLinks("link_arrays", std::mem_fn(&IntegrationSystem::Link::array));
  setForLinks("link_roles", std::mem_fn(&IntegrationSystem::Link::role));
  addKernel("pivots", inOrder(entries));
}

void ModelBuilder::addInitialization() {
  initial.addTables(tables, [&](Value guess) {
    return storage.knownValue(guess).value_or(0);
  });
  SmallVector<Result> guesses;
  for (auto [index, variable] : llvm::enumerate(initial.variables))
    if (Value guess = initial.guessFor(variable); !constantOf(guess))
      guesses.push_back({guess, static_cast<int>(index)});
  addKernel("guess", guesses);
  buildRowShapes(model, builder, initial, storage, tables);
}

void ModelBuilder::addEvents() {
  SmallVector<Value> indicators;
  SmallVector<Value> instants;
  for (auto [relation, row] : llvm::zip_equal(
           initial.relations,
           llvm::drop_begin(initial.rows,
                            initial.rows.size() - initial.relations.size()))) {
    indicators.push_back(row.expression);
    instants.push_back(relation.instant ? relation.instant
                                        : builder.integer(0));
  }
  addKernel("indicators", inOrder(indicators));
  addKernel("event_times", inOrder(instants));
}

void ModelBuilder::addReinits() {
  SmallVector<int> states;
  SmallVector<Value> results;
  for (ReinitOp reinit : ops.get<ReinitOp>()) {
    states.push_back(initial.indexOf.at(reinit.getState()));
    results.append({reinit.getCondition(), reinit.getValue()});
  }
  tables.setCount("reinit_count", states.size());
  tables.setIntegers("reinit_states", states);
  addKernel("reinits", inOrder(results));
}

void ModelBuilder::addDelays() {
  SmallVector<int> variables;
  SmallVector<int> varies;
  SmallVector<Value> results;
  for (DelayOp delay : ops.get<DelayOp>()) {
    variables.push_back(initial.indexOf.at(delay.getInput()));
    varies.push_back(builder.isVarying(delay.getDuration()));
    results.append({delay.getValue(), delay.getDuration()});
  }
  tables.setCount("delay_count", variables.size());
  tables.setIntegers("delay_variables", variables);
  tables.setIntegers("delay_varies", varies);
  addKernel("delays", inOrder(results));
}

void ModelBuilder::addDifferentiated() {
  SmallVector<std::string> texts;
  SmallVector<std::string> sources;
  SmallVector<int> roles;
  SmallVector<Value> results;
  for (DifferentiatedOp mark : ops.get<DifferentiatedOp>()) {
    roles.push_back(mark.getRole() == JumpRole::Impulse   ? DAE_IMPULSE
                    : mark.getRole() == JumpRole::Suspect ? DAE_SUSPECT
                                                          : DAE_WITNESS);
    texts.push_back(abbreviate(mark.getValue()));
    sources.push_back(sourceOf(mark.getLoc()));
    results.append({mark.getValue(), buildTermSize(builder, mark.getValue(),
                                                   /*defaultNominal=*/0)});
  }
  tables.setCount("differentiated_count", texts.size());
  tables.setIntegers("differentiated_roles", roles);
  tables.setStrings("differentiated_texts", texts);
  tables.setStrings("differentiated_sources", sources);
  addKernel("differentiated", inOrder(results));
}

void ModelBuilder::addAssertions() {
  SmallVector<Value> results;
  SmallVector<Value> values;
  SmallVector<std::string> messages;
  SmallVector<std::string> sources;
  SmallVector<int> isError;
  SmallVector<int> terminates;
  for (AssertOp assertion : ops.get<AssertOp>()) {
    results.push_back(assertion.getCondition());
    llvm::append_range(values, assertion.getValues());
    messages.push_back(assertion.getMessage().str());
    sources.push_back(sourceOf(assertion.getLoc()));
    isError.push_back(assertion.getLevel() == AssertLevel::Error);
    terminates.push_back(assertion.getLevel() == AssertLevel::Terminate);
  }
  tables.setCount("assertion_count", results.size());
  tables.setCount("assertion_value_count", values.size());
  tables.setStrings("assertion_messages", messages);
  tables.setStrings("assertion_sources", sources);
  tables.setIntegers("assertion_is_error", isError);
  tables.setIntegers("assertion_terminates", terminates);
  results.append(values);
  addKernel("assertions", inOrder(results));
}

void ModelBuilder::addOutputs() {
  SmallVector<std::string> names;
  SmallVector<Value> values;
  for (OutputOp output : ops.get<OutputOp>()) {
    names.push_back(output.getName().str());
    values.push_back(output.getValue());
  }
  tables.setCount("output_count", names.size());
  tables.setStrings("output_names", names);
  addKernel("outputs", inOrder(values));
}

void ModelBuilder::addBounds() {
  SmallVector<int> outputs;
  SmallVector<double> minima;
  SmallVector<double> maxima;
  SmallVector<std::string> sources;
  for (auto [index, output] : llvm::enumerate(ops.get<OutputOp>())) {
    FloatAttr min = output.getMinAttr();
    FloatAttr max = output.getMaxAttr();
    if (!min && !max)
      continue;
    outputs.push_back(static_cast<int>(index));
    minima.push_back(min ? min.getValueAsDouble() : -INFINITY);
    maxima.push_back(max ? max.getValueAsDouble() : INFINITY);
    sources.push_back(sourceOf(output.getLoc()));
  }
  tables.setCount("bound_count", outputs.size());
  tables.setIntegers("bound_outputs", outputs);
  tables.setNumbers("bound_minima", minima);
  tables.setNumbers("bound_maxima", maxima);
  tables.setStrings("bound_sources", sources);
}

/// The roots are in the order of `runtime::ModelExpressions`.
void ModelBuilder::addTape() {
  TapeWriter writer([&](Value value) -> std::optional<TapeWriter::Leaf> {
    std::optional<Slot> slot = storage.slotOf(value);
    if (!slot)
      return std::nullopt;
    return {{slot->array == Slot::Array::Variables
                 ? runtime::Expressions::Variable
                 : runtime::Expressions::Parameter,
             slot->index}};
  });
  for (auto [variable, formula] : integration.eliminated)
    writer.define(variable, formula);
  std::vector<int> roots;
  auto add = [&](Value value) { roots.push_back(writer.add(value)); };
  llvm::for_each(integration.constraints, add);
  for (const IntegrationSystem::Link &link : integration.links)
    add(link.rate);
  for (const InitialSystem::Row &row : llvm::drop_begin(
           initial.rows, initial.rows.size() - initial.relations.size()))
    add(row.expression);
  for (DelayOp delay : ops.get<DelayOp>()) {
    add(delay.getValue());
    add(delay.getDuration());
  }
  for (AssertOp assertion : ops.get<AssertOp>())
    add(assertion.getCondition());
  llvm::for_each(initial.variables, add);
  for (OutputOp output : ops.get<OutputOp>())
    add(output.getValue());
  callees = writer.entries;
  tables.setCount("tape_size", writer.tape.size());
  tables.setIntegers("tape", writer.tape);
  tables.setIntegers("tape_roots", roots);
  tables.setNumbers("tape_constants", writer.constants);
}

void ModelBuilder::addLibrary() {
  LibraryOp library = libraryOf(system);
  auto slot = static_cast<unsigned>(numParameters);
  if (library)
    for (auto function : model.getOps<func::FuncOp>())
      function.walk([&](InvokeOp call) {
        call.setSlot(slot);
        callees.insert(call.getCalleeAttr());
      });
  tables.setCount("entry_count", callees.size());
  if (callees.empty())
    return;
  library->moveBefore(model.getBody(), model.getBody()->begin());
  library.setEntriesAttr(
      ArrayAttr::get(model.getContext(), callees.getArrayRef()));
  auto kernel = model.lookupSymbol<func::FuncOp>("derive_parameters");
  auto front = OpBuilder::atBlockBegin(&kernel.front());
  OpenCallsOp::create(front, model.getLoc(), kernel.getArguments().back(),
                      slot);
}

void dae::buildModel(ModelOp model, ExpressionBuilder &builder,
                     const IntegrationSystem &integration,
                     InitialSystem &initial, ArrayRef<Value> parameters,
                     bool withCombinedKernel) {
  ModelBuilder(builder, integration, initial, parameters, model)
      .build(withCombinedKernel);
}
