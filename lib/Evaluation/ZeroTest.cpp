//===- ZeroTest.cpp - Zero tests that a rewrite may rely on ---------------===//

#include "dae/Evaluation/ZeroTest.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/LinearForm.h"
#include "dae/Dialect/Traversal.h"

using namespace mlir;
using namespace dae;

bool ZeroTest::isZero(Value expression) {
  if (const Rational *number = constantOf(expression))
    return number->isZero();
  if (!given.isZero(expression))
    return false;
  pinToKeepZero(expression);
  return true;
}

/// The other factors of a parameter that is zero may still be set.
void ZeroTest::pinToKeepZero(Value expression) {
  if (generic.isZero(expression))
    return;
  bool hasZeros = false;
  for (Value part : subexpressions(expression)) {
    if (part.getDefiningOp<ParameterOp>() && given.isZero(part)) {
      pinParameters(part);
      hasZeros = true;
    }
  }
  // `generic` remembers the parameters as they were before.
  if (!hasZeros || !Sampler(Sampler::Parameters::Generic).isZero(expression))
    pinParameters(expression);
}

Value ZeroTest::foldToNumber(Value expression) {
  if (constantOf(expression))
    return expression;
  std::optional<Rational> number = given.recognizeRational(expression);
  bool isNumber =
      number &&
      generic.isZero(builder.sub(expression, builder.constant(*number)));
  return isNumber ? builder.constant(*number) : expression;
}

SmallVector<Value> ZeroTest::falseDependences(Value expression) {
  SmallVector<Value> variables;
  for (const Sampler::Occurrence &occurrence : given.occurrences(expression))
    if (!occurrence.isDependence)
      variables.push_back(occurrence.variable);
  return variables;
}

/// Terms that cancel exactly would still leave rounding errors, and those of
/// exponentials can be larger than all that remains.
Value ZeroTest::dropZeroTerms(Value expression) {
  LinearForm form = LinearForm::of(builder, expression);
  llvm::erase_if(form.terms, [&](LinearForm::Term term) {
    return isZero(term.coefficient) || isZero(term.atom);
  });
  if (isZero(form.offset))
    form.offset = builder.integer(0);
  return form.build(builder);
}

Value ZeroTest::replaceByConstants(Value expression,
                                   ArrayRef<Value> variables) {
  // Zero simplifies most, but the expression may be undefined there.
  for (int attempt = 0; attempt < 8; ++attempt) {
    Substitution substitute = Substitution::withinBranches(builder, expression);
    for (auto [k, variable] : llvm::enumerate(variables)) {
      long spread = static_cast<long>(scramble(k + attempt) % 97) + 1;
      substitute.map(variable,
                     builder.constant(attempt < 2 ? Rational(attempt)
                                                  : Rational(spread, 100)));
    }
    Value result = substitute(expression);
    if (given.isDefined(result) &&
        given.isZero(builder.sub(result, expression)))
      return result;
  }
  return expression;
}

Value ZeroTest::removeFalseDependences(Value expression) {
  if (falseDependences(expression).empty())
    return expression;
  expression = dropZeroTerms(expression);
  SmallVector<Value> variables = falseDependences(expression);
  if (variables.empty())
    return expression;

  DenseSet<Value> isFalse(variables.begin(), variables.end());
  GradientBuilder gradient(
      builder, [&](Value value) { return isFalse.contains(value); });
  for (const Partial &partial : gradient(expression))
    pinToKeepZero(partial.derivative);
  return dropZeroTerms(replaceByConstants(expression, variables));
}
