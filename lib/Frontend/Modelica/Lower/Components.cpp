//===- Components.cpp - Declaring arrays and records ----------------------===//

#include "Components.h"

#include "dae/Support/Spelling.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Variability = Declaration::Variability;

static constexpr int maxDepth = 100;

static bool isColon(const Expression *dimension) {
  return dimension->kind == Expression::Kind::Colon;
}

ComponentBuilder::ComponentBuilder(Translation translation, Declared &declared)
    : Translation(translation), declared(declared) {
  expressions.sketch = [this](Symbol &symbol) { return sketch(symbol); };
}

Datum ComponentBuilder::buildField(const Component &component,
                                   const Declaration &declaration,
                                   const FieldLookup &siblings) {
  StringRef name = declaration.modification.name;
  Component field = component;
  field.name += "." + name.str();
  field.declaration = &declaration;
  field.variability = std::max(component.variability, declaration.variability);
  field.siblings = &siblings;
  field.guess = nullptr;
  for (std::optional<Datum> *whole : {&field.value, &field.shape}) {
    const Datum *part = *whole ? (*whole)->findField(name) : nullptr;
    *whole = part ? std::optional(*part) : std::nullopt;
  }
  field.modifications.clear();
  Scoped<Expression> binding;
  for (auto [level, outer] : component.modifications) {
    for (const Modification &given : level->nested) {
      if (given.name == name) {
        field.modifications.push_back({&given, outer});
        if (!binding.syntax)
          binding = {given.value, outer};
      }
    }
  }
  if (!binding.syntax)
    binding = {declaration.modification.value, &siblings};
  bool isOpen = !component.isBound ||
                (!field.value && field.variability >= Variability::Parameter);
  Datum result =
      build(std::move(field), isOpen ? binding : Scoped<Expression>());
  result.field = name;
  return result;
}

/// The definition may use the fields in any order, so each is built on demand.
Datum ComponentBuilder::buildRecord(const Component &component,
                                    const Class &record) {
  std::vector<std::optional<Datum>> built(record.declarations.size());
  std::vector<bool> isStarted(built.size());
  FieldLookup &siblings = declared.siblings.emplace_back();
  auto fieldAt = [&, own = expressions.context](size_t k) -> Datum {
    const Declaration &declaration = record.declarations[k];
    if (std::optional<Datum> &field = built[k]; field || !isStarted[k]) {
      isStarted[k] = true;
      llvm::SaveAndRestore inside(expressions.context, own);
      llvm::SaveAndRestore mode(expressions.isProbing, component.isSketch);
      if (!field)
        field = buildField(component, declaration, siblings);
      return *field;
    }
    if (expressions.isProbing && measured.contains(&declaration))
      return measured.at(&declaration);
    source.error(declaration.modification.position)
        << "the definition of '" << component.name << "."
        << declaration.modification.name << "' is circular";
    return {realType, builder.integer(1)};
  };
  siblings = [&](StringRef name) -> std::optional<Datum> {
    for (auto [k, declaration] : llvm::enumerate(record.declarations))
      if (declaration.modification.name == name)
        return fieldAt(k);
    return std::nullopt;
  };
  std::vector<Datum> fields;
  for (size_t k = 0; k < built.size(); ++k)
    fields.push_back(fieldAt(k));
  Datum result = Datum::record(std::move(fields));
  // The bindings of variables are translated later.
  siblings = [result](StringRef name) {
    const Datum *field = result.findField(name);
    return field ? std::optional(*field) : std::nullopt;
  };
  for (Scoped<Modification> level : component.modifications)
    for (const Modification &given : level.syntax->nested)
      if (!result.findField(given.name))
        source.error(given.position) << "the record '" << record.name
                                     << "' has no field '" << given.name << "'";
  return result;
}

