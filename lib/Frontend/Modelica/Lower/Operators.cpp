//===- Operators.cpp - Literals, operators and `if` -----------------------===//

#include "Clocks/Clocks.h"
#include "Strings.h"

#include "dae/Dialect/SystemEditor.h"
#include "dae/Dialect/Traversal.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

/// Of expressions within calls within expressions.
static constexpr int maxDepth = 1500;

Datum ExpressionTranslator::placeholder(Type type) {
  return {type,
          type == booleanType ? builder.truth(false) : builder.integer(1)};
}

Datum ExpressionTranslator::fail(Position position,
                                 const llvm::Twine &message) {
  source.error(position) << message.str();
  return placeholder();
}

bool ExpressionTranslator::step(Position position, long count) {
  if ((numSteps += count) > maxSteps)
    fail(position,
         "expanding the loops, arrays and functions takes more than " +
             llvm::Twine(maxSteps) + " steps");
  return !source.hasFailed();
}

Datum ExpressionTranslator::convert(const Datum &scalar, Type type,
                                    Position position) {
  if (scalar.isScalar() && type.accepts(scalar.type))
    return scalar;
  source.error(position) << "expected a value of type " << type.name()
                         << ", found "
                         << (scalar.isScalar() ? scalar.type.name().str()
                                               : scalar.describe());
  return placeholder(type);
}

Datum ExpressionTranslator::translateAs(const Expression &expression,
                                        Type type) {
  return convert(translate(expression), type, expression.position);
}

std::optional<double> ExpressionTranslator::structuralValue(Value value) {
  std::optional<double> known = knownValue(value);
  if (known)
    pinParameters(value);
  return known;
}

Value ExpressionTranslator::fold(Value value) {
  if (!folding)
    folding.emplace(builder);
  walkPostOrder(
      value, [&](Value part) { return folded.contains(part); },
      [](Value part) { return part.getDefiningOp()->getOperands(); },
      [&](Value part) {
        folded.insert(part);
        if (auto parameter = part.getDefiningOp<ParameterOp>();
            parameter && parameter.getValue() && !parameter.getFree())
          folding->map(part, (*folding)(parameter.getValue()));
      });
  return (*folding)(value);
}

/// A condition on parameters stays open, unless a recursion may depend on it.
std::optional<bool> ExpressionTranslator::decide(Value condition) {
  bool isFixed =
      tape[tape.add(condition)].variability == Tape::Variability::Constant;
  if (!isFixed && llvm::count(callStack, context.function) < 2)
    return std::nullopt;
  std::optional<double> known = structuralValue(condition);
  return known ? std::optional(*known != 0) : std::nullopt;
}

Datum ExpressionTranslator::zip(
    const Datum &a, const Datum &b, Position position,
    llvm::function_ref<Datum(const Datum &, const Datum &)> combine) {
  if (a.isScalar() != b.isScalar() || a.isArray != b.isArray ||
      a.size() != b.size())
    return fail(position, "the sizes do not match: " + a.describe() + " and " +
                              b.describe());
  Datum result = a.isScalar() ? combine(a, b) : a;
  result.field = a.field;
  if (a.isScalar())
    return result;
  for (auto [k, part] : llvm::enumerate(result.mutableParts())) {
    const Datum *other = a.isArray ? &b.parts()[k] : b.findField(part.field);
    if (!other)
      return fail(position, "one record has no field '" + part.field + "'");
    part = zip(part, *other, position, combine);
  }
  if (a.isArray && a.size() > 0)
    result.type = result[0].type;
  return result;
}

Datum ExpressionTranslator::translateNumber(const Expression &number) {
  std::optional<Rational> value = Rational::parse(number.text);
  if (!value || !std::isfinite(value->toDouble()))
    return fail(number.position,
                "'" + number.text +
                    "' is not a number that floating point can hold");
  return {number.text.find_first_of(".eE") == StringRef::npos ? integerType
                                                              : realType,
          builder.constant(*value)};
}

