//===- Targets.cpp - From a reference to its components -------------------===//

#include "Connections.h"
#include "Flattener.h"

using namespace dae;
using namespace dae::modelica;

Target Flattener::failSoftly(Position position, const llvm::Twine &message) {
  context.needsValues = true;
  if (!context.isTentative)
    fail(position, message);
  return {};
}

/// The elements from `offset` on, in the dimensions from `dimension` on.
Target Flattener::pick(Component &structure, const Link &link, size_t dimension,
                       long offset) {
  ArrayRef<long> sizes = sizesOf(structure);
  if (source.hasFailed())
    return {};
  if (dimension == sizes.size())
    return {.kind = Target::Kind::Instance,
            .instance = &elementOf(structure, offset)};
  long size = sizes[dimension];
  Target array{.kind = Target::Kind::Array,
               .emptyType = structure.type,
               .emptyRank = static_cast<int>(sizes.size() - dimension)};
  std::optional<Known> indices;
  if (dimension < link.subscripts.size() &&
      link.subscripts[dimension]->kind != Kind::Colon) {
    llvm::SaveAndRestore end(context.end, std::optional(size));
    llvm::SaveAndRestore plain(context.isInConnect, false);
    Flat index = flatten(*link.subscripts[dimension]);
    indices = evaluate(index);
    if (!indices) {
      context.needsValues |= index.openDepth != Flat::closed;
      array.index = index;
    } else if (indices->kind == Known::Kind::Real ||
               indices->kind == Known::Kind::String ||
               indices->sizes.size() > 1) {
      fail(index.expression->position,
           "a subscript must be an Integer, a Boolean or an enumeration, or a "
           "vector of those");
    }
  }
  for (long k = 0; k < (indices ? std::ssize(indices->numbers) : size) &&
                   !source.hasFailed();
       ++k) {
    long index = indices ? static_cast<long>(indices->numbers[k]) -
                               (indices->kind != Known::Kind::Boolean)
                         : k;
    if (index < 0 || index >= size)
      return failSoftly(place(link.subscripts[dimension]->position),
                        "the subscript " + llvm::Twine(index + 1) + " of '" +
                            structure.name + "' is outside 1 to " +
                            llvm::Twine(size));
    array.elements.push_back(
        pick(structure, link, dimension + 1, offset * size + index));
  }
  return indices && indices->sizes.empty() && !array.elements.empty()
             ? std::move(array.elements.front())
             : std::move(array);
}

/// A link without a name stands for the whole member, and is not checked.
Target Flattener::enter(Member &member, const Link &link) {
  Position position = link.name ? place(link.name->position) : Position();
  if (member.isClass())
    fail(position,
         "'" + member.name + "' is a class, and a component is needed here");
  Member *meant = &member;
  for (bool isFirst : {true, false}) {
    if (!isFirst && link.name)
      meant = tree.innerOf(meant);
    if (source.hasFailed())
      return {};
    if (!link.name || (!isFirst && meant == &member) ||
        !tree.componentOf(*meant).condition.size)
      continue;
    if (!isPresent(*meant->component))
      return context.isInConnect
                 ? Target()
                 : failSoftly(position, "'" + meant->component->name +
                                            "' is left out by its condition");
    if (!context.isInConnect && !context.isGuarded)
      source.warning(position)
          << "'" << meant->component->name
          << "' is conditional, so only 'connect' should name it";
  }
  Component &component = tree.componentOf(*meant);
  if (link.name && !context.isInConnect)
    connections.checkUse(component, position);
  if (component.isVariable()) {
    Target variable{.kind = Target::Kind::Variable,
                    .variable = &component,
                    .subscripts = flattenSubscripts(link.subscripts)};
    for (auto [index, dimension] :
         llvm::zip(variable.subscripts, component.dimensions))
      if (index.sort() == Sort::Integer &&
          index.expression->kind == Kind::Number && dimension.size &&
          dimension.size->isName())
        if (Member *type =
                tree.findName(*dimension.size, *dimension.scope).member;
            type && type->isClass())
          tree.illegal(position)
              << "the subscripts of '" << component.name << "' are of the type "
              << type->name << ", and no numbers";
    return variable;
  }
  if (link.subscripts.size() > component.dimensions.size())
    fail(position,
         "there are too many subscripts for '" + component.name + "'");
  return pick(component, link, 0, 0);
}

Target Flattener::targetOf(Component &component) {
  return enter(*component.member, {});
}

