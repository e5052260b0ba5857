//===- InitialSystem.cpp - A system as algebraic rows over variables ------===//

#include "dae/Analysis/InitialSystem.h"
#include "dae/Analysis/Indicator.h"
#include "dae/Dialect/Marks.h"
#include "dae/Dialect/VariableNumbers.h"
#include "dae/Graph/SparsePattern.h"

using namespace mlir;
using namespace dae;

static dae_variable_kind kindOf(Value variable) {
  Operation *op = Derivative::of(variable).base.getDefiningOp();
  if (isa<UnknownOp>(op))
    return DAE_UNKNOWN;
  if (isa<ParameterOp>(op))
    return DAE_FREE_PARAMETER;
  if (isa<EventOp>(op))
    return DAE_RELATION;
  if (isa<HomotopyOp>(op))
    return DAE_HOMOTOPY;
  if (isa<DiscreteOp>(op))
    return DAE_DISCRETE;
  if (isa<PreOp>(op))
    return DAE_PRE;
  if (auto input = dyn_cast<InputOp>(op))
    return input.getDelayed() ? DAE_DELAYED : DAE_INPUT;
  return isa<TerminalOp>(op) ? DAE_TERMINAL : DAE_INITIAL;
}

bool dae::isRuntimeVariable(Value value) {
  Operation *op = definingOp(value);
  if (auto parameter = dyn_cast<ParameterOp>(op))
    return parameter.getFree();
  return isa<UnknownOp, DerOp, InputOp, EventOp, InitialOp, HomotopyOp,
             DiscreteOp, PreOp, TerminalOp>(op);
}

Reads Reads::of(Value expression) {
  auto isStep = [](Value value) {
    return isBoolean(value) || isa<FloorOp>(definingOp(value));
  };
  Reads reads;
  SmallVector<Value, 4> steps;
  for (Value value : subexpressions(expression, isStep)) {
    if (isStep(value))
      steps.push_back(value);
    else if (isRuntimeVariable(value))
      (!dae_is_solved_initially(kindOf(value))
           ? static_cast<SmallVectorImpl<Value> &>(reads.others)
           : reads.solvable)
          .push_back(value);
  }
  if (steps.empty())
    return reads;
  llvm::SmallDenseSet<Value, 8> listed(reads.solvable.begin(),
                                       reads.solvable.end());
  listed.insert_range(reads.others);
  for (Value value : subexpressions(steps, isRuntimeVariable)) {
    if (!isRuntimeVariable(value))
      continue;
    reads.inConditions.push_back(value);
    if (!listed.contains(value))
      reads.others.push_back(value);
  }
  return reads;
}

bool dae::mapDerivedParameters(const OpIndex &ops, Substitution &substitution) {
  bool found = false;
  // Once they are inlined, the values of a chain share most of their parts.
  ValueMap<bool> readsParameter;
  auto reads = [&](Value part) { return readsParameter.lookup(part); };
  for (ParameterOp parameter : ops.get<ParameterOp>()) {
    Value value = parameter.getValue();
    if (!value || parameter.getFree() || constantOf(value))
      continue;
    walkPostOrder(
        value, [&](Value part) { return readsParameter.contains(part); },
        expressionOperands,
        [&](Value part) {
          readsParameter.insert(
              part, isa<ParameterOp>(definingOp(part)) ||
                        llvm::any_of(expressionOperands(part), reads));
        });
    if (reads(value)) {
      substitution.map(parameter, substitution(value));
      found = true;
    }
  }
  return found;
}

InitialSystem::InitialSystem(ExpressionBuilder &builder,
                             ArrayRef<EquationOp> equations,
                             ArrayRef<Value> leading,
                             const DenseSet<Value> &states)
    : builder(builder), ops(builder.getSystem()), derived(builder),
      hasDerived(mapDerivedParameters(ops, derived)), atGuess(builder),
      states(states) {
  SystemOp system = builder.getSystem();
  for (Value variable : leading)
    addVariable(variable);
  for (Operation &op : system.getOps()) {
    if (!isa<UnknownOp, ParameterOp, InputOp, DiscreteOp>(op) ||
        !isRuntimeVariable(op.getResult(0)))
      continue;
    addVariable(op.getResult(0));
    if (isa<ParameterOp>(op))
      atGuess.map(op.getResult(0), guessFor(op.getResult(0)));
  }
  for (EquationOp equation : equations)
    addRow(equation.getResidual(), equation.getLoc());
  addUpdates();
  numEquations = rows.size();
  addConditions();
  numConditions = rows.size() - numEquations;

  SmallVector<Value> observed;
  for (Operation &op : system.getOps())
    if (isa<AssertOp, OutputOp, StateSetOp, DerivativeArrayOp, ReinitOp,
            DelayOp, DifferentiatedOp>(op))
      for (Value operand : op.getOperands())
        observed.push_back(expand(operand));
  for (Value value : subexpressions(observed, isRuntimeVariable))
    if (isRuntimeVariable(value))
      addVariable(value);
  // An indicator may read further relations, which join the list.
  for (size_t next = 0; next < variables.size(); ++next)
    if (auto event = variables[next].getDefiningOp<EventOp>())
      addRelation(event);
}

