//===- Variables.cpp - Declares whole arrays of unknowns ------------------===//

#include "Variables.h"

#include "../Lower/Attributes.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

static bool isInput(const Symbol &symbol) {
  return symbol.declaration->causality == Declaration::Causality::Input &&
         !symbol.binding;
}

VariableTable::VariableTable(Translation translation)
    : Translation(translation) {
  for (Symbol &symbol : scope.getSymbols()) {
    if (symbol.isTimeInvariant() || source.hasFailed())
      continue;
    DeclaredType type = scope.resolve(*symbol.declaration);
    if (type.type != realType ||
        symbol.declaration->variability != Declaration::Variability::Continuous)
      source.error(symbol.position())
          << "'" << symbol.name() << "' is no continuous Real";
    if (isInput(symbol))
      continue;
    symbol.isOnDemand = true;
    variables.push_back({&symbol, std::move(type)});
  }
}

size_t VariableTable::measure() {
  size_t total = 0;
  for (Variable &variable : variables) {
    double count = 1;
    variable.sizes.clear();
    for (const Expression *dimension : variable.type.dimensions)
      count *=
          variable.sizes.emplace_back(expressions.translateSize(*dimension));
    if (static_cast<double>(total) + count > 5 * maxArraySize ||
        variable.sizes.size() > Place::maxRank)
      source.error(variable.symbol->position()) << "the model is too large";
    if (source.hasFailed())
      return 0;
    variable.firstUnknown = static_cast<int>(total);
    variable.count = static_cast<int>(count);
    total += variable.count;
  }
  return total;
}

void VariableTable::declare(loops::System &system) {
  system.unknowns.reserve(measure());
  for (const Variable &variable : variables) {
    int number = static_cast<int>(system.declarations.size());
    system.declarations.push_back({variable.symbol->name(), variable.sizes,
                                   source.locate(variable.symbol->position())});
    loops::Declaration &added = system.declarations.back();
    added.description = mlir::StringAttr::get(
        source.context, variable.symbol->declaration->description);
    for (const Modification *level : llvm::reverse(variable.type.modifications))
      if (const Modification *unit = level->find("unit");
          unit && unit->value && unit->value->kind == Expression::Kind::String)
        added.unit = mlir::StringAttr::get(source.context, unit->value->text);
    for (int element = 0; element < variable.count; ++element)
      system.unknowns.push_back({number, element});
  }
}

const Node *VariableTable::resolveAttribute(const Variable &variable,
                                            const Modification &given,
                                            Rows &rows) {
  const Node *value = rows.resolver.resolve(*given.value);
  if (ArrayRef<int>(variable.sizes).take_back(value->rank()) != value->sizes)
    source.error(given.position)
        << "the attribute has other sizes than the variable";
  return value;
}

/// An attribute that must be a number by now.
void VariableTable::setAttribute(const Variable &variable,
                                 const Modification &given,
                                 loops::System &system, Rows &rows) {
  StringRef name = given.name;
  Type type = name == "fixed"         ? booleanType
              : name == "stateSelect" ? Type{Type::Kind::Enumeration,
                                             scope.findClass("StateSelect")}
                                      : realType;
  const Node *node = resolveAttribute(variable, given, rows);
  SmallVector<double> numbers;
  if (source.hasFailed())
    return;
  if (node->isExact && !node->hasParameters && type.accepts(node->type)) {
    forEachPlace(node->sizes, [&](const Place &place) {
      numbers.push_back(
          node->isWhole ? static_cast<double>(rows.values.whole(*node, place))
                        : rows.values.fraction(*node, place).toDouble());
      return true;
    });
  } else {
    for (const Datum &scalar : expressions.translate(*given.value).leaves())
      numbers.push_back(
          attributeValue(
              expressions, name,
              expressions.convert(scalar, type, given.position).value)
              .value_or(NAN));
  }
  if (llvm::any_of(numbers, [](double number) { return std::isnan(number); }))
    source.error(given.position)
        << "the attribute is not known before the simulation";
  for (int k = 0; k < variable.count && !source.hasFailed(); ++k) {
    loops::Unknown &unknown = system.unknowns[variable.firstUnknown + k];
    double number = numbers[k % numbers.size()];
    if (name == "fixed")
      unknown.isFixed = number == 1;
    else if (name == "stateSelect")
      unknown.stateSelect = symbolizeStateSelect(static_cast<uint32_t>(number))
                                .value_or(StateSelect::Default);
    else if (std::isfinite(number))
      (name == "min"   ? unknown.min
       : name == "max" ? unknown.max
                       : unknown.nominal) =
          name == "nominal" ? std::abs(number) : number;
  }
}

