//===- Targets.cpp - What equations and algorithms assign to --------------===//

#include "Translators.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

static ArrayRef<const Expression *> targetsOf(const Clause &clause) {
  if (!clause.right)
    return {};
  return clause.left->kind == Expression::Kind::Tuple ? clause.left->operands
                                                      : ArrayRef(clause.left);
}

void modelica::forEachTarget(
    ArrayRef<Clause> clauses, bool withinWhen,
    llvm::function_ref<void(const Expression &)> visit) {
  for (const Clause &clause : clauses) {
    for (const Clause::Branch &branch : clause.branches)
      forEachTarget(branch.body,
                    withinWhen && clause.kind != Clause::Kind::When, visit);
    for (const Expression *target : targetsOf(clause))
      if (target && !withinWhen)
        visit(*target);
  }
}

const Expression &modelica::fixedPartOf(const Expression &target) {
  using Kind = Expression::Kind;
  const Expression *fixed = &target;
  for (const Expression *part = &target;
       part->kind == Kind::Member || part->kind == Kind::Subscript;
       part = part->operands[0])
    if (!llvm::all_of(part->operands.drop_front(), [](const Expression *index) {
          return index->kind == Kind::Number;
        }))
      fixed = part->operands[0];
  return *fixed;
}

static bool holdsWhen(const Clause &clause) {
  return clause.kind == Clause::Kind::When ||
         llvm::any_of(clause.branches, [](const Clause::Branch &branch) {
           return llvm::any_of(branch.body, holdsWhen);
         });
}

/// Unrolls loops, and leaves out the branches that parameters rule out.
static void
forEachWhenTarget(ExpressionTranslator &expressions, ArrayRef<Clause> equations,
                  bool isInWhen,
                  llvm::function_ref<void(const Expression &)> visit) {
  for (const Clause &clause : equations) {
    if (!isInWhen && !holdsWhen(clause))
      continue;
    for (const Expression *target : targetsOf(clause))
      if (target)
        visit(*target);
    for (const Clause::Branch &branch : clause.branches) {
      auto enter = [&] {
        forEachWhenTarget(expressions, branch.body,
                          isInWhen || clause.kind == Clause::Kind::When, visit);
        return true;
      };
      std::optional<double> holds;
      if (clause.kind == Clause::Kind::If && branch.condition)
        holds =
            expressions.knownValue(expressions.condition(*branch.condition));
      if (clause.kind == Clause::Kind::For)
        expressions.forEach(clause.left->text, *branch.condition, enter);
      else if (holds != 0)
        enter();
      if (holds == 1)
        break;
    }
  }
}

llvm::StringSet<> modelica::findWhenTargets(Translation translation) {
  ExpressionTranslator &expressions = translation.expressions;
  llvm::StringSet<> names;
  const Class *model = translation.scope.getModel();
  if (!model)
    return names;
  auto note = [&](const Expression &target) {
    for (const Datum &scalar : expressions.translate(target).leaves())
      names.insert(scalar.format);
  };
  llvm::SaveAndRestore fresh(expressions.context, {});
  expressions.probe([&] {
    forEachWhenTarget(expressions, model->equations, /*isInWhen=*/false, note);
    for (const Algorithm &algorithm : model->algorithms)
      forEachTarget(algorithm.statements, /*withinWhen=*/true,
                    [&](const Expression &target) {
                      note(fixedPartOf(expressions.unquote(target)));
                    });
  });
  return names;
}
