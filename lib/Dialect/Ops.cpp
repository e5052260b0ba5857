//===- Ops.cpp - Builders, verifiers and queries of the dae ops -----------===//

#include "dae/Dialect/Ops.h"
#include "dae/Dialect/DummyWeight.h"

using namespace mlir;
using namespace dae;

std::optional<Opcode> dae::opcodeOf(Value value) {
  // The commonest ops are spared the search for their interface.
  Operation *op = definingOp(value);
  if (isa<MulOp>(op))
    return Opcode::Mul;
  if (isa<AddOp, SubOp>(op))
    return isa<AddOp>(op) ? Opcode::Add : Opcode::Sub;
  if (auto expression = dyn_cast<ExpressionOpInterface>(op))
    return expression.getOpcode();
  return std::nullopt;
}

double dae::dummyWeight(UnknownOp unknown) {
  FloatAttr nominal = unknown.getNominalAttr();
  return dummyWeight(unknown.getStateSelect(),
                     nominal ? nominal.getValueAsDouble() : 1);
}

bool dae::isVaryingLeaf(Operation *op) {
  return isa<UnknownOp, InputOp, DiscreteOp, TimeOp, InitialOp, TerminalOp,
             HomotopyOp>(op);
}

Derivative Derivative::of(Value value) {
  Derivative result{value};
  while (auto der = dyn_cast<DerOp>(definingOp(result.base)))
    result = {der.getOperand(),
              result.order + static_cast<int>(der.getOrder())};
  return result;
}

std::string Derivative::name() const {
  if (auto pre = base.getDefiningOp<PreOp>())
    return "pre(" + of(pre.getOperand()).name() + ")";
  auto named = base.getDefiningOp<NamedOpInterface>();
  std::string text;
  for (int k = 0; k < order; ++k)
    text += "der(";
  text += named ? named.getNameAttr().getValue() : "...";
  return text.append(order, ')');
}

void SystemOp::build(OpBuilder &builder, OperationState &state,
                     StringRef name) {
  auto &properties = state.getOrAddProperties<Properties>();
  properties.sym_name = builder.getStringAttr(name);
  properties.version = builder.getI32IntegerAttr(formatVersion);
  state.addRegion()->emplaceBlock();
}

static bool isPositive(FloatAttr attribute) {
  return !attribute ||
         (attribute.getValueAsDouble() > 0 && attribute.getValue().isFinite());
}

LogicalResult SystemOp::verify() {
  if (getVersion() < 1 || getVersion() > formatVersion)
    return emitError() << "this is format version " << getVersion()
                       << ", but this release reads up to version "
                       << formatVersion;
  if (!isPositive(getIntervalAttr()) || !isPositive(getToleranceAttr()))
    return emitError("the interval and the tolerance must be positive");
  return success();
}

/// A parameter's value and a start value must not change with time.
static LogicalResult verifyTimeInvariance(Block &body) {
  DenseSet<Value> varying;
  for (Operation &op : body) {
    if (op.getNumResults() == 0)
      continue;
    bool usesVarying = llvm::any_of(
        op.getOperands(), [&](Value v) { return varying.contains(v); });
    if (auto named = dyn_cast<NamedOpInterface>(op); named && usesVarying)
      return emitError(op.getLoc())
             << (isa<ParameterOp>(op) ? "the value" : "the start value")
             << " of '" << named.getNameAttr().getValue()
             << "' changes with time";
    if (usesVarying || isVaryingLeaf(&op))
      varying.insert(op.getResult(0));
  }
  return success();
}

LogicalResult SystemOp::verifyRegions() {
  DenseMap<StringAttr, Operation *> declarations;
  DenseMap<StringAttr, Operation *> outputs;
  DenseSet<Value> candidates;
  for (Operation &op : *getBody()) {
    if (op.getDialect() != getOperation()->getDialect() ||
        isa<SystemOp, ModelOp>(op))
      return op.emitOpError("cannot be part of a system of equations");
    auto addCandidate = [&](Value candidate) {
      return candidates.insert(candidate).second;
    };
    auto set = dyn_cast<StateSetOp>(op);
    auto array = dyn_cast<DerivativeArrayOp>(op);
    if ((set && !llvm::all_of(set.getCandidates(), addCandidate)) ||
        (array && !llvm::all_of(array.getMembers(), addCandidate)))
      return op.emitOpError("lists a candidate that is already listed");
    auto named = dyn_cast<NamedOpInterface>(op);
    if (!named)
      continue;
    auto [first, isNew] = (isa<OutputOp>(op) ? outputs : declarations)
                              .try_emplace(named.getNameAttr(), &op);
    if (!isNew) {
      InFlightDiagnostic error = mlir::emitError(op.getLoc());
      error << "'" << named.getNameAttr().getValue() << "' is declared twice";
      error.attachNote(first->second->getLoc()) << "first declared here";
      return error;
    }
  }
  if (!getOps<DerOp>().empty() && failed(verifyDifferential(*this)))
    return failure();
  return verifyTimeInvariance(*getBody());
}

