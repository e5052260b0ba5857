//===- Declarations.cpp - Declarations to the dialect ---------------------===//

#include "../Syntax/Parser.h"
#include "Translators.h"

#include "dae/Dialect/Traversal.h"
#include "dae/Graph/BlockTriangular.h"
#include "dae/Runtime/Message.h"

using namespace dae;
using namespace dae::modelica;

namespace {
class DeclarationTranslator : Translation {
public:
  explicit DeclarationTranslator(Translation translation)
      : Translation(translation) {}

  void applyGuessEquations();
  void applyOverride(const Override &change);
  void declareParameters();
  void countScalars();

private:
  std::vector<int> parametersUsedBy(const Symbol &symbol);
};
} // namespace

static bool isInput(const Symbol &symbol) {
  return symbol.declaration->causality == Declaration::Causality::Input &&
         !symbol.binding;
}

void DeclarationTranslator::applyGuessEquations() {
  for (const Clause &equation : scope.getModel()->parameterEquations) {
    const Expression *call = equation.left;
    bool isGuess = equation.kind == Clause::Kind::Equality &&
                   call->kind == Expression::Kind::Call &&
                   call->operands.size() == 2 &&
                   call->operands[0]->text == "guess";
    if (Symbol *symbol =
            isGuess ? scope.findSymbol(call->operands[1]->text) : nullptr)
      symbol->guess = equation.right;
    else
      source.error(equation.position)
          << "expected 'guess(name) = value' with a declared name";
  }
}

void DeclarationTranslator::applyOverride(const Override &change) {
  Symbol *symbol = scope.findSymbol(change.name);
  if (!symbol) {
    source.error({}) << "the model has no parameter '" << change.name
                     << "' to set" << scope.suggest(change.name);
    return;
  }
  bool isParameter =
      symbol->declaration->variability == Declaration::Variability::Parameter;
  if (!isParameter && !isInput(*symbol)) {
    source.error(symbol->position())
        << "cannot set '" << change.name << "': it is a "
        << (symbol->isTimeInvariant() ? "constant" : "variable")
        << ", not a parameter";
    return;
  }
  if (symbol->declaration->isStructural) {
    source.error(symbol->position())
        << "this model was flattened for the value that '" << change.name
        << "' has; flatten the original again with the new value";
    return;
  }
  std::string text = change.value;
  if (const Class *enumeration =
          scope.resolve(*symbol->declaration).type.enumeration;
      enumeration && llvm::is_contained(enumeration->literals, text))
    text = ("'" + enumeration->name + "'.'" + text + "'").str();
  const Expression *value =
      Parser(source, source.save(text), /*firstLine=*/0).parseWholeExpression();
  (isParameter ? symbol->binding : symbol->guess) = value;
}

std::vector<int> DeclarationTranslator::parametersUsedBy(const Symbol &symbol) {
  std::vector<int> used;
  if (!symbol.isTimeInvariant())
    return used;
  const Modification *start = symbol.declaration->modification.find("start");
  forEachNeededName(symbol.binding || !start ? symbol.binding : start->value,
                    [&](StringRef name) {
                      if (Symbol *other = scope.findSymbol(name))
                        used.push_back(other->number);
                    });
  return used;
}

/// In an order in which a long chain of them needs no recursion.
void DeclarationTranslator::declareParameters() {
  std::deque<Symbol> &symbols = scope.getSymbols();
  int size = static_cast<int>(symbols.size());
  SparsePattern uses(size);
  Matching identity(size, size);
  for (int k = 0; k < size; ++k) {
    uses.addRow(parametersUsedBy(symbols[k]));
    identity.match(k, k);
  }
  SparsePattern order = triangularBlocks(uses, identity);
  for (int b = 0; b < order.numRows() && !source.hasFailed(); ++b) {
    std::span<const int> block = order.row(b);
    Symbol &first = symbols[block.front()];
    if (block.size() == 1 &&
        !llvm::is_contained(uses.row(block.front()), block.front())) {
      if (first.isTimeInvariant() && !first.isOnDemand && !first.datum)
        expressions.declare(first);
      continue;
    }
    std::vector<std::string> names;
    for (int k : block)
      names.push_back(symbols[k].name().str());
    mlir::InFlightDiagnostic error =
        source.error(first.position())
        << "the definition of " << runtime::listNames(names) << " is circular";
    for (int k :
         block.subspan(1, std::min(block.size() - 1, runtime::maxListed)))
      error.attachNote(source.locate(symbols[k].position()))
          << "'" << symbols[k].name() << "' is defined here";
  }
}

/// Declaring as many as the limit takes long. So this counts them before, where
/// a size is a number or a parameter that has been declared.
void DeclarationTranslator::countScalars() {
  double total = 0;
  for (Symbol &symbol : scope.getSymbols()) {
    double count = !symbol.isOnDemand;
    for (const Expression *size : symbol.declaration->dimensions) {
      const Symbol *named =
          size->isName() ? scope.findSymbol(size->text) : nullptr;
      long number = 0;
      if (named && named->datum && named->datum->isScalar() &&
          named->datum->type == integerType)
        count *= expressions.knownValue(named->datum->value).value_or(0);
      else if (size->kind != Expression::Kind::Number ||
               size->text.getAsInteger(10, number))
        count = 0;
      else
        count *= number <= maxArraySize ? static_cast<double>(number) : 0;
    }
    if ((total += count) > maxScalars && !source.hasFailed())
      source.error(symbol.position())
          << "a model may have " << maxScalars << " scalars at most";
  }
}

void modelica::declareAll(Translation translation,
                          ArrayRef<Override> overrides) {
  DeclarationTranslator translator(translation);
  translator.applyGuessEquations();
  for (const Override &change : overrides)
    translator.applyOverride(change);
  translator.countScalars();
  translator.declareParameters();
  translator.countScalars();
  for (Symbol &symbol : translation.scope.getSymbols())
    if (!symbol.datum && !symbol.isOnDemand && !translation.source.hasFailed())
      translation.expressions.declare(symbol);
}
