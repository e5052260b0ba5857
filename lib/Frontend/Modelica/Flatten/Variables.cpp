//===- Variables.cpp - The sizes, values and attributes of components -----===//

#include "Flattener.h"

#include "../Syntax/Parser.h"
#include "dae/Support/Spelling.h"

using namespace dae;
using namespace dae::modelica;
using Variability = Declaration::Variability;

static constexpr long maxElements = 2'000'000;

static bool isDeclaredFinal(const Component &component) {
  return llvm::any_of(component.layers,
                      [](const Layer &layer) { return layer.isFinal; });
}

bool Flattener::isPresent(Component &component) {
  if (!component.condition.size)
    return true;
  if (!component.isPresent) {
    ClassTree::Nesting nesting(tree, component.position);
    llvm::SaveAndRestore fresh(context, {component.condition.scope});
    context.isGuarded = true;
    Flat condition = flatten(*component.condition.size);
    std::optional<bool> known = decide(condition);
    if (!known)
      fail(condition.expression->position,
           "the condition of '" + component.name +
               "' must be known before the simulation");
    component.isPresent = known.value_or(false);
  }
  return *component.isPresent;
}

Flat Flattener::flattenDimension(const Dimension &dimension) {
  return flattenIn(*dimension.size, *dimension.scope);
}

ArrayRef<long> Flattener::sizesOf(Component &component) {
  if (component.sizes)
    return *component.sizes;
  if (std::exchange(component.isBeingSized, true))
    fail(component.position,
         "the size of '" + component.name + "' depends on itself");
  llvm::SaveAndRestore fresh(context, {});
  SmallVector<long, 2> sizes;
  long total = 1;
  for (const Dimension &dimension : component.dimensions) {
    if (source.hasFailed())
      break;
    Position position = component.position;
    std::optional<Flat> size = flattenDimension(dimension);
    if (dimension.size->kind == Kind::Colon) {
      size = component.isVariable() ? nameOf(component, position)
                                    : bindingOf(component);
      if (size)
        size = call("size", position,
                    {*size, integer(std::ssize(sizes) + 1, position)});
    } else if (size->rank == 1 && size->sort() != Sort::Integer &&
               size->sort() != Sort::Real) {
      size = call("size", position, {*size, integer(1, position)});
    }
    std::optional<Known> known = size ? evaluate(*size) : std::nullopt;
    if (!known || known->kind != Known::Kind::Integer || !known->sizes.empty())
      fail(position,
           "the size of '" + component.name +
               "' must be an Integer that is known before the simulation");
    else if (double count = known->numbers.front();
             count < 0 ||
             count * static_cast<double>(std::max(total, 1L)) > maxElements)
      fail(position, "'" + component.name + "' must have from 0 to " +
                         llvm::Twine(maxElements) + " elements");
    else
      total *= sizes.emplace_back(static_cast<long>(count));
  }
  if (source.hasFailed())
    sizes.assign(component.dimensions.size(), 0);
  return *(component.sizes = std::move(sizes));
}

Instance &Flattener::elementOf(Component &structure, long index) {
  ArrayRef<long> sizes = sizesOf(structure);
  // After an error, further elements would only cost memory.
  if (source.hasFailed() && !structure.elements.empty() &&
      structure.elements.front())
    return *structure.elements.front();
  if (std::ssize(structure.elements) <= index)
    structure.elements.resize(index + 1);
  if (Instance *known = structure.elements[index])
    return *known;
  if (structure.type->isPartial && structure.member->owner->isInModel)
    tree.illegal(structure.position)
        << "'" << structure.name << "' is of the partial class '"
        << structure.type->name << "'; is a 'redeclare' missing?";
  SmallVector<Step, 2> steps;
  long rest = index;
  for (long size : llvm::reverse(sizes)) {
    steps.insert(steps.begin(), {"", rest % std::max(size, 1L), size});
    rest /= std::max(size, 1L);
  }
  std::string subscripts;
  for (const Step &step : steps)
    subscripts +=
        (subscripts.empty() ? "[" : ",") + std::to_string(step.index + 1);
  Layers layers = structure.layers;
  for (Layer &layer : layers) {
    layer.path.append(steps);
    layer.numOwnSteps = steps.size();
  }
  Instance &instance = tree.instantiate(
      structure, steps.empty() ? "" : subscripts + "]", std::move(layers));
  return *(structure.elements[index] = &instance);
}

