//===- Expressions.cpp - Literals, operators and `if` ---------------------===//

#include "Flattener.h"

using namespace dae;
using namespace dae::modelica;

Flat Flattener::make(Kind kind, Position position, StringRef text,
                     ArrayRef<Flat> operands) {
  Flat result;
  SmallVector<const Expression *, 4> expressions;
  for (const Flat &operand : operands) {
    expressions.push_back(operand.expression);
    result.absorb(operand);
  }
  result.expression = source.make(kind, position, text, expressions);
  return result;
}

Flat Flattener::integer(long value, Position position) {
  Flat result = make(Kind::Number, position,
                     source.save(llvm::Twine(std::abs(value))), {});
  if (value < 0)
    result = make(Kind::Unary, position, "-", result);
  result.type = &tree.builtin(Sort::Integer);
  return result;
}

Flat Flattener::fail(Position position, const llvm::Twine &message) {
  source.error(position) << message.str();
  return integer(1, position);
}

std::optional<Known> Flattener::evaluate(const Flat &flat, Level latest) {
  if (!flat.isKnownAt(latest) || source.hasFailed())
    return std::nullopt;
  if (long value = 0; flat.expression->kind == Kind::Number &&
                      !flat.expression->text.getAsInteger(10, value))
    return Known{Known::Kind::Integer, {}, {static_cast<double>(value)}};
  ClassTree::Nesting nesting(tree, flat.expression->position);
  llvm::SaveAndRestore fresh(context, {});
  return evaluator.evaluate(*flat.expression);
}

std::optional<bool> Flattener::decide(const Flat &condition, Level latest) {
  std::optional<Known> known = evaluate(condition, latest);
  if (known && (known->kind != Known::Kind::Boolean || !known->sizes.empty()))
    fail(condition.expression->position,
         "expected a value of type Boolean as the condition");
  return known && !source.hasFailed()
             ? std::optional(known->numbers.front() != 0)
             : std::nullopt;
}

/// Real wins over Integer, and anything over what is unknown.
static Definition *commonType(const Flat &a, const Flat &b) {
  return !a.type || (a.sort() == Sort::Integer && b.sort() == Sort::Real)
             ? b.type
             : a.type;
}

Flat Flattener::binary(StringRef symbol, const Flat &left, const Flat &right,
                       Position position) {
  if (left.sort() == Sort::Structure || right.sort() == Sort::Structure)
    return applyToRecords(symbol, left, right, position);
  Flat result = make(Kind::Binary, position, symbol, {left, right});
  StringRef plain = symbol.ltrim('.');
  result.type = plain == "/" || plain == "^" ? &tree.builtin(Sort::Real)
                : plain == "+" || plain == "-" || plain == "*"
                    ? commonType(left, right)
                    : &tree.builtin(Sort::Boolean);
  result.rank = left.rank < 0 || right.rank < 0 ? Flat::unknownRank
                : symbol == "*" && left.rank > 0 && right.rank > 0
                    ? left.rank + right.rank - 2
                    : std::max(left.rank, right.rank);
  return result;
}

/// A sum of any length leans to the left, so that side is walked in a loop.
Flat Flattener::flattenChain(const Expression &expression) {
  SmallVector<const Expression *> spine{&expression};
  while (spine.back()->kind == Kind::Binary)
    spine.push_back(spine.back()->operands[0]);
  Flat result = flatten(*spine.pop_back_val());
  for (const Expression *link : llvm::reverse(spine))
    result = binary(link->text, result, flatten(*link->operands[1]),
                    place(link->position));
  return result;
}

/// Conditions up to the level `decided` choose a branch.
Flat Flattener::flattenIf(const Expression &expression, Level decided) {
  llvm::SaveAndRestore guarded(context.isGuarded, true);
  SmallVector<Flat> operands;
  const Expression *otherwise = expression.operands.back();
  for (size_t k = 0; k + 1 < expression.operands.size(); k += 2) {
    Flat condition = flatten(*expression.operands[k]);
    std::optional<bool> known = decide(condition, decided);
    if (!known)
      operands.append({condition, flatten(*expression.operands[k + 1])});
    if (known && *known) {
      otherwise = expression.operands[k + 1];
      break;
    }
  }
  Flat last = flatten(*otherwise);
  if (operands.empty())
    return last;
  operands.push_back(last);
  Flat result = make(Kind::If, place(expression.position), "", operands);
  result.type = last.type;
  result.rank = last.rank;
  for (size_t k = 1; k < operands.size(); k += 2)
    result.type = commonType(result, operands[k]);
  return result;
}