LogicalResult UnknownOp::verify() {
  if (!isPositive(getNominalAttr()))
    return emitOpError("needs a positive nominal value");
  return success();
}

template <typename Statement>
static long countDefinitions(Value variable) {
  return llvm::count_if(variable.getUses(), [](OpOperand &use) {
    return isa<Statement>(use.getOwner()) && use.getOperandNumber() == 0;
  });
}

LogicalResult InputOp::verify() {
  if (getDelayed() && countDefinitions<DelayOp>(getResult()) != 1)
    return emitOpError("needs exactly one 'dae.delay'");
  return success();
}

LogicalResult DiscreteOp::verify() {
  if (countDefinitions<UpdateOp>(getResult()) != 1)
    return emitOpError("needs exactly one 'dae.update'");
  return success();
}

LogicalResult UpdateOp::verify() {
  if (!getVariable().getDefiningOp<DiscreteOp>())
    return emitOpError("needs a discrete variable");
  return success();
}

LogicalResult DelayOp::verify() {
  if (auto input = getInput().getDefiningOp<InputOp>();
      !input || !input.getDelayed())
    return emitOpError("needs a delayed input");
  return success();
}

LogicalResult PreOp::verify() {
  if (!isa_and_present<UnknownOp, InputOp, DiscreteOp>(
          getOperand().getDefiningOp()))
    return emitOpError("needs a variable");
  return success();
}

LogicalResult PreviousOp::verify() {
  if (!isa_and_present<UnknownOp, InputOp>(getOperand().getDefiningOp()))
    return emitOpError("needs an unknown or an input");
  return success();
}

std::pair<double, double> dae::intervalOf(SystemOp system) {
  FloatAttr start = system.getStartTimeAttr();
  FloatAttr stop = system.getStopTimeAttr();
  double begin = start ? start.getValueAsDouble() : 0;
  return {begin, stop ? stop.getValueAsDouble() : begin + 1};
}

LogicalResult dae::verifyDifferential(SystemOp system) {
  auto shifts = system.getOps<PreviousOp>();
  if (shifts.empty())
    return success();
  return emitError(
      (*shifts.begin()).getLoc(),
      "'previous' makes this a difference equation, whose determinant can be "
      "analysed, but which cannot be reduced or mixed with 'der'");
}

LogicalResult EventOp::verify() {
  Operation *relation = getOperand().getDefiningOp();
  if (!isa_and_present<LessOp, LessEqualOp, TruthOp>(relation))
    return emitOpError("needs the result of 'dae.lt' or 'dae.le'");
  return success();
}

LogicalResult AssertOp::verify() {
  size_t placeholders = 0;
  StringRef rest = getMessage();
  while (!(rest = rest.drop_until([](char c) { return c == '%'; })).empty()) {
    if (rest.consume_front("%g") || rest.consume_front("%s"))
      ++placeholders;
    else if (!rest.consume_front("%%"))
      return emitOpError("has a '%' that starts neither '%g' nor '%%'");
  }
  if (placeholders != getValues().size())
    return emitOpError("needs one value for each '%g' in its message");
  return success();
}

SmallVector<Value> DerivativeArrayOp::getMembers() {
  SmallVector<Value> members(getCandidates());
  for (OperandRange group : {getDetermined(), getFree(), getSlacks()})
    llvm::append_range(members, group);
  return members;
}

LogicalResult DerivativeArrayOp::verify() {
  if (getRates().size() != getCandidates().size())
    return emitOpError("needs one rate for each candidate");
  SmallVector<Value> members = getMembers();
  if (members.empty() || !llvm::all_of(members, [](Value v) {
        return v.getDefiningOp<UnknownOp>();
      }))
    return emitOpError("needs unknowns as its members");
  if (getScales().size() != members.size() ||
      !llvm::all_of(getScales(), [](double scale) {
        return scale > 0 && std::isfinite(scale);
      }))
    return emitOpError("needs a positive scale for each member");
  return success();
}

LogicalResult StateSetOp::verify() {
  int size = static_cast<int>(getCandidates().size());
  ArrayRef<int> rows = getRows();
  if (getRates().size() != getCandidates().size())
    return emitOpError("needs one rate for each candidate");
  if (!llvm::all_of(getCandidates(),
                    [](Value v) { return v.getDefiningOp<UnknownOp>(); }))
    return emitOpError("needs unknowns as candidates");
  if (rows.empty() || rows.size() != getEntries().size() ||
      rows.size() != getColumns().size())
    return emitOpError("needs entries, with a row and a column for each");
  if (!llvm::is_sorted(rows) || rows.front() < 0 || rows.back() >= size ||
      llvm::any_of(getColumns(), [&](int j) { return j < 0 || j >= size; }))
    return emitOpError(
        "needs ascending rows, and positions within the candidates");
  return success();
}
