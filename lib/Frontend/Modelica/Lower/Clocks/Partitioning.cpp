//===- Partitioning.cpp - Which equations share a clock -------------------===//

#include "../Strings.h"
#include "Clocks.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;
using Mark = ClockGraph::Mark;

bool Clocks::areUsedIn(Scope &scope) {
  const Class *model = scope.getModel();
  if (!model)
    return false;
  SmallVector<const Expression *> pending;
  for (const Symbol &symbol : scope.getSymbols()) {
    if (symbol.declaration->type == "Clock" && !scope.findClass("Clock"))
      return true;
    if (!symbol.isTimeInvariant())
      pending.push_back(symbol.binding);
  }
  SmallVector<ArrayRef<Clause>> bodies{model->equations};
  for (const Algorithm &algorithm : model->algorithms)
    bodies.push_back(algorithm.statements);
  while (!bodies.empty()) {
    for (const Clause &clause : bodies.pop_back_val()) {
      pending.append({clause.left, clause.right});
      for (const Clause::Branch &branch : clause.branches) {
        pending.push_back(branch.condition);
        bodies.push_back(branch.body);
      }
    }
  }
  // Flattening shares the operands of subscripts and members.
  DenseSet<const Expression *> shared;
  while (!pending.empty()) {
    const Expression *next = pending.pop_back_val();
    if (!next || next->operands.empty())
      continue;
    const Expression *first = next->operands[0];
    if (next->kind == Kind::Call && first->kind == Kind::Name &&
        (llvm::is_contained({"Clock", "hold", "subSample", "superSample",
                             "shiftSample", "backSample", "noClock"},
                            first->text) ||
         (first->text == "sample" && next->operands.size() == 2)) &&
        !scope.findClass(first->text))
      return true;
    bool isSeen =
        (next->kind == Kind::Subscript || next->kind == Kind::Member) &&
        !first->isName() && !shared.insert(first).second;
    llvm::append_range(pending, next->operands.drop_front(isSeen));
  }
  return false;
}

Clocks::Key Clocks::keyOf(const void *syntax) const {
  Key key(syntax, {});
  if (!isInAlgorithm)
    for (const auto &[name, value] : context.iterators)
      key.second.emplace_back(value.value.getAsOpaquePointer(), value.format);
  return key;
}

/// Of a variable in a sketch, or of a clock; else -1.
int Clocks::nodeOf(const Datum &scalar) {
  if (scalar.type == clockType && scalar.format.empty())
    return constantOf(scalar.value)
               ? constantOf(scalar.value)->toSmallInteger().value_or(-1)
               : -1;
  // Any other string has its text in the place of the name.
  if (scalar.type == stringType &&
      (!scalar.text || scalar.text->kind != Text::Kind::Opaque))
    return -1;
  auto found = variableNodes.find(scalar.format);
  return found == variableNodes.end() ? -1 : found->second;
}

void Clocks::noteRead(const Expression &reference, const Datum &value) {
  if (!isInferring())
    return;
  bool isChosen = false;
  for (const Datum &scalar : value.leaves()) {
    if (scalar.type == clockType)
      continue;
    if (int node = nodeOf(scalar); node >= 0)
      graph.join(context.partition, node);
    else
      isChosen |= scalar.value && builder.isVarying(scalar.value);
  }
  // A subscript that varies may reach any element.
  if (isChosen && !reference.isName() &&
      (reference.operands[0]->isName() ||
       reference.operands[0]->kind == Kind::Subscript ||
       reference.operands[0]->kind == Kind::Member))
    expressions.translate(*reference.operands[0]);
}

void Clocks::readUnit(const void *unit, llvm::function_ref<void()> read) {
  llvm::SaveAndRestore inside(context.partition, graph.addNode());
  if (unit)
    nodes[keyOf(unit)] = context.partition;
  read();
}

/// Returns whether the equation has nothing but variables and parameters for
/// its elements, which then need not share a clock.
bool Clocks::readEquality(const Datum &left, const Expression &right,
                          Position position) {
  auto isPlain = [&](const Datum &scalar) {
    return nodeOf(scalar) >= 0 || !scalar.value ||
           !builder.isVarying(scalar.value);
  };
  Datum other = left.isScalar() ? Datum() : expressions.probe(right);
  bool isElementwise =
      !left.isScalar() && llvm::all_of(other.leaves(), isPlain) &&
      llvm::all_of(left.leaves(),
                   [&](const Datum &scalar) { return nodeOf(scalar) >= 0; });
  if (!isElementwise)
    other = expressions.translate(right);
  expressions.zip(left, other, position, [&](const Datum &a, const Datum &b) {
    if (a.type == clockType || b.type == clockType)
      expressions.convert(b, a.type, position);
    if (a.type != clockType && !isElementwise && nodeOf(a) >= 0)
      graph.join(context.partition, nodeOf(a));
    if ((a.type == clockType || isElementwise) && nodeOf(a) >= 0 &&
        nodeOf(b) >= 0)
      graph.join(nodeOf(a), nodeOf(b));
    return a;
  });
  return isElementwise;
}