Datum ComponentBuilder::buildElements(const Component &component,
                                      const DeclaredType &type,
                                      ArrayRef<long> dimensions) {
  if (source.hasFailed())
    return {realType, builder.integer(1)};
  if (dimensions.empty() && !type.definition)
    return buildScalar(component, type.type);
  if (dimensions.empty() && type.definition->kind == Class::Kind::Record)
    return buildRecord(component, *type.definition);
  if (dimensions.empty() && !component.value && !component.isSketch)
    source.error(component.position())
        << "the external object '" << component.name
        << "' needs a constructor call";
  if (dimensions.empty())
    return component.value.value_or(Datum::record({}));

  long size = dimensions[0];
  if (component.value &&
      (!component.value->isArray || component.value->size() != size))
    source.error(component.position())
        << "'" << component.name << "' has " << size
        << " elements, but its value is " << component.value->describe();
  if (size == 0)
    return Datum::empty(type.type, dimensions);
  std::vector<Datum> elements;
  bool isFirst = dimensions.size() == type.dimensions.size();
  for (long k = 0; k < size && !source.hasFailed(); ++k) {
    Component element = component;
    element.name += (isFirst ? "[" : ",") + std::to_string(k + 1) +
                    (dimensions.size() == 1 ? "]" : "");
    element.indices.emplace_back(k, size);
    for (std::optional<Datum> *whole : {&element.value, &element.shape})
      *whole = *whole && k < (*whole)->size() ? std::optional((**whole)[k])
                                              : std::nullopt;
    elements.push_back(buildElements(element, type, dimensions.drop_front()));
  }
  Datum array = Datum::array(std::move(elements));
  array.type = type.type;
  return array;
}

bool ComponentBuilder::hasOpenSize(const DeclaredType &type, int level) {
  // A record that holds itself is refused when it is built.
  if (llvm::any_of(type.dimensions, isColon) || level > maxDepth)
    return true;
  return type.definition &&
         llvm::any_of(type.definition->declarations,
                      [&](const Declaration &field) {
                        return hasOpenSize(scope.resolve(field), level + 1);
                      });
}

SmallVector<long, 2> ComponentBuilder::dimensionsOf(const Component &component,
                                                    const DeclaredType &type) {
  SmallVector<long, 2> dimensions;
  if (type.dimensions.empty())
    return dimensions;
  std::optional<Datum> shape =
      component.value ? component.value : component.shape;
  if (auto [start, siblings] = findAttribute(component, "start");
      !shape && start && llvm::any_of(type.dimensions, isColon)) {
    llvm::SaveAndRestore inside(expressions.context.siblings, siblings);
    shape = expressions.probe(*start);
    // It may serve the elements of arrays around this one too.
    while (shape->dimensions().size() > type.dimensions.size() &&
           shape->size() > 0)
      shape = Datum((*shape)[0]);
  }
  SmallVector<long, 2> given;
  if (shape) {
    given = shape->dimensions();
    measured[component.declaration] = *shape;
  }
  llvm::SaveAndRestore inside(expressions.context.siblings, component.siblings);
  for (auto [k, dimension] : llvm::enumerate(type.dimensions)) {
    if (isColon(dimension) && k >= given.size() &&
        !llvm::is_contained(given, 0))
      source.error(component.position())
          << "the size of '" << component.name
          << "' must be given, or follow from its value";
    dimensions.push_back(!isColon(dimension)
                             ? expressions.translateSize(*dimension)
                         : k < given.size() ? given[k]
                                            : 0);
  }
  measured.erase(component.declaration);
  return dimensions;
}

void ComponentBuilder::checkAttributes(const Component &component) {
  static constexpr std::array<StringRef, 10> known{
      "start", "fixed",       "nominal",  "min",         "max",
      "unit",  "displayUnit", "quantity", "stateSelect", "unbounded"};
  for (Scoped<Modification> level : component.modifications)
    for (const Modification &given : level.syntax->nested)
      if (!llvm::is_contained(known, given.name))
        source.error(given.position)
            << "there is no attribute '" << given.name << "'"
            << suggestSpelling(given.name, known);
}

