//===- Instantiation.cpp - The members of an instance ---------------------===//
//
// Sections 5.6, 7.1 and 7.2 of the Modelica specification.
//
//===----------------------------------------------------------------------===//

#include "ClassTree.h"

#include "../Syntax/Printer.h"

using namespace dae;
using namespace dae::modelica;

static constexpr int maxNesting = 400;
static constexpr size_t maxMembers = 1'200'000;

ClassTree::Nesting::Nesting(ClassTree &tree, Position position) : tree(tree) {
  if (++tree.depth > maxNesting)
    tree.source.error(position) << "classes, components and the values that "
                                   "they need are nested more than "
                                << maxNesting << " deep";
}

/// Appends what `layers`, which modify an instance, say about its member.
static void select(ArrayRef<Layer> layers, StringRef name, Definition *record,
                   Layers &result) {
  for (const Layer &layer : layers) {
    if (layer.modification->value && record) {
      Layer &field = result.emplace_back(
          Layer{layer.modification, layer.scope, nullptr, nullptr, layer.path});
      field.path.push_back({name, 0, 0, record});
      field.isProjection = true;
    }
    if (layer.isProjection)
      continue;
    for (const Modification &given : layer.modification->nested) {
      if (given.name != name)
        continue;
      Layer &own = result.emplace_back(
          Layer{given.newComponent ? &given.newComponent->modification : &given,
                layer.scope, given.newComponent.get(), given.newClass.get(),
                layer.path});
      own.path.pop_back_n(
          given.isEach ? std::min<size_t>(layer.numOwnSteps, own.path.size())
                       : 0);
      own.isFinal = given.isFinal;
    }
  }
}

/// The standard library inherits some variables twice, with other attributes.
static std::string textOf(const Layer &layer) {
  if (layer.definition)
    return canonicalText(*layer.definition);
  Declaration plain = *layer.component;
  llvm::erase_if(plain.modification.nested, [](const Modification &given) {
    return llvm::is_contained({"start", "min", "max", "nominal", "stateSelect"},
                              given.name);
  });
  return canonicalText(plain);
}

/// Returns the member if it is new.
Member *ClassTree::addElement(const Part &part, Layer declaration,
                              StringRef name, ArrayRef<Layer> layers,
                              bool isProtected) {
  Instance &instance = *part.instance;
  Position position = part.place(declaration.position());
  const Prefixes &prefixes = declaration.prefixes();
  declaration.isFinal = prefixes.isFinal;
  isProtected |= prefixes.isProtected;
  Definition *record = declaration.component ? instance.definition : nullptr;
  Member *member =
      part.derived ? findMember(instance, name) : instance.members.lookup(name);
  if (!member) {
    if (members.size() > maxMembers)
      source.error(position)
          << "a model may have " << maxMembers << " elements at most";
    member = &members.emplace_back(Member{name,
                                          &instance,
                                          {},
                                          {&part},
                                          layers.size(),
                                          isProtected,
                                          prefixes.isInner,
                                          prefixes.isOuter});
    select(layers, name, record, member->layers);
    member->layers.push_back(std::move(declaration));
    return instance.members[name] = member;
  }
  const Layer &last = member->layers.back();
  const Part *lastPart = member->declarers.back();
  auto report = [&](const llvm::Twine &problem) {
    mlir::InFlightDiagnostic error = source.error(position)
                                     << "'" << name << "' " << problem.str();
    source.note(error, last.scope->place(last.position()),
                lastPart == &part ? "first declared here"
                                  : "the other declaration is here");
  };
  member->declarers.push_back(&part);
  if (lastPart == &part) {
    report("is declared twice");
  } else if (last.prefixes().isRedeclared ||
             (last.definition && last.definition->extension)) {
    if (last.component == declaration.component &&
        last.definition == declaration.definition)
      return nullptr;
    if (member->isProtected != isProtected)
      report("is redeclared with another visibility");
    select(layers.drop_front(std::min(member->numLayersSeen, layers.size())),
           name, nullptr, member->layers);
    member->numLayersSeen = layers.size();
    member->isInner |= prefixes.isInner;
    member->isOuter |= prefixes.isOuter;
    member->layers.push_back(std::move(declaration));
    return member;
  } else if (prefixes.isRedeclared) {
    // One base has the original, and another has redeclared it.
    member->layers.insert(member->layers.begin() +
                              (&member->declaration() - member->layers.data()),
                          std::move(declaration));
  } else if ((last.component != declaration.component ||
              last.definition != declaration.definition) &&
             &member->declaration() == &last &&
             textOf(last) != textOf(declaration)) {
    report("is both inherited and declared, or inherited twice, and the two "
           "differ");
  } else {
    // Both are one element, so it gets the modifications of either.
    Layers more;
    select(layers, name, nullptr, more);
    auto firstValue = [](ArrayRef<Layer> among) {
      const Layer *found = llvm::find_if(among, [](const Layer &layer) {
        return !layer.declares() && layer.modification->value;
      });
      return found == among.end()
                 ? ""
                 : canonicalText(Declaration{
                       .modification = {.value = found->modification->value}});
    };
    if (std::string a = firstValue(more), b = firstValue(member->layers);
        !a.empty() && !b.empty() && a != b)
      report("is inherited twice, with different values");
    if (declaration.component)
      more.push_back({declaration.modification, &part});
    for (Layer &layer : more)
      layer.isFromTwin = true;
    for (Layer &layer : more)
      if (llvm::none_of(member->layers, [&](const Layer &known) {
            return known.modification == layer.modification;
          }))
        member->layers.insert(member->layers.end() - 1, std::move(layer));
  }
  return nullptr;
}

