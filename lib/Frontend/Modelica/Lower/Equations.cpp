//===- Equations.cpp - Equations and algorithm sections -------------------===//

#include "Clocks/Clocks.h"
#include "Strings.h"

#include "dae/Analysis/InitialSystem.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Events = ExpressionTranslator::Events;

namespace {
class EquationTranslator : Translation {
public:
  EquationTranslator(Translation translation, const Declared &declared)
      : Translation(translation), declared(declared),
        context(expressions.context) {}

  void equate(const Datum &left, const Datum &right, Position position,
              Residuals &result, bool isBinding = false);
  void translate(ArrayRef<Clause> clauses, Residuals &result);
  /// The equations of an algorithm; its discrete variables get their updates.
  void translate(const Algorithm &algorithm, Residuals &result);

  /// Calls `body` for an equation or an algorithm, on its clock if it has one.
  void translateUnit(const void *unit, Residuals &result,
                     llvm::function_ref<void(Residuals &)> body) {
    expressions.clocks ? expressions.clocks->translateUnit(unit, result, body)
                       : body(result);
  }

private:
  bool isClocked() const { return context.partition >= 0; }
  void translate(const Clause &clause, Residuals &result);
  void translateEquality(const Clause &clause, Residuals &result);
  Residuals translateIf(const Clause &clause);
  void translateWhen(const Clause &clause, Residuals &result);
  void merge(Value condition, SmallVector<Residual> &onTrue,
             SmallVector<Residual> onFalse);
  void determine(Value variable, Value value, bool byEquation,
                 Residuals &result);

  const Declared &declared;
  ExpressionTranslator::Context &context;
};
} // namespace

void EquationTranslator::equate(const Datum &left, const Datum &right,
                                Position position, Residuals &result,
                                bool isBinding) {
  builder.setLocation(source.locate(position));
  expressions.zip(left, right, position, [&](const Datum &a, const Datum &b) {
    Type type = a.type.isNumeric() ? realType : a.type;
    // These equations have a direction.
    if ((context.isInWhen && !isClocked()) || isBinding)
      type = a.type;
    Datum other = expressions.convert(b, type, position);
    // Equations of clocks have served their inference.
    if (source.hasFailed() || type == clockType)
      return a;
    if (type == stringType) {
      expressions.getStrings().equate(a, other, position);
      ++result.numOfStrings;
      return a;
    }
    Value first = expressions.asNumber(a);
    Value residual = builder.sub(first, expressions.asNumber(other));
    bool isDiscrete = a.type != realType && b.type != realType;
    // An Integer expression such as sign(x) may be part of a continuous
    // equation.
    if (isDiscrete && a.type == integerType)
      isDiscrete = llvm::any_of(Reads::of(residual).solvable, [](Value read) {
        return read.getDefiningOp<DiscreteOp>();
      });
    if (isDiscrete && context.events == Events::All)
      residual = expressions.asDiscrete(residual, position);
    isDiscrete |= declared.discreteReals.contains(first);
    (isDiscrete ? result.discrete : result.continuous)
        .push_back({first, residual, builder.getLocation()});
    return a;
  });
}

void EquationTranslator::translateEquality(const Clause &clause,
                                           Residuals &result) {
  if (clause.left->kind != Expression::Kind::Tuple) {
    Datum left = expressions.translate(*clause.left);
    return equate(left, expressions.translate(*clause.right), clause.position,
                  result);
  }
  if (clause.right->kind == Expression::Kind::Call &&
      clause.right->operands[0]->text == "spatialDistribution" &&
      !scope.findFunction("spatialDistribution"))
    source.error(clause.position) << "'spatialDistribution' is not supported";
  for (auto [target, value] :
       llvm::zip(clause.left->operands,
                 expressions.translateOutputs(*clause.left, *clause.right)))
    if (target)
      equate(expressions.translate(*target), value, clause.position, result);
}

/// Pairs equations by their left sides where possible, and else in order.
void EquationTranslator::merge(Value condition, SmallVector<Residual> &onTrue,
                               SmallVector<Residual> onFalse) {
  DenseMap<Value, Residual *> byLeft;
  for (Residual &residual : onFalse)
    byLeft.try_emplace(residual.left, &residual);
  SmallVector<Residual *> unpaired;
  auto pair = [&](Residual &first, Residual &second) {
    first.value =
        builder.select(condition, first.value, std::exchange(second.value, {}));
  };
  for (Residual &residual : onTrue) {
    Residual *partner =
        constantOf(residual.left) ? nullptr : byLeft.lookup(residual.left);
    if (partner && partner->value)
      pair(residual, *partner);
    else
      unpaired.push_back(&residual);
  }
  llvm::erase_if(onFalse,
                 [](const Residual &residual) { return !residual.value; });
  for (auto [first, second] : llvm::zip_equal(unpaired, onFalse))
    pair(*first, second);
}

