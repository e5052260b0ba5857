//===- ConvertDaeToStandard.cpp - Lowers a system to a model --------------===//

#include "IntegrationSystem.h"
#include "Kernels.h"

#include "dae/Conversion/Passes.h"
#include "dae/Dialect/Formula.h"
#include "dae/Dialect/TermSize.h"
#include "dae/Graph/SparsePattern.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

namespace dae {
#define GEN_PASS_DEF_CONVERTDAETOSTANDARDPASS
#include "dae/Conversion/Passes.h.inc"
} // namespace dae

using namespace mlir;
using namespace dae;

namespace {
/// Each method fills in one group of the fields of `dae_model`.
class ModelBuilder {
public:
  ModelBuilder(ExpressionBuilder &builder, const OpIndex &ops,
               const IntegrationSystem &integration, InitialSystem &initial,
               ArrayRef<Value> parameters, ModuleOp module)
      : system(builder.getSystem()), ops(ops), builder(builder),
        integration(integration), initial(initial),
        storage(builder, initial, parameters), numParameters(parameters.size()),
        tables(module.getContext()), module(module) {}

  void build() {
    addExperiment();
    addIntegration();
    addStateChoice();
    addInitialization();
    addEvents();
    addReinits();
    addDelays();
    addDifferentiated();
    addAssertions();
    addOutputs();
    // Last, since the other kernels add to the parameters.
    addParameters();
    module->setAttr(modelAttributeName, tables.finish());
  }

private:
  void addKernel(StringRef name, ArrayRef<Result> results) {
    buildKernel(module, name, results,
                [&](Value value) { return storage.slotOf(value); });
  }
  template <typename Get>
  void setForLinks(StringRef field, Get get) {
    tables.setIntegers(field, llvm::to_vector_of<int>(
                                  llvm::map_range(integration.links, get)));
  }

  void addExperiment();
  void addIntegration();
  void addStateChoice();
  void addInitialization();
  void addEvents();
  void addReinits();
  void addDelays();
  void addDifferentiated();
  void addAssertions();
  void addOutputs();
  void addParameters();

  SystemOp system;
  const OpIndex &ops;
  ExpressionBuilder &builder;
  const IntegrationSystem &integration;
  InitialSystem &initial;
  Storage storage;
  size_t numParameters;
  TableBuilder tables;
  ModuleOp module;
};
} // namespace

void ModelBuilder::addExperiment() {
  auto number = [](FloatAttr attribute, double otherwise) {
    return attribute ? attribute.getValueAsDouble() : otherwise;
  };
  auto [start, stop] = intervalOf(system);
  tables.setCount("abi_version", DAE_ABI_VERSION);
  tables.set("name", system.getSymNameAttr());
  tables.setNumber("start_time", start);
  tables.setNumber("stop_time", stop);
  tables.setNumber("interval", number(system.getIntervalAttr(),
                                      stop > start ? (stop - start) / 500 : 1));
  tables.setNumber("tolerance", number(system.getToleranceAttr(), 1e-6));
}

void ModelBuilder::addIntegration() {
  int numUnknowns = static_cast<int>(integration.unknowns.size());
  SmallVector<Value> rows = integration.constraints;
  for (const IntegrationSystem::Link &link : integration.links)
    rows.push_back(link.rate);

  GradientBuilder gradient(builder, [&](Value value) {
    return initial.indexOf.lookup(value, numUnknowns) < numUnknowns;
  });
  SmallVector<Result> eliminated;
  for (auto [variable, formula] : integration.eliminated) {
    gradient.share(formula);
    eliminated.push_back({initial.indexOf.at(variable), formula});
  }
  SparsePattern pattern(numUnknowns);
  SmallVector<Result> entries;
  for (Value row : rows) {
    Gradient partials = gradient(row);
    llvm::sort(partials, [&](Partial a, Partial b) {
      return initial.indexOf.at(a.variable) < initial.indexOf.at(b.variable);
    });
    for (auto [variable, derivative] : partials) {
      entries.push_back(
          {pattern.numEntries(), derivative,
           /*joinsPrevious=*/variable != partials.front().variable});
      pattern.addEntry(initial.indexOf.at(variable));
    }
    pattern.finishRow();
  }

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
            return dummyWeight(link.state.getDefiningOp<UnknownOp>());
          }));
  addKernel("pivots", inOrder(entries));
}

void ModelBuilder::addInitialization() {
  initial.addTables(tables, [&](Value guess) {
    return storage.knownValue(guess).value_or(0);
  });
  SmallVector<Result> guesses;
  for (auto [index, variable] : llvm::enumerate(initial.variables))
    if (Value guess = initial.guessFor(variable); !constantOf(guess))
      guesses.push_back({static_cast<int>(index), guess});
  addKernel("guess", guesses);
  buildRowShapes(module, builder, initial, storage, tables);
}

