//===- Probing.cpp - Shapes without values --------------------------------===//
//
// A size may be needed before the variable that has it can be declared, as in
// `Real x[n]; parameter Integer m = size(x, 1)`.
//
//===----------------------------------------------------------------------===//

#include "../Functions/FunctionCalls.h"
#include "Strings.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

void ExpressionTranslator::probe(llvm::function_ref<void()> body) {
  llvm::SaveAndRestore probing(isProbing, true);
  llvm::SaveAndRestore noEvents(context.events, Events::None);
  llvm::SaveAndRestore noAssertions(context.active, builder.truth(false));
  llvm::SaveAndRestore noClock(context.partition, -1);
  body();
}

Datum ExpressionTranslator::probe(const Expression &expression) {
  Datum result;
  probe([&] { result = translateShared(expression); });
  return result;
}

Datum ExpressionTranslator::opaque(Type type) {
  if (type == stringType)
    return Strings::opaque();
  // Nothing simplifies this, and `tidy` removes it.
  return fromNumber(builder.apply(Opcode::Atan2, builder.time(),
                                  builder.integer(++numOpaque)),
                    type);
}

/// A size that the declaration of `name` states, if that is still to be
/// translated. The other dimensions may depend on it.
std::optional<long> ExpressionTranslator::declaredSize(const Expression &name,
                                                       long dimension) {
  bool mayBeLocal =
      name.kind != Kind::GlobalName &&
      (context.function || context.siblings || !context.iterators.empty());
  Symbol *symbol =
      name.isName() && !mayBeLocal ? scope.findSymbol(name.text) : nullptr;
  if (!symbol || symbol->datum)
    return std::nullopt;
  SmallVector<const Expression *, 2> sizes =
      scope.resolve(*symbol->declaration).dimensions;
  if (dimension < 1 || dimension > std::ssize(sizes) ||
      sizes[dimension - 1]->kind == Kind::Colon)
    return std::nullopt;
  const Expression *size = sizes[dimension - 1];
  if (!openSizes.insert(size).second) {
    fail(name.position, "the size of '" + name.text + "' depends on itself");
    return 0;
  }
  llvm::SaveAndRestore fresh(context, {Events::None});
  long result = translateSize(*size);
  openSizes.erase(size);
  return result;
}

/// Of `size` or `ndims`.
Datum ExpressionTranslator::translateSizeOf(const Expression &call) {
  bool isRank = call.operands[0]->text == "ndims";
  auto given =
      isRank ? arguments(call, {"A"}, 1) : arguments(call, {"A", "i"}, 1);
  if (given.empty())
    return placeholder();
  std::optional<Datum> dimension;
  if (!isRank && given[1])
    dimension = translateAs(*given[1], integerType);
  std::optional<double> known =
      dimension ? structuralValue(dimension->value) : std::nullopt;
  long index =
      known && std::abs(*known) < maxArraySize ? std::lround(*known) : 0;
  if (std::optional<long> size =
          known ? declaredSize(*given[0], index) : std::nullopt)
    return integer(*size);

  long numGuesses = FunctionCalls::of(*this).numGuesses;
  Datum array = context.function ? translate(*given[0]) : probe(*given[0]);
  // Making the call adds the assertion that its sizes are the guessed ones.
  if (!context.function && FunctionCalls::of(*this).numGuesses != numGuesses)
    translate(*given[0]);
  SmallVector<long, 2> sizes = array.dimensions();
  if (isRank)
    return integer(std::ssize(sizes));
  Datum all =
      tabulate(std::ssize(sizes), [&](long k) { return integer(sizes[k]); });
  all.type = integerType;
  if (!dimension)
    return all;
  if (!known)
    return applySubscripts(all, given[1]);
  if (index >= 1 && index <= all.size())
    return all[index - 1];
  // An export may write any array without elements as `{}`.
  if (index > 1 && llvm::is_contained(sizes, 0))
    return integer(0);
  return fail(call.position, "'size' asks for dimension " + llvm::Twine(index) +
                                 " of " + array.describe());
}
