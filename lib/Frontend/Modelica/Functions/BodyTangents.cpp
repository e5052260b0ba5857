//===- BodyTangents.cpp - Tangents that do not come from a body -----------===//
//
// A rate is a term like its value, in which all but the reals are the values
// themselves.
//
//===----------------------------------------------------------------------===//

#include "BodyCompiler.h"

#include "dae/Dialect/Calls/Tangents.h"

using namespace dae;
using namespace dae::modelica;

/// One `derivative` annotation.
struct BodyCompiler::Derivative {
  const Class *function = nullptr;
  Position position;
  bool isSecond = false;
  /// The inputs of `noDerivative` and of `zeroDerivative`.
  SmallVector<StringRef> implied;
  SmallVector<StringRef> still;
  /// The numbers of the inputs whose rates it takes.
  SmallVector<size_t> moving;
};

struct BodyCompiler::Moving {
  std::vector<Term> values;
  std::vector<Term> rates;
};

/// Splits what a tangent takes or gives.
static void unpackWithRates(ArrayRef<Term> layouts, mlir::ValueRange both,
                            std::vector<Term> &values,
                            std::vector<Term> &rates) {
  SmallVector<Value> plain;
  SmallVector<Value> moved;
  for (size_t k = 0; k < both.size(); ++k) {
    plain.push_back(both[k]);
    k += hasRate(both[k].getType());
    moved.push_back(both[k]);
  }
  ArrayRef<Value> first = plain;
  ArrayRef<Value> second = moved;
  for (const Term &layout : layouts) {
    values.push_back(TermBuilder::unpack(layout, first));
    rates.push_back(TermBuilder::unpack(layout, second));
  }
}

BodyCompiler::Moving BodyCompiler::takeWithRates(const Signature &signature) {
  Moving arguments;
  unpackWithRates(signature.arguments, code.getFunction().getArguments(),
                  arguments.values, arguments.rates);
  return arguments;
}

void BodyCompiler::leaveWithRates(const Moving &results) {
  SmallVector<Value> values;
  SmallVector<Value> rates;
  for (auto [value, rate] : llvm::zip(results.values, results.rates)) {
    TermBuilder::pack(value, values);
    TermBuilder::pack(rate, rates);
  }
  SmallVector<Value> both;
  for (auto [value, rate] : llvm::zip(values, rates)) {
    both.push_back(value);
    if (hasRate(value.getType()))
      both.push_back(rate);
  }
  code.leave(both);
}

/// `a` with its reals replaced by what `change` makes of them and those of `b`.
static Term mapReals(TermBuilder &code, const Term &a, const Term &b,
                     llvm::function_ref<Value(Value, Value)> change) {
  Term result = a;
  for (auto [field, other] : llvm::zip(result.fields, b.fields))
    field = mapReals(code, field, other, change);
  if (a.type != realType)
    return result;
  code.checkSizes(a.sizes, b.sizes);
  result.value =
      code.tabulate(a.sizes,
                    [&](Value k) -> Term {
                      return {realType, change(code.scalarAt(a, k).value,
                                               code.scalarAt(b, k).value)};
                    })
          .value;
  return result;
}

static Term zeroLike(TermBuilder &code, const Term &term) {
  return mapReals(code, term, term,
                  [&](Value, Value) { return code.number(0); });
}

/// `a + factor*b`
Term BodyCompiler::combine(const Term &a, Value factor, const Term &b) {
  return mapReals(code, a, b, [&](Value x, Value y) {
    return code.add(x, code.mul(factor, y));
  });
}

/// The sum of |a*b| over the reals.
Value BodyCompiler::dot(const Term &a, const Term &b) {
  Value sum = code.cell(code.numberType());
  code.write(sum, code.number(0));
  mapReals(code, a, b, [&](Value x, Value y) {
    Value term = code.select(code.equal(y, code.number(0)), y, code.mul(x, y));
    code.write(
        sum, code.add(code.read(sum),
                      applyMathematics("abs", Term{realType, term}, {}).value));
    return x;
  });
  return code.read(sum);
}

/// `whole`, with the fields that `part` has taken from there. The record of a
/// derivative may lack those that are not real.
static Term overlay(const Term &whole, const Term &part) {
  if (!whole.isRecord() || !part.isRecord())
    return part;
  Term result = whole;
  for (Term &field : result.fields)
    if (const Term *given = part.findField(field.name);
        given && field.holdsReals())
      field = overlay(field, *given);
  return result;
}