Target Flattener::descend(const Target &owner, const Link &link) {
  StringRef name = link.name->text;
  Position position = place(link.name->position);
  switch (owner.kind) {
  case Target::Kind::Absent:
    return {};
  case Target::Kind::Variable:
    fail(position,
         "there is no field '" + name + "' in '" + owner.variable->name + "'");
    return {};
  case Target::Kind::Undeclared:
    if (!owner.subscripts.empty()) {
      fail(
          position,
          "adding an array of connectors to a bus is not supported; declare '" +
              owner.name + "' in it");
      return {};
    }
    return descend(targetOf(tree.addComponent(*owner.instance, owner.name,
                                              tree.emptyConnector(), position)),
                   link);
  case Target::Kind::Instance: {
    if (context.isInConnect && owner.instance->definition->isExpandable() &&
        !tree.findMember(*owner.instance, name))
      return {.kind = Target::Kind::Undeclared,
              .subscripts = flattenSubscripts(link.subscripts),
              .instance = owner.instance,
              .name = name};
    Member *member = tree.selectMember(*owner.instance, name, position);
    return member ? enter(*member, link) : Target();
  }
  case Target::Kind::Array:
    break;
  }
  Target array{.kind = Target::Kind::Array,
               .index = owner.index,
               .emptyRank = owner.emptyRank};
  for (const Target &element : owner.elements)
    array.elements.push_back(descend(element, link));
  if (!owner.elements.empty() || !owner.emptyType ||
      owner.emptyType->isExpandable())
    return array;
  if (Member *member =
          tree.selectMember(tree.scopeOf(*owner.emptyType), name, position);
      member && !member->isClass()) {
    array.emptyType = tree.componentOf(*member).type;
    array.emptyRank += static_cast<int>(member->component->dimensions.size());
    array.emptyRank -= static_cast<int>(
        llvm::count_if(link.subscripts, [](const Expression *index) {
          return index->kind != Kind::Colon && index->kind != Kind::Range;
        }));
  }
  return array;
}

Target Flattener::follow(Member &first, ArrayRef<Link> links) {
  // An `outer` shows only what its own type declares.
  if (first.isOuter && !first.isClass() && links.size() > 1)
    if (Definition &type = *tree.componentOf(first).type;
        type.isStructure() && !type.isExpandable())
      tree.selectMember(tree.scopeOf(type), links[1].name->text,
                        place(links[1].name->position));
  Target target = enter(first, links.front());
  for (const Link &link : links.drop_front())
    target = descend(target, link);
  return target;
}

Target Flattener::findTarget(const Expression &reference, Component **first) {
  SmallVector<Link, 4> links;
  if (splitReference(reference, links)) {
    fail(place(reference.position), "expected the name of a component");
    return {};
  }
  Member *member = tree.findName(*links.front().name, *context.scope).member;
  if (!member) {
    tree.failUndeclared(*links.front().name, *context.scope);
    return {};
  }
  if (first && !member->isClass())
    *first = &tree.componentOf(*member);
  return follow(*member, links);
}

/// The call of its constructor, with all its fields.
Flat Flattener::valueOfRecord(Instance &record, Position position) {
  // Where a local name may hide a field's, the call reads otherwise.
  bool isShared = !context.local && context.iterators.empty();
  if (auto known = wholeRecords.find(&record);
      known != wholeRecords.end() && isShared)
    return known->second;
  const Definition &type = *record.definition;
  if (!type.isRecord() && !type.isConnector() &&
      type.restriction != Class::Restriction::Class)
    return fail(position, "'" + record.prefix.drop_back() + "' is " +
                              describe(type.restriction) +
                              ", and has no value" +
                              (type.restriction == Class::Restriction::Block
                                   ? "; state machines are not supported"
                                   : ""));
  ClassTree::Nesting nesting(tree, position);
  SmallVector<Flat> operands{
      make(Kind::QuotedName, position, nameOf(*record.definition), {})};
  forEachComponent(record, [&](Component &field) {
    operands.push_back(make(Kind::NamedArgument, position, field.member->name,
                            valueOf(targetOf(field), position)));
  });
  Flat whole = make(Kind::Call, position, "", operands);
  whole.type = record.definition;
  return isShared ? wholeRecords[&record] = whole : whole;
}

Flat Flattener::valueOf(const Target &target, Position position) {
  if (target.kind == Target::Kind::Variable)
    return subscript(nameOf(*target.variable, position), target.subscripts,
                     position);
  if (target.kind == Target::Kind::Instance)
    return valueOfRecord(*target.instance, position);
  if (target.kind != Target::Kind::Array)
    return {integer(0, position).expression, nullptr, Flat::unknownRank,
            Level::Varying};
  SmallVector<Flat> elements;
  for (const Target &element : target.elements)
    elements.push_back(valueOf(element, position));
  Flat array = make(Kind::Array, position, "", elements);
  if (elements.empty()) {
    Sort sort = target.emptyType ? target.emptyType->sort : Sort::Unknown;
    elements.push_back(sort == Sort::Boolean
                           ? make(Kind::Boolean, position, "false", {})
                           : make(Kind::Number, position,
                                  sort == Sort::Integer ? "0" : "0.0", {}));
    elements.append(std::max(target.emptyRank, 1), integer(0, position));
    array = call("fill", position, elements);
  }
  array.type =
      target.elements.empty() ? target.emptyType : elements.front().type;
  array.rank =
      target.elements.empty() ? target.emptyRank : elements.front().rank + 1;
  return target.index ? subscript(array, *target.index, position) : array;
}
