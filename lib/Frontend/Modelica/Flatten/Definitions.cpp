//===- Definitions.cpp - The class and the component that a member is -----===//

#include "ClassTree.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Restriction = Class::Restriction;
using Causality = Declaration::Causality;
using Transport = Declaration::Transport;
using Variability = Declaration::Variability;

ClassTree::ClassTree(Source &source, Libraries &libraries, bool isStrict)
    : source(source), libraries(libraries), isStrict(isStrict) {
  Definition &everything = definitions.emplace_back();
  everything.restriction = Restriction::Package;
  Instance &classes = newInstance(everything, "", nullptr);
  top =
      &parts.emplace_back(Part{&madeClasses.emplace_back(), &classes, nullptr});
  addBuiltins();
}

void ClassTree::addBuiltins() {
  auto add = [&](StringRef name, Sort sort,
                 std::vector<StringRef> literals = {}) {
    Class &syntax = madeClasses.emplace_back();
    syntax.name = name;
    syntax.literals = std::move(literals);
    Definition &definition = definitions.emplace_back();
    definition.name = name;
    definition.sort = sort;
    definition.restriction = Restriction::Type;
    definition.enumeration = sort == Sort::Enumeration ? &syntax : nullptr;
    Member &member = members.emplace_back(
        Member{name, &predefined, {{nullptr, top, nullptr, &syntax}}});
    member.definition = &definition;
    predefined.members[name] = &member;
    if (sort != Sort::Enumeration)
      builtins[static_cast<size_t>(sort)] = &definition;
  };
  add("Real", Sort::Real);
  add("Integer", Sort::Integer);
  add("Boolean", Sort::Boolean);
  add("String", Sort::String);
  add("Clock", Sort::Clock);
  add("StateSelect", Sort::Enumeration,
      {"never", "avoid", "default", "prefer", "always"});
  add("AssertionLevel", Sort::Enumeration, {"warning", "error"});
}

/// Section 7.3.2: a redeclaration drops the modifications of the declarations
/// that it replaces, but keeps those of their constraining types. The first
/// declaration is left as it is, at `declaredAt`.
Layers ClassTree::layersInForce(ArrayRef<Layer> layers, size_t &declaredAt) {
  Layers result;
  bool isDeclared = false;
  for (const Layer &layer : layers) {
    if (!layer.declares() || !isDeclared)
      result.push_back(layer);
    if (!layer.declares())
      continue;
    bool isReplaced = std::exchange(isDeclared, true);
    if (!isReplaced)
      declaredAt = result.size() - 1;
    const Declaration *constraint = layer.prefixes().constraint.get();
    if (!constraint && isReplaced && &layer == &layers.back())
      constraint =
          layer.component ? layer.component
          : layer.definition->isShort && !layer.definition->declarations.empty()
              ? layer.definition->declarations.data()
              : nullptr;
    if (constraint && (!constraint->modification.nested.empty() ||
                       constraint->modification.value))
      result.push_back({&constraint->modification, layer.scope, nullptr,
                        nullptr, layer.path});
  }
  return result;
}

/// A class may not be both `input` and `output`, nor either of them twice.
static Causality combine(ClassTree &tree, Causality outer, Causality inner,
                         Position position) {
  if (outer != Causality::None && inner != Causality::None)
    tree.illegal(position)
        << "'input' and 'output' cannot be put on what has one of them already";
  return outer != Causality::None ? outer : inner;
}

void ClassTree::defineShort(Definition &result, const Layer &layer,
                            const Layers &before, const Layers &after) {
  const Class &syntax = *layer.definition;
  const Declaration &right = syntax.declarations.front();
  if (!syntax.differentiatedBy.empty())
    source.error(result.position) << "a function that is defined as a partial "
                                     "derivative is not supported";
  Definition &base = findClass(*right.typeName, *layer.scope);
  if (source.hasFailed())
    return;
  Part unnamed{&syntax, layer.scope->instance, layer.scope};
  checkBase(unnamed, base, result.position);
  checkModification(right.modification, *layer.scope);
  result.sort = base.sort;
  result.body = base.body;
  result.enclosing = base.enclosing;
  result.extended = base.extended;
  result.enumeration = base.enumeration;
  result.isPartial |= base.isPartial;
  result.causality =
      combine(*this, right.causality, base.causality, result.position);
  result.layers = before;
  if (!right.modification.nested.empty() || right.modification.value)
    result.layers.push_back(
        {&right.modification, layer.scope, nullptr, nullptr, layer.path});
  result.layers.append(after);
  if (result.layers.empty())
    result.original = base.original;
  for (Layer &own : result.layers)
    own.numOwnSteps = right.dimensions.size() + base.dimensions.size();
  result.layers.append(base.layers);
  for (const Expression *size : right.dimensions)
    result.dimensions.push_back({size, layer.scope});
  result.dimensions.append(base.dimensions);
}