Datum ComponentBuilder::build(Component component, Scoped<Expression> binding) {
  Position position = component.position();
  llvm::SaveAndRestore nesting(depth, depth + 1);
  if (depth > maxDepth)
    source.error(position)
        << "records and the declarations that they need are nested more than "
        << maxDepth << " deep";
  DeclaredType type = scope.resolve(*component.declaration);
  for (const Modification *level : type.modifications)
    component.modifications.push_back({level, component.siblings});
  if (!type.definition)
    checkAttributes(component);
  if (type.definition && type.definition->kind == Class::Kind::ExternalObject &&
      !component.isSketch)
    component.variability = Variability::Parameter;
  component.isFinal |= component.declaration->prefixes.isFinal;
  component.isFolded |= component.declaration->isEvaluated;
  component.isPinned |=
      component.isFolded || component.declaration->isStructural;
  builder.setLocation(source.locate(position));
  component.isBound |= binding.syntax != nullptr;
  // A string has no value in the system, so a binding is all there is to it.
  if (binding.syntax && type.type == stringType && !component.isSketch)
    component.variability =
        std::max(component.variability, Variability::Parameter);
  bool isParameter = component.variability >= Variability::Parameter;
  if (llvm::SaveAndRestore inside(expressions.context.siblings,
                                  binding.siblings);
      binding.syntax && isParameter)
    component.value = expressions.translate(*binding.syntax);
  else if (binding.syntax && hasOpenSize(type))
    component.shape = expressions.probe(*binding.syntax);
  SmallVector<long, 2> dimensions = dimensionsOf(component, type);
  double count = 1;
  for (long size : dimensions)
    count *= static_cast<double>(std::max(size, 1L));
  if ((numScalars += count) > maxScalars)
    source.error(position) << "a model may have " << maxScalars
                           << " scalars at most";
  Datum result = buildElements(component, type, dimensions);
  if (binding.syntax && !isParameter)
    (component.isSketch ? sketchedBindings : declared.bindings)
        .push_back({result, binding.syntax, position, binding.siblings});
  return result;
}

Datum ComponentBuilder::build(Symbol &symbol, bool isSketch) {
  Location outer = builder.getLocation();
  llvm::SaveAndRestore fresh(expressions.context,
                             {ExpressionTranslator::Events::None,
                              isSketch ? builder.truth(false) : Value()});
  llvm::SaveAndRestore mode(expressions.isProbing, isSketch);
  Component component{
      symbol.name().str(), symbol.declaration,
      isSketch ? Variability::Continuous : symbol.declaration->variability,
      symbol.declaration->causality == Declaration::Causality::Input};
  component.guess = symbol.guess;
  component.isSketch = isSketch;
  Datum result = build(std::move(component), {symbol.binding});
  builder.setLocation(outer);
  return result;
}

Datum ComponentBuilder::sketch(Symbol &symbol) {
  if (auto found = measured.find(symbol.declaration); found != measured.end())
    return found->second;
  if (auto [found, isNew] = sketches.try_emplace(&symbol); !isNew) {
    if (const std::optional<Datum> &finished = found->second)
      return *finished;
    source.error(symbol.position())
        << "the size of '" << symbol.name() << "' depends on itself";
    return {realType, builder.integer(1)};
  }
  // These have no sketch that a function could take.
  if (const Class *definition = scope.resolve(*symbol.declaration).definition;
      definition && definition->kind == Class::Kind::ExternalObject &&
      !symbol.isInProgress) {
    declare(symbol);
    return symbol.datum.value_or(Datum::record({}));
  }
  Datum result = build(symbol, /*isSketch=*/true);
  sketches[&symbol] = result;
  return result;
}

void ComponentBuilder::declare(Symbol &symbol) {
  llvm::SaveAndRestore inProgress(symbol.isInProgress, true);
  symbol.datum = build(symbol, /*isSketch=*/false);
}
