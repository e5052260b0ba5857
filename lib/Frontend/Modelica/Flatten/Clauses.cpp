//===- Clauses.cpp - Equations and statements -----------------------------===//

#include "Connections.h"
#include "Flattener.h"

using namespace dae;
using namespace dae::modelica;

void modelica::forEachExpression(
    ArrayRef<Clause> clauses,
    llvm::function_ref<void(const Expression &)> visit) {
  for (const Clause &clause : clauses) {
    for (const Expression *side : {clause.left, clause.right})
      if (side)
        visit(*side);
    for (const auto &[condition, body] : clause.branches) {
      if (condition)
        visit(*condition);
      forEachExpression(body, visit);
    }
  }
}

static bool leavesLoop(const Clause &clause) {
  return clause.kind == Clause::Kind::Break ||
         clause.kind == Clause::Kind::Return ||
         llvm::any_of(clause.branches, [](const Clause::Branch &branch) {
           return llvm::any_of(branch.body, leavesLoop);
         });
}

/// Of an `if`, a `when` or a `while`. Conditions up to the level `decided`
/// choose a branch of an `if`.
std::vector<Clause> Flattener::flattenBranches(const Clause &clause,
                                               bool isAlgorithm,
                                               Level decided) {
  bool isIf = clause.kind == Clause::Kind::If;
  llvm::SaveAndRestore guarded(context.isGuarded, context.isGuarded || isIf);
  llvm::SaveAndRestore inWhen(
      context.isInWhen, context.isInWhen || clause.kind == Clause::Kind::When);
  llvm::SaveAndRestore inLoop(
      context.isInLoop, context.isInLoop || clause.kind == Clause::Kind::While);
  std::vector<Clause> result{{clause.kind, place(clause.position)}};
  std::vector<Clause::Branch> &branches = result.front().branches;
  for (const auto &[test, body] : clause.branches) {
    Flat condition = test ? flatten(*test) : Flat();
    std::optional<bool> known = !test  ? true
                                : isIf ? decide(condition, decided)
                                       : std::nullopt;
    if (known && !*known)
      continue;
    flatten(body, isAlgorithm,
            branches
                .emplace_back(
                    Clause::Branch{known ? nullptr : condition.expression})
                .body);
    if (known)
      break;
  }
  if (branches.empty())
    return {};
  return std::move(branches.front().condition ? result : branches.front().body);
}

std::vector<Clause> Flattener::flattenLoop(const Clause &loop,
                                           bool isAlgorithm) {
  const auto &[given, body] = loop.branches.front();
  StringRef iterator = loop.left->text;
  SmallVector<const Expression *> uses;
  if (given->kind == Kind::Colon)
    forEachExpression(body,
                      [&](const Expression &use) { uses.push_back(&use); });
  Flat range = flattenRange(iterator, *given, uses);
  if (range.rank > 1)
    tree.illegal(range.expression->position)
        << "the range of a loop must be a vector";
  llvm::SaveAndRestore inLoop(context.isInLoop, true);
  auto asLoop = [&] {
    Position position = place(loop.position);
    std::vector<Clause> result{
        {Clause::Kind::For,
         position,
         source.make(Kind::QuotedName, position, iterator),
         nullptr,
         {{range.expression}}}};
    withIterator(iterator, range, [&] {
      flatten(body, isAlgorithm, result.front().branches.front().body);
      return Flat();
    });
    return result;
  };
  auto expanded = [&] {
    std::vector<Clause> result;
    bool isExpanded = !leavesLoop(loop) && forEachValue(iterator, range, [&] {
      flatten(body, isAlgorithm, result);
    });
    return isExpanded ? std::move(result) : asLoop();
  };
  return attempt(asLoop, expanded);
}

Clause Flattener::flattenEquality(const Clause &clause) {
  Position position = place(clause.position);
  bool isAssigned = clause.kind == Clause::Kind::Assignment || context.isInWhen;
  Flat left =
      isAssigned ? flattenAssigned(*clause.left) : flatten(*clause.left);
  Flat right = flatten(*clause.right);
  if (left.sort() == Sort::Structure && clause.left->kind != Kind::Tuple &&
      right.type && !right.type->isStructure())
    right = construct(*left.type, right, position).value_or(right);
  return {clause.kind, position, left.expression, right.expression};
}

void Flattener::flatten(ArrayRef<Clause> clauses, bool isAlgorithm,
                        std::vector<Clause> &result) {
  auto append = [&](std::vector<Clause> more) {
    result.insert(result.end(), std::make_move_iterator(more.begin()),
                  std::make_move_iterator(more.end()));
  };
  for (const Clause &clause : clauses) {
    Position position = place(clause.position);
    if (source.hasFailed())
      return;
    if (Connections::isOnlyTopology(clause)) {
      if (isAlgorithm)
        fail(position, "connections cannot be made in an algorithm");
      continue;
    }
    switch (clause.kind) {
    case Clause::Kind::Equality:
    case Clause::Kind::Assignment:
      result.push_back(flattenEquality(clause));
      break;
    case Clause::Kind::Call:
      if (const Expression *call = flatten(*clause.left).expression;
          call->kind == Kind::Call)
        result.push_back({clause.kind, position, call});
      break;
    case Clause::Kind::For:
      append(flattenLoop(clause, isAlgorithm));
      break;
    case Clause::Kind::If:
    case Clause::Kind::When:
    case Clause::Kind::While: {
      auto upTo = [&](Level decided) {
        return [&, decided] {
          return flattenBranches(clause, isAlgorithm, decided);
        };
      };
      // Parameters decide which equations a model has, but not what an
      // algorithm does.
      append(isAlgorithm
                 ? attempt(upTo(Level::Evaluated), upTo(Level::Parameter))
                 : upTo(Level::Parameter)());
      break;
    }
    default:
      if (isAlgorithm && (clause.kind == Clause::Kind::Break ? !context.isInLoop
                                                             : !context.local))
        tree.illegal(position) << (clause.kind == Clause::Kind::Break
                                       ? "'break' belongs in a loop"
                                       : "'return' belongs in a function");
      result.push_back({clause.kind, position});
    }
  }
}