/// The rates of `results`, by the function that the annotation names.
std::vector<Term> BodyCompiler::callDerivative(const Derivative &derivative,
                                               ArrayRef<Term> arguments,
                                               ArrayRef<Term> results) {
  std::vector<Term> given = call(library.request(*derivative.function),
                                 arguments, derivative.position);
  std::vector<Term> rates;
  size_t next = 0;
  for (const Term &result : results) {
    rates.push_back(
        result.holdsReals()
            ? convert(overlay(zeroLike(code, result), given[next++]), result,
                      derivative.position)
            : result);
  }
  return rates;
}

std::vector<Term> BodyCompiler::applyDerivative(const Derivative &derivative,
                                                const Signature &signature,
                                                const Moving &arguments,
                                                ArrayRef<Term> results) {
  std::vector<Term> given = arguments.values;
  for (size_t k : derivative.moving)
    given.push_back(derivative.isSecond ? zeroLike(code, arguments.rates[k])
                                        : arguments.rates[k]);
  if (!derivative.isSecond)
    return callDerivative(derivative, given, results);

  // The function is f'(x)v, and the annotation gives Q(v) = f''(x)(v, v). With
  // the rates dx and dv, its rate is f'(x)dv + (Q(v + dx) - Q(v - dx))/4.
  size_t first = arguments.values.size() - derivative.moving.size();
  std::vector<Term> linear = arguments.values;
  std::copy(arguments.rates.begin() + static_cast<long>(first),
            arguments.rates.end(), linear.begin() + static_cast<long>(first));
  std::vector<Term> rates = call(signature, linear, derivative.position);
  for (double sign : {1, -1}) {
    for (auto [v, x] : llvm::enumerate(derivative.moving))
      given[first + v] =
          combine(arguments.values[first + v], code.number(sign),
                  convert(arguments.rates[x], arguments.values[first + v],
                          derivative.position));
    for (auto [rate, term] :
         llvm::zip(rates, callDerivative(derivative, given, results)))
      rate = combine(rate, code.number(sign / 4), term);
  }
  return rates;
}

/// The first annotation that applies gives the rates, and else `estimate` does.
void BodyCompiler::compileAnnotatedTangent(const Signature &signature,
                                           ArrayRef<Derivative> derivatives,
                                           FuncOp estimate) {
  Moving arguments = takeWithRates(signature);
  for (const Derivative &derivative : derivatives) {
    auto apply = [&] {
      Moving results{call(signature, arguments.values, derivative.position)};
      results.rates =
          applyDerivative(derivative, signature, arguments, results.values);
      leaveWithRates(results);
    };
    if (!estimate && &derivative == &derivatives.back()) {
      apply();
      return code.finish();
    }
    Value motion = code.number(0);
    for (const Term &rate : arguments.rates)
      if (llvm::is_contained(derivative.still, rate.name))
        motion = code.add(motion, dot(rate, rate));
    code.ifThen(code.equal(motion, code.number(0)), [&] {
      apply();
      code.enter(code.newBlock());
    });
  }
  code.leave(code.call(estimate, code.getFunction().getArguments()));
  code.finish();
}

/// By a forward difference along the rates.
void BodyCompiler::compileEstimate(const Signature &signature,
                                   Position position) {
  Moving arguments = takeWithRates(signature);
  Moving results{call(signature, arguments.values, position)};
  Value square = code.number(0);
  Value along = code.number(0);
  for (auto [value, rate] : llvm::zip(arguments.values, arguments.rates)) {
    square = code.add(square, dot(rate, rate));
    along = code.add(along, dot(value, rate));
  }
  code.ifThen(code.equal(square, code.number(0)), [&] {
    Moving still = results;
    for (const Term &value : results.values)
      still.rates.push_back(zeroLike(code, value));
    leaveWithRates(still);
    code.enter(code.newBlock());
  });
  Value least = code.mul(code.number(1e-3), code.apply(Opcode::Sqrt, square));
  Value step = code.apply(
      Opcode::Div, code.mul(code.number(3e-8), code.add(along, least)), square);
  std::vector<Term> moved;
  for (auto [value, rate] : llvm::zip(arguments.values, arguments.rates))
    moved.push_back(combine(value, step, rate));
  for (auto [before, after] :
       llvm::zip(results.values, call(signature, moved, position)))
    results.rates.push_back(
        mapReals(code, after, before, [&](Value a, Value b) {
          return code.apply(Opcode::Div, code.sub(a, b), step);
        }));
  leaveWithRates(results);
  code.finish();
}

static size_t countWith(const Class &function,
                        Declaration::Causality causality) {
  return llvm::count_if(function.declarations, [&](const Declaration &given) {
    return given.causality == causality;
  });
}

