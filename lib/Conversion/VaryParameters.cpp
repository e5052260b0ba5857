//===- VaryParameters.cpp - Prepares a system for sensitivities -----------===//

#include "Conditions.h"
#include "Jumps.h"

#include "dae/Analysis/InitialSystem.h"
#include "dae/Conversion/Passes.h"
#include "dae/Dialect/Calls/Tangents.h"
#include "dae/Dialect/Marks.h"
#include "dae/Dialect/SystemEditor.h"
#include "dae/Runtime/Sensitivity/Auxiliary.h"
#include "dae/Support/Spelling.h"

namespace dae {
#define GEN_PASS_DEF_VARYPARAMETERSPASS
#include "dae/Conversion/Passes.h.inc"
} // namespace dae

using namespace mlir;
using namespace dae;
using runtime::Auxiliary;

namespace {
class Variation {
public:
  explicit Variation(SystemOp system)
      : system(system), builder(system), vary(builder) {}

  LogicalResult run(ArrayRef<std::string> names, bool followsEvents);

private:
  SmallVector<Operation *> statements() const;
  bool movesWithVaried(Value value) const;
  ParameterOp addFree(Auxiliary role, StringRef subject, Value value);
  LogicalResult addVaried(StringRef name, Substitution &derived);
  void spareZeroBases();
  void addDrifts();
  void addHeldOffsets();
  LogicalResult moveStarts();
  LogicalResult verifyCalls();

  SystemOp system;
  ExpressionBuilder builder;
  Substitution vary;
  /// The user's, in order and by name.
  SmallVector<NamedOpInterface> declarations;
  llvm::StringMap<Operation *> declared;
  DenseSet<Value> varied;
};
} // namespace

SmallVector<Operation *> Variation::statements() const {
  SmallVector<Operation *> found;
  for (Operation &op : *SystemOp(system).getBody())
    if (op.getNumResults() == 0)
      found.push_back(&op);
  return found;
}

bool Variation::movesWithVaried(Value value) const {
  return llvm::any_of(subexpressions(value),
                      [&](Value part) { return varied.contains(part); });
}

ParameterOp Variation::addFree(Auxiliary role, StringRef subject, Value value) {
  auto parameter = builder.create<ParameterOp>(nameOf(role, subject));
  parameter.setFree(true);
  builder.create<InitialEquationOp>(builder.sub(parameter, value));
  return parameter;
}

static Value addUnknown(ExpressionBuilder &builder, Auxiliary role,
                        StringRef subject, Value value) {
  Value unknown = builder.create<UnknownOp>(nameOf(role, subject));
  builder.create<EquationOp>(builder.sub(unknown, value));
  return unknown;
}

static void markVaried(Operation *parameter) {
  parameter->setAttr(variedMark, UnitAttr::get(parameter->getContext()));
}

LogicalResult Variation::addVaried(StringRef name, Substitution &derived) {
  Operation *op = declared.lookup(name);
  auto parameter = dyn_cast_if_present<ParameterOp>(op);
  if (!isa_and_present<ParameterOp, InputOp>(op))
    return emitError(system.getLoc())
           << "a sensitivity needs a parameter, an input or a start value such "
              "as 'x.start', and '"
           << name << "' is none"
           << (op ? ""
                  : suggestSpelling(name, llvm::to_vector(declared.keys())));
  StringRef fault =
      !parameter                               ? ""
      : parameter.getKind() != ValueKind::Real ? "it is no Real"
      : parameter.getPinned()
          ? "it is pinned, since the model's structure relies on its value"
      : parameter.getFree() || !parameter.getValue() ||
              derived(parameter) != parameter
          ? "it has no value of its own"
          : "";
  if (!fault.empty())
    return emitError(op->getLoc())
           << "there is no sensitivity to '" << name << "': " << fault;
  if (op->removeAttr(computedStartMark))
    parameter.setPinned(true);
  builder.setLocation(op->getLoc());
  Value value = parameter ? parameter : builder.integer(0);
  ParameterOp free = addFree(Auxiliary::Varied, name, value);
  free.getValueMutable().assign(value);
  markVaried(free);
  varied.insert(free);
  vary.map(op->getResult(0),
           parameter ? free : builder.add(op->getResult(0), free));
  return success();
}

