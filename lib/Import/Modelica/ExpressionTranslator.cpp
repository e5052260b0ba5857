//===- ExpressionTranslator.cpp - Modelica expressions to the dialect -----===//

#include "ExpressionTranslator.h"

#include "dae/Dialect/SystemEditor.h"
#include "dae/Dialect/Traversal.h"

#include "llvm/ADT/StringSwitch.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

static constexpr Type booleanType{Type::Kind::Boolean};
static constexpr Type stringType{Type::Kind::String};

Scalar ExpressionTranslator::placeholder(Type type) {
  return {type,
          type == booleanType ? builder.truth(false) : builder.integer(1)};
}

Scalar ExpressionTranslator::refuse(const Expression &expression,
                                    const llvm::Twine &what) {
  source.error(expression.position) << what.str() << " not supported";
  return placeholder();
}

Scalar ExpressionTranslator::convert(Scalar scalar, Type type,
                                     Position position) {
  if (type.accepts(scalar.type))
    return scalar;
  source.error(position) << "expected a value of type " << type.name()
                         << ", found " << scalar.type.name();
  return placeholder(type);
}

Scalar ExpressionTranslator::translateAs(const Expression &expression,
                                         Type type) {
  return convert(translate(expression), type, expression.position);
}

Value ExpressionTranslator::asNumber(const Scalar &scalar) {
  return scalar.type == booleanType
             ? builder.select(scalar.value, builder.integer(1),
                              builder.integer(0))
             : scalar.value;
}

Scalar ExpressionTranslator::translateNumber(const Expression &number) {
  std::optional<Rational> value = Rational::parse(number.text);
  if (!value || !std::isfinite(value->toDouble())) {
    source.error(number.position)
        << "'" << number.text
        << "' is not a number that floating point can hold";
    return placeholder();
  }
  bool isInteger = number.text.find_first_of(".eE") == StringRef::npos;
  return {{isInteger ? Type::Kind::Integer : Type::Kind::Real},
          builder.constant(*value)};
}

Scalar ExpressionTranslator::translateName(const Expression &name) {
  Symbol *symbol = scope.findSymbol(name.text);
  if (name.kind == Kind::Name && name.text == "time")
    return {{}, builder.time()};
  if (symbol && symbol->scalar)
    return *symbol->scalar;
  if (symbol)
    source.error(name.position)
        << "a parameter cannot depend on the variable '" << name.text << "'";
  else if (!source.hasFailed())
    source.error(name.position)
        << "'" << name.text << "' is not declared" << scope.suggest(name.text);
  return placeholder();
}

Scalar ExpressionTranslator::translateMember(const Expression &member) {
  const Expression &owner = *member.operands[0];
  const Class *enumeration =
      owner.isName() ? scope.findClass(owner.text) : nullptr;
  if (!enumeration || enumeration->kind != Class::Kind::Enumeration)
    return refuse(
        member, "'" + (owner.isName() ? owner.text : "..") + "." + member.text +
                    "': members of records, components and libraries are");
  auto literal = llvm::find(enumeration->literals, member.text);
  if (literal == enumeration->literals.end())
    source.error(member.position) << "'" << enumeration->name
                                  << "' has no literal '" << member.text << "'";
  return {{Type::Kind::Enumeration, enumeration},
          builder.integer(literal - enumeration->literals.begin() + 1)};
}

Scalar ExpressionTranslator::translateIf(const Expression &expression) {
  SmallVector<std::pair<Value, const Expression *>> branches;
  const Expression *otherwise = expression.operands.back();
  for (size_t k = 0; k + 1 < expression.operands.size(); k += 2) {
    Value holds = condition(*expression.operands[k]);
    auto literal = holds.getDefiningOp<TruthOp>();
    if (!literal) {
      branches.emplace_back(holds, expression.operands[k + 1]);
    } else if (literal.getValue()) {
      otherwise = expression.operands[k + 1];
      break;
    }
  }
  Scalar result = translate(*otherwise);
  for (auto [holds, branch] : llvm::reverse(branches)) {
    Scalar taken = translate(*branch);
    if (taken.type.accepts(result.type))
      result.type = taken.type;
    taken = convert(std::move(taken), result.type, branch->position);
    if (result.type == booleanType) {
      result.value = builder.apply(
          Opcode::Or, builder.apply(Opcode::And, holds, taken.value),
          builder.apply(Opcode::And, builder.apply(Opcode::Not, holds),
                        result.value));
    } else if (result.type != stringType) {
      result.value = builder.select(holds, taken.value, result.value);
    } else if (std::optional<double> known = knownValue(holds)) {
      result = *known != 0 ? taken : result;
    } else {
      return refuse(expression, "a string that changes with time is");
    }
  }
  return result;
}