void ClassTree::addBase(Part &part, Definition &base,
                        const Modification &modification, Layers layers,
                        bool isProtected) {
  Instance &instance = *part.instance;
  Position position = part.place(modification.position);
  checkBase(part, base, position);
  checkModification(modification, part);
  Layer own{&modification, &part};
  if (!modification.nested.empty())
    layers.push_back(own);
  layers.append(base.layers);
  if (!base.isStructure() || !base.dimensions.empty() ||
      base.causality != Declaration::Causality::None) {
    // An icon may be an empty type, too.
    if (instance.primitive && base.sort != instance.primitive->sort)
      source.error(position)
          << "a class cannot extend two different simple types";
    if (instance.component || &instance == model)
      source.error(position)
          << "a class with components cannot extend a simple type, an array, "
             "or a class with 'input' or 'output'";
    if (!instance.primitive || !layers.empty()) {
      instance.primitive = &definitions.emplace_back(base);
      instance.primitive->layers = std::move(layers);
    }
    return;
  }
  for (const Part *derived = &part; derived; derived = derived->derived)
    if (derived->syntax == base.body && derived->enclosing == base.enclosing)
      source.error(position) << "'" << base.name << "' extends itself";
  if (source.hasFailed())
    return;
  addPart(instance, base, std::move(layers), &part, isProtected);
  checkModified(instance, own, /*maySeeProtected=*/true);
  for (const Layer &layer : base.layers)
    checkModified(instance, layer, /*maySeeProtected=*/true);
}

void ClassTree::addPart(Instance &instance, Definition &definition,
                        Layers layers, const Part *derived, bool isProtected) {
  const Class &syntax = *definition.body;
  Nesting nesting(*this, syntax.position);
  if (source.hasFailed())
    return;
  Part &part = parts.emplace_back(
      Part{&syntax, &instance, definition.enclosing, derived});
  if (instance.component && instance.isInModel)
    part.origin =
        source.addInstance(syntax.position.origin, instance.prefix.drop_back(),
                           instance.component->position);
  instance.parts.push_back(&part);
  instance.members.reserve(syntax.classes.size() + syntax.declarations.size());

  for (const Class &member : syntax.classes)
    addElement(part, {nullptr, &part, nullptr, &member}, member.name, layers,
               isProtected);
  if (derived)
    for (StringRef name : libraries.childrenOf(syntax))
      if (const Class *child = libraries.findChild(syntax, name))
        addElement(part, {nullptr, &part, nullptr, child}, name, layers,
                   isProtected);
  std::vector<Member *> own;
  for (const Declaration &declaration : syntax.declarations) {
    Member *added =
        addElement(part, {&declaration.modification, &part, &declaration},
                   declaration.modification.name, layers, isProtected);
    // A redeclared component keeps the place of the original.
    own.push_back(declaration.prefixes.isRedeclared || !added ||
                          added->isClass()
                      ? nullptr
                      : added);
  }

  size_t numPlaced = 0;
  auto placeUpTo = [&](size_t end) {
    for (; numPlaced < end; ++numPlaced)
      if (own[numPlaced])
        instance.components.push_back(own[numPlaced]);
  };
  if (definition.extended)
    addBase(part, *definition.extended, *syntax.extension, layers, isProtected);
  for (const auto &[base, place] : syntax.bases) {
    placeUpTo(place);
    Member *member = findPath(*base.typeName, part, /*isBase=*/true);
    if (member && !member->isClass())
      source.error(part.place(base.modification.position))
          << "'" << member->name
          << "' is a component, so it cannot be extended";
    if (source.hasFailed())
      return;
    if (member->declaration().prefixes().isReplaceable &&
        base.typeName->isName() && syntax.kind == Class::Kind::Model)
      illegal(part.place(base.modification.position))
          << "'" << member->name
          << "' is replaceable, so it cannot be extended";
    addBase(part, define(*member), base.modification, layers,
            isProtected || base.prefixes.isProtected);
  }
  placeUpTo(own.size());
  for (const Declaration &declaration : syntax.declarations)
    if (declaration.prefixes.isRedeclared &&
        instance.members.lookup(declaration.modification.name)
                ->layers.back()
                .component == &declaration)
      source.error(part.place(declaration.modification.position))
          << "'" << declaration.modification.name
          << "' is redeclared, but no such component is inherited";
}