/// The slope of a power by its exponent is zero where the base is, but its
/// formula has a logarithm.
void Variation::spareZeroBases() {
  for (PowOp power : llvm::to_vector(system.getOps<PowOp>())) {
    if (!movesWithVaried(vary(power.getRhs())))
      continue;
    builder.setLocation(power.getLoc());
    Value base = vary(power.getLhs());
    vary.map(power, builder.select(
                        builder.apply(Opcode::Equal, base, builder.integer(0)),
                        builder.apply(Opcode::Pow, base, power.getRhs()),
                        vary(power)));
  }
}

/// Rows have no partial derivatives by the time or by inputs, but the rates of
/// the variables at an event need them.
void Variation::addDrifts() {
  OpIndex ops(system);
  builder.setLocation(system.getLoc());
  auto addTo = [&](Value value, Auxiliary role, StringRef subject) {
    vary.map(value, builder.add(vary(value),
                                addFree(role, subject, builder.integer(0))));
  };
  addTo(builder.time(), Auxiliary::Shift, "");
  for (Value value :
       llvm::concat<Value>(llvm::to_vector_of<Value>(ops.get<InputOp>()),
                           llvm::to_vector_of<Value>(ops.get<DerOp>())))
    if (Derivative derivative = Derivative::of(value);
        !derivative.isOfUnknown())
      addTo(value, Auxiliary::Drift, derivative.name());
}

/// What the equations read and the integrator does not find needs a column in
/// the Jacobian too. A discrete variable cannot be a state, so it gets an
/// offset.
void Variation::addHeldOffsets() {
  auto equations = llvm::to_vector(system.getOps<EquationOp>());
  auto residuals = llvm::map_to_vector(
      equations, [](EquationOp op) -> Value { return op.getResidual(); });
  Substitution offset = Substitution::withinBranches(builder, residuals);
  for (Value part : subexpressions(residuals, isBoolean)) {
    auto pre = part.getDefiningOp<PreOp>();
    auto discrete = (pre ? pre.getOperand() : part).getDefiningOp<DiscreteOp>();
    auto parameter = part.getDefiningOp<ParameterOp>();
    builder.setLocation(part.getLoc());
    if (parameter && parameter.getFree() &&
        declared.contains(parameter.getName())) {
      markVaried(parameter);
    } else if (discrete && discrete.getKind() == ValueKind::Real) {
      ParameterOp held = addFree(Auxiliary::Held, Derivative::of(part).name(),
                                 builder.integer(0));
      markVaried(held);
      offset.map(part, builder.add(part, held));
    }
  }
  for (EquationOp equation : equations)
    equation.getResidualMutable().set(offset(equation.getResidual()));
}

/// A start value is only a guess from now on. As a condition it follows those
/// of the varied parameters, which so are never the ones left over.
LogicalResult Variation::moveStarts() {
  for (NamedOpInterface named : declarations) {
    Operation *op = named;
    Value variable = op->getResult(0);
    if (!isRuntimeVariable(variable))
      continue;
    builder.setLocation(op->getLoc());
    Value start =
        op->getNumOperands() > 0 ? vary(op->getOperand(0)) : builder.integer(0);
    auto unknown = dyn_cast<UnknownOp>(op);
    auto discrete = dyn_cast<DiscreteOp>(op);
    if (unknown && unknown.getFixed()) {
      unknown.setFixed(false);
      builder.create<InitialEquationOp>(builder.sub(variable, start));
    } else if (!movesWithVaried(start)) {
      continue;
    } else if (discrete && discrete.getFixed()) {
      discrete.setFixed(false);
      builder.create<InitialEquationOp>(
          builder.sub(builder.pre(variable), start));
    } else if (isa<InputOp>(op)) {
      return emitError(
          op->getLoc(),
          "sensitivities cannot follow the start value of an input");
    } else {
      addFree(Auxiliary::Guess, named.getNameAttr(), start);
    }
  }
  return success();
}

