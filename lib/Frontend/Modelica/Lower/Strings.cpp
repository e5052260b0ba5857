//===- Strings.cpp - Building and comparing strings -----------------------===//

#include "Strings.h"

#include "dae/Dialect/SystemEditor.h"

#include "llvm/Support/Format.h"
#include "llvm/Support/Regex.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

/// Of a tree, and of the chain of variables that it reads.
static constexpr int maxDepth = 1000;
static constexpr size_t maxCases = 1000;
static constexpr size_t maxLength = 10'000'000;

Strings &ExpressionTranslator::getStrings() {
  if (!strings)
    strings = std::make_shared<Strings>(*this);
  return *strings;
}

std::optional<std::string>
ExpressionTranslator::knownText(const Datum &string) {
  return getStrings().knownText(string);
}

Datum Strings::literal(StringRef text) {
  return {stringType, {}, escapeMessage(text)};
}

static bool isLiteral(const Datum &string) {
  return !string.text && string.formatValues.empty();
}

static std::string textOfLiteral(const Datum &string) {
  std::string text;
  for (size_t k = 0; k < string.format.size();
       k += string.format[k] == '%' ? 2 : 1)
    text += string.format[k];
  return text;
}

Datum Strings::make(Text text, Datum message) {
  for (const Datum &part : text.parts) {
    if (part.text) {
      text.depth = std::max(text.depth, part.text->depth + 1);
      text.isOpen |= part.text->isOpen;
    }
  }
  message.text = std::make_shared<const Text>(
      text.depth < maxDepth ? std::move(text) : Text{Text::Kind::Opaque});
  return message;
}

Datum Strings::opaque() { return make({Text::Kind::Opaque}, literal("...")); }

Datum Strings::join(const Datum &left, const Datum &right) {
  if (left.format.size() + right.format.size() > maxLength)
    return opaque();
  Datum message{stringType, {}, left.format + right.format, left.formatValues};
  message.formatValues.append(right.formatValues);
  return isLiteral(left) && isLiteral(right)
             ? message
             : make({Text::Kind::Join, {left, right}}, std::move(message));
}

Datum Strings::choose(Value condition, const Datum &onTrue,
                      const Datum &onFalse) {
  if (areSame(onTrue, onFalse))
    return onTrue;
  bool readsAlike = onTrue.format == onFalse.format &&
                    onTrue.formatValues == onFalse.formatValues;
  return make({Text::Kind::Choice, {onTrue, onFalse}, condition},
              readsAlike ? onTrue : literal("..."));
}

/// `format` is what follows the percent sign, and has been checked.
static std::string print(StringRef format, double value) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  std::string options = "%" + format.drop_back().str();
  char conversion = format.back();
  if (conversion == 'c')
    stream << llvm::format((options + conversion).c_str(),
                           static_cast<int>(std::llround(value)));
  else if (StringRef("diouxX").contains(conversion))
    stream << llvm::format((options + "ll" + conversion).c_str(),
                           std::llround(value));
  else
    stream << llvm::format((options + conversion).c_str(), value);
  return text;
}

Datum Strings::translateConversion(const Expression &call) {
  auto given = expressions.arguments(
      call,
      {"x", "significantDigits", "minimumLength", "leftJustified", "format"},
      1);
  if (given.empty())
    return literal("");
  Datum value = expressions.translate(*given[0]);
  if (value.isScalar() && value.type == stringType)
    return value;
  if (!value.isScalar() || value.type == clockType)
    return expressions.fail(
        call.position,
        "'String' needs a number, a Boolean or an enumeration, and not " +
            (value.isScalar() ? "a clock" : value.describe()));
  // Exports give the options by position, and only a Real has digits.
  if (value.type != realType && given[1] &&
      call.operands[2]->kind != Expression::Kind::NamedArgument &&
      (call.operands.size() < 5 ||
       call.operands[4]->kind == Expression::Kind::NamedArgument)) {
    if (call.operands.size() > 3 &&
        call.operands[3]->kind != Expression::Kind::NamedArgument)
      given[3] = given[2];
    given[2] = std::exchange(given[1], nullptr);
  }
  Value number = expressions.asNumber(value);
  Datum message{stringType, {}, "%g", {number}};
  for (const Expression *option : {given[1], given[2]})
    if (option && option->kind == Expression::Kind::String)
      given = {given[0], nullptr, nullptr, nullptr, option};
  bool areOptionsKnown = true;
  auto option = [&](const Expression *argument, Type type, long otherwise) {
    if (!argument)
      return otherwise;
    constexpr double largest = 10'000;
    std::optional<double> known = expressions.structuralValue(
        expressions.translateAs(*argument, type).value);
    areOptionsKnown &= known.has_value();
    return std::lround(std::clamp(known.value_or(0), 0.0, largest));
  };
  long digits = option(given[1], integerType, 6);
  long width = option(given[2], integerType, 0);
  bool isLeft = option(given[3], booleanType, 1) != 0;
  std::optional<std::string> format =
      (isLeft ? "-" : "") + (width > 0 ? std::to_string(width) : "") +
      (value.type == integerType && !given[1]
           ? "d"
           : "." + std::to_string(digits) + "g");
  if (given[4])
    format = knownText(expressions.translateAs(*given[4], stringType));
  if (!format || !areOptionsKnown)
    return make({Text::Kind::Opaque}, message);
  static const llvm::Regex wellFormed(
      "^[-+ #0]*[0-9]{0,5}(\\.[0-9]{0,5})?[feEgGdiouxXc]$");
  if (!wellFormed.match(*format) || (given[4] && !value.type.isNumeric()))
    return expressions.fail(
        call.position, "'" + *format + "' is no format for a value of type " +
                           value.type.name());

  std::optional<double> constant =
      constantOf(number) ? expressions.knownValue(number) : std::nullopt;
  if (value.type.isNumeric())
    return constant ? literal(print(*format, *constant))
                    : make({.kind = Text::Kind::Number,
                            .value = number,
                            .format = *format,
                            .isInteger = value.type == integerType},
                           message);
  static const std::vector<StringRef> truths{"false", "true"};
  std::vector<Datum> labels;
  for (StringRef label :
       value.type.enumeration ? value.type.enumeration->literals : truths) {
    std::string padding(std::max(0L, width - std::ssize(label)), ' ');
    labels.push_back(
        literal(isLeft ? label.str() + padding : padding + label.str()));
  }
  long offset = value.type == booleanType;
  if (long index = constant ? std::lround(*constant) + offset : 0;
      index >= 1 && index <= std::ssize(labels))
    return labels[index - 1];
  return make({Text::Kind::Label, std::move(labels),
               builder.add(number, builder.integer(offset))},
              message);
}

