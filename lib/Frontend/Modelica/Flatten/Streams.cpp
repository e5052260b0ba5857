//===- Streams.cpp - What flows carry into a connector --------------------===//
//
// Section 15.2 of the Modelica specification.
//
//===----------------------------------------------------------------------===//

#include "Connections.h"
#include "Flattener.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;
using Transport = Declaration::Transport;

/// Where nothing flows, each inflow counts as this much, so the mix is a mean.
static constexpr StringRef leastFlow = "1e-10";

/// The one scalar flow of the connector that holds `stream`; null after an
/// error.
Component *Connections::flowOf(const Component &stream) {
  const Instance *connector = stream.member->owner;
  while (connector->component && !connector->definition->isConnector())
    connector = connector->parent;
  SmallVector<Component *> flows;
  for (Member *member : connector->components)
    if (flattener->tree.componentOf(*member).transport == Transport::Flow)
      flows.push_back(member->component);
  if (flows.size() == 1 && flows.front()->isVariable() &&
      flows.front()->dimensions.empty())
    return flows.front();
  flattener->fail(
      stream.position,
      "'" + stream.name +
          "' is a stream, so its connector needs exactly one scalar flow");
  return nullptr;
}

/// What the others in `set` carry to the terminal `excluded`.
Flat Connections::mix(ArrayRef<int> set, int excluded, Position position) {
  ClassTree::Nesting nesting(flattener->tree, position);
  SmallVector<int> others;
  SmallVector<int> suppliers;
  for (int number : set) {
    Component *flow = flowOf(*terminals[number].variable);
    if (number == excluded || !flow)
      continue;
    others.push_back(number);
    if (set.size() == 2)
      continue;
    // A bound may say that the flow never comes from there.
    bool isOutside = terminals[number].isOutside;
    std::optional<Flat> bound =
        flattener->attributeOf(*flow, isOutside ? "max" : "min");
    std::optional<Known> known =
        bound ? flattener->evaluate(*bound) : std::nullopt;
    if (!known || known->numbers.size() != 1 ||
        (isOutside ? known->numbers.front() > 0 : known->numbers.front() < 0))
      suppliers.push_back(number);
  }
  if (suppliers.empty())
    suppliers = others;
  auto carried = [&](int number) {
    const Terminal &terminal = terminals[number];
    return terminal.isOutside
               ? inStream(*terminal.variable, terminal.index, position)
               : valueOf(number, position);
  };
  if (suppliers.size() < 2 || flattener->source.hasFailed())
    return suppliers.size() == 1 ? carried(suppliers.front())
                                 : valueOf(excluded, position);
  std::optional<Flat> total;
  std::optional<Flat> weights;
  for (int number : suppliers) {
    Flat flow =
        flattener->scalarOf(*flowOf(*terminals[number].variable), 0, position);
    if (!terminals[number].isOutside)
      flow = flattener->make(Kind::Unary, position, "-", flow);
    Flat weight = flattener->call(
        "max", position,
        {flow, flattener->make(Kind::Number, position, leastFlow, {})});
    Flat term = flattener->binary("*", weight, carried(number), position);
    total = total ? flattener->binary("+", *total, term, position) : term;
    weights =
        weights ? flattener->binary("+", *weights, weight, position) : weight;
  }
  return flattener->binary("/", *total, *weights, position);
}

Flat Connections::inStream(Component &stream, long index, Position position) {
  auto terminal = terminalIndex.find({&stream, index, false});
  if (terminal == terminalIndex.end() || flattener->source.hasFailed())
    return flattener->scalarOf(stream, index, position);
  return mix(setOf(terminal->second), terminal->second, position);
}

Flat Connections::flattenStream(const Target &target, bool isActual,
                                Position position) {
  if (target.kind == Target::Kind::Absent ||
      (target.kind == Target::Kind::Array && target.elements.empty()))
    return flattener->valueOf(target, position);
  auto arrayOf = [&](ArrayRef<Flat> elements) {
    Flat zero = flattener->make(Kind::Number, position, "0.0", {});
    Flat array = elements.empty()
                     ? flattener->call("fill", position,
                                       {zero, flattener->integer(0, position)})
                     : flattener->make(Kind::Array, position, "", elements);
    array.type = &flattener->tree.builtin(Sort::Real);
    array.rank = elements.empty() ? 1 : elements.front().rank + 1;
    return array;
  };
  if (target.kind == Target::Kind::Array) {
    Flat array = arrayOf(
        llvm::map_to_vector(target.elements, [&](const Target &element) {
          return flattenStream(element, isActual, position);
        }));
    return target.index ? flattener->subscript(array, *target.index, position)
                        : array;
  }
  if (!target.variable || target.variable->transport != Transport::Stream)
    return flattener->fail(
        position, "'inStream' and 'actualStream' need a stream variable");
  Component &stream = *target.variable;
  Component *flow = flowOf(stream);
  if (!flow)
    return flattener->integer(0, position);

  ArrayRef<long> sizes = flattener->sizesOf(stream);
  std::function<Flat(size_t, long)> build = [&](size_t dimension, long offset) {
    if (dimension < sizes.size())
      return arrayOf(
          llvm::map_to_vector(llvm::seq(sizes[dimension]), [&](long k) {
            return build(dimension + 1, offset * sizes[dimension] + k);
          }));
    Flat entering = inStream(stream, offset, position);
    if (!isActual)
      return entering;
    // It is meant to be multiplied by the flow, and that product does not jump.
    Flat isEntering =
        flattener->binary(">", flattener->scalarOf(*flow, 0, position),
                          flattener->integer(0, position), position);
    Flat actual = flattener->make(
        Kind::If, position, "",
        {flattener->call("noEvent", position, isEntering), entering,
         flattener->scalarOf(stream, offset, position)});
    actual.type = stream.type;
    return actual;
  };
  return flattener->subscript(build(0, 0), target.subscripts, position);
}
