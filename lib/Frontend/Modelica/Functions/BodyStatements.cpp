//===- BodyStatements.cpp - Statements as blocks and branches -------------===//

#include "BodyCompiler.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

void BodyCompiler::executeAssertion(const Expression &call) {
  auto given =
      library.expressions.arguments(call, {"condition", "message", "level"}, 2);
  if (given.empty())
    return;
  Type levels{Type::Kind::Enumeration, scope.findClass("AssertionLevel")};
  code.ifThen(code.apply(Opcode::Not, condition(*given[0])), [&] {
    Value message = compileAs(*given[1], stringType);
    auto stop = [&] { code.call(Primitive::Fail, message); };
    if (!given[2])
      return stop();
    code.ifThen(
        code.equal(compileAs(*given[2], levels), code.index(1)),
        [&] { code.call(Primitive::Warn, message); }, stop);
  });
}

void BodyCompiler::executeIf(const Clause &clause) {
  mlir::Block *after = code.newBlock();
  for (const auto &[test, body] : clause.branches) {
    Value holds = test ? condition(*test) : code.truth(true);
    // A branch that constants rule out may have sizes that do not fit.
    if (std::optional<double> known = CodeBuilder::constantOf(holds)) {
      if (*known == 0)
        continue;
      execute(body);
      break;
    }
    mlir::Block *taken = code.newBlock();
    mlir::Block *rest = code.newBlock();
    code.branch(holds, taken, rest);
    code.enter(taken);
    execute(body);
    code.jump(after);
    code.enter(rest);
  }
  code.jump(after);
  code.enter(after);
}

void BodyCompiler::executeLoop(const Clause &clause) {
  const auto &[head, body] = clause.branches.front();
  Location location = code.location;
  llvm::SaveAndRestore outer(afterLoop, code.newBlock());
  if (clause.kind == Clause::Kind::For) {
    Sequence range = compileSequence(*head);
    code.repeat(range.count, [&](Value k) {
      Term iterator = range.at(k);
      frame->iterators.emplace_back(clause.left->text,
                                    iterator.isScalar()
                                        ? iterator
                                        : code.newVariable(iterator, iterator));
      execute(body);
      frame->iterators.pop_back();
      code.location = location;
    });
    code.jump(afterLoop);
  } else {
    mlir::Block *test = code.newBlock();
    mlir::Block *round = code.newBlock();
    code.jump(test);
    code.enter(test);
    code.branch(condition(*head), round, afterLoop);
    code.enter(round);
    execute(body);
    code.location = location;
    code.jump(test);
  }
  code.enter(afterLoop);
}

void BodyCompiler::execute(const Clause &clause) {
  switch (clause.kind) {
  case Clause::Kind::Assignment: {
    if (clause.left->kind != Expression::Kind::Tuple)
      return assign(*clause.left, compile(*clause.right));
    std::vector<Term> outputs;
    if (clause.right->kind == Expression::Kind::Call)
      outputs = compileCall(*clause.right);
    if (outputs.size() < clause.left->operands.size())
      fail(clause.left->position, "there are more targets than outputs");
    for (auto [target, value] : llvm::zip(clause.left->operands, outputs))
      if (target)
        assign(*target, value);
    return;
  }
  case Clause::Kind::Call:
    if (dottedName(*clause.left->operands[0]) == "assert")
      return executeAssertion(*clause.left);
    compileCall(*clause.left);
    return;
  case Clause::Kind::If:
    return executeIf(clause);
  case Clause::Kind::For:
  case Clause::Kind::While:
    return executeLoop(clause);
  case Clause::Kind::Break:
  case Clause::Kind::Return:
    // Exports unroll loops and leave their `break`, which then ends all.
    code.jump(clause.kind == Clause::Kind::Break && afterLoop ? afterLoop
                                                              : exit);
    return code.enter(code.newBlock());
  default:
    fail(clause.position, clause.kind == Clause::Kind::When
                              ? "'when' cannot stand in a function"
                              : "expected ':=' in an algorithm, found an "
                                "equation");
  }
}

void BodyCompiler::execute(ArrayRef<Clause> statements) {
  llvm::SaveAndRestore nesting(depth, depth + 1);
  for (const Clause &clause : statements) {
    code.location = source.locate(clause.position);
    if (!hasFailed())
      execute(clause);
  }
}

std::vector<Term> BodyCompiler::takeArguments(ArrayRef<Term> layouts) {
  auto all = llvm::to_vector_of<Value>(code.getFunction().getArguments());
  ArrayRef<Value> rest = all;
  std::vector<Term> terms;
  for (const Term &layout : layouts)
    terms.push_back(TermBuilder::unpack(layout, rest));
  return terms;
}

void BodyCompiler::compileFunction(const Class &function,
                                   const Signature &signature) {
  own.owner = &function;
  for (const Term &argument : takeArguments(signature.arguments))
    own.variables[argument.name] = argument;
  // The size of an input may depend on a constant of the function.
  for (const Declaration *input : signature.inputs) {
    initializeWhatIsRead(*input, /*withBinding=*/false);
    code.location = source.locate(input->modification.position);
    checkDeclaredSizes(*input, own.variables[input->modification.name]);
  }
  for (const Declaration &declaration : function.declarations)
    initialize(declaration);

  exit = code.newBlock();
  if (function.external && !hasFailed())
    callExternal(function);
  for (const Algorithm &algorithm : function.algorithms)
    execute(algorithm.statements);
  if (hasFailed())
    return;
  code.jump(exit);
  code.enter(exit);
  for (const Declaration &local : llvm::reverse(function.declarations)) {
    const Term &variable = own.variables.at(local.modification.name);
    if (library.ownsObject(local) && variable.isScalar() && variable.isObject())
      code.call(Primitive::Destroy, code.valueOf(variable).value);
  }
  SmallVector<Value> results;
  for (const Term &output : signature.results)
    TermBuilder::pack(code.valueOf(own.variables.at(output.name)), results);
  code.leave(results);
  code.finish();
}
