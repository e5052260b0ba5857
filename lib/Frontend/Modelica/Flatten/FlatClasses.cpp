//===- FlatClasses.cpp - Functions, records and enumerations --------------===//

#include "Flattener.h"

#include "llvm/ADT/StringExtras.h"

using namespace dae;
using namespace dae::modelica;
using Causality = Declaration::Causality;

/// Writes which functions are given, and which of their inputs are bound.
static void writeIdentity(ArrayRef<Bound> functions, llvm::raw_ostream &os) {
  for (const Bound &bound : functions) {
    os << '(' << bound.name << '='
       << (bound.function.function ? bound.function.function->original
                                   : nullptr);
    writeIdentity(bound.function.bound, os);
    os << ')';
  }
}

StringRef Flattener::nameOf(Definition &given, std::vector<Bound> functions) {
  Definition &definition = *given.original;
  std::string identity;
  llvm::raw_string_ostream os(identity);
  // Enumerations with the same literals are one type.
  if (definition.enumeration)
    os << llvm::join(definition.enumeration->literals, "\n");
  else
    os << &definition;
  writeIdentity(functions, os);
  if (constexpr size_t maxLength = 2000;
      !functions.empty() && identity.size() > maxLength)
    fail(definition.position, "the functions that '" + definition.name +
                                  "' is given are nested without end");
  StringRef &name = classNames[identity];
  if (!name.empty())
    return name;
  name = definition.name;
  const Member *namesake = tree.model->members.lookup(name);
  for (int k = 2;
       classes.contains(name) || (namesake && !namesake->isClass() && k == 2) ||
       isBuiltinFunction(name) || (!functions.empty() && k == 2);
       ++k)
    name = source.save(definition.name + "#" + llvm::Twine(k));
  classes[name] = {&definition, std::move(functions)};
  return name;
}

StringRef Flattener::typeNameOf(Definition &type) {
  if (type.sort < Sort::Enumeration)
    return tree.builtin(type.sort).name;
  // The built-in enumerations are written nowhere.
  return type.enumeration && type.enumeration->position.line == 0
             ? type.enumeration->name
             : nameOf(type);
}

static bool givesValue(const Modification &modification, Definition &type,
                       ClassTree &tree) {
  return type.isStructure() &&
         llvm::any_of(modification.nested, [&](const Modification &given) {
           Member *field = tree.findMember(tree.scopeOf(type), given.name);
           return field && !field->isClass() &&
                  (given.value ||
                   givesValue(given, *tree.componentOf(*field).type, tree));
         });
}

static bool redeclares(const Modification &modification) {
  return modification.newClass || modification.newComponent ||
         llvm::any_of(modification.nested, redeclares);
}

/// The values that a local record's fields get from outside its binding.
std::vector<Modification> Flattener::modifiedFields(Component &record) {
  std::vector<Modification> result;
  for (const Layer &layer : record.layers) {
    if (layer.modification->value)
      break;
    for (const Modification &given : layer.modification->nested) {
      Position position = layer.scope->place(given.position);
      Member *field =
          tree.selectMember(tree.scopeOf(*record.type), given.name, position);
      if (!field || findModification(result, given.name))
        continue;
      if (redeclares(given) || field->isClass() ||
          givesValue(given, *tree.componentOf(*field).type, tree) ||
          (given.value && !record.dimensions.empty()))
        fail(position,
             "within a function or a constructor, a modification may only give "
             "values to the fields of one record; more is not supported");
      if (given.value)
        result.push_back({position,
                          given.name,
                          {},
                          valueOf(layer, *given.value).expression});
    }
  }
  return result;
}

/// A variable of a function, or a field of a record. These are not expanded.
Declaration Flattener::declareLocal(Component &variable) {
  Declaration result{.causality = variable.causality,
                     .type = typeNameOf(*variable.type)};
  result.modification = {variable.position, variable.member->name};
  result.dimensions = source.keep(
      llvm::map_to_vector(variable.dimensions, [&](const Dimension &dimension) {
        return flattenDimension(dimension).expression;
      }));
  std::optional<Flat> binding = bindingOf(variable);
  result.modification.value = binding ? binding->expression : nullptr;
  if (!variable.type->isStructure())
    return result;
  if (binding && binding->type && !binding->type->isStructure())
    binding = construct(*variable.type, *binding, variable.position)
                  .value_or(*binding);
  bool isArgument = !binding && variable.causality == Causality::Input &&
                    context.local->definition->isFunction();
  std::vector<Modification> fields =
      isArgument ? std::vector<Modification>() : modifiedFields(variable);
  if (!binding) {
    result.modification.nested = std::move(fields);
    return result;
  }
  // A field that is modified from further out keeps that value.
  SmallVector<Flat> operands{
      make(Kind::QuotedName, variable.position, result.type, {})};
  for (const Member *field :
       fields.empty() ? ArrayRef<Member *>()
                      : ArrayRef(tree.scopeOf(*variable.type).components)) {
    const Modification *own = findModification(fields, field->name);
    operands.push_back(
        make(Kind::NamedArgument, variable.position, field->name,
             own ? Flat{own->value}
                 : fieldOf(*binding, field->name, variable.position)));
  }
  result.modification.value =
      (fields.empty() ? *binding
                      : make(Kind::Call, variable.position, "", operands))
          .expression;
  return result;
}