/// For `type Angle extends Real; ... end Angle`.
void ClassTree::derivePrimitive(Definition &result) {
  if (result.body->bases.empty() ||
      !llvm::is_contained(
          {Restriction::Type, Restriction::Connector, Restriction::Class},
          result.restriction))
    return;
  Instance &scope = scopeOf(result);
  const Definition *base = scope.primitive;
  if (!base)
    return;
  if (!scope.components.empty())
    source.error(result.position)
        << "'" << result.name
        << "' extends a simple type, an array, or a class with 'input' or "
           "'output', so it can have no other components";
  result.sort = base->sort;
  result.enumeration = base->enumeration;
  result.causality = base->causality;
  result.dimensions = base->dimensions;
  result.layers = base->layers;
  if (base->isStructure()) {
    result.body = base->body;
    result.enclosing = base->enclosing;
    result.scope = nullptr;
  }
}

Definition &ClassTree::define(Member &member, size_t firstLayer) {
  ArrayRef<Layer> layers = ArrayRef(member.layers).drop_front(firstLayer);
  size_t at = 0;
  Layers inForce = layersInForce(layers, at);
  const Layer &layer = inForce[at];
  const Class &syntax = *layer.definition;
  Nesting nesting(*this, syntax.position);
  Definition &result = definitions.emplace_back();
  result.name = source.save(member.owner->prefix + member.name);
  result.position = syntax.position;
  result.restriction = syntax.restriction;
  result.isPartial = syntax.isPartial;
  checkForm(syntax);
  if (source.hasFailed())
    return builtin(Sort::Real);
  Layers before(inForce.begin(), inForce.begin() + at);
  Layers after(inForce.begin() + at + 1, inForce.end());
  if (syntax.isShort && syntax.kind != Class::Kind::Enumeration) {
    defineShort(result, layer, before, after);
    return source.hasFailed() ? builtin(Sort::Real) : result;
  }
  result.body = &syntax;
  result.enclosing = layer.scope;
  result.layers = std::move(before);
  if (syntax.kind == Class::Kind::Enumeration) {
    result.sort = Sort::Enumeration;
    result.enumeration = &syntax;
  } else if (syntax.kind == Class::Kind::ExternalObject) {
    result.sort = Sort::ExternalObject;
  }
  ArrayRef<Layer> replaced = layers.drop_front(at + 1);
  if (!syntax.extension)
    result.layers.append(after);
  else if (llvm::any_of(replaced,
                        [](const Layer &inner) { return inner.definition; }))
    result.extended = &define(member, firstLayer + at + 1);
  else
    source.error(syntax.position)
        << "no class '" << member.name
        << "' is inherited, so it cannot be extended in this way";
  return source.hasFailed() ? builtin(Sort::Real) : result;
}

Definition &ClassTree::define(Member &member) {
  if (member.definition)
    return *member.definition;
  if (member.isInProgress)
    source.error(member.declaration().position())
        << "the class '" << member.name << "' is defined by itself";
  checkLayers(member);
  if (source.hasFailed())
    return builtin(Sort::Real);
  llvm::SaveAndRestore inProgress(member.isInProgress, true);
  Definition &result = define(member, 0);
  member.definition = &result;
  if (result.isStructure() && !member.declaration().definition->isShort)
    derivePrimitive(result);
  checkReplacements(member, result);
  return result;
}

/// Gathers the prefixes of the declaration, of those that it replaces, of its
/// type and of the component that holds it.
void ClassTree::qualify(Component &component) {
  for (const Layer &layer : component.member->layers) {
    if (!layer.component)
      continue;
    const Declaration &declared = *layer.component;
    if (component.variability == Variability::Continuous)
      component.variability = declared.variability;
    if (component.causality == Causality::None)
      component.causality = declared.causality;
    if (component.transport == Transport::None)
      component.transport = declared.transport;
    if (component.dimensions.empty())
      for (const Expression *size : declared.dimensions)
        component.dimensions.push_back({size, layer.scope});
    if (declared.condition)
      component.condition = {declared.condition, layer.scope};
  }
  component.dimensions.append(component.type->dimensions);
  // Libraries write `output RealOutput y`, which says nothing new.
  if (component.causality != component.type->causality ||
      component.type->isStructure())
    component.causality =
        combine(*this, component.causality, component.type->causality,
                component.position);
  const Component *holder = component.member->owner->component;
  if (!holder)
    return;
  component.variability = std::max(component.variability, holder->variability);
  component.causality = combine(*this, holder->causality, component.causality,
                                component.position);
  if (holder->transport != Transport::None &&
      component.transport != Transport::None)
    source.error(component.position)
        << "'flow' and 'stream' cannot be put on what has one of them already";
  if (holder->transport != Transport::None)
    component.transport = holder->transport;
}

Component &ClassTree::componentOf(Member &member) {
  if (member.component)
    return *member.component;
  Component &result = components.emplace_back();
  member.component = &result;
  size_t at = 0;
  result.layers = layersInForce(member.layers, at);
  const Layer &layer = member.declaration();
  result.name = member.owner->prefix.empty()
                    ? member.name
                    : source.save(member.owner->prefix + member.name);
  result.position = layer.scope->place(layer.position());
  result.member = &member;
  result.syntax = layer.component;
  result.type = &builtin(Sort::Real);
  result.type = &findClass(*layer.component->typeName, *layer.scope);
  checkLayers(member);
  qualify(result);
  checkComponent(result);
  checkReplacements(member, *result.type);
  return result;
}