Value ExpressionTranslator::translateRelation(const Expression &expression,
                                              const Scalar &left,
                                              const Scalar &right) {
  StringRef symbol = expression.text;
  if (!left.type.accepts(right.type) && !right.type.accepts(left.type)) {
    source.error(expression.position) << "cannot compare " << left.type.name()
                                      << " with " << right.type.name();
    return builder.truth(false);
  }
  bool isString = left.type == stringType;
  Value a = isString ? builder.integer(left.format.compare(right.format))
                     : asNumber(left);
  Value b = isString ? builder.integer(0) : asNumber(right);
  if (symbol == "==" || symbol == "<>") {
    Value equal = builder.apply(Opcode::Equal, a, b);
    return symbol == "==" ? equal : builder.apply(Opcode::Not, equal);
  }
  if (symbol.starts_with(">"))
    std::swap(a, b);
  Location outer = builder.getLocation();
  builder.setLocation(source.locate(expression.position));
  Value relation = builder.apply(
      symbol.ends_with("=") ? Opcode::LessEqual : Opcode::Less, a, b);
  auto isVariable = [](Value value) {
    return llvm::isa<UnknownOp, InputOp, DerOp>(value.getDefiningOp());
  };
  if (events == Events::All ||
      (events == Events::OnTime &&
       llvm::none_of(subexpressions(relation), isVariable)))
    relation = builder.apply(Opcode::Event, relation);
  builder.setLocation(outer);
  return relation;
}

Scalar ExpressionTranslator::translateBinary(const Expression &expression,
                                             Scalar left, Scalar right) {
  if (left.type == stringType && right.type == stringType &&
      expression.text == "+") {
    left.format += right.format;
    left.formatValues.append(right.formatValues);
    return left;
  }
  auto opcode =
      llvm::StringSwitch<std::optional<Opcode>>(expression.text.ltrim('.'))
          .Case("+", Opcode::Add)
          .Case("-", Opcode::Sub)
          .Case("*", Opcode::Mul)
          .Case("/", Opcode::Div)
          .Case("^", Opcode::Pow)
          .Case("and", Opcode::And)
          .Case("or", Opcode::Or)
          .Default(std::nullopt);
  if (!opcode)
    return {booleanType, translateRelation(expression, left, right)};
  Type type = isCondition(*opcode) ? booleanType : Type();
  left = convert(std::move(left), type, expression.operands[0]->position);
  right = convert(std::move(right), type, expression.operands[1]->position);
  bool keepsType = left.type == right.type && *opcode != Opcode::Div &&
                   *opcode != Opcode::Pow;
  return {keepsType ? left.type : type,
          builder.apply(*opcode, left.value, right.value)};
}

/// A sum of any length leans to the left, so that side is walked in a loop.
Scalar ExpressionTranslator::translateChain(const Expression &expression) {
  SmallVector<const Expression *> spine{&expression};
  while (spine.back()->kind == Kind::Binary)
    spine.push_back(spine.back()->operands[0]);
  Scalar result = translate(*spine.pop_back_val());
  for (const Expression *link : llvm::reverse(spine))
    result = translateBinary(*link, std::move(result),
                             translate(*link->operands[1]));
  return result;
}

Scalar ExpressionTranslator::translate(const Expression &expression) {
  switch (expression.kind) {
  case Kind::Number:
    return translateNumber(expression);
  case Kind::String:
    return {stringType, {}, escapeMessage(expression.text)};
  case Kind::Boolean:
    return {booleanType, builder.truth(expression.text == "true")};
  case Kind::Name:
  case Kind::QuotedName:
    return translateName(expression);
  case Kind::Member:
    return translateMember(expression);
  case Kind::Call:
    return translateCall(expression);
  case Kind::If:
    return translateIf(expression);
  case Kind::Binary:
    return translateChain(expression);
  case Kind::Unary: {
    if (expression.text == "not")
      return {booleanType,
              builder.apply(Opcode::Not, condition(*expression.operands[0]))};
    Scalar operand = translateAs(*expression.operands[0], Type());
    return {operand.type, expression.text == "-" ? builder.neg(operand.value)
                                                 : operand.value};
  }
  case Kind::Tuple:
    return refuse(expression, "a list of outputs is");
  default:
    return refuse(expression, "arrays are");
  }
}
