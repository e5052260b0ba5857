//===- ClockOperators.cpp - Operators of clocked equations ----------------===//

#include "../Strings.h"
#include "Clocks.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Mark = ClockGraph::Mark;

/// The same shape and types, for a probe.
Datum Clocks::likewise(const Datum &value) {
  return value.map(
      [&](const Datum &scalar) { return expressions.opaque(scalar.type); });
}

Datum Clocks::readIn(int node, const Expression &expression) {
  llvm::SaveAndRestore inside(context.partition, node);
  return expressions.translate(expression);
}

int Clocks::readClock(const Expression &clock) {
  int node = nodeOf(expressions.translateAs(clock, clockType));
  return node < 0 || source.hasFailed() ? context.partition : node;
}

/// A solver method needs the value that an input had at the last tick too.
Datum Clocks::asInput(const Datum &value) {
  if (!graph.partitions[context.partition].derivative)
    return value;
  return value.map([&](const Datum &scalar) {
    if (!scalar.value || !builder.isVarying(scalar.value))
      return scalar;
    return expressions.fromNumber(system.addCopy(expressions.asNumber(scalar),
                                                 scalar.type, context.partition,
                                                 /*isInput=*/true),
                                  scalar.type);
  });
}

/// A clock ticks in a round of its own, so this is the value in the one before.
Datum Clocks::leftLimit(const Datum &scalar, Position position) {
  if (!scalar.value)
    return expressions.getStrings().previous(scalar);
  Value value = expressions.asNumber(scalar);
  if (llvm::any_of(subexpressions(value), [](Value part) {
        return llvm::isa<EventOp, DerOp, PreOp, InitialOp, TerminalOp>(
            part.getDefiningOp());
      })) {
    bool isReal = scalar.type == realType ||
                  (scalar.type == integerType && builder.isContinuous(value));
    Value variable =
        isReal ? expressions.hybrid.addUnknown("sampled")
               : expressions.hybrid.addDiscrete("sampled", kindOf(scalar.type));
    if (isReal)
      builder.create<EquationOp>(builder.sub(variable, value));
    else
      expressions.hybrid.update(variable,
                                expressions.asDiscrete(value, position));
    value = variable;
  }
  return expressions.fromNumber(builder.pre(value), scalar.type);
}

Datum Clocks::translateSample(const Expression &call) {
  bool isShort =
      call.operands.back()->kind == Expression::Kind::NamedArgument &&
      call.operands.back()->text == "c";
  auto given = expressions.arguments(call, {"u", isShort ? "c" : "clock"}, 1);
  if (given.empty())
    return expressions.placeholder();
  if (isInferring()) {
    int node = graph.addNode();
    graph.mark(node, Mark::Continuous, call.position, "sample");
    graph.mark(context.partition, Mark::Clocked, call.position, "sample");
    if (given[1])
      graph.join(context.partition, readClock(*given[1]));
    Datum value = readIn(node, *given[0]);
    return value.type == clockType
               ? expressions.fail(call.position, "a clock cannot be sampled")
               : likewise(value);
  }
  if (expressions.isProbing)
    return likewise(expressions.translate(*given[0]));
  Datum value;
  {
    llvm::SaveAndRestore outside(context);
    enter(continuous);
    value = expressions.translate(*given[0]).map(
        [&](const Datum &scalar) { return leftLimit(scalar, call.position); });
  }
  return asInput(value);
}

Datum Clocks::translateHold(const Expression &call) {
  auto given = expressions.arguments(call, {"u"}, 1);
  if (given.empty())
    return expressions.placeholder();
  if (isInferring()) {
    int node = graph.addNode();
    Datum value = readIn(node, *given[0]);
    graph.mark(context.partition, Mark::Continuous, call.position, "hold");
    if (llvm::any_of(value.leaves(),
                     [&](const Datum &scalar) { return nodeOf(scalar) >= 0; }))
      graph.mark(node, Mark::Clocked, call.position, "hold");
    for (const Datum &scalar : value.leaves())
      if (scalar.type == clockType ||
          (nodeOf(scalar) < 0 && scalar.value &&
           builder.isVarying(scalar.value) && !isInAlgorithm))
        expressions.fail(given[0]->position,
                         "'hold' needs a clocked variable, whose start value "
                         "it gives before the first tick");
    return likewise(value);
  }
  Datum value = expressions.translate(*given[0]);
  return expressions.isProbing ? likewise(value) : value;
}

Datum Clocks::translatePrevious(const Expression &call) {
  auto given = expressions.arguments(call, {"u"}, 1);
  if (given.empty())
    return expressions.placeholder();
  Datum value = expressions.translateTarget(*given[0]);
  auto varies = [&](const Datum &scalar) {
    return !scalar.value || builder.isVarying(scalar.value);
  };
  if (isInferring() && llvm::any_of(value.leaves(), varies))
    graph.mark(context.partition, Mark::Clocked, call.position, "previous");
  return value.map([&](const Datum &scalar) -> Datum {
    if (!varies(scalar))
      return scalar;
    if (expressions.isProbing)
      return expressions.opaque(scalar.type);
    if (!scalar.value)
      return expressions.getStrings().previous(scalar);
    Value variable = expressions.asNumber(scalar);
    if (auto input = variable.getDefiningOp<InputOp>();
        input && context.partition >= 0) {
      variable = system.addCopy(input, scalar.type, context.partition,
                                /*isInput=*/true);
      variable.getDefiningOp()->setOperands(input->getOperands());
    }
    ClockedSystem::Variable *clocked =
        context.partition >= 0 ? system.find(variable) : nullptr;
    if (!clocked)
      return expressions.fail(given[0]->position,
                              "in a model with clocks, 'previous' needs a "
                              "clocked variable, in a clocked equation");
    clocked->hasPrevious = true;
    return expressions.fromNumber(builder.pre(variable), scalar.type);
  });
}

