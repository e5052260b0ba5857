//===- Declarations.cpp - Declarations to the dialect ---------------------===//

#include "Parser.h"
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
  void declareVariables();

private:
  std::vector<int> parametersUsedBy(const Symbol &symbol);
  void declareParameter(Symbol &symbol);
  void describeUnknown(Symbol &symbol, UnknownOp unknown);
  std::optional<double> knownAttribute(const Symbol &symbol, StringRef name,
                                       Type type);
  Value timeInvariant(const Symbol &symbol, const Scalar &scalar);
  Value startOf(const Symbol &symbol);

  template <typename OpType>
  OpType declare(const Symbol &symbol) {
    auto op = builder.create<OpType>(symbol.name());
    if (const Expression *unit = symbol.attributes.lookup("unit");
        unit && unit->kind == Expression::Kind::String)
      op.setUnit(unit->text);
    if (!symbol.declaration->description.empty())
      op.setDescription(symbol.declaration->description);
    return op;
  }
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
      symbol->attributes["start"] = equation.right;
    else
      source.error(equation.position)
          << "expected 'guess(name) = value' with a declared name";
  }
}

void DeclarationTranslator::applyOverride(const Override &change) {
  Symbol *symbol = scope.findSymbol(change.name);
  if (!symbol) {
    source.error({}) << "--set: the model has no parameter '" << change.name
                     << "'" << scope.suggest(change.name);
    return;
  }
  bool isParameter =
      symbol->declaration->variability == Declaration::Variability::Parameter;
  if (!isParameter && !isInput(*symbol)) {
    source.error(symbol->position())
        << "--set: '" << change.name << "' is a "
        << (symbol->isTimeInvariant() ? "constant" : "variable")
        << ", not a parameter";
    return;
  }
  std::string text = change.value;
  if (const Class *enumeration = symbol->type.enumeration;
      enumeration && llvm::is_contained(enumeration->literals, text))
    text = ("'" + enumeration->name + "'.'" + text + "'").str();
  const Expression *value =
      Parser(source, source.save(text), /*firstLine=*/0).parseWholeExpression();
  (isParameter ? symbol->binding : symbol->attributes["start"]) = value;
}

std::vector<int> DeclarationTranslator::parametersUsedBy(const Symbol &symbol) {
  std::vector<int> used;
  if (!symbol.isTimeInvariant())
    return used;
  SmallVector<const Expression *> pending{
      symbol.binding ? symbol.binding : symbol.attributes.lookup("start"),
      symbol.attributes.lookup("fixed")};
  while (!pending.empty()) {
    const Expression *expression = pending.pop_back_val();
    if (!expression || expression->kind == Expression::Kind::Member)
      continue;
    llvm::append_range(pending,
                       expression->operands.drop_front(expression->kind ==
                                                       Expression::Kind::Call));
    if (Symbol *other =
            expression->isName() ? scope.findSymbol(expression->text) : nullptr)
      used.push_back(static_cast<int>(other - scope.getSymbols().data()));
  }
  return used;
}

std::optional<double>
DeclarationTranslator::knownAttribute(const Symbol &symbol, StringRef name,
                                      Type type) {
  const Expression *attribute = symbol.attributes.lookup(name);
  if (!attribute)
    return std::nullopt;
  std::optional<double> value =
      expressions.knownValue(expressions.translateAs(*attribute, type).value);
  // A scale or a bound is only a hint, and may be left out.
  if (!value && !type.isNumeric())
    source.error(attribute->position)
        << "the attribute '" << name << "' must be known before the simulation";
  return value && std::isfinite(*value) ? value : std::nullopt;
}

Value DeclarationTranslator::timeInvariant(const Symbol &symbol,
                                           const Scalar &scalar) {
  Value value = expressions.asNumber(scalar);
  if (!builder.isVarying(value))
    return value;
  source.error(symbol.position())
      << "the " << (symbol.isTimeInvariant() ? "value" : "start value")
      << " of '" << symbol.name() << "' changes with time";
  return builder.integer(0);
}

Value DeclarationTranslator::startOf(const Symbol &symbol) {
  const Expression *start = symbol.attributes.lookup("start");
  return start ? timeInvariant(symbol,
                               expressions.translateAs(*start, symbol.type))
               : Value();
}