Datum ExpressionTranslator::select(Value condition, const Datum &onTrue,
                                   const Datum &onFalse, Position position) {
  if (condition == builder.truth(true) ||
      (onTrue.shared && onTrue.shared == onFalse.shared))
    return onTrue;
  if (onTrue.dimensions() != onFalse.dimensions() || onTrue.type == clockType ||
      (onTrue.type == stringType &&
       (onTrue.isArray || !Strings::areSame(onTrue, onFalse))))
    if (std::optional<double> known = structuralValue(condition))
      return *known != 0 ? onTrue : onFalse;
  return zip(
      onTrue, onFalse, position,
      [&](const Datum &first, const Datum &second) -> Datum {
        Type type = first.type.accepts(second.type) ? first.type : second.type;
        Value a = convert(first, type, position).value;
        Value b = convert(second, type, position).value;
        if (type == stringType)
          return getStrings().choose(condition, first, second);
        if (type == clockType && a != b)
          return fail(
              position,
              "a choice between clocks must depend on parameters alone");
        if (type != booleanType || a == b)
          return {type, a == b ? a : builder.select(condition, a, b)};
        return {type,
                builder.either(builder.both(condition, a),
                               builder.both(builder.opposite(condition), b))};
      });
}

Datum ExpressionTranslator::translateIf(const Expression &expression) {
  llvm::SaveAndRestore outer(context.active);
  SmallVector<std::pair<Value, Datum>> branches;
  const Expression *otherwise = expression.operands.back();
  for (size_t k = 0; k + 1 < expression.operands.size(); k += 2) {
    Value holds = condition(*expression.operands[k]);
    if (std::optional<bool> known = decide(holds)) {
      if (!*known)
        continue;
      otherwise = expression.operands[k + 1];
      break;
    }
    Value rest = activeAnd(builder.opposite(holds));
    context.active = activeAnd(holds);
    branches.emplace_back(holds, translate(*expression.operands[k + 1]));
    context.active = rest;
  }
  Datum result = translate(*otherwise);
  for (const auto &[holds, taken] : llvm::reverse(branches))
    result = select(holds, taken, result, expression.position);
  return result;
}

Value ExpressionTranslator::applyRelation(StringRef symbol, const Datum &left,
                                          const Datum &right,
                                          Position position) {
  if (!left.type.accepts(right.type) && !right.type.accepts(left.type)) {
    source.error(position) << "cannot compare " << left.type.name() << " with "
                           << right.type.name();
    return builder.truth(false);
  }
  if (left.type == clockType) {
    source.error(position) << "clocks cannot be compared";
    return builder.truth(false);
  }
  bool isString = left.type == stringType;
  if (isString && (symbol == "==" || symbol == "<>"))
    for (auto [string, other] :
         {std::pair(&left, &right), std::pair(&right, &left)})
      if (Value equal = getStrings().matchInteger(*string, *other))
        return symbol == "==" ? equal : builder.opposite(equal);
  Value a =
      isString ? getStrings().compare(left, right, position) : asNumber(left);
  Value b = isString ? builder.integer(0) : asNumber(right);
  if (symbol == "==" || symbol == "<>") {
    Value equal = builder.apply(Opcode::Equal, a, b);
    return symbol == "==" ? equal : builder.opposite(equal);
  }
  if (symbol.starts_with(">"))
    std::swap(a, b);
  Location outer = builder.getLocation();
  builder.setLocation(source.locate(position));
  Value relation = builder.apply(
      symbol.ends_with("=") ? Opcode::LessEqual : Opcode::Less, a, b);
  auto isVariable = [](Value value) {
    return llvm::isa<UnknownOp, InputOp, DerOp>(value.getDefiningOp());
  };
  if (context.events == Events::All ||
      (context.events == Events::OnTime &&
       llvm::none_of(subexpressions(relation), isVariable)))
    relation = builder.apply(Opcode::Event, relation);
  builder.setLocation(outer);
  return relation;
}

Datum ExpressionTranslator::applyToScalars(StringRef symbol, const Datum &left,
                                           const Datum &right,
                                           Position position) {
  if (left.type == stringType && right.type == stringType &&
      symbol.ltrim('.') == "+")
    return getStrings().join(left, right);
  auto opcode = llvm::StringSwitch<std::optional<Opcode>>(symbol.ltrim('.'))
                    .Case("+", Opcode::Add)
                    .Case("-", Opcode::Sub)
                    .Case("*", Opcode::Mul)
                    .Case("/", Opcode::Div)
                    .Case("^", Opcode::Pow)
                    .Case("and", Opcode::And)
                    .Case("or", Opcode::Or)
                    .Default(std::nullopt);
  if (!opcode)
    return {booleanType, applyRelation(symbol, left, right, position)};
  Type type = isCondition(*opcode) ? booleanType : realType;
  Value result = builder.apply(*opcode, convert(left, type, position).value,
                               convert(right, type, position).value);
  bool isInteger = left.type == integerType && right.type == integerType &&
                   *opcode <= Opcode::Mul;
  return {isInteger ? integerType : type, result};
}