void VariableTable::setAttributes(const Variable &variable,
                                  loops::System &system, Rows &rows) {
  SmallVector<StringRef, 8> seen;
  for (const Modification *level : variable.type.modifications) {
    for (const Modification &given : level->nested) {
      if (!given.value || llvm::is_contained(seen, given.name) ||
          source.hasFailed())
        continue;
      seen.push_back(given.name);
      if (given.name == "start") {
        const Node *value = resolveAttribute(variable, given, rows);
        loops::Unknown *next = system.unknowns.data() + variable.firstUnknown;
        loops::Term start;
        forEachPlace(variable.sizes, [&](const Place &place) {
          if (!source.hasFailed() && (!start || value->rank() > 0))
            start = rows.addStart(*value,
                                  place.dropFront(place.rank - value->rank()),
                                  given.position);
          next++->start = start;
          return !source.hasFailed();
        });
      } else if (llvm::is_contained(
                     {"fixed", "nominal", "min", "max", "stateSelect"},
                     given.name)) {
        setAttribute(variable, given, system, rows);
      } else if (!llvm::is_contained(
                     {"unit", "displayUnit", "quantity", "unbounded"},
                     given.name)) {
        source.error(given.position)
            << "there is no attribute '" << given.name << "'";
      }
    }
  }
}

void VariableTable::addInputs(const Symbol &symbol, loops::System &system) {
  for (const Datum &scalar :
       symbol.datum ? symbol.datum->leaves() : std::vector<Datum>()) {
    auto input = scalar.value.getDefiningOp<InputOp>();
    system.terms.inputs.push_back(input);
    system.outputs.push_back({static_cast<int>(system.declarations.size()), 0,
                              system.terms.shared(input)});
    system.declarations.push_back({input.getName(), {}, input.getLoc()});
  }
}

void VariableTable::describe(loops::System &system, Rows &rows) {
  for (const Variable &variable : variables)
    rows.resolver.addVariable(*variable.symbol, variable.firstUnknown,
                              variable.sizes);
  system.outputs.reserve(system.unknowns.size());
  const Variable *next = variables.data();
  for (const Symbol &symbol : scope.getSymbols()) {
    if (symbol.isTimeInvariant() || source.hasFailed())
      continue;
    if (isInput(symbol)) {
      addInputs(symbol, system);
      continue;
    }
    const Variable &variable = *next++;
    llvm::SaveAndRestore once(rows.resolver.events, Vocabulary::Events::None);
    setAttributes(variable, system, rows);
    for (int j = variable.firstUnknown;
         j < variable.firstUnknown + variable.count; ++j) {
      const loops::Unknown &unknown = system.unknowns[j];
      if (unknown.isFixed && !unknown.start &&
          (unknown.min > 0 || unknown.max < 0))
        source.error(symbol.position())
            << "'" << symbol.name() << "' is fixed at a bound";
      if (std::isfinite(unknown.min) || std::isfinite(unknown.max))
        system.bounds.push_back({static_cast<int>(system.outputs.size()),
                                 unknown.min, unknown.max});
      system.outputs.push_back(
          {unknown.declaration, unknown.element, system.terms.unknown(j)});
    }
  }
  for (const Variable &variable : variables)
    if (variable.symbol->binding && !source.hasFailed())
      rows.addBinding(*variable.symbol);
}
