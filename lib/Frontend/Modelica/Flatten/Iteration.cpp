//===- Iteration.cpp - Iterators and their ranges -------------------------===//

#include "Flattener.h"

#include <charconv>

using namespace dae;
using namespace dae::modelica;

Flat Flattener::flattenRange(StringRef iterator, const Expression &range,
                             ArrayRef<const Expression *> uses) {
  if (range.kind != Kind::Colon)
    return flatten(range);
  // Section 11.2.2.1: it runs over the dimensions that it subscripts.
  Position position = place(range.position);
  std::optional<Flat> result;
  std::optional<Known> firstSize;
  for (SmallVector<const Expression *> pending(uses); !pending.empty();) {
    const Expression *use = pending.pop_back_val();
    if (!use || (use->kind == Kind::Comprehension && use->text == iterator))
      continue;
    llvm::append_range(pending, use->operands);
    for (size_t k = 1; use->kind == Kind::Subscript && k < use->operands.size();
         ++k) {
      if (!use->operands[k]->isName() || use->operands[k]->text != iterator)
        continue;
      const Expression *array = use->operands[0];
      const Expression *dimension =
          integer(static_cast<long>(k), range.position).expression;
      Flat size = flatten(
          *source.make(Kind::Call, range.position, "",
                       {source.make(Kind::GlobalName, range.position, "size"),
                        array, dimension}));
      std::optional<Known> known = evaluate(size);
      if (known && firstSize && known->numbers != firstSize->numbers)
        return fail(position, "'" + iterator +
                                  "' subscripts dimensions of different sizes, "
                                  "so it needs a range");
      if (result)
        continue;
      firstSize = known;
      result = make(Kind::Range, position, "", {integer(1, position), size});
      result->type = size.type;
      result->rank = 1;
      Member *member = array->isName()
                           ? tree.findName(*array, *context.scope).member
                           : nullptr;
      if (member && !member->isClass() &&
          k <= tree.componentOf(*member).dimensions.size())
        if (Flat type = flattenDimension(member->component->dimensions[k - 1]);
            type.rank == 1 && type.sort() != Sort::Integer)
          result = type;
    }
  }
  return result ? *result
                : fail(position, "'" + iterator +
                                     "' is no subscript, so it needs a range");
}

bool Flattener::forEachValue(StringRef iterator, const Flat &range,
                             llvm::function_ref<void()> body) {
  std::optional<Known> values = evaluate(range);
  if (!values)
    return false;
  if (values->sizes.size() != 1)
    fail(range.expression->position, "expected a range or a vector");
  for (auto [k, number] : llvm::enumerate(values->numbers)) {
    if (source.hasFailed())
      break;
    // A number has no names that an inner iterator could hide.
    Position position = range.expression->position;
    Flat value = elementOf(range, static_cast<long>(k));
    if (values->kind == Known::Kind::Integer) {
      value = integer(static_cast<long>(number), position);
    } else if (values->kind == Known::Kind::Real && std::abs(number) < 1e18) {
      std::array<char, 32> buffer{};
      std::string digits(buffer.data(),
                         std::to_chars(buffer.data(),
                                       buffer.data() + buffer.size(),
                                       std::abs(number))
                             .ptr);
      Flat size = make(
          Kind::Number, position,
          source.save(digits + (digits.find_first_of(".e") == std::string::npos
                                    ? ".0"
                                    : "")),
          {});
      value.expression =
          (number < 0 ? make(Kind::Unary, position, "-", size) : size)
              .expression;
    }
    context.iterators.emplace_back(iterator, value);
    body();
    context.iterators.pop_back();
  }
  return true;
}

/// The iterator is open within `body`, and closed in the result.
Flat Flattener::withIterator(StringRef iterator, const Flat &range,
                             llvm::function_ref<Flat()> body) {
  int depth = static_cast<int>(context.iterators.size()) + 1;
  context.iterators.emplace_back(
      iterator,
      Flat{source.make(Kind::QuotedName, range.expression->position, iterator),
           range.type, range.rank - 1, range.level, depth});
  Flat result = body();
  context.iterators.pop_back();
  if (result.openDepth >= depth)
    result.openDepth = Flat::closed;
  return result;
}

Flat Flattener::flattenComprehension(const Expression &comprehension,
                                     StringRef reduction) {
  Position position = place(comprehension.position);
  const Expression &inside = *comprehension.operands[0];
  auto flattenInside = [&] {
    return inside.kind == Kind::Comprehension
               ? flattenComprehension(inside, reduction)
               : flatten(inside);
  };
  Flat range =
      flattenRange(comprehension.text, *comprehension.operands[1], &inside);
  auto finish = [&](ArrayRef<Flat> operands, const Flat &element) {
    Flat result = reduction.empty() ? make(Kind::Array, position, "", operands)
                                    : call(reduction, position, operands);
    result.type = element.type;
    result.rank = element.rank + reduction.empty();
    return result;
  };
  auto asLoop = [&] {
    Flat element = withIterator(comprehension.text, range, flattenInside);
    context.needsValues |=
        !reduction.empty() && element.sort() == Sort::Structure;
    return finish(make(Kind::Comprehension, position, comprehension.text,
                       {element, range}),
                  element);
  };
  auto expanded = [&] {
    SmallVector<Flat> elements;
    if (!forEachValue(comprehension.text, range,
                      [&] { elements.push_back(flattenInside()); }))
      return asLoop();
    if (elements.empty()) {
      Flat none =
          call("fill", position, {integer(0, position), integer(0, position)});
      return reduction.empty() ? none : call(reduction, position, none);
    }
    if (reduction.empty())
      return finish(elements, elements.front());
    if (reduction == "min" || reduction == "max")
      return finish(make(Kind::Array, position, "", elements),
                    elements.front());
    Flat result = elements.front();
    for (const Flat &term : llvm::drop_begin(elements))
      result = binary(reduction == "sum" ? "+" : "*", result, term, position);
    return result;
  };
  return attempt(asLoop, expanded);
}