/// The part of `value` that `layer` gives to its element.
Flat Flattener::valueOf(const Layer &layer, const Expression &value) {
  // One copy serves all the elements and fields, and all variables of a type.
  bool isShared = !context.local &&
                  (!layer.path.empty() || !layer.scope->instance->isInModel);
  auto known =
      isShared ? sharedValues.find({&value, layer.scope}) : sharedValues.end();
  bool isNew = known == sharedValues.end();
  Flat result = isNew ? flattenIn(value, *layer.scope) : known->second;
  if (isNew && isShared)
    sharedValues[{&value, layer.scope}] = result;
  Position position = layer.scope->place(value.position);
  for (const Step &step : layer.path) {
    if (!step.field.empty()) {
      if (result.type && !result.type->isStructure())
        result = construct(*step.record, result, position).value_or(result);
      result = fieldOf(result, step.field, position);
      continue;
    }
    // Libraries leave out `each` where a scalar can mean nothing else.
    if (result.rank == 0)
      continue;
    const Expression &whole = *result.expression;
    auto problem = [&] {
      return source.save("this value must have " + llvm::Twine(step.size) +
                         " elements, one for each component");
    };
    if (whole.kind == Kind::Array && !whole.operands.empty() &&
        whole.operands[0]->kind != Kind::Comprehension) {
      if (std::ssize(whole.operands) != step.size)
        return fail(position, problem());
    } else if (isNew && !context.local) {
      Flat fits =
          binary("==", call("size", position, {result, integer(1, position)}),
                 integer(step.size, position), position);
      sizeChecks.push_back(
          {Clause::Kind::Call, position,
           call("assert", position,
                {fits, make(Kind::String, position, problem(), {})})
               .expression});
    }
    result = elementOf(result, step.index);
  }
  return result;
}

std::optional<Flat> Flattener::bindingOf(Component &component) {
  for (const Layer &layer : component.layers) {
    if (layer.modification->removesValue)
      break;
    if (layer.modification->value)
      return valueOf(layer, *layer.modification->value);
  }
  return std::nullopt;
}

std::optional<Flat> Flattener::attributeOf(Component &variable,
                                           StringRef name) {
  for (const Layer &layer :
       llvm::concat<const Layer>(variable.layers, variable.type->layers)) {
    if (layer.isProjection)
      continue;
    for (const Modification &given : layer.modification->nested) {
      if (given.name == name && given.removesValue)
        return std::nullopt;
      if (given.name == name && given.value)
        return valueOf(layer, *given.value);
    }
  }
  return std::nullopt;
}

/// Section 4.9.
void Flattener::checkAttributes(Component &variable) {
  static constexpr std::array<StringRef, 10> all{
      "quantity", "start", "fixed",       "min",         "max",
      "nominal",  "unit",  "displayUnit", "stateSelect", "unbounded"};
  Sort sort = variable.type->sort;
  ArrayRef<StringRef> known = ArrayRef(all).take_front(
      sort == Sort::Real || !tree.isStrict                 ? all.size()
      : sort == Sort::Integer || sort == Sort::Enumeration ? 5
                                                           : 3);
  std::array<std::optional<Position>, all.size()> setAt;
  for (const Layer &layer :
       llvm::concat<const Layer>(variable.layers, variable.type->layers)) {
    for (const Modification &given :
         layer.isProjection ? ArrayRef<Modification>()
                            : ArrayRef(layer.modification->nested)) {
      Position position = layer.scope->place(given.position);
      size_t index = llvm::find(known, given.name) - known.begin();
      if (index == known.size())
        source.error(position) << "there is no attribute '" << given.name << "'"
                               << suggestSpelling(given.name, known);
      else if (layer.isFromTwin)
        continue;
      else if (!setAt[index])
        setAt[index] = position;
      else if (given.isFinal)
        tree.illegal(*setAt[index])
            << "the attribute '" << given.name << "' of '" << variable.name
            << "' is final, so it cannot be modified";
    }
  }
}