LogicalResult Variation::verifyCalls() {
  SmallVector<Value> read;
  for (Operation *statement : statements())
    llvm::append_range(read, statement->getOperands());
  SmallVector<CallOp> partials;
  for (Value part : subexpressions(read)) {
    auto call = part.getDefiningOp<CallOp>();
    if (!call)
      continue;
    for (auto [k, argument] : llvm::enumerate(call.getArguments())) {
      // Result zero only tells of a failure.
      if (call.getPosition() == 0 ||
          !(movesWithVaried(argument) || (builder.isContinuous(argument) &&
                                          !argument.getDefiningOp<FloorOp>())))
        continue;
      if (isIgnored(call, k))
        return emitError(call.getLoc(), "this function has no derivative by an "
                                        "argument that a sensitivity needs");
      if (auto partial = builder.partial(call, k).getDefiningOp<CallOp>())
        partials.push_back(partial);
    }
  }
  warnOfIterations(system, partials);
  return success();
}

static void addEventVariables(ExpressionBuilder &builder) {
  SystemOp system = builder.getSystem();
  OpIndex ops(system);
  for (auto [k, event] : llvm::enumerate(ops.get<EventOp>())) {
    Operation *relation = event.getOperand().getDefiningOp();
    if (!isa<LessOp, LessEqualOp>(relation))
      continue;
    builder.setLocation(event.getLoc());
    event->setAttr(nameMark, StringAttr::get(system.getContext(),
                                             nameOf(Auxiliary::Relation,
                                                    std::to_string(k))));
    addUnknown(builder, Auxiliary::Indicator, std::to_string(k),
               builder.sub(relation->getOperand(0), relation->getOperand(1)));
  }
  for (UpdateOp update : ops.get<UpdateOp>()) {
    builder.setLocation(update.getLoc());
    if (auto discrete = update.getVariable().getDefiningOp<DiscreteOp>();
        discrete.getKind() == ValueKind::Real)
      addUnknown(builder, Auxiliary::Update, discrete.getName(),
                 update.getValue());
  }
  for (auto [k, reinit] : llvm::enumerate(ops.get<ReinitOp>())) {
    builder.setLocation(reinit.getLoc());
    addUnknown(builder, Auxiliary::Reinit, std::to_string(k),
               builder.select(reinit.getCondition(), reinit.getValue(),
                              builder.integer(0)));
  }
}

LogicalResult Variation::run(ArrayRef<std::string> names, bool followsEvents) {
  materializeOutputs(builder);
  OpIndex ops(system);
  if (auto delays = ops.get<DelayOp>(); !delays.empty())
    return emitError(
        (*delays.begin()).getLoc(),
        "a model with a delay has neither sensitivities nor a linearisation");
  for (NamedOpInterface named : system.getOps<NamedOpInterface>()) {
    if (isa<OutputOp>(named))
      continue;
    declarations.push_back(named);
    if (named.getNameAttr().getValue().starts_with("#"))
      return emitError(named.getLoc(),
                       "sensitivities need the names that start with '#'");
    declared[named.getNameAttr().getValue()] = named;
  }
  shareEvents(builder, ops);
  Substitution derived(builder);
  mapDerivedParameters(ops, derived);
  SmallVector<Operation *> own = statements();
  for (StringRef name : names)
    if (failed(addVaried(name, derived)))
      return failure();
  derived.applyToSystem();
  if (followsEvents && failed(raiseEventsAtJumps(builder)))
    return failure();
  if (followsEvents && !system.getOps<EventOp>().empty())
    addDrifts();
  if (followsEvents)
    addHeldOffsets();
  spareZeroBases();
  for (Operation *statement : own)
    for (OpOperand &operand : statement->getOpOperands())
      operand.set(vary(operand.get()));
  if (failed(moveStarts()))
    return failure();
  for (Operation *statement : own)
    if (isa<InitialEquationOp>(statement))
      statement->moveBefore(system.getBody(), system.getBody()->end());
  for (auto [k, output] : llvm::enumerate(ops.get<OutputOp>())) {
    builder.setLocation(output.getLoc());
    if (!isRuntimeVariable(output.getValue()))
      output.getValueMutable().set(addUnknown(
          builder, Auxiliary::Output, std::to_string(k), output.getValue()));
  }
  LogicalResult result = verifyCalls();
  tidy(system);
  return result;
}

namespace {
struct VaryParameters : dae::impl::VaryParametersPassBase<VaryParameters> {
  using Base::Base;

  void runOnOperation() override {
    if (failed(Variation(getOperation()).run(llvm::to_vector(names), events)))
      return signalPassFailure();
    if (events) {
      ExpressionBuilder builder(getOperation());
      addEventVariables(builder);
      tidy(getOperation());
    }
  }
};
} // namespace
