//===- Vocabulary.cpp - The tokens of a scalar row ------------------------===//

#include "Vocabulary.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringSwitch.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Expression::Kind;

size_t Vocabulary::numberOf(Type type) {
  size_t number = llvm::find(types, type) - types.begin();
  if (number == types.size())
    types.push_back(type);
  return number;
}

Token Vocabulary::share(const Datum &datum) {
  size_t number = shared.size();
  if (datum.value)
    number =
        sharedNumbers.try_emplace({datum.value, numberOf(datum.type)}, number)
            .first->second;
  else if (datum.type == stringType && !datum.text &&
           datum.formatValues.empty())
    number = stringNumbers.try_emplace(datum.format, number).first->second;
  if (number == shared.size())
    shared.push_back(datum);
  return {Token::Kind::Shared, number};
}

Atom Vocabulary::number(const Rational &value, Type type, bool decidesShape) {
  std::optional<int> whole = value.toSmallInteger();
  Atom result{
      {Token::Kind::Number, numberOf(type)}, noIndex, value, whole.value_or(0)};
  auto asShared = [&] {
    return share(expressions.fromNumber(builder.constant(value), type));
  };
  if (!decidesShape && !value.isZero() && type.isNumeric()) {
    result.index = static_cast<int>(terms.numbers.size());
    terms.numbers.push_back({value, whole ? *whole : value.toDouble()});
  } else if (!whole) {
    result.token = asShared();
  } else {
    auto [entry, isNew] =
        sharedIntegers.try_emplace({*whole, numberOf(type)}, result.token);
    if (isNew)
      entry->second = asShared();
    result.token = entry->second;
  }
  return result;
}

Atom Vocabulary::atom(const Datum &scalar, Position position) {
  if (!scalar.value || builder.isVarying(scalar.value))
    return {share(scalar)};
  Value value = expressions.asNumber(scalar);
  if (const Rational *constant = constantOf(value))
    return number(*constant, scalar.type);
  std::optional<double> known = expressions.knownValue(value);
  if (!known)
    source.error(position) << "this has no value before the simulation";
  auto [entry, isNew] =
      parameterNumbers.try_emplace(value, terms.parameters.size());
  if (isNew)
    terms.parameters.push_back(value);
  Atom result{{Token::Kind::Parameter, numberOf(scalar.type)}, entry->second};
  result.parameter = value;
  if (known && scalar.type != realType && std::abs(*known) < INT32_MAX / 2) {
    result.whole = static_cast<int>(*known);
    result.exact = result.whole;
  }
  return result;
}

StringRef Vocabulary::operandName(int number) {
  while (std::ssize(operandNames) <= number)
    operandNames.push_back(source.save("#" + llvm::Twine(operandNames.size())));
  return operandNames[number];
}

static Vocabulary::Exact exactOf(Kind kind, StringRef name) {
  using enum Vocabulary::Exact;
  if (kind == Kind::Unary)
    return name == "not" ? Not : name.ends_with("-") ? Neg : Plus;
  return llvm::StringSwitch<Vocabulary::Exact>(name.ltrim('.'))
      .Case("+", Add)
      .Case("-", Sub)
      .Case("*", Mul)
      .Case("/", Div)
      .Case("^", Pow)
      .Case("<", Less)
      .Case("<=", LessEqual)
      .Case(">", Greater)
      .Case(">=", GreaterEqual)
      .Case("==", Equal)
      .Case("<>", Unequal)
      .Case("and", And)
      .Case("or", Or)
      .Case("abs", Abs)
      .Case("min", Min)
      .Case("max", Max)
      .Case("div", Quotient)
      .Case("mod", Mod)
      .Case("rem", Rem)
      .Case("floor", Floor)
      .Case("ceil", Ceil)
      .Case("integer", Integer)
      .Default(None);
}

int Vocabulary::operation(const Expression &expression, Events events) {
  bool isCall = expression.kind == Kind::Call;
  ArrayRef<const Expression *> given = expression.operands.drop_front(isCall);
  StringRef name = isCall ? expression.operands[0]->text : expression.text;
  llvm::SmallString<64> key;
  key += static_cast<char>(isCall ? expression.operands[0]->kind
                                  : expression.kind);
  key += static_cast<char>(events);
  key += name;
  bool hasNames = false;
  for (const Expression *operand : given) {
    key += '\0';
    if (operand && operand->kind == Kind::NamedArgument) {
      key += operand->text;
      hasNames = true;
    }
  }
  auto [entry, isNew] = operationNumbers.try_emplace(key, operations.size());
  if (!isNew)
    return entry->second;

  SmallVector<const Expression *> operands(
      expression.operands.take_front(isCall));
  for (auto [k, operand] : llvm::enumerate(given)) {
    operands.push_back(source.make(Kind::Name, expression.position,
                                   operandName(static_cast<int>(k))));
    if (operand && operand->kind == Kind::NamedArgument)
      operands.back() = source.make(Kind::NamedArgument, operand->position,
                                    operand->text, operands.back());
  }
  bool isUsers = isCall && (expression.operands[0]->kind != Kind::Name ||
                            scope.findClass(name));
  operations.push_back(
      {source.make(expression.kind, expression.position, expression.text,
                   operands),
       static_cast<int>(given.size()), events,
       isUsers || hasNames ? Exact::None : exactOf(expression.kind, name)});
  return entry->second;
}

int Vocabulary::binary(StringRef symbol) {
  return operation(
      {Kind::Binary, scope.getModel()->position, symbol, {nullptr, nullptr}},
      Events::None);
}

int Vocabulary::function(StringRef name) {
  Position position = scope.getModel()->position;
  return operation(
      {Kind::Call,
       position,
       "",
       {source.make(Kind::Name, position, name), nullptr, nullptr}},
      Events::None);
}