Residuals EquationTranslator::translateIf(const Clause &clause) {
  llvm::SaveAndRestore outer(context.active);
  SmallVector<std::pair<Value, Residuals>, 0> branches;
  Residuals result;
  for (const auto &[test, body] : clause.branches) {
    Value condition = test ? expressions.condition(*test) : builder.truth(true);
    // A condition on parameters decides which equations the model has.
    if (std::optional<double> known = expressions.structuralValue(condition)) {
      if (*known == 0)
        continue;
      translate(body, result);
      break;
    }
    Value rest = expressions.activeAnd(builder.opposite(condition));
    context.active = expressions.activeAnd(condition);
    translate(body, branches.emplace_back(condition, Residuals()).second);
    context.active = rest;
  }
  auto count = [](const Residuals &of) {
    return of.continuous.size() + of.discrete.size() + of.numOfStrings;
  };
  for (auto &[condition, residuals] : llvm::reverse(branches)) {
    if (count(residuals) != count(result) ||
        residuals.discrete.size() != result.discrete.size()) {
      source.error(clause.position)
          << "the branches have " << count(residuals) << " and "
          << count(result)
          << " equations; unless the conditions are parameters, all need as "
             "many, of each type";
      return {};
    }
    merge(condition, residuals.continuous, std::move(result.continuous));
    if (!result.discrete.empty())
      merge(context.events == Events::All
                ? expressions.hybrid.withEvents(condition)
                : condition,
            residuals.discrete, std::move(result.discrete));
    result = std::move(residuals);
  }
  return result;
}

/// A discrete variable gets its update at once, unless it is `byEquation`.
void EquationTranslator::determine(Value variable, Value value, bool byEquation,
                                   Residuals &result) {
  auto discrete = variable.getDefiningOp<DiscreteOp>();
  if (!discrete || byEquation)
    (discrete && discrete.getKind() != ValueKind::Real ? result.discrete
                                                       : result.continuous)
        .push_back(
            {variable, builder.sub(variable, value), builder.getLocation()});
  else if (expressions.hybrid.isUpdated(variable))
    source.error(builder.getLocation())
        << "'" << Derivative::of(variable).name()
        << "' is already determined by another 'when' or algorithm";
  else
    expressions.hybrid.update(variable, value);
}

void EquationTranslator::translateWhen(const Clause &clause,
                                       Residuals &result) {
  if (isClocked() &&
      expressions.probe(*clause.branches[0].condition).type == clockType)
    return translate(clause.branches[0].body, result);
  if (context.isInWhen && !isClocked())
    source.error(clause.position) << "'when' cannot stand in another";
  if (context.active && !isClocked())
    source.error(clause.position) << "'when' cannot stand under a condition "
                                     "that changes, or in an initial section";
  llvm::SaveAndRestore outer(context.active);
  // For each variable, the branches that assign it.
  llvm::MapVector<Value, SmallVector<std::pair<Value, Residual>>> assignments;
  for (const auto &[test, body] : clause.branches) {
    builder.setLocation(source.locate(clause.position));
    Value fires = expressions.activeAnd(
        isClocked() ? expressions.clocks->translateTrigger(*test)
                    : expressions.translateTrigger(*test));
    Value rest = expressions.activeAnd(builder.opposite(fires));
    llvm::SaveAndRestore events(context.events, Events::None);
    llvm::SaveAndRestore inWhen(context.isInWhen, true);
    context.active = fires;
    Residuals residuals;
    translate(body, residuals);
    for (const Residual &residual :
         llvm::concat<Residual>(residuals.continuous, residuals.discrete))
      assignments[residual.left].emplace_back(fires, residual);
    context.active = rest;
  }
  for (auto &[variable, branches] : assignments) {
    Value value = builder.pre(variable);
    for (auto [fires, residual] : llvm::reverse(branches)) {
      builder.setLocation(residual.location);
      Value assigned = variable.getDefiningOp<DiscreteOp>()
                           ? solveFor(builder, residual.value, variable)
                           : Value();
      if (!assigned || branches.size() > clause.branches.size()) {
        source.error(residual.location) << "in a 'when', each equation needs a "
                                           "variable of its own on the left";
        return;
      }
      value = builder.select(fires, assigned, value);
    }
    determine(variable, value, isClocked(), result);
  }
}

void EquationTranslator::translate(const Clause &clause, Residuals &result) {
  switch (clause.kind) {
  case Clause::Kind::Equality:
    return translateEquality(clause, result);
  case Clause::Kind::Call:
    if (StringRef name = clause.left->operands[0]->text;
        (name == "transition" || name == "initialState") &&
        !scope.findFunction(name))
      source.error(clause.position) << "state machines are not supported";
    return expressions.executeCall(*clause.left);
  case Clause::Kind::If:
    return result.append(translateIf(clause));
  case Clause::Kind::When:
    return translateWhen(clause, result);
  case Clause::Kind::For:
    return expressions.forEach(
        clause.left->text, *clause.branches[0].condition, [&] {
          if (Value value = context.iterators.back().second.value;
              value && builder.isVarying(value))
            source.error(clause.branches[0].condition->position)
                << "the range of a loop of equations must follow from "
                   "parameters";
          translate(clause.branches[0].body, result);
          return true;
        });
  default:
    source.error(clause.position)
        << "expected an equation, found a statement of an algorithm";
  }
}

