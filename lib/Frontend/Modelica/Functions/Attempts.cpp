//===- Attempts.cpp - When to stop inlining -------------------------------===//

#include "FunctionCalls.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

/// In steps of `ExpressionTranslator`. What is known is computed only once, so
/// its size matters less.
static constexpr long budgetOfVarying = 3000;
static constexpr long budgetOfKnown = 20'000;
static constexpr long budgetPerInput = 50;
/// The analyses cannot see through a function that holds a call anyway.
static constexpr long budgetWithCall = 200;
static constexpr size_t maxRecursion = 100;

FunctionCalls &FunctionCalls::of(ExpressionTranslator &expressions) {
  if (!expressions.calls)
    expressions.calls = std::make_shared<FunctionCalls>(expressions);
  return *expressions.calls;
}

FunctionCalls::FunctionCalls(ExpressionTranslator &expressions)
    : expressions(expressions), builder(expressions.builder),
      library({expressions.source, expressions.scope, builder, expressions}) {}

std::vector<Datum> FunctionCalls::inputScalars(const Class &function) {
  std::vector<Datum> scalars;
  for (const Declaration &input : function.declarations)
    if (input.causality == Declaration::Causality::Input)
      for (const Datum &scalar :
           expressions.context.state.locals.lookup(input.modification.name)
               .leaves())
        if (scalar.value)
          scalars.push_back(scalar);
  return scalars;
}

bool FunctionCalls::mustBeCalled(const Class &function,
                                 ArrayRef<Datum> inputs) {
  const Traits &traits = library.traitsOf(function);
  if (function.external)
    return traits.isExternal;
  if (traits.isExternal && inputs.size() > manyInputs)
    return true;
  auto isContinuous = [&](const Datum &input) {
    return builder.isContinuous(input.value);
  };
  if ((traits.hasEffects && traits.isExternal &&
       (function.isImpure || llvm::none_of(inputs, isContinuous))) ||
      llvm::any_of(function.declarations, [&](const Declaration &local) {
        return library.ownsObject(local);
      }))
    return true;
  // Its annotation spares differentiating the call that an input comes from.
  for (const Modification &annotation : function.annotation) {
    const Modification *option = annotation.name == "derivative"
                                     ? annotation.find("noDerivative")
                                     : nullptr;
    if (option && option->value)
      for (const Datum &scalar :
           expressions.context.state.locals.lookup(option->value->text)
               .leaves())
        if (scalar.value && scalar.value.getDefiningOp<CallOp>() &&
            isContinuous(scalar))
          return true;
  }
  return false;
}

/// A recursion is inlined only while conditions that are known decide on it.
bool FunctionCalls::stopsRecursion(const Class &function) {
  auto isSame = [&](const Attempt &attempt) {
    return attempt.function == &function;
  };
  auto first = llvm::find_if(attempts, isSame);
  auto last = llvm::find_if(llvm::reverse(attempts), isSame);
  if (first == attempts.end() || &*first == &*last ||
      (last->active == expressions.context.active &&
       attempts.size() < maxRecursion))
    return false;
  // With nothing known that could end it, inlining goes on to refuse it.
  std::vector<Datum> inputs = inputScalars(function);
  if (last->active == expressions.context.active &&
      last->budget == budgetOfVarying + budgetPerInput * std::ssize(inputs) &&
      llvm::none_of(inputs, [&](const Datum &input) {
        return expressions.knownValue(input.value).has_value();
      }))
    return false;
  for (Attempt &attempt : llvm::make_range(first, attempts.end()))
    attempt.isGivenUp = attempt.isOptional;
  return true;
}

bool FunctionCalls::beginAttempt() {
  const Class &function = *expressions.context.function;
  std::vector<Datum> inputs = inputScalars(function);
  bool areKnown = llvm::all_of(inputs, [&](const Datum &input) {
    return expressions.knownValue(input.value).has_value();
  });
  bool isOptional =
      function.position.line != 0 && !library.traitsOf(function).needsStandIn;
  if (isOptional &&
      (failedAttempts.contains({&function, areKnown}) ||
       mustBeCalled(function, inputs) || stopsRecursion(function)))
    return false;
  long budget = (areKnown ? budgetOfKnown : budgetOfVarying) +
                budgetPerInput * std::ssize(inputs);
  // A call raises no events.
  if (expressions.context.events != ExpressionTranslator::Events::None)
    budget = maxSteps;
  builder.truth(true);
  attempts.push_back(
      {&function, expressions.context.active, expressions.numSteps, budget,
       &builder.getSystem().getBody()->back(), areKnown, isOptional});
  return true;
}