void InitialSystem::addVariable(Value variable) {
  if (!indexOf.insert(variable, static_cast<int>(variables.size())).second)
    return;
  variables.push_back(variable);
  if (auto pre = variable.getDefiningOp<PreOp>())
    addVariable(pre.getOperand());
  if (Derivative derivative = Derivative::of(variable); derivative.order > 0)
    differentiated.insert(
        builder.derivative(derivative.base, derivative.order - 1));
}

void InitialSystem::addRow(Value expression, Location location) {
  expression = expand(expression);
  Reads reads = Reads::of(expression);
  for (Value variable : llvm::concat<Value>(reads.solvable, reads.others))
    addVariable(variable);
  rows.push_back({expression, location, std::move(reads)});
}

/// An update can be solved only for what it reads during initialisation, when
/// no `when` clause is active.
void InitialSystem::addUpdates() {
  Substitution atStart(builder);
  atStart.map(builder.initial(), builder.truth(true));
  for (UpdateOp update : ops.get<UpdateOp>()) {
    updated.push_back(update.getVariable());
    addRow(builder.sub(update.getValue(), update.getVariable()),
           update.getLoc());
    Reads &reads = rows.back().reads;
    Reads initially = Reads::of(atStart(rows.back().expression));
    for (Value variable : std::exchange(reads.solvable, {})) {
      if (llvm::is_contained(initially.solvable, variable))
        reads.solvable.push_back(variable);
      else
        reads.others.push_back(variable);
    }
  }
}

void InitialSystem::addConditions() {
  for (DiscreteOp discrete : ops.get<DiscreteOp>())
    if (discrete.getFixed())
      addRow(builder.sub(builder.pre(discrete), discrete.getStart()
                                                    ? discrete.getStart()
                                                    : builder.integer(0)),
             discrete.getLoc());
  for (PreOp pre : ops.get<PreOp>())
    if (!pre.getOperand().getDefiningOp<DiscreteOp>() && !pre->use_empty())
      addRow(builder.sub(pre, pre.getOperand()), pre.getLoc());
  for (DelayOp delay : ops.get<DelayOp>())
    addRow(builder.sub(delay.getInput(), delay.getValue()), delay.getLoc());
  for (UnknownOp unknown : ops.get<UnknownOp>())
    if (unknown.getFixed())
      addRow(unknown.getStart() ? builder.sub(unknown, unknown.getStart())
                                : unknown,
             unknown.getLoc());
  for (InitialEquationOp equation : ops.get<InitialEquationOp>())
    addRow(equation.getResidual(), equation.getLoc());
}

void InitialSystem::addRelation(EventOp event) {
  Indicator indicator = Indicator::of(builder, tape, event);
  relations.push_back(
      {event, indicator.isStrict, indicator.slope, indicator.instant});
  addRow(indicator.value, event.getLoc());
  Reads &reads = rows.back().reads;
  reads.others.append(std::exchange(reads.solvable, {}));
}

Value InitialSystem::guessFor(Value variable) {
  Operation *op = variable.getDefiningOp();
  if (auto pre = dyn_cast<PreOp>(op))
    return guessFor(pre.getOperand());
  if (isa<NamedOpInterface>(op) && op->getNumOperands() == 1)
    return atGuess(expand(op->getOperand(0)));
  return builder.integer(isa<InitialOp, HomotopyOp>(op));
}