/// Joins all that a clause reads to the present node.
void Clocks::readParts(const Clause &clause) {
  auto readAll = [&](ArrayRef<const Expression *> parts) {
    for (const Expression *part : parts)
      if (part)
        expressions.translate(
            part->kind == Kind::NamedArgument ? *part->operands[0] : *part);
  };
  if (clause.kind == Clause::Kind::Call) {
    readAll(clause.left->operands.drop_front());
    if (clause.left->operands[0]->text == "reinit")
      graph.mark(context.partition, Mark::HasEvents, clause.position,
                 "'reinit'");
  } else if (clause.right && clause.left->kind == Kind::Tuple &&
             clause.right->kind == Kind::Call) {
    readAll(clause.left->operands);
    readAll(clause.right->operands.drop_front());
  } else if (clause.kind == Clause::Kind::Equality) {
    if (readEquality(expressions.translate(*clause.left), *clause.right,
                     clause.position))
      readAll(clause.right);
  } else if (clause.right) {
    readAll({clause.left, clause.right});
  }
}

void Clocks::readEquations(ArrayRef<Clause> equations) {
  for (const Clause &clause : equations) {
    if (source.hasFailed())
      return;
    builder.setLocation(source.locate(clause.position));
    bool isInUnit = context.partition >= 0;
    auto inUnit = [&](llvm::function_ref<void()> read) {
      return isInUnit ? read() : readUnit(&clause, read);
    };
    if (clause.kind == Clause::Kind::For) {
      expressions.forEach(clause.left->text, *clause.branches[0].condition,
                          [&] {
                            readEquations(clause.branches[0].body);
                            return true;
                          });
    } else if (clause.kind == Clause::Kind::If) {
      // Branches that parameters rule out play no part.
      ArrayRef<Clause::Branch> open = clause.branches;
      auto holds = [&](const Clause::Branch &branch) -> std::optional<double> {
        return branch.condition
                   ? expressions.knownValue(
                         expressions
                             .convert(expressions.probe(*branch.condition),
                                      booleanType, branch.condition->position)
                             .value)
                   : 1;
      };
      while (!open.empty() && holds(open.front()) == 0)
        open = open.drop_front();
      if (!open.empty() && holds(open.front()) == 1)
        readEquations(open.front().body);
      else if (!open.empty())
        inUnit([&] {
          for (const Clause::Branch &branch : open) {
            if (branch.condition)
              expressions.translate(*branch.condition);
            if (holds(branch) != 0)
              readEquations(branch.body);
            if (holds(branch) == 1)
              break;
          }
        });
    } else if (clause.kind == Clause::Kind::When) {
      inUnit([&] {
        for (const auto &[test, body] : clause.branches) {
          if (expressions.probe(*test).type != clockType) {
            expressions.translate(*test);
            if (isInUnit)
              source.error(clause.position)
                  << "'when' cannot stand in another, or under a condition "
                     "that changes";
          } else if (isInUnit || clause.branches.size() > 1) {
            source.error(clause.position)
                << "a 'when' on a clock cannot have an 'elsewhen', nor stand "
                   "in another 'when' or under a condition that changes";
          } else {
            graph.join(context.partition, readClock(*test));
            graph.mark(context.partition, Mark::Clocked, clause.position,
                       "when");
          }
          readEquations(body);
        }
      });
    } else if (clause.kind == Clause::Kind::Equality &&
               clause.left->kind != Kind::Tuple && !isInUnit) {
      readUnit(&clause, [&] {
        Datum left = expressions.probe(*clause.left);
        if (!llvm::all_of(left.leaves(), [&](const Datum &scalar) {
              return nodeOf(scalar) >= 0;
            }))
          left = expressions.translate(*clause.left);
        if (readEquality(left, *clause.right, clause.position))
          nodes[keyOf(&clause)] = elementwise;
      });
    } else {
      inUnit([&] { readParts(clause); });
    }
  }
}

