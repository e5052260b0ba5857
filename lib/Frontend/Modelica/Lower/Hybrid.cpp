//===- Hybrid.cpp - Events as discrete variables --------------------------===//

#include "Hybrid.h"

#include "dae/Dialect/SystemEditor.h"
#include "dae/Dialect/Traversal.h"

using namespace dae;
using namespace dae::modelica;

template <typename OpType>
OpType Hybrid::addVariable(StringRef stem) {
  std::string name;
  do
    name = (stem + "#" + llvm::Twine(++lastNumber)).str();
  while (scope.findSymbol(name));
  auto variable = builder.create<OpType>(name);
  hidden.insert(variable);
  return variable;
}

Value Hybrid::addDiscrete(StringRef stem, ValueKind kind) {
  auto variable = addVariable<DiscreteOp>(stem);
  variable.setKind(kind);
  updated.insert(variable);
  return variable;
}

Value Hybrid::addUnknown(StringRef stem) {
  return addVariable<UnknownOp>(stem);
}

/// The Boolean variable, its `pre`, or the free parameter that `condition`
/// tests; or null.
static Value variableOf(Value condition) {
  auto test = condition.getDefiningOp<LessOp>();
  if (!test || !isLiteralZero(test.getLhs()))
    return {};
  if (auto parameter = test.getRhs().getDefiningOp<ParameterOp>())
    return parameter.getFree() && parameter.getKind() == ValueKind::Boolean
               ? test.getRhs()
               : Value();
  auto pre = test.getRhs().getDefiningOp<PreOp>();
  auto discrete =
      (pre ? pre.getOperand() : test.getRhs()).getDefiningOp<DiscreteOp>();
  return discrete && discrete.getKind() == ValueKind::Boolean ? test.getRhs()
                                                              : Value();
}

Value Hybrid::toNumber(Value condition) {
  // These two stay linear, so that an equation can be solved for the variable.
  if (Value variable = variableOf(condition))
    return variable;
  if (auto negation = condition.getDefiningOp<NotOp>())
    if (Value variable = variableOf(negation.getOperand()))
      return builder.sub(builder.integer(1), variable);
  return builder.select(condition, builder.integer(1), builder.integer(0));
}

Value Hybrid::atStart(Value value) {
  Substitution substitute(builder);
  substitute.map(builder.initial(), builder.truth(true));
  return substitute(value);
}

Value Hybrid::edge(Value condition) {
  if (!builder.isVarying(condition))
    return builder.truth(false);
  if (condition == builder.initial())
    return condition;
  if (Value existing = known.lookup({"when", condition, {}}))
    return existing;
  Value variable = variableOf(condition);
  if (!variable || variable.getDefiningOp<PreOp>()) {
    variable = addDiscrete("when", ValueKind::Boolean);
    update(variable, toNumber(withEvents(condition)));
  }
  Value rises =
      builder.both(toCondition(variable),
                   builder.opposite(toCondition(builder.pre(variable))));
  return known[{"when", condition, {}}] =
             atStart(condition) == builder.truth(true)
                 ? builder.either(builder.initial(), rises)
                 : builder.both(builder.opposite(builder.initial()), rises);
}

Value Hybrid::latch(Value condition) {
  Value variable = addDiscrete("reached", ValueKind::Boolean);
  update(variable, toNumber(builder.either(toCondition(builder.pre(variable)),
                                           condition)));
  return toCondition(variable);
}

Value Hybrid::sample(Value start, Value interval) {
  if (Value existing = known.lookup({"sample", start, interval}))
    return existing;
  // The number of the next instant. Counting it up ends the present one.
  Value next = addDiscrete("sample", ValueKind::Integer);
  Value instant = builder.add(start, builder.mul(builder.pre(next), interval));
  Value isDue = builder.both(builder.opposite(builder.initial()),
                             event(Opcode::LessEqual, instant, builder.time()));
  Value ahead =
      builder.add(builder.div(builder.sub(start, builder.time()), interval),
                  builder.constant({1, 1'000'000'000}));
  Value first =
      builder.select(builder.less(builder.time(), start), builder.integer(0),
                     builder.neg(builder.apply(Opcode::Floor, ahead)));
  update(next, builder.select(builder.initial(), first,
                              builder.add(builder.pre(next), toNumber(isDue))));
  return known[{"sample", start, interval}] = isDue;
}

Value Hybrid::floor(Value value) {
  Value plain = builder.apply(Opcode::Floor, value);
  if (!builder.isContinuous(value))
    return plain;
  if (Value existing = known.lookup({"floor", value, {}}))
    return existing;
  Value variable = addDiscrete("floor", ValueKind::Integer);
  Value before = builder.pre(variable);
  Value above = builder.add(before, builder.integer(1));
  Value below = builder.sub(before, builder.integer(1));
  // At the instant itself, rounding may leave `plain` one step behind.
  Value lowered = builder.select(
      event(Opcode::Less, value, before),
      builder.select(builder.less(plain, below), plain, below), before);
  Value moved = builder.select(
      event(Opcode::LessEqual, above, value),
      builder.select(builder.less(above, plain), plain, above), lowered);
  update(variable, builder.select(builder.initial(), plain, moved));
  return known[{"floor", value, {}}] = variable;
}

Value Hybrid::delay(Value value, Value duration) {
  if (Value existing = known.lookup({"delay", value, duration}))
    return existing;
  auto input = addVariable<InputOp>("delay");
  input.setDelayed(true);
  builder.create<DelayOp>(input, value, duration);
  // An event may set the duration to zero, which makes an ordinary equation.
  Value result = input;
  if (builder.isVarying(duration) && !builder.isContinuous(duration))
    result = builder.select(
        builder.apply(Opcode::Equal, duration, builder.integer(0)), value,
        input);
  return known[{"delay", value, duration}] = result;
}

Value Hybrid::withEvents(Value value) {
  Substitution held(builder);
  auto isHeld = [&](Value part) { return !builder.isContinuous(part); };
  for (Value part : subexpressions(value, isHeld)) {
    std::optional<Opcode> opcode = opcodeOf(part);
    auto operand = [&](unsigned index) {
      return held(part.getDefiningOp()->getOperand(index));
    };
    if (isHeld(part))
      held.map(part, part);
    else if (opcode == Opcode::Less || opcode == Opcode::LessEqual)
      held.map(part, event(*opcode, operand(0), operand(1)));
    else if (opcode == Opcode::Equal)
      held.map(part,
               builder.both(event(Opcode::LessEqual, operand(0), operand(1)),
                            event(Opcode::LessEqual, operand(1), operand(0))));
    else if (opcode == Opcode::Floor)
      held.map(part, floor(operand(0)));
  }
  return held(value);
}

void Hybrid::update(Value variable, Value value) {
  // A condition on a Boolean that is not assigned during initialisation must
  // reach its `pre`, which needs the linear form.
  if (auto number = value.getDefiningOp<SelectOp>();
      number && number.getOnTrue() == builder.integer(1) &&
      isLiteralZero(number.getOnFalse()))
    if (Value initially = variableOf(atStart(number.getCondition())))
      value = builder.select(builder.initial(), initially, value);
  updated.insert(variable);
  builder.create<UpdateOp>(variable, value);
}

void Hybrid::hideVariables() {
  if (hidden.empty())
    return;
  materializeOutputs(builder);
  for (OutputOp output :
       llvm::to_vector(builder.getSystem().getOps<OutputOp>()))
    if (hidden.contains(output.getValue()))
      output.erase();
}
