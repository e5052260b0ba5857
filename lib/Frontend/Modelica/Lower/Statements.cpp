//===- Statements.cpp - Running algorithms symbolically -------------------===//
//
// Loops are unrolled. Both branches of an open condition are run, and their
// results are merged by selections.
//
//===----------------------------------------------------------------------===//

#include "../Functions/FunctionCalls.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

/// How often a loop is unrolled while its condition depends on variables.
static constexpr int maxOpenIterations = 64;

Value ExpressionTranslator::isRunning() {
  Value stopped = builder.truth(false);
  for (Value reason : {context.state.hasReturned, context.state.hasBroken})
    if (reason)
      stopped = builder.either(stopped, reason);
  return builder.opposite(stopped);
}

void ExpressionTranslator::require(Value holds, const Datum &message,
                                   AssertLevel level) {
  if (std::optional<bool> known = decide(holds); known && *known)
    return;
  Value fails = builder.both(activeAnd(isRunning()), builder.opposite(holds));
  if (fails == builder.truth(false))
    return;
  // Assertions are checked after an event, when no `when` is active any more.
  if (context.isInWhen)
    fails = hybrid.latch(fails);
  builder.create<AssertOp>(level, builder.opposite(fails), message.format,
                           message.formatValues);
}

Value ExpressionTranslator::asDiscrete(Value number, Position position) {
  Value held = hybrid.withEvents(number);
  if (builder.isContinuous(held))
    fail(position,
         "a discrete variable cannot follow a continuous one outside 'when'");
  return held;
}

Value ExpressionTranslator::translateTrigger(const Expression &condition) {
  if (context.isInWhen || context.function || context.events != Events::All)
    fail(condition.position, "'when' cannot stand in another, in a function or "
                             "in an initial section");
  Value fires = builder.truth(false);
  for (const Datum &scalar : translate(condition).leaves())
    fires = builder.either(
        fires,
        hybrid.edge(convert(scalar, booleanType, condition.position).value));
  // Within the arguments of a call, `initial()` does not activate a `when`.
  bool isInitial = false;
  walk(&condition, [&](const Expression &part) {
    bool isCall = part.kind == Expression::Kind::Call;
    isInitial |= isCall && part.operands[0]->text == "initial";
    return !isCall;
  });
  if (isInitial || hybrid.atStart(fires) == builder.truth(false))
    return fires;
  return builder.both(builder.opposite(builder.initial()), fires);
}

void ExpressionTranslator::executeCall(const Expression &call) {
  std::string name = dottedName(*call.operands[0]);
  if (name == "assert") {
    auto given = arguments(call, {"condition", "message", "level"}, 2);
    Value holds = given.empty() ? builder.truth(true) : condition(*given[0]);
    if (holds == builder.truth(true))
      return;
    Type levelType{Type::Kind::Enumeration, scope.findClass("AssertionLevel")};
    Value isWarning = builder.truth(false);
    if (given[2])
      isWarning =
          builder.apply(Opcode::Equal, translateAs(*given[2], levelType).value,
                        builder.integer(1));
    if (std::optional<double> known = knownValue(isWarning))
      isWarning = builder.truth(*known != 0);
    Datum message = translateAs(*given[1], stringType);
    require(builder.either(holds, isWarning), message, AssertLevel::Error);
    require(builder.either(holds, builder.opposite(isWarning)), message,
            AssertLevel::Warning);
  } else if (name == "terminate") {
    if (auto given = arguments(call, {"message"}, 1); !given.empty())
      require(builder.truth(false), translateAs(*given[0], stringType),
              AssertLevel::Terminate);
  } else if (name == "reinit") {
    auto given = arguments(call, {"x", "expr"}, 2);
    if (!context.isInWhen || context.function)
      fail(call.position, "'reinit' belongs in a 'when'");
    if (source.hasFailed())
      return;
    Datum states = translateTarget(*given[0]);
    zip(states, translate(*given[1]), call.position,
        [&](const Datum &state, const Datum &value) {
          auto unknown = convert(state, realType, call.position)
                             .value.getDefiningOp<UnknownOp>();
          if (!unknown)
            return fail(call.position, "'reinit' needs a continuous variable");
          unknown.setStateSelect(StateSelect::Always);
          Value number = convert(value, realType, call.position).value;
          // During initialisation it is a condition, which the importer cannot
          // place.
          if (hybrid.atStart(context.active) != builder.truth(false))
            return fail(call.position, "'reinit' under 'when initial()' is not "
                                       "supported; use an initial equation");
          builder.create<ReinitOp>(unknown, number, activeAnd(isRunning()));
          return state;
        });
  } else {
    translateOutputs({Expression::Kind::Tuple, call.position, "", {}}, call);
  }
}

