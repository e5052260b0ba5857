//===- Expandable.cpp - Connectors that get their members by use ----------===//

#include "Connections.h"
#include "Flattener.h"

using namespace dae;
using namespace dae::modelica;

bool Connections::isOnABus(const Component &component) {
  for (const Component *part = &component; part;
       part = part->member->owner->component)
    if (part->member->owner->definition->isExpandable())
      return true;
  return false;
}

bool Connections::isInUse(const Component &component) const {
  return !component.member->owner->definition->isExpandable() ||
         component.isTimeInvariant() || component.type->isExpandable() ||
         usedMembers.contains(&component);
}

void Connections::checkUse(const Component &member, Position position) {
  if (isComplete && !isInUse(member))
    flattener->fail(
        position,
        "'" + member.name +
            "' is on an expandable connector, and nothing is connected to it");
}

void Connections::markUsed(const Target &target) {
  for (const Target &element : target.elements)
    markUsed(element);
  for (const Component *part = target.variable   ? target.variable
                               : target.instance ? target.instance->component
                                                 : nullptr;
       part; part = part->member->owner->component)
    if (part->member->owner->definition->isExpandable())
      usedMembers.insert(part);
}

/// Adds the member that `undeclared` names, and makes it refer to that.
void Connections::declareLike(Target &undeclared, const Target &pattern,
                              Position position) {
  SmallVector<long, 2> sizes;
  const Target *leaf = &pattern;
  for (; !leaf->elements.empty(); leaf = &leaf->elements.front())
    sizes.push_back(std::ssize(leaf->elements));
  if (leaf->kind == Target::Kind::Undeclared)
    flattener->fail(position, "neither '" + undeclared.name + "' nor '" +
                                  leaf->name +
                                  "' is declared, so their type is not known");
  Target given = std::exchange(undeclared, {});
  if (flattener->source.hasFailed() || (!leaf->variable && !leaf->instance))
    return;
  if (leaf->variable)
    scalarsOf(*leaf, sizes, position);
  bool grows = llvm::any_of(given.subscripts, [](const Flat &index) {
    return index.expression->kind != Expression::Kind::Colon;
  });
  if (grows && (!leaf->variable || given.subscripts.size() > 1 ||
                std::ssize(sizes) != given.subscripts.front().rank)) {
    flattener->fail(position,
                    "adding elements to '" + given.name +
                        "' one by one is not supported unless it is a vector "
                        "of signals; declare it in the connector");
    return;
  }
  if (grows)
    sizes = {0};

  // An earlier element of an array may have added it already.
  Member *known = given.instance->members.lookup(given.name);
  Component &member = known ? *known->component
                            : flattener->tree.addComponent(
                                  *given.instance, given.name,
                                  leaf->variable ? *leaf->variable->type
                                                 : *leaf->instance->definition,
                                  position);
  if (!known || !member.sizes) {
    member.dimensions.assign(sizes.size(), {});
    member.sizes = sizes;
    member.transport = leaf->variable ? leaf->variable->transport
                                      : Declaration::Transport::None;
  }
  usedMembers.insert(&member);
  if (grows)
    growingMembers.insert(&member);
  undeclared = flattener->targetOf(member);
  undeclared.subscripts = given.subscripts;
}

/// For a member that is declared with `:` as a size.
void Connections::takeSizes(Target &member, const Target &pattern,
                            Position position) {
  Component *variable = member.variable;
  if (!variable || variable->sizes ||
      !variable->member->owner->definition->isExpandable() ||
      llvm::none_of(variable->dimensions, [](const Dimension &dimension) {
        return dimension.size->kind == Expression::Kind::Colon;
      }))
    return;
  member = {.kind = Target::Kind::Undeclared,
            .subscripts = member.subscripts,
            .instance = variable->member->owner,
            .name = variable->member->name};
  declareLike(member, pattern, position);
}

/// Gives `to` the members that `from` has in use. Returns whether it changed.
bool Connections::share(Instance &from, Instance &to, Position position) {
  ClassTree::Nesting nesting(flattener->tree, position);
  bool hasChanged = false;
  flattener->forEachComponent(from, [&](Component &own) {
    if (!to.members.contains(own.member->name)) {
      Component &added = flattener->tree.addComponent(to, own.member->name,
                                                      *own.type, position);
      added.sizes = SmallVector<long, 2>(flattener->sizesOf(own));
      added.dimensions.resize(added.sizes->size());
      added.transport = own.transport;
      if (growingMembers.contains(&own))
        growingMembers.insert(&added);
    }
    Member &member = *to.members.lookup(own.member->name);
    if (member.isClass())
      return;
    Component &twin = flattener->tree.componentOf(member);
    hasChanged |= usedMembers.insert(&twin).second;
    if (growingMembers.contains(&twin) && flattener->sizesOf(own).size() == 1 &&
        twin.sizes->front() < own.sizes->front()) {
      twin.sizes = own.sizes;
      hasChanged = true;
    }
    if (own.type->isExpandable() && twin.type->isExpandable() &&
        flattener->sizesOf(own) == flattener->sizesOf(twin)) {
      long index = 0;
      flattener->forEachElement(own, [&](Instance &element) {
        hasChanged |=
            share(element, flattener->elementOf(twin, index++), position);
      });
    }
  });
  return hasChanged;
}

/// Section 9.1.3: connected buses end up with the same members.
void Connections::resolveBuses() {
  for (bool hasChanged = true; hasChanged && !flattener->source.hasFailed();) {
    hasChanged = false;
    for (const auto &[a, b, position] : buses)
      hasChanged |= share(*a.target.instance, *b.target.instance, position);
    for (const auto &[a, b, position] : llvm::reverse(buses))
      hasChanged |= share(*b.target.instance, *a.target.instance, position);
  }
  // Joining two buses queues those that they hold.
  while (!buses.empty())
    for (const auto &[a, b, position] : std::exchange(buses, {}))
      joinInstances(a, b, position);
}