bool FunctionCalls::endAttempt() {
  Attempt attempt = attempts.back();
  attempts.pop_back();
  if (!attempt.isGivenUp) {
    if (!attempts.empty())
      attempts.back().holdsCall |= attempt.holdsCall;
    return true;
  }
  failedAttempts.emplace(attempt.function, attempt.areInputsKnown);
  for (Operation *op = attempt.mark->getNextNode(); op;) {
    auto assertion =
        llvm::dyn_cast<AssertOp>(std::exchange(op, op->getNextNode()));
    if (!assertion)
      continue;
    if (assertion.getMessage() == "%s")
      asserted.erase({assertion.getCondition(), assertion.getValues().front()});
    assertion.erase();
  }
  // The callers need not pay for it.
  for (Attempt &outer : attempts)
    outer.firstStep += expressions.numSteps - attempt.firstStep;
  return false;
}

bool FunctionCalls::isGivenUp() const {
  return !attempts.empty() && attempts.back().isGivenUp &&
         attempts.back().function == expressions.context.function;
}

bool FunctionCalls::giveUp() {
  if (!attempts.empty() &&
      attempts.back().function == expressions.context.function)
    attempts.back().isGivenUp = attempts.back().isOptional;
  return isGivenUp();
}

/// Whether all that `size` reads is known, and none of it is huge.
bool FunctionCalls::isModest(const Expression &size) {
  constexpr double huge = 100'000;
  bool isSo = true;
  walk(&size, [&](const Expression &part) {
    if (part.kind == Kind::Number)
      isSo &= std::strtod(part.text.str().c_str(), nullptr) < huge;
    if (!part.isName())
      return part.kind != Kind::Call || part.operands[0]->text != "size";
    auto isNamed = [&](const Declaration &local) {
      return local.modification.name == part.text;
    };
    std::optional<Datum> datum;
    if (llvm::any_of(expressions.context.function->declarations, isNamed) ||
        llvm::is_contained(
            llvm::make_first_range(expressions.context.iterators), part.text))
      datum = expressions.findName(part.text, part.position);
    for (const Datum &scalar : datum ? datum->leaves() : std::vector<Datum>()) {
      std::optional<double> known =
          scalar.value ? expressions.knownValue(scalar.value) : 0;
      isSo &= known && (scalar.type != integerType || std::abs(*known) < huge);
    }
    return false;
  });
  return isSo;
}

bool FunctionCalls::hasModestSizes(const Expression *expression) {
  bool isSo = true;
  walk(expression, [&](const Expression &part) {
    ArrayRef<const Expression *> sizes;
    StringRef name = part.kind == Kind::Call ? part.operands[0]->text : "";
    if (part.kind == Kind::Range)
      sizes = part.operands;
    else if (llvm::is_contained({"zeros", "ones", "identity"}, name))
      sizes = part.operands.drop_front();
    else if (name == "fill" && part.operands.size() > 1)
      sizes = part.operands.drop_front(2);
    else if (name == "linspace")
      sizes = part.operands.take_back();
    for (const Expression *size : sizes)
      isSo = isSo && isModest(*size);
    return isSo;
  });
  return isSo;
}

bool FunctionCalls::admits(const Declaration &declaration) {
  if (attempts.back().isOptional &&
      !(llvm::all_of(declaration.dimensions,
                     [&](const Expression *size) { return isModest(*size); }) &&
        hasModestSizes(declaration.modification.value)))
    giveUp();
  return !isGivenUp();
}

bool FunctionCalls::admits(const Clause &clause) {
  if (attempts.empty() || !attempts.back().isOptional ||
      attempts.back().function != expressions.context.function)
    return true;
  const Attempt &attempt = attempts.back();
  long spent = expressions.numSteps - attempt.firstStep;
  bool isCostly =
      spent > attempt.budget || (attempt.holdsCall && spent > budgetWithCall &&
                                 attempt.budget < maxSteps);
  // Unrolling such a loop would pin the parameters that end it.
  bool iterates = clause.kind == Clause::Kind::While && attempt.areInputsKnown;
  if (isGivenUp() || isCostly || iterates || !hasModestSizes(clause.left) ||
      !hasModestSizes(clause.right) ||
      (!clause.branches.empty() &&
       !hasModestSizes(clause.branches.front().condition)))
    giveUp();
  return !isGivenUp();
}