/// Makes the state a selection between `onTrue` and itself.
void ExpressionTranslator::mergeStates(Value condition, const State &onTrue,
                                       Position position) {
  State &state = context.state;
  auto differsInSize = [&](const auto &local) {
    return local.second.isArray &&
           local.second.dimensions() !=
               onTrue.locals.lookup(local.first).dimensions();
  };
  if (llvm::any_of(state.locals, differsInSize) && !knownValue(condition) &&
      FunctionCalls::of(*this).giveUp())
    return;
  for (auto &[name, value] : state.locals)
    value = select(condition, onTrue.locals.lookup(name), value, position);
  for (auto &[variable, number] : state.assigned) {
    Value other = onTrue.assigned.lookup(variable);
    auto discrete = variable.getDefiningOp<DiscreteOp>();
    bool isOpen = other != number && discrete && context.events == Events::All;
    number = builder.select(isOpen ? hybrid.withEvents(condition) : condition,
                            other, number);
  }
  for (auto [flag, other] : {std::pair(&state.hasReturned, onTrue.hasReturned),
                             std::pair(&state.hasBroken, onTrue.hasBroken)})
    if (*flag != other)
      *flag =
          select(condition, {booleanType, other ? other : builder.truth(false)},
                 {booleanType, *flag ? *flag : builder.truth(false)}, position)
              .value;
}

/// Of an `if` or a `when`.
void ExpressionTranslator::executeBranches(const Clause &clause) {
  bool isWhen = clause.kind == Clause::Kind::When;
  llvm::SaveAndRestore outer(context.active);
  SmallVector<std::pair<Value, State>, 1> branches;
  FunctionCalls &choice = FunctionCalls::of(*this);
  for (const auto &[test, body] : clause.branches) {
    if (choice.isGivenUp())
      return;
    Value holds = !test    ? builder.truth(true)
                  : isWhen ? translateTrigger(*test)
                           : condition(*test);
    std::optional<bool> known = decide(holds);
    if (known && *known)
      execute(body);
    if (known && *known)
      break;
    if (known)
      continue;
    llvm::SaveAndRestore events(context.events,
                                isWhen ? Events::None : context.events);
    llvm::SaveAndRestore inWhen(context.isInWhen, isWhen || context.isInWhen);
    Value rest = activeAnd(builder.opposite(holds));
    context.active = activeAnd(holds);
    State before = context.state;
    execute(body);
    branches.emplace_back(holds,
                          std::exchange(context.state, std::move(before)));
    context.active = rest;
  }
  for (const auto &[holds, state] : llvm::reverse(branches))
    if (!source.hasFailed() && !choice.isGivenUp())
      mergeStates(holds, state, clause.position);
}

void ExpressionTranslator::executeWhile(const Clause &loop) {
  const auto &[test, body] = loop.branches.front();
  llvm::SaveAndRestore once(context.events, Events::None);
  FunctionCalls &choice = FunctionCalls::of(*this);
  for (int numOpen = 0; step(loop.position) && choice.admits(loop);) {
    Value goesOn = builder.both(isRunning(), condition(*test));
    std::optional<double> known = structuralValue(goesOn);
    if (known == 0 || (!known && choice.giveUp()))
      return;
    if (!known && ++numOpen > maxOpenIterations)
      return require(
          builder.opposite(goesOn),
          {stringType,
           {},
           "a loop whose condition depends on variables is limited to " +
               std::to_string(maxOpenIterations) + " iterations"});
    context.state.hasBroken = known ? Value() : builder.opposite(goesOn);
    execute(body);
  }
}

void ExpressionTranslator::execute(ArrayRef<Clause> statements) {
  llvm::SaveAndRestore nesting(depth, depth + 1);
  FunctionCalls &choice = FunctionCalls::of(*this);
  llvm::SaveAndRestore inside(choice.isInAlgorithm, true);
  if (!inside.get())
    choice.lastEffect = {};
  for (const Clause &clause : statements) {
    if (!step(clause.position) || isRunning() == builder.truth(false) ||
        !choice.admits(clause))
      return;
    if (!context.function)
      builder.setLocation(source.locate(clause.position));
    llvm::SaveAndRestore outer(context.active);
    if (isRunning() != builder.truth(true))
      context.active = activeAnd(isRunning());
    switch (clause.kind) {
    case Clause::Kind::Assignment:
      if (clause.left->kind != Expression::Kind::Tuple)
        assign(*clause.left, translate(*clause.right));
      else
        for (auto [target, value] :
             llvm::zip(clause.left->operands,
                       translateOutputs(*clause.left, *clause.right)))
          if (target)
            assign(*target, value);
      break;
    case Clause::Kind::Call:
      executeCall(*clause.left);
      break;
    case Clause::Kind::If:
    case Clause::Kind::When:
      executeBranches(clause);
      break;
    case Clause::Kind::For:
    case Clause::Kind::While: {
      Value outerBreak = context.state.hasBroken;
      if (clause.kind == Clause::Kind::While)
        executeWhile(clause);
      else
        forEach(clause.left->text, *clause.branches[0].condition, [&] {
          execute(clause.branches[0].body);
          return isRunning() != builder.truth(false) && !choice.isGivenUp();
        });
      context.state.hasBroken = outerBreak;
      break;
    }
    case Clause::Kind::Break:
      context.state.hasBroken = builder.truth(true);
      break;
    case Clause::Kind::Return: {
      Value before = context.state.hasReturned;
      context.state.hasReturned =
          before ? builder.either(before, isRunning()) : isRunning();
      break;
    }
    case Clause::Kind::Equality:
      fail(clause.position, "expected ':=' in an algorithm, found an equation");
    }
  }
}