void ModelBuilder::addEvents() {
  SmallVector<Value> indicators;
  SmallVector<Value> instants;
  for (auto [relation, row] : llvm::zip_equal(
           initial.relations,
           ArrayRef(initial.rows).take_back(initial.relations.size()))) {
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
  SmallVector<Value> results;
  for (DifferentiatedOp mark : ops.get<DifferentiatedOp>()) {
    texts.push_back(abbreviate(mark.getValue()));
    sources.push_back(sourceOf(mark.getLoc()));
    results.append({mark.getValue(), buildTermSize(builder, mark.getValue())});
  }
  tables.setCount("differentiated_count", texts.size());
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

void ModelBuilder::addParameters() {
  SmallVector<std::string> names;
  SmallVector<double> values;
  SmallVector<int> pinned;
  for (Value value : storage.parameterSlots().take_front(numParameters)) {
    auto parameter = value.getDefiningOp<ParameterOp>();
    names.push_back(parameter.getName().str());
    values.push_back(storage.knownValue(value).value_or(0));
    pinned.push_back(parameter.getPinned());
  }
  tables.setCount("parameter_count", numParameters);
  tables.setCount("parameter_size", storage.parameterSlots().size());
  tables.setStrings("parameter_names", names);
  tables.setNumbers("parameter_values", values);
  tables.setIntegers("parameter_pinned", pinned);
  buildKernel(
      module, "derive_parameters",
      ArrayRef(inOrder(storage.parameterSlots())).drop_front(numParameters),
      [&](Value value) { return storage.givenSlotOf(value); });
}

/// Puts the definitions of derived parameters in their place, and returns the
/// parameters that the user may set.
static FailureOr<SmallVector<Value>>
inlineDerivedParameters(ExpressionBuilder &builder, const OpIndex &ops) {
  Substitution expand(builder);
  if (mapDerivedParameters(ops, expand))
    expand.applyToSystem();
  SmallVector<Value> parameters;
  for (ParameterOp parameter : ops.get<ParameterOp>()) {
    if (parameter.getFree() || expand(parameter) != parameter)
      continue;
    if (parameter.getValue())
      parameters.push_back(parameter);
    else if (!parameter->use_empty())
      return emitError(parameter.getLoc())
             << "the parameter '" << parameter.getName()
             << "' has no value; give it one in the model or with --set";
  }
  return parameters;
}

/// A jump is noticed at an event, so each relation that decides on a branch of
/// a differentiated expression raises one, even under `noEvent`.
static void watchForJumps(ExpressionBuilder &builder, const OpIndex &ops) {
  auto marks = ops.get<DifferentiatedOp>();
  auto isHeld = [&](Value part) { return !builder.isContinuous(part); };
  Substitution watched(builder);
  for (Value part :
       subexpressions(llvm::map_to_vector(marks,
                                          [](DifferentiatedOp mark) -> Value {
                                            return mark.getValue();
                                          }),
                      isHeld)) {
    auto select = part.getDefiningOp<SelectOp>();
    builder.setLocation(part.getLoc());
    if (isHeld(part))
      watched.map(part, part);
    else if (select && isJoined(select))
      watched.map(part, builder.select(select.getCondition(),
                                       watched(select.getOnTrue()),
                                       watched(select.getOnFalse())));
    else if (isa<LessOp, LessEqualOp>(part.getDefiningOp()))
      watched.map(part, builder.apply(Opcode::Event, part));
  }
  for (DifferentiatedOp mark : marks)
    mark.getValueMutable().set(watched(mark.getValue()));
}

static LogicalResult verifyHybrid(const OpIndex &ops,
                                  const DenseSet<Value> &states) {
  for (ReinitOp reinit : ops.get<ReinitOp>())
    if (!states.contains(reinit.getState()))
      return emitError(
          reinit.getLoc(),
          "'reinit' needs a state, but the equations determine this variable");
  for (DerOp der : ops.get<DerOp>())
    if (auto input = der.getOperand().getDefiningOp<InputOp>();
        input && input.getDelayed() && !der->use_empty())
      return emitError(
          input.getLoc(),
          "the model needs a derivative of this delay, which is not supported");
  return success();
}

static LogicalResult lower(SystemOp system) {
  if (failed(verifyDifferential(system)))
    return failure();
  expandDerivatives(system);
  ExpressionBuilder builder(system);
  materializeOutputs(builder);
  OpIndex ops(system);
  watchForJumps(builder, ops);
  FailureOr<SmallVector<Value>> parameters =
      inlineDerivedParameters(builder, ops);
  if (failed(parameters))
    return failure();
  FailureOr<IntegrationSystem> integration = IntegrationSystem::build(builder);
  if (failed(integration))
    return failure();
  DenseSet<Value> states;
  for (const IntegrationSystem::Link &link : integration->links)
    states.insert(link.state);
  if (failed(verifyHybrid(ops, states)))
    return failure();
  InitialSystem initial(builder, integration->equations, integration->unknowns,
                        states);
  size_t numUnknowns = llvm::count_if(initial.variables, [](Value value) {
    return Derivative::of(value).isOfUnknown();
  });
  if (numUnknowns !=
      integration->unknowns.size() + integration->eliminated.size())
    return emitError(system.getLoc(),
                     "cannot lower a derivative that no equation determines; "
                     "run dae-dummy-derivatives first");

  OpBuilder outer(system);
  auto module = ModuleOp::create(outer, system.getLoc(), system.getSymName());
  // Again, for the assertions that have been added.
  ops = OpIndex(system);
  ModelBuilder(builder, ops, *integration, initial, *parameters, module)
      .build();
  system.erase();
  return success();
}

namespace {
struct ConvertDaeToStandard
    : dae::impl::ConvertDaeToStandardPassBase<ConvertDaeToStandard> {
  void runOnOperation() override {
    for (SystemOp system : llvm::to_vector(getOperation().getOps<SystemOp>()))
      if (failed(lower(system)))
        signalPassFailure();
  }
};
} // namespace