/// `interval` or `firstTick`.
Datum Clocks::translateInquiry(const Expression &call, StringRef name) {
  auto given = expressions.arguments(call, {"u"}, 0);
  if (isInferring() && !given.empty()) {
    graph.mark(context.partition, Mark::NeedsClock, call.position,
               call.operands[0]->text);
    if (given[0] && expressions.translate(*given[0]).type == clockType)
      graph.join(context.partition, readClock(*given[0]));
  }
  if (expressions.isProbing)
    return expressions.opaque(name == "interval" ? realType : booleanType);
  if (name == "firstTick")
    return {booleanType, ticks.isFirst(context.partition)};
  return asInput({realType, ticks.intervalOf(context.partition)});
}

std::optional<Datum> Clocks::translateDerivative(const Expression &call) {
  if (isInferring())
    graph.mark(context.partition, Mark::Differentiated, call.position, "der");
  if (expressions.isProbing || context.partition == continuous)
    return std::nullopt;
  auto given = expressions.arguments(call, {"x"}, 1);
  if (given.empty())
    return expressions.placeholder();
  Datum value = expressions.translateTarget(*given[0]);
  auto isClocked = [&](const Datum &scalar) {
    return scalar.value &&
           llvm::any_of(subexpressions(scalar.value),
                        [&](Value part) { return system.find(part); });
  };
  if (context.partition == initialSection &&
      llvm::none_of(value.leaves(), isClocked))
    return std::nullopt;
  return value.map([&](const Datum &scalar) -> Datum {
    return {realType,
            system.differentiate(
                expressions.convert(scalar, realType, call.position).value,
                source.locate(call.position))};
  });
}

Value Clocks::translateTrigger(const Expression &condition) {
  Value fires = builder.truth(false);
  Value isFirst = ticks.isFirst(context.partition);
  Substitution onClock(builder);
  onClock.map(builder.initial(), isFirst);
  for (const Datum &scalar : expressions.translate(condition).leaves()) {
    Value holds =
        expressions.convert(scalar, booleanType, condition.position).value;
    Value copy = system.addCopy(expressions.hybrid.toNumber(onClock(holds)),
                                booleanType, context.partition);
    Value rises = builder.less(builder.pre(copy), copy);
    // The first tick takes the place of initialisation.
    bool firesAtStart =
        expressions.hybrid.atStart(holds) == builder.truth(true);
    fires = builder.either(
        fires,
        firesAtStart ? rises : builder.both(rises, builder.opposite(isFirst)));
  }
  return fires;
}

bool Clocks::isClockedSample(const Expression &call) {
  if (call.operands.size() != 3)
    return call.operands.size() == 2;
  const Expression *second = call.operands[2];
  if (second->kind == Expression::Kind::NamedArgument)
    return second->text == "clock" || second->text == "c";
  return expressions.probe(*second).type == clockType;
}

std::optional<Datum> Clocks::translate(const Expression &call, StringRef name) {
  bool hasClocks = expressions.clocks != nullptr;
  if (name == "der")
    return translateDerivative(call);
  if (name == "previous" && !hasClocks && !expressions.isProbing)
    return std::nullopt;
  if (name == "sample" && !isClockedSample(call)) {
    if (isInferring())
      graph.mark(context.partition, Mark::HasEvents, call.position,
                 "'sample(start, interval)'");
    return std::nullopt;
  }
  if (context.function && (hasClocks || name != "previous"))
    return expressions.fail(call.position,
                            "'" + name + "' cannot be called in a function");
  if (name == "previous")
    return translatePrevious(call);
  if (name == "hold")
    return translateHold(call);
  if (name == "Clock")
    return translateConstructor(call);
  if (name != "sample" && name != "interval" && name != "firstTick")
    return translateConversion(call, name);
  if (!expressions.isProbing && context.partition < 0)
    return expressions.fail(call.position,
                            "'" + name + "' belongs in a clocked equation");
  return name == "sample" ? translateSample(call)
                          : translateInquiry(call, name);
}

std::optional<Datum>
Clocks::translateOperator(ExpressionTranslator &expressions,
                          const Expression &call, StringRef name) {
  if (name == "der" ? !expressions.clocks
                    : !llvm::is_contained(
                          {"Clock", "sample", "hold", "previous", "interval",
                           "firstTick", "subSample", "superSample",
                           "shiftSample", "backSample", "noClock"},
                          name))
    return std::nullopt;
  // A size may be probed before the model is partitioned.
  return expressions.clocks ? expressions.clocks->translate(call, name)
                            : Clocks(expressions).translate(call, name);
}