bool Flattener::isInput(const Component &variable) const {
  if (variable.causality != Declaration::Causality::Input)
    return false;
  const Member *member = variable.member;
  for (; member->owner->component; member = member->owner->component->member)
    if (const Definition &holder = *member->owner->definition;
        holder.isExpandable() || (!holder.isConnector() && !holder.isRecord()))
      return false;
  return member->owner == tree.model && !(member->isProtected && tree.isStrict);
}

/// Evaluation needs only the shape of what varies. The rest may rely on the
/// connections, which need evaluation themselves.
Declaration Flattener::declare(Component &variable, bool isShapeOnly) {
  llvm::SaveAndRestore fresh(context, {tree.model->parts.front()});
  ClassTree::Nesting nesting(tree, variable.position);
  nameOf(variable, variable.position);
  checkAttributes(variable);
  Declaration result{variable.variability,
                     isInput(variable) ? variable.causality
                                       : Declaration::Causality::None,
                     typeNameOf(*variable.type)};
  result.modification = {variable.position, variable.name};
  result.description = variable.syntax->description;
  result.isEvaluated = variable.syntax->isEvaluated && tree.isStrict &&
                       variable.variability == Variability::Parameter;
  result.isStructural = variable.syntax->isStructural;
  SmallVector<const Expression *, 2> dimensions;
  for (auto [k, dimension] : llvm::enumerate(variable.dimensions))
    dimensions.push_back(
        dimension.size
            ? flattenDimension(dimension).expression
            : integer(sizesOf(variable)[k], variable.position).expression);
  result.dimensions = source.keep(dimensions);
  bool isFlexible = llvm::any_of(dimensions, [](const Expression *size) {
    return size->kind == Kind::Colon;
  });
  bool isInvariant =
      variable.isTimeInvariant() || variable.type->sort == Sort::ExternalObject;
  if (isShapeOnly && !isInvariant && !isFlexible)
    return result;

  std::optional<Flat> binding = bindingOf(variable);
  std::optional<Flat> start;
  bool isFinal = isDeclaredFinal(variable);
  for (const Component *part = &variable; part && source.pinsFinal;
       part = part->member->owner->component)
    result.prefixes.isFinal |= isDeclaredFinal(*part);
  auto change = overrides.find(variable.name);
  if (change != overrides.end() && !variable.syntax->isStructural &&
      (variable.variability == Variability::Parameter ||
       (isInput(variable) && !binding))) {
    StringRef text = change->second.value;
    change->second.isUsed = true;
    if (tree.isStrict && isFinal)
      fail(variable.position,
           "cannot set '" + variable.name + "': it is final");
    const Class *enumeration = variable.type->enumeration;
    (isInvariant ? binding : start) =
        enumeration && llvm::is_contained(enumeration->literals, text)
            ? make(Kind::Member, {}, text,
                   make(Kind::QuotedName, {}, result.type, {}))
            : flatten(*Parser(source, text, /*firstLine=*/0)
                           .parseWholeExpression());
  }
  result.modification.value = binding ? binding->expression : nullptr;
  if (variable.variability == Variability::Constant && !binding &&
      variable.member->owner->isInModel)
    tree.illegal(variable.position)
        << "the constant '" << variable.name << "' has no value";

  if (variable.variability == Variability::Constant && !tree.isStrict &&
      (!binding || binding->level == Level::Parameter))
    result.variability = Variability::Parameter;

  for (StringRef name :
       {"start", "fixed", "unit", "min", "max", "nominal", "stateSelect"}) {
    bool isWanted =
        !isInvariant ||
        ((variable.variability == Variability::Parameter || !tree.isStrict) &&
         (name == "fixed" || name == "unit" || (name == "start" && !binding)));
    std::optional<Flat> value = !isWanted ? std::nullopt
                                : name == "start" && start
                                    ? start
                                    : attributeOf(variable, name);
    if (value)
      result.modification.nested.push_back(
          {value->expression->position, name, {}, value->expression});
  }
  return result;
}
