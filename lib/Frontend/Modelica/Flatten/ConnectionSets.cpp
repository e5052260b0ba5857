//===- ConnectionSets.cpp - Joining connectors, scalar by scalar ----------===//

#include "Connections.h"
#include "Flattener.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

int Connections::terminalOf(Component &variable, long index, bool isOutside,
                            Position position) {
  int number = static_cast<int>(terminals.size());
  auto [found, isNew] =
      terminalIndex.try_emplace({&variable, index, isOutside}, number);
  if (isNew)
    terminals.push_back(
        {&variable, index, isOutside, position, number, number});
  return found->second;
}

int Connections::rootOf(int terminal) {
  while (terminals[terminal].parent != terminal)
    terminal = terminals[terminal].parent =
        terminals[terminals[terminal].parent].parent;
  return terminal;
}

SmallVector<int> Connections::setOf(int terminal) const {
  SmallVector<int> set{terminal};
  while (terminals[set.back()].next != terminal)
    set.push_back(terminals[set.back()].next);
  llvm::sort(set);
  return set;
}

SmallVector<long> Connections::scalarsOf(const Target &variable,
                                         SmallVectorImpl<long> &sizes,
                                         Position position) {
  ArrayRef<long> declared = flattener->sizesOf(*variable.variable);
  if (variable.subscripts.size() > declared.size())
    flattener->fail(position, "there are too many subscripts for '" +
                                  variable.variable->name + "'");
  SmallVector<long> scalars{0};
  for (size_t dimension = 0; dimension < declared.size(); ++dimension) {
    long size = declared[dimension];
    SmallVector<long> indices;
    if (dimension >= variable.subscripts.size() ||
        variable.subscripts[dimension].expression->kind == Kind::Colon) {
      indices = llvm::to_vector(llvm::seq(size));
      sizes.push_back(size);
    } else if (std::optional<Known> known = flattener->evaluateIndex(
                   variable.subscripts[dimension], size)) {
      for (double number : known->numbers)
        indices.push_back(static_cast<long>(number) -
                          (known->kind != Known::Kind::Boolean));
      sizes.append(known->sizes);
    } else {
      flattener->fail(
          position,
          "the subscripts of a connector must be known before the simulation");
    }
    for (long index : indices) {
      if (index >= size && growingMembers.contains(variable.variable))
        variable.variable->sizes->front() = size = index + 1;
      if (index < 0 || index >= size)
        flattener->fail(position, "the subscript " + llvm::Twine(index + 1) +
                                      " of '" + variable.variable->name +
                                      "' is outside 1 to " + llvm::Twine(size));
    }
    for (long outer : std::exchange(scalars, {}))
      for (long index : indices)
        scalars.push_back(outer * size + index);
  }
  return flattener->source.hasFailed() ? SmallVector<long>() : scalars;
}

/// Of an array of structures, or of a variable along its first free dimension.
std::vector<Target> Connections::elementsOf(const Target &array,
                                            Position position) {
  if (array.kind == Target::Kind::Array)
    return array.elements;
  SmallVector<long> sizes;
  if (array.kind == Target::Kind::Variable)
    scalarsOf(array, sizes, position);
  std::vector<Target> elements;
  size_t free =
      llvm::find_if(array.subscripts,
                    [](const Flat &index) { return index.rank != 0; }) -
      array.subscripts.begin();
  for (long k = 0; !sizes.empty() && k < sizes.front(); ++k) {
    SmallVector<Flat, 0> &subscripts = elements.emplace_back(array).subscripts;
    subscripts.resize(std::max(subscripts.size(), free + 1));
    bool isAll = !subscripts[free].expression ||
                 subscripts[free].expression->kind == Kind::Colon;
    subscripts[free] = isAll ? flattener->integer(k + 1, position)
                             : flattener->elementOf(subscripts[free], k);
  }
  return elements;
}

std::string Connections::nameOf(const Target &target) {
  if (target.variable || target.instance)
    return ("'" +
            (target.variable ? target.variable->name
                             : target.instance->prefix.drop_back()) +
            "'")
        .str();
  return target.elements.empty() ? "an empty array"
                                 : nameOf(target.elements.front());
}

