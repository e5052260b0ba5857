//===- Connections.cpp - Gathering what the model connects ----------------===//

#include "Connections.h"
#include "Flattener.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

/// "branch" for `Connections.branch(a, b)`; empty for any other clause.
static StringRef graphCallOf(const Clause &clause) {
  const Expression *callee =
      clause.kind == Clause::Kind::Call ? clause.left->operands[0] : nullptr;
  return callee && callee->kind == Kind::Member &&
                 callee->operands[0]->isName() &&
                 callee->operands[0]->text == "Connections"
             ? callee->text
             : "";
}

static bool isConnect(const Clause &clause) {
  return clause.kind == Clause::Kind::Call &&
         clause.left->operands[0]->kind == Kind::Name &&
         clause.left->operands[0]->text == "connect";
}

static bool hasTopology(const Clause &clause) {
  return isConnect(clause) || !graphCallOf(clause).empty() ||
         llvm::any_of(clause.branches, [](const Clause::Branch &branch) {
           return llvm::any_of(branch.body, hasTopology);
         });
}

bool Connections::isOnlyTopology(const Clause &clause) {
  return hasTopology(clause) &&
         llvm::all_of(clause.branches, [](const Clause::Branch &branch) {
           return llvm::all_of(branch.body, isOnlyTopology);
         });
}

Connections::Side Connections::findConnector(const Expression &reference) {
  llvm::SaveAndRestore inConnect(flattener->context.isInConnect, true);
  Component *first = nullptr;
  Target target = flattener->findTarget(reference, &first);
  const Target *leaf = &target;
  while (!leaf->elements.empty())
    leaf = &leaf->elements.front();
  const Component *named = leaf->variable   ? leaf->variable
                           : leaf->instance ? leaf->instance->component
                                            : nullptr;
  Position position = flattener->place(reference.position);
  if (named && !named->type->isConnector() && !isOnABus(*named))
    flattener->fail(position, "'" + named->name + "' is no connector");
  // Only connectors may lie between the first name and the last.
  for (const Component *holder = named;
       holder && holder != first && !first->member->isOuter;
       holder = holder->member->owner->component)
    if (holder != named && !holder->type->isConnector() && !isOnABus(*holder))
      flattener->fail(position, "'connect' cannot reach into '" + holder->name +
                                    "'; give '" + first->name +
                                    "' a connector of its own");
  return {std::move(target), first && first->type->isConnector()};
}

/// The scalar connectors in `target`, as keys of `cardinalities`.
SmallVector<std::pair<const void *, long>>
Connections::connectorsIn(const Target &target, Position position) {
  SmallVector<std::pair<const void *, long>> keys;
  for (const Target &element : target.elements)
    keys.append(connectorsIn(element, position));
  if (target.kind == Target::Kind::Instance)
    keys.emplace_back(target.instance, 0);
  if (SmallVector<long> sizes; target.kind == Target::Kind::Variable)
    for (long index : scalarsOf(target, sizes, position))
      keys.emplace_back(target.variable, index);
  return keys;
}

void Connections::collectConnect(const Clause &clause) {
  Position position = flattener->place(clause.position);
  Side a = findConnector(*clause.left->operands[1]);
  Side b = findConnector(*clause.left->operands[2]);
  if (a.target.kind == Target::Kind::Absent ||
      b.target.kind == Target::Kind::Absent)
    return;
  for (Side *side : {&a, &b}) {
    markUsed(side->target);
    takeSizes(side->target, (side == &a ? b : a).target, position);
    for (auto key : connectorsIn(side->target, position))
      ++cardinalities[key];
  }
  connect(std::move(a), std::move(b), position);
}

const void *Connections::nodeOf(const Expression &reference) {
  llvm::SaveAndRestore inConnect(flattener->context.isInConnect, true);
  Target target = flattener->findTarget(reference);
  if (target.kind != Target::Kind::Absent && !equalityConstraintOf(target))
    flattener->fail(
        flattener->place(reference.position),
        "expected one record or array with a function 'equalityConstraint'");
  const void *node =
      flattener->source.hasFailed() ? nullptr : identityOf(target);
  if (node)
    nodes.try_emplace(node, nameOf(target),
                      flattener->place(reference.position));
  return node;
}

void Connections::collectGraphCall(const Expression &call, StringRef name) {
  ArrayRef<const Expression *> given = call.operands.drop_front();
  Position position = flattener->place(call.position);
  bool fits = name == "branch" ? given.size() == 2
              : name == "root" ? given.size() == 1
                               : name == "potentialRoot" &&
                                     (given.size() == 1 || given.size() == 2);
  if (!fits)
    flattener->fail(
        position, "expected 'Connections.branch(a, b)', 'Connections.root(a)' "
                  "or 'Connections.potentialRoot(a, priority)'");
  const void *node = fits ? nodeOf(*given[0]) : nullptr;
  if (!node)
    return;
  if (name == "root") {
    graph.addRoot(node);
  } else if (name == "branch") {
    if (const void *other = nodeOf(*given[1]))
      graph.addBranch(node, other);
  } else {
    const Expression *priority = given.size() < 2 ? nullptr
                                 : given[1]->kind == Kind::NamedArgument
                                     ? given[1]->operands[0]
                                     : given[1];
    std::optional<Known> known =
        flattener->evaluate(priority ? flattener->flatten(*priority)
                                     : flattener->integer(0, position));
    if (known && known->numbers.size() == 1 && known->numbers.front() >= 0)
      graph.addPotentialRoot(node, static_cast<long>(known->numbers.front()));
    else
      flattener->fail(position,
                      "a priority must be a parameter, and not negative");
  }
}