Datum ExpressionTranslator::applyBinary(StringRef symbol, const Datum &left,
                                        const Datum &right, Position position) {
  auto apply = [&](const Datum &a, const Datum &b) {
    return applyToScalars(symbol, a, b, position);
  };
  if (left.isScalar() && right.isScalar())
    return apply(left, right);
  bool isElementwise = symbol.starts_with(".");
  if (left.type != recordType && right.type != recordType) {
    if (right.isScalar() && (isElementwise || symbol == "*" || symbol == "/"))
      return left.map([&](const Datum &a) { return apply(a, right); });
    if (left.isScalar() && (isElementwise || symbol == "*"))
      return right.map([&](const Datum &b) { return apply(left, b); });
    if (symbol == "*")
      return multiply(left, right, position);
    if (symbol == "^" && right.isScalar())
      return raise(left, right, position);
    if (isElementwise || llvm::is_contained({"+", "-", "and", "or"}, symbol))
      return zip(left, right, position, apply);
  }
  return fail(position, "'" + symbol + "' does not apply to " +
                            left.describe() + " and " + right.describe());
}

/// A sum of any length leans to the left, so that side is walked in a loop.
Datum ExpressionTranslator::translateChain(const Expression &expression) {
  SmallVector<const Expression *> spine{&expression};
  while (spine.back()->kind == Kind::Binary)
    spine.push_back(spine.back()->operands[0]);
  Datum result = translate(*spine.pop_back_val());
  for (const Expression *link : llvm::reverse(spine)) {
    // The right side is often undefined when the left one decides.
    if (!result.value || result.value != builder.truth(link->text == "or") ||
        (link->text != "or" && link->text != "and"))
      result = applyBinary(link->text, result, translate(*link->operands[1]),
                           link->position);
  }
  return result;
}

Datum ExpressionTranslator::dispatch(const Expression &expression) {
  switch (expression.kind) {
  case Kind::Number:
    return translateNumber(expression);
  case Kind::String:
    return {stringType, {}, escapeMessage(expression.text)};
  case Kind::Boolean:
    return {booleanType, builder.truth(expression.text == "true")};
  case Kind::Name:
  case Kind::QuotedName:
  case Kind::GlobalName:
  case Kind::Member:
  case Kind::Subscript: {
    Datum value = translateReference(expression);
    if (clocks)
      clocks->noteRead(expression, value);
    return value;
  }
  case Kind::Call:
    return translateCall(expression);
  case Kind::If:
    return translateIf(expression);
  case Kind::Binary:
    return translateChain(expression);
  case Kind::Unary:
    return translate(*expression.operands[0])
        .map([&](const Datum &scalar) -> Datum {
          if (expression.text == "not")
            return {
                booleanType,
                builder.opposite(
                    convert(scalar, booleanType, expression.position).value)};
          Datum operand = convert(scalar, realType, expression.position);
          return {operand.type, expression.text == "-"
                                    ? builder.neg(operand.value)
                                    : operand.value};
        });
  case Kind::Array:
  case Kind::Matrix:
    return translateArray(expression);
  case Kind::Comprehension:
    return translateComprehension(expression);
  case Kind::Range:
    return translateRange(expression);
  case Kind::End:
    return context.end
               ? *context.end
               : fail(expression.position, "'end' belongs in a subscript");
  case Kind::Tuple:
    // Parentheses that matter, as in `(p.xy)[2]`.
    if (expression.operands.size() == 1 && expression.operands[0])
      return translate(*expression.operands[0]);
    [[fallthrough]];
  default:
    return fail(expression.position, "expected a value here");
  }
}

Datum ExpressionTranslator::translate(const Expression &expression) {
  llvm::SaveAndRestore nesting(depth, depth + 1);
  if (depth > maxDepth)
    fail(expression.position, "expressions and calls are nested more than " +
                                  llvm::Twine(maxDepth) + " levels deep");
  return source.hasFailed() ? placeholder() : dispatch(expression);
}