void Clocks::readStatements(ArrayRef<Clause> statements) {
  for (const Clause &clause : statements) {
    readParts(clause);
    for (const auto &[test, body] : clause.branches) {
      if (source.hasFailed())
        return;
      llvm::SaveAndRestore outside(context.iterators);
      Type type;
      // The length of a range may follow from what has been assigned.
      if (test)
        for (const Expression *part :
             test->kind == Kind::Range ? test->operands : ArrayRef(test))
          type = expressions.translate(*part).type;
      if (clause.kind == Clause::Kind::For)
        context.iterators.emplace_back(clause.left->text,
                                       expressions.opaque(type));
      if (clause.kind == Clause::Kind::When && type == clockType)
        source.error(clause.position)
            << "a 'when' on a clock cannot stand in an algorithm";
      if (clause.kind == Clause::Kind::When)
        graph.mark(context.partition, Mark::HasEvents, clause.position,
                   "a 'when' of an algorithm");
      readStatements(body);
    }
  }
}

void Clocks::partition(ArrayRef<Datum> variables,
                       ArrayRef<Declared::Binding> bindings) {
  for (const Datum &variable : variables)
    for (const Datum &scalar : variable.leaves())
      if (auto [entry, isNew] = variableNodes.try_emplace(scalar.format); isNew)
        entry->second =
            scalar.format.empty() ? -1 : graph.addNode(entry->first());
  llvm::SaveAndRestore firstReading(isPartitioning, true);
  llvm::SaveAndRestore fresh(context, {});
  Location outer = builder.getLocation();
  expressions.probe([&] {
    for (const Declared::Binding &binding : bindings) {
      llvm::SaveAndRestore inside(context.siblings, binding.siblings);
      readUnit(nullptr, [&] {
        readEquality(binding.variable, *binding.value, binding.position);
      });
    }
    readEquations(scope.getModel()->equations);
    llvm::SaveAndRestore inside(isInAlgorithm, true);
    for (const Algorithm &algorithm : scope.getModel()->algorithms)
      if (!algorithm.isInitial)
        readUnit(&algorithm, [&] { readStatements(algorithm.statements); });
  });
  builder.setLocation(outer);
  graph.infer();
}

int Clocks::partitionOfVariable(StringRef name) {
  auto found = variableNodes.find(name);
  return found == variableNodes.end() || isPartitioning
             ? continuous
             : graph.partitionOf(found->second);
}

/// Nothing raises events on a clock, and assertions are checked at its ticks.
void Clocks::enter(int partition) {
  bool isClocked = partition >= 0;
  context.active = isClocked ? ticks.tickOf(partition) : Value();
  context.events = isClocked ? ExpressionTranslator::Events::None
                             : ExpressionTranslator::Events::All;
  context.isInWhen = isClocked;
  context.partition = partition;
}

void Clocks::translateIn(int partition, Residuals &rest,
                         llvm::function_ref<void(Residuals &)> body) {
  if (partition == continuous)
    return body(rest);
  llvm::SaveAndRestore outside(context);
  enter(partition == elementwise ? continuous : partition);
  Residuals own;
  body(own);
  for (bool isDiscrete : {false, true}) {
    for (const Residual &residual :
         isDiscrete ? own.discrete : own.continuous) {
      if (partition != elementwise)
        system.addEquation(residual, isDiscrete, partition);
      else if (const ClockedSystem::Variable *variable =
                   system.find(residual.left))
        system.addEquation(residual, isDiscrete, variable->partition);
      else
        (isDiscrete ? rest.discrete : rest.continuous).push_back(residual);
    }
  }
}

void Clocks::translateUnit(const void *unit, Residuals &rest,
                           llvm::function_ref<void(Residuals &)> body) {
  auto found =
      context.partition == continuous ? nodes.find(keyOf(unit)) : nodes.end();
  translateIn(found == nodes.end()           ? continuous
              : found->second == elementwise ? elementwise
                                             : graph.partitionOf(found->second),
              rest, body);
}

void Clocks::translateBinding(const Datum &variable, Residuals &rest,
                              llvm::function_ref<void(Residuals &)> body) {
  std::optional<int> common;
  for (const Datum &scalar : variable.leaves()) {
    if (!scalar.value || scalar.type == clockType)
      continue;
    const ClockedSystem::Variable *clocked =
        system.find(expressions.asNumber(scalar));
    int own = clocked ? clocked->partition : continuous;
    common = common.value_or(own) == own ? own : elementwise;
  }
  translateIn(common.value_or(continuous), rest, body);
}
