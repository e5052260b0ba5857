//===- Overloading.cpp - The operators of records -------------------------===//
//
// Chapter 14 of the Modelica specification.
//
//===----------------------------------------------------------------------===//

#include "Flattener.h"

using namespace dae;
using namespace dae::modelica;
using Causality = Declaration::Causality;
using Restriction = Class::Restriction;

std::vector<Definition *> Flattener::findOverloads(Definition *type,
                                                   StringRef symbol) {
  Member *member = type && type->isStructure()
                       ? tree.findMember(tree.scopeOf(*type), symbol)
                       : nullptr;
  if (!member || !member->isClass())
    return {};
  Definition &found = tree.define(*member);
  std::vector<Definition *> functions;
  if (found.restriction == Restriction::OperatorFunction)
    functions.push_back(&found);
  if (found.restriction == Restriction::Operator && found.body)
    for (const Class &function : found.body->classes)
      if (Member *each = tree.findMember(tree.scopeOf(found), function.name))
        functions.push_back(&tree.define(*each));
  for (Definition *function : functions) {
    std::vector<Member *> outputs = argumentsOf(*function, Causality::Output);
    const Definition *result =
        outputs.size() == 1 ? outputs.front()->component->type : nullptr;
    if (!result || (symbol == "String" && result->sort != Sort::String) ||
        (symbol == "constructor" && result->body != type->body))
      fail(function->position,
           "the operator '" + symbol + "' needs exactly one output" +
               (symbol == "String"        ? ", a String"
                : symbol == "constructor" ? ", of its record's type"
                                          : ""));
  }
  return source.hasFailed() ? std::vector<Definition *>() : functions;
}

bool Flattener::accepts(Definition &function, ArrayRef<Flat> arguments,
                        bool ignoresRanks) {
  std::vector<Member *> inputs = argumentsOf(function, Causality::Input);
  for (auto [k, argument] : llvm::enumerate(arguments)) {
    auto isMeant = [&](const Member *input) {
      return input && input->name == argument.expression->text;
    };
    size_t index = argument.expression->kind == Kind::NamedArgument
                       ? llvm::find_if(inputs, isMeant) - inputs.begin()
                       : k;
    if (index >= inputs.size() || !inputs[index])
      return false;
    const Component &input = *std::exchange(inputs[index], nullptr)->component;
    Sort sort = argument.sort();
    bool hasType = sort == Sort::Structure
                       ? input.type->body == argument.type->body
                       : sort == input.type->sort ||
                             (input.type->sort == Sort::Real &&
                              (sort == Sort::Integer || sort == Sort::Unknown));
    if (!hasType || (ignoresRanks ? !input.dimensions.empty()
                                  : std::max(argument.rank, 0) !=
                                        std::ssize(input.dimensions)))
      return false;
  }
  return llvm::all_of(inputs, [](const Member *input) {
    return !input ||
           llvm::any_of(input->component->layers, [](const Layer &layer) {
             return layer.modification->value;
           });
  });
}

/// With `ignoresRanks`, a function of scalars is applied to each element.
std::optional<Flat> Flattener::callOverload(ArrayRef<Definition *> candidates,
                                            ArrayRef<Flat> arguments,
                                            Position position,
                                            bool ignoresRanks) {
  SmallVector<Definition *> matches;
  for (Definition *candidate : candidates)
    if (accepts(*candidate, arguments, ignoresRanks) &&
        llvm::none_of(matches, [&](const Definition *known) {
          return known->body == candidate->body;
        }))
      matches.push_back(candidate);
  // An Integer goes to the function that takes one, as in a power.
  auto isExact = [&](Definition *function) {
    return llvm::all_of(
        llvm::zip(argumentsOf(*function, Causality::Input), arguments),
        [](const auto &pair) {
          return std::get<0>(pair)->component->type->sort ==
                 std::get<1>(pair).sort();
        });
  };
  if (matches.size() > 1 && llvm::any_of(matches, isExact))
    llvm::erase_if(matches, std::not_fn(isExact));
  if (matches.size() > 1)
    return fail(position, "both '" + matches[0]->name + "' and '" +
                              matches[1]->name + "' fit these arguments");
  if (matches.empty())
    return std::nullopt;
  std::vector<Bound> named;
  for (auto [input, argument] :
       llvm::zip(argumentsOf(*matches.front(), Causality::Input), arguments)) {
    bool isNamed = argument.expression->kind == Kind::NamedArgument;
    named.push_back(
        {isNamed ? argument.expression->text : input->name, argument});
    if (isNamed)
      named.back().value.expression = argument.expression->operands[0];
  }
  return callWith(*matches.front(), position, named);
}

