//===- Builtins.cpp - Built-in functions and operators --------------------===//

#include "Clocks/Clocks.h"
#include "Mathematics.h"
#include "Strings.h"

#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/SystemEditor.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

/// Of a derivative. Expressions grow quickly with it.
static constexpr int maxOrder = 100;

SmallVector<const Expression *, 3>
ExpressionTranslator::arguments(const Expression &call,
                                ArrayRef<StringRef> names, size_t numRequired) {
  SmallVector<const Expression *, 3> result(names.size());
  bool fits = true;
  for (auto [position, argument] :
       llvm::enumerate(call.operands.drop_front())) {
    bool isNamed = argument->kind == Expression::Kind::NamedArgument;
    size_t index =
        isNamed ? llvm::find(names, argument->text) - names.begin() : position;
    fits = fits && index < names.size() && !result[index];
    if (fits)
      result[index] = isNamed ? argument->operands[0] : argument;
  }
  if (fits &&
      !llvm::is_contained(ArrayRef(result).take_front(numRequired), nullptr))
    return result;
  source.error(call.position)
      << "expected the arguments of " << call.operands[0]->text << "("
      << llvm::join(names, ", ") << ")";
  return {};
}

/// An argument with more dimensions than its `rank` is taken element by
/// element.
Datum ExpressionTranslator::vectorize(
    ArrayRef<Datum> arguments, ArrayRef<size_t> ranks, Position position,
    llvm::function_ref<Datum(ArrayRef<Datum>)> apply) {
  std::optional<long> size;
  for (auto [argument, rank] : llvm::zip_equal(arguments, ranks))
    if (argument.dimensions().size() > rank &&
        std::exchange(size, argument.size()).value_or(argument.size()) !=
            argument.size())
      return fail(position, "the sizes of the arguments do not match");
  if (!size)
    return apply(arguments);
  std::vector<Datum> results;
  for (long k = 0; k < *size && step(position); ++k) {
    std::vector<Datum> elements;
    for (auto [argument, rank] : llvm::zip_equal(arguments, ranks))
      elements.push_back(argument.dimensions().size() > rank ? argument[k]
                                                             : argument);
    results.push_back(vectorize(elements, ranks, position, apply));
  }
  if (!results.empty())
    return Datum::array(std::move(results));
  for (auto [argument, rank] : llvm::zip_equal(arguments, ranks))
    if (SmallVector<long, 2> sizes = argument.dimensions(); sizes.size() > rank)
      return Datum::empty(realType, ArrayRef(sizes).drop_back(rank));
  return Datum::array({});
}

/// Raises no event, as the specification has it for abs, sign, min and max.
Value ExpressionTranslator::ifLess(Value a, Value b, Value onTrue,
                                   Value onFalse) {
  Value isLess = builder.less(a, b);
  std::optional<bool> known = decide(isLess);
  return builder.select(known ? builder.truth(*known) : isLess, onTrue,
                        onFalse);
}

Datum ExpressionTranslator::applyRounding(StringRef name, const Datum &x,
                                          const Datum &y) {
  auto floor = [&](Value value) {
    return context.events == Events::All ? hybrid.floor(value)
                                         : builder.apply(Opcode::Floor, value);
  };
  auto ceil = [&](Value value) {
    return builder.neg(floor(builder.neg(value)));
  };
  Value quotient = builder.div(x.value, y.value);
  if (name == "floor" || name == "integer" || name == "ceil")
    return {name == "integer" ? integerType : realType,
            name == "ceil" ? ceil(quotient) : floor(quotient)};
  Value rounded = floor(quotient);
  if (name != "mod")
    rounded = ifLess(rounded, builder.integer(0), ceil(quotient), rounded);
  return {x.type == y.type ? x.type : realType,
          name == "div" ? rounded
                        : builder.sub(x.value, builder.mul(rounded, y.value))};
}

