//===- Evaluator.cpp - Values that flattening needs -----------------------===//

#include "Evaluator.h"

#include "Components.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

struct Evaluator::Scratch {
  Scratch(Source &source, Supplier &supplier)
      : system([&] {
          mlir::OpBuilder outer(source.context);
          return SystemOp::create(outer, outer.getUnknownLoc(), "scratch");
        }()),
        scope(source, supplier), builder(*system),
        expressions(source, scope, builder),
        components({source, scope, builder, expressions}, declared) {
    expressions.declare = [this](Symbol &symbol) {
      components.declare(symbol);
    };
  }

  void declareChains(const Expression &expression);

  mlir::OwningOpRef<SystemOp> system;
  Scope scope;
  ExpressionBuilder builder;
  ExpressionTranslator expressions;
  Declared declared;
  ComponentBuilder components;
};

/// Declares parameters before those that use them, so that a long chain of them
/// needs no recursion.
void Evaluator::Scratch::declareChains(const Expression &expression) {
  DenseSet<const Symbol *> seen;
  SmallVector<std::pair<Symbol *, bool>> pending;
  auto addUses = [&](const Expression *user) {
    forEachNeededName(user, [&](StringRef name) {
      if (Symbol *symbol = scope.findSymbol(name);
          symbol && symbol->isTimeInvariant() && !symbol->datum &&
          !symbol->isInProgress && seen.insert(symbol).second)
        pending.emplace_back(symbol, false);
    });
  };
  for (addUses(&expression); !pending.empty();) {
    auto [symbol, isReady] = pending.back();
    pending.back().second = true;
    if (!isReady) {
      addUses(symbol->binding);
      continue;
    }
    pending.pop_back();
    if (!symbol->datum)
      components.declare(*symbol);
  }
}

std::optional<Known> Evaluator::evaluate(const Expression &expression) {
  if (!scratch)
    scratch = std::make_shared<Scratch>(source, supplier);
  ExpressionTranslator &expressions = scratch->expressions;
  llvm::SaveAndRestore fresh(expressions.context,
                             {ExpressionTranslator::Events::None});
  scratch->builder.setLocation(source.locate(expression.position));
  scratch->declareChains(expression);
  Datum value = expressions.translate(expression);
  using enum Known::Kind;
  Known known{value.type == realType      ? Real
              : value.type == integerType ? Integer
              : value.type == booleanType ? Boolean
              : value.type == stringType  ? String
                                          : Other,
              value.dimensions()};
  for (const Datum &scalar : value.leaves()) {
    if (scalar.type == stringType) {
      std::optional<std::string> text = expressions.knownText(scalar);
      if (!text)
        return std::nullopt;
      known.text = *text;
      known.numbers.push_back(0);
      continue;
    }
    std::optional<double> number =
        scalar.value ? expressions.structuralValue(expressions.asNumber(scalar))
                     : std::nullopt;
    if (!number || std::isnan(*number))
      return std::nullopt;
    // So that each converts to a long.
    known.numbers.push_back(std::clamp(*number, -1e18, 1e18));
  }
  return source.hasFailed() || value.type == recordType
             ? std::nullopt
             : std::optional(std::move(known));
}

llvm::StringSet<> Evaluator::pinnedParameters() const {
  llvm::StringSet<> names;
  if (!scratch)
    return names;
  for (const Symbol &symbol : scratch->scope.getSymbols()) {
    // A string leaves no trace in the system.
    if (symbol.datum && symbol.datum->type == stringType &&
        symbol.declaration->variability == Declaration::Variability::Parameter)
      names.insert(symbol.name());
  }
  for (ParameterOp parameter : scratch->system->getOps<ParameterOp>()) {
    StringRef name = parameter.getName();
    if (parameter.getPinned())
      for (StringRef each :
           {name, name.ends_with("]") ? name.rsplit('[').first : name})
        names.insert(each);
  }
  return names;
}