/// Empty if the record has only its default constructor, or that one is meant.
std::optional<Flat> Flattener::constructOverloaded(Definition &record,
                                                   const Expression &call) {
  std::vector<Definition *> candidates =
      record.isFunction() ? std::vector<Definition *>()
                          : findOverloads(&record, "constructor");
  // Inside a constructor, the record's name is the default one.
  if (candidates.empty() ||
      (context.local && llvm::any_of(candidates, [&](const Definition *each) {
         return each->body == context.local->definition->body;
       })))
    return std::nullopt;
  auto arguments = llvm::map_to_vector(
      call.operands.drop_front(),
      [&](const Expression *argument) { return flatten(*argument); });
  std::optional<Flat> result =
      callOverload(candidates, arguments, place(call.position));
  return result ? result
                : callOverload(candidates, arguments, place(call.position),
                               /*ignoresRanks=*/true);
}

std::optional<Flat> Flattener::construct(Definition &record, const Flat &value,
                                         Position position) {
  return callOverload(findOverloads(&record, "constructor"), value, position,
                      /*ignoresRanks=*/true);
}

/// Steps 2 and 3 of section 14.5: as the operands are, or with one converted.
std::optional<Flat> Flattener::applyOverloaded(StringRef symbol,
                                               const Flat &left,
                                               const Flat &right,
                                               Position position,
                                               bool ignoresRanks) {
  std::vector<Definition *> candidates = findOverloads(left.type, symbol);
  llvm::append_range(candidates, findOverloads(right.type, symbol));
  for (Definition *candidate : candidates)
    if (symbol != "-" && argumentsOf(*candidate, Causality::Input).size() < 2)
      return fail(candidate->position,
                  "the operator '" + symbol + "' needs two inputs");
  if (std::optional<Flat> result =
          callOverload(candidates, {left, right}, position, ignoresRanks))
    return result;
  if (std::optional<Flat> converted =
          left.type ? construct(*left.type, right, position) : std::nullopt)
    if (std::optional<Flat> result = callOverload(
            candidates, {left, *converted}, position, ignoresRanks))
      return result;
  if (std::optional<Flat> converted =
          right.type ? construct(*right.type, left, position) : std::nullopt)
    return callOverload(candidates, {*converted, right}, position,
                        ignoresRanks);
  return std::nullopt;
}

Flat Flattener::sumRecords(const Flat &array, Position position) {
  if (array.rank == 0)
    return array;
  std::optional<Known> size =
      evaluate(call("size", position, {array, integer(1, position)}));
  if (!size)
    return valueOf(failSoftly(position, "a sum of records needs a size that is "
                                        "known before the simulation"),
                   position);
  std::optional<Flat> sum;
  for (long k = 0; k < static_cast<long>(size->numbers.front()); ++k) {
    Flat term = sumRecords(elementOf(array, k), position);
    sum = sum ? binary("+", *sum, term, position) : term;
  }
  if (!sum)
    sum = callOverload(findOverloads(array.type, "0"), {}, position);
  return sum ? *sum
             : fail(position, "an empty sum needs the operator '0' of '" +
                                  array.type->name + "'");
}

/// A product of matrices and vectors, element by element.
Flat Flattener::multiplyRecords(const Flat &left, const Flat &right,
                                Position position) {
  if (left.rank == 1 && right.rank == 1)
    return sumRecords(applyToRecords(".*", left, right, position), position);
  std::optional<Known> size =
      evaluate(call("size", position,
                    {left.rank == 2 ? left : right,
                     integer(left.rank == 2 ? 1 : 2, position)}));
  if (!size || left.rank > 2 || right.rank > 2)
    return valueOf(
        failSoftly(position,
                   "a product of arrays of records needs vectors or matrices "
                   "whose sizes are known before the simulation"),
        position);
  SmallVector<Flat> elements;
  Flat all = make(Kind::Colon, position, "", {});
  all.rank = 1;
  for (long k = 0; k < static_cast<long>(size->numbers.front()); ++k)
    elements.push_back(
        left.rank == 2
            ? multiplyRecords(elementOf(left, k), right, position)
            : multiplyRecords(
                  left,
                  subscript(right, {all, integer(k + 1, position)}, position),
                  position));
  Flat result = make(Kind::Array, position, "", elements);
  result.type = elements.empty() ? nullptr : elements.front().type;
  result.rank = left.rank + right.rank - 2;
  return result;
}

Flat Flattener::applyToRecords(StringRef symbol, const Flat &left,
                               const Flat &right, Position position) {
  StringRef plain = symbol.ltrim('.');
  std::optional<Flat> result =
      applyOverloaded(symbol, left, right, position, /*ignoresRanks=*/false);
  if (!result && symbol == "*" && left.rank > 0 && right.rank > 0)
    return multiplyRecords(left, right, position);
  bool isElementwise = plain != symbol ||
                       (left.rank == right.rank &&
                        llvm::is_contained({"+", "-", "and", "or"}, symbol)) ||
                       symbol == "*" || (symbol == "/" && right.rank == 0);
  if (!result && isElementwise)
    result =
        applyOverloaded(plain, left, right, position, /*ignoresRanks=*/true);
  return result ? *result
                : fail(position,
                       "'" + symbol + "' does not apply to a record of type '" +
                           (left.sort() == Sort::Structure ? left : right)
                               .type->name +
                           "' like this");
}