void DeclarationTranslator::declareParameter(Symbol &symbol) {
  builder.setLocation(source.locate(symbol.position()));
  const Expression *given =
      symbol.binding ? symbol.binding : symbol.attributes.lookup("start");
  Scalar scalar =
      given ? expressions.translateAs(*given, symbol.type) : Scalar();
  scalar.type = symbol.type;
  if (symbol.type.kind == Type::Kind::String) {
    symbol.scalar = scalar;
    return;
  }
  Value value = given ? timeInvariant(symbol, scalar) : Value();
  if (value &&
      symbol.declaration->variability == Declaration::Variability::Constant) {
    symbol.scalar = scalar;
    return;
  }

  bool isFree = knownAttribute(symbol, "fixed", {Type::Kind::Boolean}) == 0;
  auto parameter = declare<ParameterOp>(symbol);
  if (value)
    parameter.getValueMutable().assign(value);
  // With a binding, `fixed = false` leaves nothing to solve for.
  parameter.setFree(isFree && !symbol.binding);
  scalar.value = parameter;
  if (symbol.type.kind == Type::Kind::Boolean)
    scalar.value = builder.apply(Opcode::Less, builder.integer(0), parameter);
  if (symbol.type.kind != Type::Kind::Real)
    parameter.setKind(symbol.type.kind == Type::Kind::Boolean
                          ? ValueKind::Boolean
                          : ValueKind::Integer);
  symbol.scalar = scalar;
}

void DeclarationTranslator::declareParameters() {
  llvm::MutableArrayRef<Symbol> symbols = scope.getSymbols();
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
      if (first.isTimeInvariant())
        declareParameter(first);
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

void DeclarationTranslator::describeUnknown(Symbol &symbol, UnknownOp unknown) {
  auto number = [&](StringRef name) {
    return knownAttribute(symbol, name, Type());
  };
  mlir::Builder attributes(unknown.getContext());
  unknown.setFixed(knownAttribute(symbol, "fixed", {Type::Kind::Boolean}) == 1);
  if (auto choice = knownAttribute(
          symbol, "stateSelect",
          {Type::Kind::Enumeration, scope.findClass("StateSelect")}))
    unknown.setStateSelect(symbolizeStateSelect(static_cast<uint32_t>(*choice))
                               .value_or(StateSelect::Default));
  if (std::optional<double> nominal = number("nominal");
      nominal && *nominal != 0)
    unknown.setNominalAttr(attributes.getF64FloatAttr(std::abs(*nominal)));
  if (std::optional<double> min = number("min"))
    unknown.setMinAttr(attributes.getF64FloatAttr(*min));
  if (std::optional<double> max = number("max"))
    unknown.setMaxAttr(attributes.getF64FloatAttr(*max));
}

void DeclarationTranslator::declareVariables() {
  auto variables =
      llvm::make_filter_range(scope.getSymbols(), [](Symbol &symbol) {
        return !symbol.isTimeInvariant();
      });
  for (Symbol &symbol : variables) {
    if (symbol.type.kind != Type::Kind::Real ||
        symbol.declaration->variability == Declaration::Variability::Discrete) {
      source.error(symbol.position())
          << "'" << symbol.name() << "' is a "
          << (symbol.type.kind == Type::Kind::Real ? "discrete"
                                                   : symbol.type.name())
          << " variable; only continuous Real variables are supported";
      return;
    }
    builder.setLocation(source.locate(symbol.position()));
    symbol.scalar = {Type(), isInput(symbol)
                                 ? declare<InputOp>(symbol).getResult()
                                 : declare<UnknownOp>(symbol).getResult()};
  }
  for (Symbol &symbol : variables) {
    Operation *op = symbol.scalar->value.getDefiningOp();
    builder.setLocation(op->getLoc());
    if (Value start = startOf(symbol))
      op->setOperands(start);
    if (auto unknown = llvm::dyn_cast<UnknownOp>(op))
      describeUnknown(symbol, unknown);
  }
}

void modelica::translateDeclarations(Translation translation,
                                     ArrayRef<Override> overrides) {
  DeclarationTranslator translator(translation);
  translator.applyGuessEquations();
  for (const Override &change : overrides)
    translator.applyOverride(change);
  if (!translation.source.hasFailed())
    translator.declareParameters();
  if (!translation.source.hasFailed())
    translator.declareVariables();
}