/// Adds an input to `function` for each value that `value` has bound, and makes
/// `inside` refer to those inputs.
void Flattener::declareBound(StringRef prefix, const FunctionValue &value,
                             FunctionValue &inside, Class &function) {
  inside.function = value.function;
  for (const Bound &bound : value.bound) {
    StringRef name = source.save(prefix + "." + bound.name);
    Bound &own = inside.bound.emplace_back(Bound{bound.name});
    if (bound.function.function) {
      declareBound(name, bound.function, own.function, function);
      continue;
    }
    Component &input = tree.componentOf(
        *tree.findMember(tree.scopeOf(*value.function), bound.name));
    Declaration &added = function.declarations.emplace_back(Declaration{
        .causality = Causality::Input, .type = typeNameOf(*input.type)});
    added.modification = {input.position, name};
    added.dimensions = source.keep(std::vector(
        input.dimensions.size(), source.make(Kind::Colon, input.position, "")));
    own.value = {source.make(Kind::QuotedName, input.position, name),
                 input.type, static_cast<int>(input.dimensions.size()),
                 Level::Varying, 0};
  }
}

void Flattener::flattenAnnotation(const Part &part, Class &result) {
  for (const Modification &setting : part.syntax->annotation) {
    if (!setting.value)
      continue;
    if (llvm::is_contained({"Inline", "LateInline", "InlineAfterIndexReduction",
                            "GenerateEvents", "smoothOrder"},
                           setting.name) &&
        !findModification(result.annotation, setting.name))
      result.annotation.push_back(setting);
    if (setting.name != "derivative" || !context.functions.empty())
      continue;
    // It is only a hint, so one that names no function is left out.
    Definition *derivative = findCallee(*setting.value);
    if (derivative && derivative->isFunction() && !derivative->isPartial)
      result.annotation.emplace_back(setting).value =
          source.make(Kind::QuotedName, setting.position, nameOf(*derivative));
  }
}

void Flattener::flattenFunction(FlatClass &flat, Class &result) {
  Instance &scope = tree.scopeOf(*flat.definition);
  if (scope.parts.empty())
    return;
  std::vector<Bound> functions;
  Class extra;
  for (const Bound &input : flat.functions)
    declareBound(input.name, input.function,
                 functions.emplace_back(Bound{input.name}).function, extra);
  llvm::SaveAndRestore inside(context, {scope.parts.front(), &scope});
  for (Member *member : scope.components) {
    Component &variable = tree.componentOf(*member);
    context.functions = functions;
    if (!variable.type->isFunction()) {
      result.declarations.push_back(declareLocal(variable));
    } else if (llvm::none_of(functions, [&](const Bound &input) {
                 return input.name == member->name;
               })) {
      const Layer *given =
          llvm::find_if(variable.layers, [](const Layer &layer) {
            return layer.modification->value;
          });
      if (given == variable.layers.end()) {
        fail(variable.position, "a call of '" + flat.definition->name +
                                    "' lacks the function '" + member->name +
                                    "'");
        return;
      }
      llvm::SaveAndRestore where(context.scope, given->scope);
      functions.push_back({member->name,
                           {},
                           flattenFunctionValue(*given->modification->value)});
    }
  }
  context.functions = functions;
  llvm::append_range(result.declarations, extra.declarations);
  if (!flat.definition->isFunction())
    return;
  for (const Part *part : scope.parts) {
    context.scope = part;
    const Class &syntax = *part->syntax;
    bool hasBody = result.external || !result.algorithms.empty();
    result.isImpure |= syntax.isImpure;
    if (!hasBody)
      flattenAnnotation(*part, result);
    if (syntax.algorithms.size() + (syntax.external != nullptr) + hasBody > 1)
      tree.illegal(flat.definition->position)
          << "a function may have one algorithm or one 'external' clause";
    for (const Algorithm &algorithm : syntax.algorithms)
      flatten(
          algorithm.statements, /*isAlgorithm=*/true,
          result.algorithms.emplace_back(Algorithm{algorithm.position, false})
              .statements);
    if (syntax.external)
      flattenExternal(*part, result);
  }
}

const Class *Flattener::findClass(StringRef name) {
  auto found = classes.find(name);
  if (found == classes.end())
    return nullptr;
  FlatClass &flat = found->second;
  if (flat.isInProgress)
    fail(flat.definition->position,
         "'" + flat.definition->name +
             "' is needed to evaluate a constant that it uses itself");
  if (flat.syntax)
    return &*flat.syntax;
  llvm::SaveAndRestore inProgress(flat.isInProgress, true);
  Definition &definition = *flat.definition;
  ClassTree::Nesting nesting(tree, definition.position);
  Class &result = flat.syntax.emplace();
  result.name = source.save(name);
  result.position = definition.position;
  if (definition.enumeration) {
    result.kind = Class::Kind::Enumeration;
    result.literals = definition.enumeration->literals;
  } else if (definition.sort == Sort::ExternalObject) {
    result.kind = Class::Kind::ExternalObject;
    for (StringRef role : {"constructor", "destructor"}) {
      Member *member = tree.findMember(tree.scopeOf(definition), role);
      if (!member || !member->isClass())
        continue;
      FlatClass function{&tree.define(*member)};
      flattenFunction(function, result.classes.emplace_back(Class{
                                    .kind = Class::Kind::Function,
                                    .position = function.definition->position,
                                    .name = role}));
    }
  } else {
    result.kind =
        definition.isFunction() ? Class::Kind::Function : Class::Kind::Record;
    flattenFunction(flat, result);
    if (!definition.isFunction())
      for (Declaration &field : result.declarations)
        field.causality = Causality::None;
  }
  return &result;
}
