//===- BodyBuiltins.cpp - Built-in functions of scalars -------------------===//

#include "../Lower/Mathematics.h"
#include "BodyCompiler.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

std::vector<Term> BodyCompiler::compileArguments(const Expression &call,
                                                 ArrayRef<StringRef> names) {
  std::vector<Term> terms;
  for (const Expression *given :
       library.expressions.arguments(call, names, names.size()))
    terms.push_back(compile(*given));
  return hasFailed() ? std::vector<Term>() : terms;
}

Term BodyCompiler::applyRounding(StringRef name, const Term &x, const Term &y) {
  auto floor = [&](Value value) { return code.apply(Opcode::Floor, value); };
  auto negate = [&](Value value) { return code.apply(Opcode::Neg, value); };
  if (x.type == integerType && y.type == integerType)
    code.check(code.apply(Opcode::Not, code.equal(y.value, code.index(0))),
               "an Integer is divided by zero");
  Value quotient = code.apply(Opcode::Div, asReal(x), asReal(y));
  Value down = floor(quotient);
  Value up = code.sub(code.number(0), floor(negate(quotient)));
  if (name == "floor" || name == "ceil")
    return {realType, name == "floor" ? down : up};
  if (name == "integer")
    return integer(code.convert(down, code.indexType()));
  Value rounded =
      name == "mod"
          ? down
          : code.select(code.less(quotient, code.number(0)), up, down);
  Type type = x.type == y.type ? x.type : realType;
  return {type,
          code.convert(name == "div"
                           ? rounded
                           : code.sub(asReal(x), code.mul(rounded, asReal(y))),
                       code.elementType(type))};
}

Term BodyCompiler::applyMathematics(StringRef name, ArrayRef<Term> given,
                                    Position position) {
  SmallVector<Term, 0> x(given);
  bool isExtreme = name == "min" || name == "max";
  for (Term &term : x)
    if (!term.type.isNumeric() && !(isExtreme && term.type != stringType))
      term = convert(term, {realType}, position);
  unify(x, position);
  Type type = x[0].type;
  Value a = x[0].value;
  Value b = x.back().value;
  Value zero = code.convert(code.index(0), a.getType());
  if (isExtreme)
    return {type, name == "min" ? code.select(code.less(a, b), a, b)
                                : code.select(code.less(a, b), b, a)};
  if (name == "abs" || name == "fabs")
    return {type,
            code.select(code.less(a, zero), code.apply(Opcode::Neg, a), a)};
  if (name == "sign")
    return integer(code.sub(code.toFlag(code.less(zero, a)),
                            code.toFlag(code.less(a, zero))));
  if (name == "semiLinear")
    return {type, code.mul(a, code.select(code.less(a, zero), b, x[1].value))};
  if (name == "atan2")
    return {realType, code.apply(Opcode::Atan2, asReal(x[0]), asReal(x[1]))};
  if (const ElementaryFunction *function = findFunction(name))
    return {realType, code.apply(function->opcode, asReal(x[0]))};
  return applyRounding(name, x[0],
                       x.size() > 1 ? x[1] : integer(code.index(1)));
}

std::optional<Term> BodyCompiler::compileMathematics(const Expression &call,
                                                     StringRef name) {
  ArrayRef<StringRef> names = mathematicalInputs(name);
  if (names.empty())
    return std::nullopt;
  std::vector<Term> given = compileArguments(call, names);
  if (given.empty())
    return placeholder();
  return mapElements(given, call.position, [&](ArrayRef<Term> scalars) {
    return applyMathematics(name, scalars, call.position);
  });
}

Term BodyCompiler::compileString(const Expression &call) {
  auto given = library.expressions.arguments(
      call,
      {"x", "significantDigits", "minimumLength", "leftJustified", "format"},
      1);
  Term value = given.empty() ? placeholder() : compile(*given[0]);
  if (hasFailed() || (value.isScalar() && value.type == stringType))
    return value;
  if (!value.isScalar() || value.isObject())
    return fail(call.position,
                "'String' does not apply to " + value.describe());
  // Exports give the options by position, and only a Real has digits.
  if (given[1] && given[1]->kind == Kind::String)
    given = {given[0], nullptr, nullptr, nullptr, given[1]};
  if (value.type != realType && given[1] && !given[3] &&
      call.operands[2]->kind != Kind::NamedArgument)
    given = {given[0], nullptr, given[1], given[2], given[4]};

  auto print = [&](Value number, Value conversion) {
    return code.call(Primitive::Format, {number, conversion});
  };
  auto join = [&](Value a, Value b) {
    return code.call(Primitive::Concatenate, {a, b});
  };
  Value text;
  if (given[4]) {
    text = print(asReal(value), compileAs(*given[4], stringType));
  } else if (given[1]) {
    Value digits = print(compileAs(*given[1], realType), code.text("d"));
    text = print(asReal(value),
                 join(join(code.text("."), digits), code.text("g")));
  } else if (value.type.isNumeric()) {
    text = print(asReal(value), code.text(value.type == realType ? "g" : "d"));
  } else {
    static const std::vector<StringRef> truths{"false", "true"};
    const Class *enumeration = value.type.enumeration;
    long number = enumeration != nullptr;
    text = code.index(0);
    for (StringRef label : enumeration ? enumeration->literals : truths)
      text = code.select(code.equal(value.value, code.index(number++)),
                         code.text(label), text);
  }
  if (given[2])
    text =
        code.call(Primitive::Pad, {text, compileAs(*given[2], integerType),
                                   given[3] ? compileAs(*given[3], booleanType)
                                            : code.index(1)});
  return {stringType, text};
}

std::optional<Term> BodyCompiler::compileOperator(const Expression &call,
                                                  StringRef name) {
  auto argument = [&](ArrayRef<StringRef> names, size_t wanted) {
    auto given = library.expressions.arguments(call, names, names.size());
    return given.empty() ? placeholder() : compile(*given[wanted]);
  };
  if (name == "noEvent" || name == "pure")
    return argument({"x"}, 0);
  if (name == "smooth")
    return argument({"order", "x"}, 1);
  if (name == "homotopy")
    return argument({"actual", "simplified"}, 0);
  if (name == "String")
    return compileString(call);
  if (name == "Integer")
    return mapElements(
        argument({"x"}, 0), call.position, [&](ArrayRef<Term> x) {
          return x[0].type.enumeration
                     ? integer(x[0].value)
                     : convert(x[0], {integerType}, call.position);
        });
  if (llvm::is_contained({"der", "pre", "edge", "change", "initial", "terminal",
                          "sample", "delay", "reinit", "terminate", "previous"},
                         name))
    return fail(call.position, "a function cannot use '" + name + "'");
  return std::nullopt;
}