Instance &ClassTree::newInstance(Definition &definition, StringRef prefix,
                                 Instance *parent) {
  return instances.emplace_back(Instance{prefix, &definition, nullptr, parent});
}

void ClassTree::expand(Instance &instance, Layers layers) {
  Definition &definition = *instance.definition;
  instance.layers = layers;
  if (!definition.body || definition.body->isShort)
    return;
  addPart(instance, definition, std::move(layers), nullptr, false);
  llvm::erase_if(instance.components, [](const Member *member) {
    return llvm::any_of(member->layers, [](const Layer &layer) {
      return layer.modification && layer.modification->removesElement;
    });
  });
  if (instance.primitive || !definition.isStructure())
    return;
  size_t numOutside = instance.layers.size() - definition.layers.size();
  for (auto [k, layer] : llvm::enumerate(instance.layers))
    checkModified(instance, layer, /*maySeeProtected=*/k >= numOutside);
}

Instance &ClassTree::scopeOf(Definition &given) {
  Definition &definition = *given.original;
  if (definition.scope)
    return *definition.scope;
  Instance &scope = newInstance(
      definition, source.save(definition.name + "."),
      definition.enclosing ? definition.enclosing->instance : nullptr);
  definition.scope = &scope;
  expand(scope, definition.layers);
  return scope;
}

Instance &ClassTree::instantiate(Component &component, StringRef subscripts,
                                 Layers layers) {
  Instance *owner = component.member->owner;
  Instance &instance = newInstance(
      *component.type, source.save(component.name + subscripts + "."), owner);
  instance.component = &component;
  instance.isInModel = owner->isInModel;
  constexpr int maxDepth = 100;
  int numLevels = 0;
  const Instance *outermost = &instance;
  for (; outermost->parent->component; outermost = outermost->parent)
    ++numLevels;
  if (numLevels > maxDepth)
    source.error(outermost->component->position)
        << "the components of '" << outermost->component->name
        << "' are nested more than " << maxDepth << " deep; does '"
        << component.type->name << "' contain itself?";
  // `model Row = Cell[2](k = {1, 2})` splits its values as a declaration does.
  ArrayRef<Step> steps =
      layers.empty() ? ArrayRef<Step>() : ArrayRef(layers.front().path);
  SmallVector<Step, 2> own(steps.take_back(component.dimensions.size()));
  for (Layer layer : component.type->layers) {
    llvm::append_range(layer.path, ArrayRef(own).take_back(layer.numOwnSteps));
    layers.push_back(std::move(layer));
  }
  expand(instance, std::move(layers));
  return instance;
}

Component &ClassTree::addComponent(Instance &connector, StringRef name,
                                   Definition &type, Position position) {
  Declaration &syntax = madeDeclarations.emplace_back();
  syntax.modification = {position, name};
  const Part *scope = connector.parts.front();
  Member &member = members.emplace_back(Member{
      name, &connector, {{&syntax.modification, scope, &syntax}}, {scope}});
  Component &component = components.emplace_back();
  member.component = &component;
  component.name = source.save(connector.prefix + name);
  component.position = position;
  component.member = &member;
  component.syntax = &syntax;
  component.type = &type;
  connector.members[name] = &member;
  connector.components.push_back(&member);
  return component;
}

Definition &ClassTree::emptyConnector() {
  Definition &definition = definitions.emplace_back();
  definition.name = "expandable connector";
  definition.restriction = Class::Restriction::ExpandableConnector;
  definition.body = &madeClasses.emplace_back();
  definition.enclosing = top;
  return definition;
}