/// Nothing if the annotation is of no use: an export may lack its function, and
/// one of a third order cannot give partial derivatives.
std::optional<BodyCompiler::Derivative>
BodyCompiler::readDerivative(Scope &scope, const Modification &annotation,
                             const Signature &signature) {
  Derivative derivative{annotation.value
                            ? scope.findFunction(dottedName(*annotation.value))
                            : nullptr,
                        annotation.position};
  if (!derivative.function || !isCallable(*derivative.function))
    return std::nullopt;
  for (const Modification &option : annotation.nested) {
    if (!option.value)
      return std::nullopt;
    if (option.name == "order" && option.value->text != "1" &&
        (derivative.isSecond = true, option.value->text != "2"))
      return std::nullopt;
    if (option.name == "noDerivative" || option.name == "zeroDerivative")
      (option.name == "noDerivative" ? derivative.implied : derivative.still)
          .push_back(option.value->text);
  }
  size_t numInputs = signature.arguments.size();
  size_t numTaken =
      countWith(*derivative.function, Declaration::Causality::Input);
  if (numTaken < numInputs || (derivative.isSecond && numTaken > 2 * numInputs))
    return std::nullopt;
  // The last inputs of a first derivative are rates themselves.
  size_t numRates = numTaken - numInputs;
  for (auto [k, input] :
       llvm::enumerate(ArrayRef(signature.arguments)
                           .drop_back(derivative.isSecond ? numRates : 0)))
    if (input.holdsReals() &&
        !llvm::is_contained(derivative.implied, input.name) &&
        !llvm::is_contained(derivative.still, input.name))
      derivative.moving.push_back(k);
  bool fits =
      derivative.moving.size() == numRates &&
      std::cmp_greater_equal(
          countWith(*derivative.function, Declaration::Causality::Output),
          llvm::count_if(signature.results, std::mem_fn(&Term::holdsReals)));
  return fits ? std::optional(derivative) : std::nullopt;
}

void BodyCompiler::addTangent(FunctionLibrary &library, const Class &function,
                              Signature &signature, bool holdsStill) {
  auto holdsReals = std::mem_fn(&Term::holdsReals);
  if (llvm::none_of(signature.arguments, holdsReals) ||
      llvm::none_of(signature.results, holdsReals))
    return;
  // No rate passes through external code, or through an external object.
  bool isOpaque =
      (function.external && !FunctionLibrary::isBuiltIn(function)) ||
      llvm::any_of(function.declarations, [&](const Declaration &local) {
        return library.ownsObject(local);
      });
  if (iterates(function))
    signature.code->setAttr(marks::iterates,
                            mlir::UnitAttr::get(signature.code.getContext()));
  // The body of an iteration may not give its derivative, so each annotation
  // counts.
  bool trustsBody = !isOpaque && !library.traitsOf(function).iterates;
  SmallVector<Derivative, 0> derivatives;
  bool isCovered = false;
  for (const Modification &annotation : function.annotation) {
    std::optional<Derivative> derivative =
        annotation.name == "derivative" && !isCovered
            ? readDerivative(library.scope, annotation, signature)
            : std::nullopt;
    if (!derivative)
      continue;
    bool isGeneral = derivative->still.empty() || holdsStill;
    if (trustsBody && (!isGeneral || derivative->isSecond))
      continue;
    isCovered = isGeneral;
    if (isCovered && derivatives.empty())
      signature.withoutRates = derivative->implied;
    derivatives.push_back(*derivative);
  }
  if (derivatives.empty() && !isOpaque)
    return;

  auto declare = [&](StringRef role) {
    return library.declare(function.name + role,
                           tangentTypeOf(signature.code.getFunctionType()),
                           function.position);
  };
  FuncOp tangent;
  if (!isCovered && !isOpaque) {
    tangent = declare(".tangent");
    library.bodyTangents.emplace_back(signature.code, tangent);
  } else if (!isCovered) {
    tangent = declare(".estimate");
    tangent->setAttr(marks::estimate,
                     mlir::StringAttr::get(
                         tangent.getContext(),
                         "'" + function.name +
                             "' runs external code, and has no 'derivative' "
                             "annotation that applies"));
    BodyCompiler(library, tangent)
        .compileEstimate(signature, function.position);
  }
  if (!derivatives.empty()) {
    FuncOp estimate = std::exchange(tangent, declare(".derivative"));
    BodyCompiler(library, tangent)
        .compileAnnotatedTangent(signature, derivatives, estimate);
  }
  signature.code->setAttr(marks::tangent,
                          mlir::FlatSymbolRefAttr::get(tangent));
}
