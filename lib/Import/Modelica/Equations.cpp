//===- Equations.cpp - Equations to the dialect ---------------------------===//

#include "Translators.h"

#include "dae/Dialect/SystemEditor.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

namespace {
struct Residual {
  Value left;
  Value value;
  Location location;
};
using Residuals = SmallVector<Residual>;

class EquationTranslator : Translation {
public:
  explicit EquationTranslator(Translation translation)
      : Translation(translation) {}

  /// `active` is the condition under which the clauses apply.
  Residuals translate(ArrayRef<Clause> clauses, Value active);

private:
  void translateCall(const Clause &clause, Value active);
  Residuals translateIf(const Clause &clause, Value active);
  void merge(Value condition, Residuals &onTrue, Residuals onFalse);
};
} // namespace

void EquationTranslator::translateCall(const Clause &clause, Value active) {
  StringRef name = clause.left->operands[0]->text;
  if (name != "assert") {
    source.error(clause.position)
        << "'" << name << "' as an equation is not supported";
    return;
  }
  auto given =
      expressions.arguments(*clause.left, {"condition", "message", "level"}, 2);
  if (given.empty())
    return;
  Value holds = builder.apply(Opcode::Or, builder.apply(Opcode::Not, active),
                              expressions.condition(*given[0]));
  if (auto literal = holds.getDefiningOp<TruthOp>();
      literal && literal.getValue())
    return;
  Scalar message = expressions.translateAs(*given[1], {Type::Kind::String});
  Type levelType{Type::Kind::Enumeration, scope.findClass("AssertionLevel")};
  bool isWarning =
      given[2] && expressions.knownValue(
                      expressions.translateAs(*given[2], levelType).value) == 1;
  builder.create<AssertOp>(isWarning ? AssertLevel::Warning
                                     : AssertLevel::Error,
                           holds, message.format, message.formatValues);
}

/// Pairs equations by their left sides where possible, and else in order.
void EquationTranslator::merge(Value condition, Residuals &onTrue,
                               Residuals onFalse) {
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

Residuals EquationTranslator::translateIf(const Clause &clause, Value active) {
  SmallVector<std::pair<Value, Residuals>> branches;
  Residuals result;
  for (const auto &[test, body] : clause.branches) {
    Value condition = test ? expressions.condition(*test) : builder.truth(true);
    // A condition on parameters decides which equations the model has.
    if (std::optional<double> known = expressions.knownValue(condition)) {
      pinParameters(condition);
      if (*known == 0)
        continue;
      result = translate(body, active);
      break;
    }
    branches.emplace_back(
        condition,
        translate(body, builder.apply(Opcode::And, active, condition)));
    active = builder.apply(Opcode::And, active,
                           builder.apply(Opcode::Not, condition));
  }
  for (auto &[condition, residuals] : llvm::reverse(branches)) {
    if (residuals.size() != result.size()) {
      source.error(clause.position) << "the branches have " << residuals.size()
                                    << " and " << result.size()
                                    << " equations; unless the conditions are "
                                       "parameters, all need as many";
      return {};
    }
    merge(condition, residuals, std::move(result));
    result = std::move(residuals);
  }
  return result;
}

Residuals EquationTranslator::translate(ArrayRef<Clause> clauses,
                                        Value active) {
  Residuals result;
  for (const Clause &clause : clauses) {
    if (source.hasFailed())
      break;
    builder.setLocation(source.locate(clause.position));
    switch (clause.kind) {
    case Clause::Kind::Equality: {
      Value left = expressions.real(*clause.left);
      result.push_back({left,
                        builder.sub(left, expressions.real(*clause.right)),
                        builder.getLocation()});
      break;
    }
    case Clause::Kind::Call:
      translateCall(clause, active);
      break;
    case Clause::Kind::If:
      result.append(translateIf(clause, active));
      break;
    case Clause::Kind::When:
    case Clause::Kind::For:
      source.error(clause.position)
          << "'" << (clause.kind == Clause::Kind::When ? "when" : "for")
          << "' is not supported";
      break;
    default:
      source.error(clause.position)
          << "expected an equation, found a statement of an algorithm";
    }
  }
  return result;
}

void modelica::translateEquations(Translation translation) {
  auto &[source, scope, builder, expressions] = translation;
  const Class &model = *scope.getModel();
  if (!model.algorithms.empty())
    source.error(model.algorithms.front().position)
        << "'algorithm' sections are not supported";
  for (const Symbol &symbol : scope.getSymbols()) {
    if (symbol.isTimeInvariant() || !symbol.binding)
      continue;
    builder.setLocation(source.locate(symbol.position()));
    builder.create<EquationOp>(
        builder.sub(symbol.scalar->value, expressions.real(*symbol.binding)));
  }

  EquationTranslator translator(translation);
  for (const Residual &residual :
       translator.translate(model.equations, builder.truth(true))) {
    builder.setLocation(residual.location);
    builder.create<EquationOp>(residual.value);
  }
  llvm::SaveAndRestore once(expressions.events,
                            ExpressionTranslator::Events::None);
  for (const Residual &residual :
       translator.translate(model.initialEquations, builder.initial())) {
    builder.setLocation(residual.location);
    builder.create<InitialEquationOp>(residual.value);
  }
}