/// Section 9.3.
void Connections::joinVariables(const Side &a, const Side &b,
                                Position position) {
  Component &x = *a.target.variable;
  Component &y = *b.target.variable;
  SmallVector<long> xSizes;
  SmallVector<long> ySizes;
  SmallVector<long> xs = scalarsOf(a.target, xSizes, position);
  SmallVector<long> ys = scalarsOf(b.target, ySizes, position);
  auto isCausal = [](const Component &variable) {
    return variable.causality != Declaration::Causality::None;
  };
  bool isOnBus = isOnABus(x) || isOnABus(y);
  StringRef difference =
      x.type->sort != y.type->sort ? "their types"
      : xSizes != ySizes           ? "their sizes"
      : x.transport != y.transport ? "'flow' or 'stream'"
      : x.variability != y.variability &&
              (x.isTimeInvariant() || y.isTimeInvariant())
          ? "'parameter' or 'constant'"
      : isCausal(x) != isCausal(y) && !isOnBus && !x.isTimeInvariant()
          ? "that only one is an input or an output"
          : "";
  if (!difference.empty())
    flattener->fail(position, "cannot connect '" + x.name + "' with '" +
                                  y.name + "': they differ in " + difference);
  if (flattener->source.hasFailed())
    return;
  for (auto [i, j] : llvm::zip_equal(xs, ys)) {
    int first = rootOf(terminalOf(x, i, a.isOutside, position));
    int second = rootOf(terminalOf(y, j, b.isOutside, position));
    if (first == second)
      continue;
    std::swap(terminals[first].next, terminals[second].next);
    terminals[std::max(first, second)].parent = std::min(first, second);
  }
}

void Connections::joinInstances(const Side &a, const Side &b,
                                Position position) {
  Instance &x = *a.target.instance;
  Instance &y = *b.target.instance;
  ClassTree::Nesting nesting(flattener->tree, position);
  for (auto [one, other] : {std::pair(&x, &y), std::pair(&y, &x)}) {
    flattener->forEachComponent(*one, [&](Component &own) {
      Member *twin = other->members.lookup(own.member->name);
      if (!twin || twin->isClass())
        flattener->fail(position, "cannot connect " + nameOf(a.target) +
                                      " with " + nameOf(b.target) + ": only '" +
                                      one->prefix.drop_back() + "' has '" +
                                      own.member->name + "'");
    });
  }
  flattener->forEachComponent(x, [&](Component &own) {
    Component &twin =
        flattener->tree.componentOf(*y.members.lookup(own.member->name));
    if (flattener->isPresent(twin))
      join({flattener->targetOf(own), a.isOutside},
           {flattener->targetOf(twin), b.isOutside}, position);
  });
}

Definition *Connections::equalityConstraintOf(const Target &target) {
  Definition *type = target.variable   ? target.variable->type
                     : target.instance ? target.instance->definition
                                       : nullptr;
  if (!type || !type->body ||
      (type->body->classes.empty() && type->body->bases.empty()))
    return nullptr;
  ClassTree &tree = flattener->tree;
  Member *member = tree.findMember(tree.scopeOf(*type), "equalityConstraint");
  return member && member->isClass() ? &tree.define(*member) : nullptr;
}

const void *Connections::identityOf(const Target &target) {
  return target.variable ? static_cast<const void *>(target.variable)
                         : target.instance;
}

void Connections::join(const Side &a, const Side &b, Position position) {
  using enum Target::Kind;
  if (a.target.kind == Absent || b.target.kind == Absent ||
      flattener->source.hasFailed())
    return;
  if (a.target.index || b.target.index) {
    flattener->fail(
        position,
        "the subscripts of a connector must be known before the simulation");
  } else if (a.target.kind == Array || b.target.kind == Array) {
    std::vector<Target> xs = elementsOf(a.target, position);
    std::vector<Target> ys = elementsOf(b.target, position);
    if (xs.size() != ys.size())
      flattener->fail(position, "cannot connect " + nameOf(a.target) +
                                    " with " + nameOf(b.target) +
                                    ": they differ in their sizes");
    for (auto [x, y] : llvm::zip(xs, ys))
      connect({x, a.isOutside}, {y, b.isOutside}, position);
  } else if (a.target.kind != b.target.kind ||
             (a.target.instance &&
              a.target.instance->definition->isExpandable() !=
                  b.target.instance->definition->isExpandable())) {
    flattener->fail(position, "cannot connect " + nameOf(a.target) + " with " +
                                  nameOf(b.target) +
                                  ": they differ in their types");
  } else if (equalityConstraintOf(a.target)) {
    graph.addConnection(identityOf(a.target), identityOf(b.target));
    graphEdges.push_back({a, b, position});
  } else if (a.target.kind == Variable) {
    joinVariables(a, b, position);
  } else if (a.target.instance->definition->isExpandable()) {
    buses.push_back({a, b, position});
  } else {
    joinInstances(a, b, position);
  }
}

/// Either side may be a member that its bus does not have yet.
void Connections::connect(Side a, Side b, Position position) {
  if (a.target.kind == Target::Kind::Absent ||
      b.target.kind == Target::Kind::Absent)
    return;
  if (a.target.kind == Target::Kind::Undeclared)
    declareLike(a.target, b.target, position);
  if (b.target.kind == Target::Kind::Undeclared)
    declareLike(b.target, a.target, position);
  join(a, b, position);
}
