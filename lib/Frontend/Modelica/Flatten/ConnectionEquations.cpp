//===- ConnectionEquations.cpp - The equations of connection sets ---------===//

#include "Connections.h"
#include "Flattener.h"

using namespace dae;
using namespace dae::modelica;
using Causality = Declaration::Causality;
using Transport = Declaration::Transport;

Flat Connections::valueOf(int terminal, Position position) {
  return flattener->scalarOf(*terminals[terminal].variable,
                             terminals[terminal].index, position);
}

/// Whether the connector that holds `variable` is protected.
static bool isProtected(const Component &variable) {
  const Component *outermost = &variable;
  while (const Component *holder = outermost->member->owner->component) {
    if (!holder->type->isConnector() && !holder->type->isRecord())
      break;
    outermost = holder;
  }
  return outermost->member->isProtected;
}

/// A signal comes from one place: an output of a component, or an input of the
/// class itself.
void Connections::checkSources(ArrayRef<int> set) {
  const Terminal *source = nullptr;
  for (int number : set) {
    const Terminal &terminal = terminals[number];
    const Component &variable = *terminal.variable;
    if (variable.causality !=
            (terminal.isOutside ? Causality::Input : Causality::Output) ||
        isOnABus(variable) || (terminal.isOutside && isProtected(variable)))
      continue;
    if (source)
      flattener->fail(
          terminal.position,
          "'" + source->variable->name + "' and '" + variable.name +
              "' are connected, and each is a source of the signal");
    source = &terminal;
  }
}

void Connections::addSetEquations(ArrayRef<int> set,
                                  std::vector<Clause> &equations) {
  const Terminal &first = terminals[set.front()];
  auto equate = [&](const Flat &left, const Flat &right, Position position) {
    equations.push_back(
        {Clause::Kind::Equality, position, left.expression, right.expression});
  };
  if (first.variable->transport == Transport::Flow) {
    Flat sum = valueOf(set.front(), first.position);
    if (first.isOutside)
      sum = flattener->make(Expression::Kind::Unary, first.position, "-", sum);
    for (int number : set.drop_front())
      sum = flattener->binary(terminals[number].isOutside ? "-" : "+", sum,
                              valueOf(number, first.position), first.position);
    return equate(sum, flattener->integer(0, first.position), first.position);
  }
  if (first.variable->transport == Transport::Stream) {
    for (int number : set)
      if (Position position = terminals[number].position;
          terminals[number].isOutside)
        equate(valueOf(number, position), mix(set, number, position), position);
    return;
  }
  if (!first.variable->isTimeInvariant())
    checkSources(set);
  for (int number : set.drop_front()) {
    Position position = terminals[number].position;
    Flat left = valueOf(set.front(), position);
    Flat right = valueOf(number, position);
    if (!first.variable->isTimeInvariant()) {
      equate(left, right, position);
      continue;
    }
    StringRef text =
        flattener->source.save("'" + first.variable->name + "' and '" +
                               terminals[number].variable->name +
                               "' are connected, but their values differ");
    Flat message =
        flattener->make(Expression::Kind::String, position, text, {});
    equations.push_back(
        {Clause::Kind::Call, position,
         flattener
             ->call("assert", position,
                    {flattener->binary("==", left, right, position), message})
             .expression});
  }
}

/// Counts the flows, or else the potentials: what is no signal or parameter.
long Connections::countScalars(Component &component, Transport transport) {
  if (component.isTimeInvariant() ||
      (component.causality != Causality::None &&
       component.transport == Transport::None) ||
      component.type->isExpandable())
    return 0;
  Target whole = component.isVariable() || component.dimensions.empty()
                     ? flattener->targetOf(component)
                     : Target();
  if (Definition *constraint = equalityConstraintOf(whole))
    return transport == Transport::None ? flattener->numResidues(*constraint)
                                        : 0;
  if (component.isVariable())
    return component.transport == transport
               ? llvm::product_of(flattener->sizesOf(component))
               : 0;
  long count = 0;
  flattener->forEachElement(component, [&](Instance &element) {
    flattener->forEachComponent(element, [&](Component &part) {
      count += countScalars(part, transport);
    });
  });
  return count;
}

/// Section 9.3.1.
void Connections::checkConnector(Component &connector) {
  if (isOnABus(connector) || !checkedConnectors.insert(connector.type).second)
    return;
  long numFlows = countScalars(connector, Transport::Flow);
  long numPotentials = countScalars(connector, Transport::None);
  if (numFlows != numPotentials)
    flattener->tree.illegal(connector.position)
        << "the connector '" << connector.name << "' has " << numPotentials
        << " potentials and " << numFlows
        << " flows; it needs as many of each, besides inputs, outputs and "
           "streams";
}

/// What nothing outside its component is connected to carries no flow.
void Connections::addUnconnected(Instance &instance,
                                 std::vector<Clause> &equations) {
  flattener->forEachComponent(instance, [&](Component &component) {
    if (component.type->isConnector() && !instance.definition->isConnector())
      checkConnector(component);
    if (component.isVariable() && component.transport == Transport::Stream)
      flowOf(component);
    if (!component.isVariable() || component.transport != Transport::Flow)
      return;
    // The equation belongs to the model that could have connected it.
    const Component *holder = &component;
    bool isInConnector = holder->type->isConnector();
    while (holder->member->owner->component &&
           (holder->isVariable() || holder->type->isConnector() ||
            holder->type->isRecord())) {
      holder = holder->member->owner->component;
      isInConnector |= holder->type->isConnector();
    }
    if (!isInConnector)
      return;
    Position position = holder->position;
    for (long k = 0, count = llvm::product_of(flattener->sizesOf(component));
         k < count; ++k)
      if (!terminalIndex.contains({&component, k, false}))
        equations.push_back(
            {Clause::Kind::Equality, position,
             flattener->scalarOf(component, k, position).expression,
             flattener->integer(0, position).expression});
  });
}

void Connections::addEquations(std::vector<Clause> &equations) {
  if (!isComplete)
    return;
  for (int k = 0; k < std::ssize(terminals) && !flattener->source.hasFailed();
       ++k)
    if (rootOf(k) == k)
      addSetEquations(setOf(k), equations);
  llvm::append_range(equations, constraints);
  flattener->forEachInstance(*flattener->tree.model, [&](Instance &instance) {
    addUnconnected(instance, equations);
  });
}

bool Connections::isOpen(Component &variable) {
  // Evaluating a size that nothing has needed would pin its parameters.
  long count = variable.sizes ? llvm::product_of(*variable.sizes) : 1;
  return llvm::any_of(llvm::seq(count), [&](long k) {
    return !terminalIndex.contains({&variable, k, false});
  });
}

bool Connections::isEntangled(Instance &instance) {
  auto isShared = [](const Member *member) {
    return member->isOuter || member->isInner;
  };
  return instance.definition->isExpandable() || nodes.contains(&instance) ||
         llvm::any_of(instance.components, isShared) ||
         (instance.component && instance.component->member->isInner);
}