Flat Flattener::flattenOperands(const Expression &expression) {
  SmallVector<Flat, 4> operands;
  for (const Expression *operand : expression.operands)
    operands.push_back(operand ? flatten(*operand) : Flat());
  Position position = place(expression.position);
  if (expression.kind == Kind::Unary && operands[0].sort() == Sort::Structure) {
    std::optional<Flat> result =
        expression.text == "+"
            ? operands[0]
            : callOverload(findOverloads(operands[0].type, expression.text),
                           operands, position, /*ignoresRanks=*/true);
    return result ? *result
                  : fail(position, "'" + operands[0].type->name +
                                       "' has no operator '" + expression.text +
                                       "'");
  }
  Flat result = make(expression.kind, position, expression.text, operands);
  for (const Flat &operand : operands) {
    result.type = commonType(result, operand);
    result.rank = result.rank < 0 || operand.rank < 0
                      ? Flat::unknownRank
                      : std::max(result.rank, operand.rank);
  }
  if (expression.kind == Kind::Array || expression.kind == Kind::Range)
    ++result.rank;
  // Each row has counted as an array.
  if (expression.kind == Kind::Matrix && result.rank >= 0)
    result.rank = std::max(result.rank - 1, 2);
  return result;
}

Flat Flattener::flatten(const Expression &expression) {
  Position position = place(expression.position);
  auto literal = [&](Sort sort) {
    return Flat{position.origin == expression.position.origin
                    ? &expression
                    : source.make(expression.kind, position, expression.text),
                &tree.builtin(sort)};
  };
  if (source.hasFailed())
    return integer(1, position);
  switch (expression.kind) {
  case Kind::Number:
    return literal(expression.text.find_first_of(".eE") == StringRef::npos
                       ? Sort::Integer
                       : Sort::Real);
  case Kind::String:
    return literal(Sort::String);
  case Kind::Boolean:
    return literal(Sort::Boolean);
  case Kind::End:
    if (context.end)
      return integer(*context.end, position);
    return {literal(Sort::Integer).expression, &tree.builtin(Sort::Integer), 0,
            Level::Varying};
  case Kind::Colon:
    return {literal(Sort::Integer).expression, &tree.builtin(Sort::Integer), 1};
  case Kind::Name:
  case Kind::QuotedName:
  case Kind::GlobalName:
  case Kind::Member:
  case Kind::Subscript:
    return flattenReference(expression);
  case Kind::Call:
    return flattenCall(expression);
  case Kind::Function:
    return fail(
        position,
        "a function can only be the argument of an input that takes one");
  case Kind::Binary:
    return flattenChain(expression);
  case Kind::If:
    return attempt([&] { return flattenIf(expression, Level::Evaluated); },
                   [&] { return flattenIf(expression, Level::Parameter); });
  case Kind::Comprehension:
    return fail(
        position,
        "'for' belongs in braces, or in 'sum', 'product', 'min' or 'max'");
  case Kind::Array:
    if (expression.operands.size() == 1 &&
        expression.operands[0]->kind == Kind::Comprehension)
      return flattenComprehension(*expression.operands[0], "");
    return flattenOperands(expression);
  default:
    return flattenOperands(expression);
  }
}

Flat Flattener::flattenIn(const Expression &expression, const Part &scope) {
  llvm::SaveAndRestore fresh(context,
                             {&scope, context.local, context.functions});
  return flatten(expression);
}

static bool isCallOf(const Expression &expression, StringRef builtin) {
  return expression.kind == Expression::Kind::Call &&
         expression.operands[0]->kind == Expression::Kind::Name &&
         expression.operands[0]->text == builtin;
}

/// Literals are taken apart, so that each element of an array of components
/// gets an expression of its own size.
Flat Flattener::elementOf(const Flat &array, long index) {
  const Expression &whole = *array.expression;
  Flat result = array;
  --result.rank;
  if (whole.kind == Kind::Array && index < std::ssize(whole.operands) &&
      whole.operands[0]->kind != Kind::Comprehension)
    result.expression = whole.operands[index];
  else if (isCallOf(whole, "fill") && whole.operands.size() == 3)
    result.expression = whole.operands[1];
  else if ((isCallOf(whole, "zeros") || isCallOf(whole, "ones")) &&
           whole.operands.size() == 2)
    result.expression =
        integer(isCallOf(whole, "ones"), whole.position).expression;
  else
    result.expression = make(Kind::Subscript, whole.position, "",
                             {whole.kind == Kind::Member
                                  ? make(Kind::Tuple, whole.position, "", array)
                                  : array,
                              integer(index + 1, whole.position)})
                            .expression;
  return result;
}

Flat Flattener::fieldOf(const Flat &record, StringRef field,
                        Position position) {
  Flat result = record;
  result.expression = nullptr;
  const Expression &whole = *record.expression;
  if (whole.kind == Kind::Call && whole.operands[0]->kind == Kind::QuotedName &&
      record.rank == 0)
    if (auto callee = classes.find(whole.operands[0]->text);
        callee != classes.end() && !callee->second.definition->isFunction())
      for (const Expression *argument : whole.operands.drop_front())
        if (argument->text == field)
          result.expression = argument->operands[0];
  if (!result.expression)
    result.expression = source.make(Kind::Member, position, field, &whole);
  Member *member = record.sort() == Sort::Structure
                       ? tree.findMember(tree.scopeOf(*record.type), field)
                       : nullptr;
  if (record.type && (!member || member->isClass()))
    return fail(position, "there is no field '" + field +
                              "' in a value of type " + record.type->name);
  result.type = member ? tree.componentOf(*member).type : nullptr;
  result.rank =
      member
          ? record.rank + static_cast<int>(member->component->dimensions.size())
          : Flat::unknownRank;
  return result;
}