int InitialSystem::rankOf(Value variable) const {
  if (kindOf(variable) == DAE_PRE)
    return -1;
  for (DerivativeArrayOp array : ops.get<DerivativeArrayOp>()) {
    if (llvm::is_contained(array.getDetermined(), variable))
      return 7;
    if (llvm::is_contained(array.getFree(), variable))
      return DAE_RANK_OF_FREE;
    if (llvm::is_contained(array.getSlacks(), variable))
      return DAE_RANK_OF_SLACK;
  }
  auto unknown = variable.getDefiningOp<UnknownOp>();
  bool hasStart = unknown && unknown.getStart();
  bool isState = states.contains(variable);
  bool isContinuous =
      differentiated.contains(variable) || (unknown && unknown.getContinuous());
  if (unknown && unknown.getStateSelect() < StateSelect::Default &&
      (isState || isContinuous))
    return 5;
  if (isState || isContinuous)
    return (hasStart ? 0 : unknown ? 2 : 4) + !isState;
  return kindOf(variable) == DAE_FREE_PARAMETER ? 6 : 7;
}

void InitialSystem::addVariableTables(TableBuilder &tables,
                                      function_ref<double(Value)> valueOf) {
  std::vector<std::string> names;
  std::vector<std::string> sources;
  VariableNumbers numbers;
  for (Value variable : variables) {
    Derivative derivative = Derivative::of(variable);
    Operation *base = derivative.base.getDefiningOp();
    auto mark = base->getAttrOfType<StringAttr>(nameMark);
    names.push_back(isa<NamedOpInterface, PreOp>(base) ? derivative.name()
                    : mark ? mark.str()
                           : base->getName().stripDialect().str());
    sources.push_back(sourceOf(derivative.base.getLoc()));
    numbers.add(kindOf(variable), rankOf(variable),
                valueOf(guessFor(variable)));
    auto number = [](FloatAttr attribute, double otherwise) {
      return attribute ? attribute.getValueAsDouble() : otherwise;
    };
    if (auto ofBase = derivative.base.getDefiningOp<UnknownOp>())
      numbers.nominals.back() = number(ofBase.getNominalAttr(), 1);
    if (auto unknown = variable.getDefiningOp<UnknownOp>()) {
      numbers.hasNominal.back() = unknown.getNominal().has_value();
      numbers.bound(number(unknown.getMinAttr(), -INFINITY),
                    number(unknown.getMaxAttr(), INFINITY),
                    static_cast<bool>(unknown.getStart()));
    }
  }
  tables.setStrings("variable_names", names);
  tables.setStrings("variable_sources", sources);
  numbers.writeTo(tables);
}

void InitialSystem::addTables(TableBuilder &tables,
                              function_ref<double(Value)> valueOf) {
  addVariableTables(tables, valueOf);
  SparsePattern reads;
  for (const Row &row : rows) {
    for (Value variable :
         llvm::concat<const Value>(row.reads.solvable, row.reads.others))
      reads.addEntry(indexOf.at(variable));
    reads.finishRow();
  }
  tables.setCount("equation_count", numEquations);
  tables.setCount("condition_count", numConditions);
  tables.setStrings("row_sources",
                    llvm::map_to_vector(rows, [](const Row &row) {
                      return sourceOf(row.location);
                    }));
  tables.setIntegers("row_starts", reads.rowStarts());
  tables.setIntegers("row_variables", reads.entryColumns());
  tables.setIntegers("row_partials",
                     llvm::map_to_vector(rows, [](const Row &row) {
                       return static_cast<int>(row.reads.solvable.size());
                     }));

  auto setIndices = [&](StringRef field, ArrayRef<Value> values) {
    tables.setIntegers(field, llvm::map_to_vector(values, [&](Value value) {
                         return indexOf.at(value);
                       }));
  };
  tables.setCount("update_count", updated.size());
  setIndices("update_variables", updated);
  auto pres = llvm::filter_to_vector(
      variables, [](Value value) { return kindOf(value) == DAE_PRE; });
  tables.setCount("pre_count", pres.size());
  setIndices("pre_variables", pres);
  setIndices("pre_operands", llvm::map_to_vector(pres, [](Value pre) {
               return pre.getDefiningOp()->getOperand(0);
             }));

  auto setForRelations = [&](StringRef field,
                             function_ref<int(const Relation &)> get) {
    tables.setIntegers(field, llvm::map_to_vector(relations, get));
  };
  tables.setCount("relation_count", relations.size());
  setForRelations("relation_variables", [&](const Relation &relation) {
    return indexOf.at(relation.event);
  });
  setForRelations("relation_strict",
                  [](const Relation &relation) { return relation.isStrict; });
  setForRelations("relation_slopes",
                  [](const Relation &relation) { return relation.slope; });
}