void Connections::collect(ArrayRef<Clause> clauses) {
  for (const Clause &clause : clauses) {
    if (!hasTopology(clause) || flattener->source.hasFailed())
      continue;
    bool isKnown = clause.kind != Clause::Kind::When;
    if (isConnect(clause)) {
      collectConnect(clause);
    } else if (clause.kind == Clause::Kind::Call) {
      collectGraphCall(*clause.left, graphCallOf(clause));
    } else if (clause.kind == Clause::Kind::For) {
      const auto &[given, body] = clause.branches.front();
      SmallVector<const Expression *> uses;
      forEachExpression(body,
                        [&](const Expression &use) { uses.push_back(&use); });
      isKnown = flattener->forEachValue(
          clause.left->text,
          flattener->flattenRange(clause.left->text, *given, uses),
          [&] { collect(body); });
    }
    for (const auto &[test, body] : clause.kind == Clause::Kind::If
                                        ? ArrayRef(clause.branches)
                                        : ArrayRef<Clause::Branch>()) {
      std::optional<bool> holds =
          test ? flattener->decide(flattener->flatten(*test)) : true;
      isKnown = holds.has_value();
      if (holds == true)
        collect(body);
      if (holds != false)
        break;
    }
    if (!isKnown)
      flattener->fail(flattener->place(clause.position),
                      "connections cannot change during the simulation, so "
                      "only parameters may decide on them");
  }
}

void Connections::resolveGraph() {
  for (const auto &[a, b, position] : graphEdges)
    for (const Side *side : {&a, &b})
      nodes.try_emplace(identityOf(side->target), nameOf(side->target),
                        position);
  if (std::optional<ConnectionGraph::Fault> fault = graph.solve()) {
    constexpr std::array problems{
        " is connected to no root; does the mechanism or circuit lack its "
        "world, ground or source?",
        " is a root, and branches alone tie it to another root",
        " lies in a loop that has only branches, and no 'connect' to break"};
    const auto &[name, position] = nodes[fault->node];
    flattener->fail(position,
                    name + problems[static_cast<size_t>(fault->kind)]);
    return;
  }
  for (auto [k, edge] : llvm::enumerate(std::exchange(graphEdges, {}))) {
    const auto &[a, b, position] = edge;
    if (graph.roleOf(k) == ConnectionGraph::Edge::InTree && a.target.variable)
      joinVariables(a, b, position);
    else if (graph.roleOf(k) == ConnectionGraph::Edge::InTree)
      joinInstances(a, b, position);
    if (graph.roleOf(k) != ConnectionGraph::Edge::Broken)
      continue;
    Definition &constraint = *equalityConstraintOf(a.target);
    Flat residue =
        flattener->callFunction(constraint, position,
                                {flattener->valueOf(a.target, position),
                                 flattener->valueOf(b.target, position)});
    Flat zeros = flattener->call(
        "zeros", position,
        flattener->integer(flattener->numResidues(constraint), position));
    constraints.push_back({Clause::Kind::Equality, position, zeros.expression,
                           residue.expression});
  }
}

void Connections::collect(Flattener &owner) {
  flattener = &owner;
  owner.forEachInstance(*owner.tree.model, [&](Instance &instance) {
    for (const Part *part : instance.distinctParts()) {
      llvm::SaveAndRestore inside(owner.context, {part});
      collect(part->syntax->equations);
      for (const Clause &clause : part->syntax->initialEquations)
        if (hasTopology(clause))
          owner.fail(part->place(clause.position),
                     "connections cannot be made in an initial section");
    }
  });
  if (owner.source.hasFailed())
    return;
  owner.context = {owner.tree.model->parts.front()};
  resolveBuses();
  resolveGraph();
  isComplete = true;
}

std::optional<Flat> Connections::flattenOperator(const Expression &call,
                                                 StringRef name) {
  bool isStream = name == "inStream" || name == "actualStream";
  if (!isStream &&
      !llvm::is_contained(
          {"cardinality", "rooted", "Connections.rooted", "Connections.isRoot"},
          name))
    return std::nullopt;
  Position position = flattener->place(call.position);
  if (call.operands.size() != 2 || flattener->context.local)
    return flattener->fail(
        position,
        "'" + name + "' takes one connector, and cannot stand in a function");
  if (!isComplete)
    return flattener->fail(
        position,
        "'" + name + "' cannot decide on sizes, components or connections");
  if (isStream)
    return flattenStream(flattener->findTarget(*call.operands[1]),
                         name == "actualStream", position);
  if (name == "cardinality") {
    Target target = findConnector(*call.operands[1]).target;
    if (target.index || llvm::any_of(target.subscripts, [](const Flat &index) {
          return index.openDepth != Flat::closed;
        }))
      return flattener->valueOf(
          flattener->failSoftly(position, "the subscripts of a connector must "
                                          "be known before the simulation"),
          position);
    auto keys = connectorsIn(target, position);
    if (keys.size() > 1)
      return flattener->fail(position,
                             "'cardinality' takes one connector, and no array");
    return flattener->integer(
        keys.empty() ? 0 : cardinalities.lookup(keys.front()), position);
  }
  const void *node = nodeOf(*call.operands[1]);
  std::optional<bool> holds =
      name == "Connections.isRoot" ? graph.isRoot(node) : graph.isRooted(node);
  if (!holds)
    return flattener->fail(
        position,
        "'" + name + "' needs the first record of a 'Connections.branch'");
  return Flat{flattener->source.make(Kind::Boolean, position,
                                     *holds ? "true" : "false"),
              &flattener->tree.builtin(Sort::Boolean)};
}