Datum ExpressionTranslator::applyMathematics(StringRef name,
                                             ArrayRef<Datum> given,
                                             Position position) {
  if (bool isMax = name == "max"; (isMax || name == "min") &&
                                  !given[0].type.isNumeric() &&
                                  given[0].type == given[1].type) {
    if (given[0].type == booleanType)
      return applyToScalars(isMax ? "or" : "and", given[0], given[1], position);
    if (given[0].type.enumeration)
      return {given[0].type, ifLess(given[0].value, given[1].value,
                                    given[isMax].value, given[!isMax].value)};
  }
  SmallVector<Value, 3> x;
  Type common = integerType;
  for (const Datum &argument : given) {
    x.push_back(convert(argument, realType, position).value);
    if (argument.type != common)
      common = realType;
  }
  if (source.hasFailed())
    return placeholder();
  Value zero = builder.integer(0);
  if (name == "abs")
    return {common, ifLess(x[0], zero, builder.neg(x[0]), x[0])};
  if (name == "sign")
    return {integerType, ifLess(zero, x[0], builder.integer(1),
                                ifLess(x[0], zero, builder.integer(-1), zero))};
  if (name == "min" || name == "max")
    return {common, ifLess(x[0], x[1], x[name == "max"], x[name == "min"])};
  if (name == "semiLinear") {
    // Where nothing flows, this trace of diffusion still determines the slopes.
    Value trace = builder.isVarying(x[0])
                      ? builder.mul(builder.constant(Rational(10).pow(-20)),
                                    builder.sub(x[1], x[2]))
                      : zero;
    return {
        realType,
        builder.add(builder.mul(x[0], ifLess(x[0], zero, x[2], x[1])), trace)};
  }
  if (name == "atan2")
    return {realType, builder.apply(Opcode::Atan2, x[0], x[1])};
  if (const ElementaryFunction *function = findFunction(name))
    return {realType, builder.apply(function->opcode, x[0])};
  return applyRounding(name, given[0],
                       given.size() > 1 ? given[1] : integer(1));
}

std::optional<Datum>
ExpressionTranslator::translateMathematics(const Expression &call,
                                           StringRef name) {
  ArrayRef<StringRef> names = mathematicalInputs(name);
  if (names.empty())
    return std::nullopt;
  std::vector<Datum> given;
  for (const Expression *argument : arguments(call, names, names.size()))
    given.push_back(translate(*argument));
  if (given.empty())
    return placeholder();
  return vectorize(given, SmallVector<size_t>(names.size()), call.position,
                   [&](ArrayRef<Datum> scalars) {
                     return applyMathematics(name, scalars, call.position);
                   });
}

std::optional<Datum>
ExpressionTranslator::translateOperator(const Expression &call,
                                        StringRef name) {
  auto last = [&](ArrayRef<StringRef> names) {
    auto given = arguments(call, names, names.size());
    return given.empty() ? placeholder() : translate(*given.back());
  };
  if (std::optional<Datum> result =
          Clocks::translateOperator(*this, call, name))
    return result;
  if (name == "der" || name == "previous") {
    llvm::SaveAndRestore unassigned(context.isTarget, true);
    return last({"x"}).map([&](const Datum &scalar) -> Datum {
      Value value = convert(scalar, realType, call.position).value;
      if (Derivative::of(value).order >= maxOrder && name == "der")
        return fail(call.position,
                    "this is differentiated too often; the limit is " +
                        llvm::Twine(maxOrder));
      if (isProbing)
        return opaque(realType);
      if (name == "der" && builder.isVarying(value) &&
          !builder.isContinuous(value))
        builder.create<DifferentiatedOp>(value);
      return {realType, name == "der" ? builder.derivative(value, 1)
                                      : shiftInTime(builder, value, -1)};
    });
  }
  if (name == "noEvent") {
    llvm::SaveAndRestore inside(context.events, Events::None);
    return last({"x"});
  }
  if (name == "smooth") {
    // Relations raise events where there may be a kink. Those on time always
    // do, since that costs nothing.
    bool hasKinks = call.operands.size() < 2 || call.operands[1]->text == "0";
    llvm::SaveAndRestore inside(
        context.events,
        hasKinks ? context.events : std::max(context.events, Events::OnTime));
    return last({"order", "x"});
  }
  if (name == "homotopy") {
    auto given = arguments(call, {"actual", "simplified"}, 2);
    if (given.empty())
      return placeholder();
    Datum first = translate(*given[0]);
    return zip(
        first, translate(*given[1]), call.position,
        [&](const Datum &a, const Datum &b) -> Datum {
          Value actual = convert(a, realType, call.position).value;
          Value simplified = convert(b, realType, call.position).value;
          Value lambda = builder.homotopy();
          Value blend = builder.add(
              simplified, builder.mul(lambda, builder.sub(actual, simplified)));
          return {realType,
                  ifLess(lambda, builder.integer(1),
                         ifLess(builder.integer(0), lambda, blend, simplified),
                         actual)};
        });
  }
  if (name == "Integer")
    return last({"x"}).map([&](const Datum &literal) {
      return literal.type.enumeration
                 ? Datum{integerType, literal.value}
                 : convert(literal, integerType, call.position);
    });
  if (name == "String")
    return getStrings().translateConversion(call);
  if (llvm::is_contained({"transition", "initialState", "activeState",
                          "ticksInState", "timeInState"},
                         name) &&
      !scope.findFunction(name))
    return fail(call.position, "state machines are not supported");
  if (name == "pure")
    return last({"x"});
  if (name == "guess")
    return last({"x"}).map([&](const Datum &scalar) -> Datum {
      auto unknown =
          scalar.value ? scalar.value.getDefiningOp<UnknownOp>() : nullptr;
      if (isProbing)
        return opaque(realType);
      if (!unknown)
        return fail(call.position, "'guess' needs a continuous variable");
      return {realType, unknown.getStart() ? Value(unknown.getStart())
                                           : builder.integer(0)};
    });
  return std::nullopt;
}