Strings::Cases Strings::casesOf(const Datum &string) {
  if (isLiteral(string))
    return {{{builder.truth(true), textOfLiteral(string)}}};
  llvm::SaveAndRestore nesting(depth, depth + 1);
  if (!string.text || depth > 2 * maxDepth)
    return std::nullopt;
  const Text &text = *string.text;
  if (auto found = known.find(&text); found != known.end())
    return found->second.second;

  Cases result{std::in_place};
  auto add = [&](Value condition, const Datum &part, StringRef prefix = "") {
    if (std::optional<double> holds = expressions.structuralValue(condition))
      condition = builder.truth(*holds != 0);
    if (!result || condition == builder.truth(false))
      return;
    Cases inner = casesOf(part);
    if (!inner || result->size() + inner->size() > maxCases) {
      result.reset();
      return;
    }
    for (const auto &[holds, rest] : *inner)
      result->emplace_back(builder.both(condition, holds), prefix.str() + rest);
  };
  switch (text.kind) {
  case Text::Kind::Join:
    if (Cases left = casesOf(text.parts[0]))
      for (const auto &[condition, prefix] : *left)
        add(condition, text.parts[1], prefix);
    else
      result.reset();
    break;
  case Text::Kind::Choice:
    add(text.value, text.parts[0]);
    add(builder.opposite(text.value), text.parts[1]);
    break;
  case Text::Kind::Number:
    if (std::optional<double> value = expressions.structuralValue(text.value))
      result->emplace_back(builder.truth(true), print(text.format, *value));
    else
      result.reset();
    break;
  case Text::Kind::Label:
    for (long k = 0; k < std::ssize(text.parts); ++k)
      add(builder.apply(Opcode::Equal, text.value, builder.integer(k + 1)),
          text.parts[k]);
    break;
  case Text::Kind::Variable:
  case Text::Kind::Previous:
    result = casesOfVariable(text);
    break;
  case Text::Kind::Opaque:
    result.reset();
  }
  known[&text] = {string.text, result};
  return result;
}

std::optional<std::string> Strings::knownText(const Datum &string) {
  Cases cases = string.isScalar() && string.type == stringType &&
                        !(string.text && string.text->isOpen)
                    ? casesOf(string)
                    : std::nullopt;
  if (!cases || cases->size() != 1)
    return std::nullopt;
  return cases->front().second;
}

Value Strings::matchInteger(const Datum &string, const Datum &other) {
  std::optional<std::string> wanted =
      string.text ? knownText(other) : std::nullopt;
  if (!wanted)
    return {};
  // The texts in front of the number, and behind it.
  std::array<std::string, 2> around;
  const Text *number = nullptr;
  for (SmallVector<const Datum *> pending{&string}; !pending.empty();) {
    const Datum &next = *pending.pop_back_val();
    if (std::optional<std::string> text = knownText(next))
      around[number != nullptr] += *text;
    else if (next.text && next.text->kind == Text::Kind::Join)
      pending.append({&next.text->parts[1], &next.text->parts[0]});
    else if (!number && next.text && next.text->kind == Text::Kind::Number &&
             next.text->format.ends_with('d') && next.text->isInteger)
      number = next.text.get();
    else
      return {};
  }
  if (!number)
    return {};
  StringRef digits = *wanted;
  long value = 0;
  if (!digits.consume_front(around[0]) || !digits.consume_back(around[1]) ||
      digits.trim(' ').ltrim('+').getAsInteger(10, value) ||
      print(number->format, static_cast<double>(value)) != digits)
    return builder.truth(false);
  return builder.apply(Opcode::Equal, number->value, builder.integer(value));
}

Value Strings::compareCases(const Datum &left, const Datum &right,
                            Position position) {
  Cases first = casesOf(left);
  Cases second = casesOf(right);
  Value order = builder.integer(0);
  if (!first || !second || first->size() * second->size() > 10 * maxCases) {
    expressions.fail(position, "comparing strings is not supported unless they "
                               "are constant, or choose among constant texts");
    return order;
  }
  for (const auto &[holds, a] : *first)
    for (const auto &[also, b] : *second)
      order = builder.select(builder.both(holds, also),
                             builder.integer(StringRef(a).compare(b)), order);
  return order;
}

Value Strings::compare(const Datum &left, const Datum &right,
                       Position position) {
  auto isOpen = [](const Datum &string) {
    return string.text && string.text->isOpen;
  };
  if (expressions.isProbing && (!knownText(left) || !knownText(right)))
    return expressions.opaque(integerType).value;
  if (!isOpen(left) && !isOpen(right))
    return compareCases(left, right, position);
  Value result = expressions.hybrid.addDiscrete("order", ValueKind::Integer);
  comparisons.push_back({result, left, right, position});
  return result;
}