void EquationTranslator::translate(ArrayRef<Clause> clauses,
                                   Residuals &result) {
  for (const Clause &clause : clauses) {
    if (source.hasFailed())
      break;
    builder.setLocation(source.locate(clause.position));
    translateUnit(&clause, result,
                  [&](Residuals &own) { translate(clause, own); });
  }
}

/// A `break` may stand alone: exports unroll loops, and leave it behind.
static void refuseReturns(Source &source, ArrayRef<Clause> statements) {
  for (const Clause &statement : statements) {
    if (statement.kind == Clause::Kind::Return)
      source.error(statement.position) << "'return' belongs in a function";
    for (const Clause::Branch &branch : statement.branches)
      refuseReturns(source, branch.body);
  }
}

void EquationTranslator::translate(const Algorithm &algorithm,
                                   Residuals &result) {
  llvm::SaveAndRestore outside(context.state);
  llvm::SmallMapVector<Value, Value, 4> assigned;
  Strings &strings = expressions.getStrings();
  llvm::SmallMapVector<StringRef, Datum, 4> stringVariables;
  forEachTarget(
      algorithm.statements, /*withinWhen=*/false,
      [&](const Expression &target) {
        for (const Datum &scalar :
             expressions.translate(fixedPartOf(expressions.unquote(target)))
                 .leaves()) {
          if (StringRef key = strings.keyOf(scalar); !key.empty()) {
            stringVariables[key] = scalar;
            continue;
          }
          Value variable =
              scalar.value ? expressions.asNumber(scalar) : builder.integer(0);
          Operation *op = variable.getDefiningOp();
          auto parameter = llvm::dyn_cast<ParameterOp>(op);
          if (!llvm::isa<UnknownOp, DiscreteOp>(op) &&
              !(parameter && parameter.getFree() && algorithm.isInitial))
            source.error(target.position)
                << "an algorithm cannot assign to this: it is no variable";
          else if (llvm::isa<DiscreteOp>(op) && !algorithm.isInitial)
            assigned[variable] = builder.pre(variable);
          else
            assigned[variable] = op->getNumOperands() > 0 ? op->getOperand(0)
                                                          : builder.integer(0);
        }
      });
  context.state.assigned = std::move(assigned);
  for (const auto &[key, variable] : stringVariables)
    context.state.locals[key] = strings.previous(variable);
  refuseReturns(source, algorithm.statements);
  expressions.execute(algorithm.statements);
  builder.setLocation(source.locate(algorithm.position));
  for (const auto &[key, variable] : stringVariables)
    strings.equate(variable, context.state.locals[key], algorithm.position);
  for (auto [variable, value] : context.state.assigned)
    determine(variable, value, algorithm.isInitial || isClocked(), result);
}

void modelica::translateEquations(Translation translation,
                                  const Declared &declared) {
  auto &[source, scope, builder, expressions] = translation;
  const Class &model = *scope.getModel();
  EquationTranslator translator(translation, declared);
  auto translateSection = [&](ArrayRef<Clause> equations, bool isInitial,
                              Residuals &result) {
    translator.translate(equations, result);
    for (const Algorithm &algorithm : model.algorithms)
      if (algorithm.isInitial == isInitial)
        translator.translateUnit(&algorithm, result, [&](Residuals &own) {
          translator.translate(algorithm, own);
        });
  };

  // Otherwise the first variable has had the model partitioned.
  if (llvm::all_of(
          scope.getSymbols(),
          [](const Symbol &symbol) { return symbol.isTimeInvariant(); }) &&
      !expressions.clocks && Clocks::areUsedIn(scope)) {
    expressions.clocks = std::make_shared<Clocks>(expressions);
    expressions.clocks->partition({}, {});
  }
  Clocks *clocks = expressions.clocks.get();
  Residuals residuals;
  for (const auto &[variable, value, position, siblings] : declared.bindings) {
    llvm::SaveAndRestore inside(expressions.context.siblings, siblings);
    builder.setLocation(source.locate(position));
    auto equate = [&](Residuals &result) {
      translator.equate(variable, expressions.translate(*value), position,
                        result, /*isBinding=*/true);
    };
    clocks ? clocks->translateBinding(variable, residuals, equate)
           : equate(residuals);
  }
  translateSection(model.equations, /*isInitial=*/false, residuals);
  for (const Residual &residual : residuals.continuous) {
    builder.setLocation(residual.location);
    builder.create<EquationOp>(residual.value);
  }

  Residuals conditions;
  {
    llvm::SaveAndRestore once(expressions.context,
                              {Events::None, builder.initial()});
    expressions.context.partition = Clocks::initialSection;
    translateSection(model.initialEquations, /*isInitial=*/true, conditions);
  }
  for (const Residual &residual :
       llvm::concat<Residual>(conditions.continuous, conditions.discrete)) {
    builder.setLocation(residual.location);
    if (!clocks || !clocks->system.takeCondition(residual))
      builder.create<InitialEquationOp>(residual.value);
  }
  if (clocks && !source.hasFailed())
    clocks->system.solve();
  if (!source.hasFailed())
    solveDiscreteEquations(translation, residuals.discrete);
  expressions.getStrings().finish();
}