/// The record of a call that names all its fields in order, which needs no
/// constructor to be run. Flattening reads a whole variable in this way.
std::optional<Datum>
ExpressionTranslator::gatherRecord(const Class &record,
                                   const Expression &call) {
  ArrayRef<const Expression *> given = call.operands.drop_front();
  if (!llvm::equal(given, record.declarations,
                   [](const Expression *argument, const Declaration &field) {
                     return argument->kind == Expression::Kind::NamedArgument &&
                            argument->text == field.modification.name;
                   }))
    return std::nullopt;
  std::vector<Datum> fields;
  for (auto [argument, declaration] :
       llvm::zip_equal(given, record.declarations)) {
    Datum value = translate(*argument->operands[0]);
    DeclaredType declared = scope.resolve(declaration);
    SmallVector<long, 2> sizes = value.dimensions();
    auto fits = [](long size, const Expression *dimension) {
      long wanted = 0;
      return dimension->kind != Expression::Kind::Number ||
             (!dimension->text.getAsInteger(10, wanted) && wanted == size);
    };
    if (!llvm::is_contained(sizes, 0) &&
        (!declared.type.accepts(value.type) ||
         !llvm::equal(sizes, declared.dimensions, fits)))
      return std::nullopt;
    if (declared.type == realType && value.type != realType)
      value = value.map(
          [](const Datum &scalar) { return Datum{realType, scalar.value}; });
    value.type = declared.type;
    value.field = declaration.modification.name;
    fields.push_back(std::move(value));
  }
  return Datum::record(std::move(fields));
}

Datum ExpressionTranslator::translateCall(const Expression &call) {
  std::string fullName = dottedName(*call.operands[0]);
  StringRef name = fullName;
  bool isBuiltin = call.operands[0]->kind == Expression::Kind::Name;
  if (isBuiltin && !scope.findClass(name))
    for (auto family : {&ExpressionTranslator::translateOperator,
                        &ExpressionTranslator::translateReduction,
                        &ExpressionTranslator::translateMathematics,
                        &ExpressionTranslator::translateHybridOperator,
                        &ExpressionTranslator::translateConstructor,
                        &ExpressionTranslator::translateMatrixFunction,
                        &ExpressionTranslator::translateShape})
      if (std::optional<Datum> result = (this->*family)(call, name))
        return *result;
  const Class *definition = scope.findFunction(name);
  if (StringRef standard = name;
      !definition && (standard.consume_front("Modelica.Math.Special.") ||
                      standard.consume_front("Modelica.Math.")))
    if (std::optional<Datum> result = translateMathematics(call, standard))
      return *result;
  if (!definition) {
    std::optional<Datum> result = translateMatrixFunction(call, name);
    return result ? *result : failUndefined(call.position, name);
  }
  if (definition->kind == Class::Kind::Record)
    if (std::optional<Datum> record = gatherRecord(*definition, call))
      return *record;
  if (definition->kind == Class::Kind::Enumeration && call.operands.size() == 2)
    return translate(*call.operands[1]).map([&](const Datum &scalar) -> Datum {
      Value number = convert(scalar, integerType, call.position).value;
      Value isInside = builder.both(
          builder.less(builder.integer(0), number),
          builder.less(number,
                       builder.integer(std::ssize(definition->literals) + 1)));
      require(isInside,
              {stringType,
               {},
               "'" + escapeMessage(name) + "' has no literal number %g",
               {number}});
      return {{Type::Kind::Enumeration, definition}, number};
    });
  Datum outputs = callFunction(*definition, call);
  if (definition->kind == Class::Kind::Record)
    return outputs;
  std::function<Datum(const Datum &)> firstOf = [&](const Datum &all) {
    if (all.isArray) {
      return all.size() == 0 ? all : tabulate(all.size(), [&](long k) {
        return firstOf(all[k]);
      });
    }
    return all.size() > 0 ? all[0]
                          : fail(call.position,
                                 "the function '" + name + "' has no output");
  };
  return firstOf(outputs);
}
