//===- Rows.cpp - The scalar rows of equations and start values -----------===//

#include "Rows.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Role = Patterns::Role;

Rows::Rows(Translation translation, loops::System &system, bool needsRegularity)
    : Translation(translation), vocabulary(translation, system.terms),
      values(source, vocabulary), resolver(translation, vocabulary, values),
      system(system),
      walker(source, vocabulary, values, system.terms, system.unknowns.size()),
      patterns(translation, vocabulary, system),
      needsRegularity(needsRegularity), subtraction(vocabulary.binary("-")) {}

loops::Term Rows::finishRow(Role role, Position position) {
  size_t size = system.unknowns.size();
  if (needsRegularity &&
      (patterns.size() > size / 8 || patterns.numTokens() > 8 * size))
    source.error(position) << "the equations have little in common";
  if (system.terms.indices.size() > INT32_MAX / 8)
    source.error(position) << "the equations are too long";
  return source.hasFailed()
             ? loops::Term()
             : patterns.add(role, walker.tokens, walker.first, position);
}

loops::Term Rows::addStart(const Node &value, const Place &place,
                           Position position) {
  walker.startRow();
  walker.walk(value, place);
  return finishRow(Role::Start, position);
}

Rows::Step Rows::equate(const Node *left, const Node *right,
                        Position position) {
  if (left->sizes != right->sizes)
    source.error(position)
        << "the two sides are not known to have the same sizes";
  Step step{Clause::Kind::Equality, position, left, right};
  step.location = source.locate(position);
  return step;
}

void Rows::resolveIf(const Clause &clause, ArrayRef<Clause::Branch> branches,
                     std::vector<Step> &steps) {
  if (branches.empty() || source.hasFailed())
    return;
  const Expression *test = branches[0].condition;
  const Node *condition =
      test ? resolver.resolveStructural(*test, booleanType) : nullptr;
  if (condition && (condition->rank() > 0 || branches.size() > 300))
    source.error(test->position)
        << "expected a short list of scalar conditions";
  if (source.hasFailed())
    return;
  bool isOpen = condition && condition->hasIterators;
  bool holds = !condition || (!isOpen && values.whole(*condition) != 0);
  Step step{Clause::Kind::If, clause.position, condition};
  if (isOpen || holds)
    for (const Clause &inner : branches[0].body)
      resolve(inner, isOpen ? step.body : steps);
  if (!holds)
    resolveIf(clause, branches.drop_front(), isOpen ? step.otherwise : steps);
  if (isOpen)
    steps.push_back(std::move(step));
}

void Rows::resolve(const Clause &clause, std::vector<Step> &steps) {
  if (clause.kind == Clause::Kind::Equality) {
    const Node *left = resolver.resolve(*clause.left);
    steps.push_back(
        equate(left, resolver.resolve(*clause.right), clause.position));
  } else if (clause.kind == Clause::Kind::If) {
    resolveIf(clause, clause.branches, steps);
  } else if (clause.kind == Clause::Kind::For) {
    resolver.withIterator(clause.left->text, *clause.branches[0].condition,
                          [&](int slot, const Node *range) {
                            Step step{clause.kind, clause.position, range,
                                      nullptr, slot};
                            for (const Clause &inner : clause.branches[0].body)
                              resolve(inner, step.body);
                            steps.push_back(std::move(step));
                          });
  } else if (clause.kind == Clause::Kind::Call &&
             clause.left->operands[0]->text == "assert") {
    steps.push_back({clause.kind, clause.position,
                     resolver.resolveWholeCall(*clause.left)});
    steps.back().location = source.locate(clause.position);
  } else {
    source.error(clause.position)
        << "only equations, assertions, 'for' and 'if' are known here";
  }
}

void Rows::addRows(const Step &equation) {
  std::vector<loops::Statement> &rows =
      isInitial ? system.initialEquations : system.equations;
  forEachPlace(equation.left->sizes, [&](const Place &place) {
    if (rows.size() > (isInitial ? 4 : 1) * system.unknowns.size())
      source.error(equation.position)
          << "there are more equations than unknowns";
    walker.startRow();
    walker.walk(*equation.left, place);
    walker.walk(*equation.right, place);
    walker.addOperation(subtraction);
    rows.push_back(
        {finishRow(isInitial ? Role::InitialEquation : Role::Equation,
                   equation.position),
         equation.location});
    return !source.hasFailed();
  });
}

void Rows::run(ArrayRef<Step> steps) {
  for (const Step &step : steps) {
    if (source.hasFailed())
      return;
    if (step.kind == Clause::Kind::Equality) {
      addRows(step);
    } else if (step.kind == Clause::Kind::If) {
      run(values.whole(*step.left) != 0 ? step.body : step.otherwise);
    } else if (step.kind == Clause::Kind::For) {
      values.forEach(step.slot, *step.left, [&] { run(step.body); });
    } else {
      walker.startRow();
      walker.walk(*step.left, {});
      statements.push_back(
          {finishRow(isInitial ? Role::InitialEquation : Role::Statement,
                     step.position),
           step.location});
    }
  }
}

void Rows::addBinding(const Symbol &symbol) {
  const Node *variable = resolver.resolve(
      {Expression::Kind::GlobalName, symbol.position(), symbol.name(), {}});
  run(equate(variable, resolver.resolve(*symbol.binding), symbol.position()));
}

void Rows::addEquations(ArrayRef<Clause> clauses, bool areInitial) {
  llvm::SaveAndRestore section(isInitial, areInitial);
  llvm::SaveAndRestore events(resolver.events, areInitial
                                                   ? Vocabulary::Events::None
                                                   : Vocabulary::Events::All);
  std::vector<Step> steps;
  for (const Clause &clause : clauses) {
    if (source.hasFailed())
      break;
    steps.clear();
    resolve(clause, steps);
    run(steps);
  }
}

void Rows::finish() {
  if (!source.hasFailed())
    patterns.translateAll();
  if (source.hasFailed())
    return;
  for (loops::Unknown &unknown : system.unknowns)
    if (unknown.start)
      unknown.start =
          patterns.instantiate(unknown.start, system.locate(unknown));
  for (loops::Statement &row : llvm::concat<loops::Statement>(
           system.equations, system.initialEquations, statements))
    row.term = patterns.instantiate(row.term, row.location);
  for (loops::Output &output : system.outputs)
    if (Value value = system.terms[output.value].expression;
        !builder.isVarying(value))
      output.value = system.terms.shared(patterns.expand(value));
  for (Value input : system.terms.inputs)
    for (mlir::OpOperand &start : input.getDefiningOp()->getOpOperands())
      start.set(patterns.expand(start.get()));
}
