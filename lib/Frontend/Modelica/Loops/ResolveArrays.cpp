//===- ResolveArrays.cpp - Subscripts, ranges and arrays ------------------===//

#include "Resolver.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Syntax = Expression::Kind;
using Kind = Node::Kind;

const Node *Resolver::makeRange(Position position, Nodes bounds) {
  if (llvm::any_of(bounds, [](const Node *bound) { return bound->rank() > 0; }))
    return fail(position, "expected a range of numbers");
  Node *node = make(Kind::Range, position, bounds, Node::varies);
  // They are pinned.
  node->hasParameters = false;
  node->isWhole = true;
  if (!node->hasIterators && !source.hasFailed())
    node->sizes =
        ArrayRef<int>(static_cast<int>(values.length(*node))).copy(arena);
  return node;
}

const Node *Resolver::resolveRange(const Expression &range) {
  if (isClosed(range) &&
      llvm::any_of(range.operands, [&](const Expression *bound) {
        const Node *node = resolve(*bound);
        return !node->isExact || node->type != integerType;
      }))
    return translateClosed(range);
  auto bound = [&](const Expression *syntax) {
    return resolveStructural(*syntax, integerType);
  };
  return makeRange(
      range.position,
      {bound(range.operands.front()),
       range.operands.size() == 3 ? bound(range.operands[1]) : constant(1),
       bound(range.operands.back())});
}

void Resolver::withIterator(StringRef name, const Expression &range,
                            llvm::function_ref<void(int, const Node *)> body) {
  const Node *vector =
      range.kind == Syntax::Range ? resolveRange(range) : resolve(range);
  if (vector->rank() != 1 || !isSettled(*vector) ||
      vector->type != integerType) {
    source.error(range.position)
        << "this is no vector of Integers that are fixed";
    return;
  }
  Node *iterator = make(Kind::Iterator, range.position, {}, {});
  iterator->index = values.addSlot();
  iterator->isExact = iterator->isWhole = iterator->hasIterators = true;
  iterator->type = integerType;
  iterators.emplace_back(name, iterator);
  body(iterator->index, vector);
  iterators.pop_back();
}

const Node *Resolver::resolveSubscript(const Expression &subscript) {
  // In `p.xy[2]` the subscript belongs to `xy`, even if `p` is an array too.
  if (subscript.operands[0]->kind == Syntax::Member)
    return isClosed(subscript)
               ? translateClosed(subscript)
               : fail(subscript.position, "this subscript is in a record");
  const Node *base = resolve(*subscript.operands[0]);
  ArrayRef<const Expression *> given = subscript.operands.drop_front();
  if (given.size() > base->sizes.size())
    return fail(subscript.position, "there are too many subscripts");
  SmallVector<const Node *> operands{base};
  SmallVector<int> sizes;
  for (auto [syntax, size] : llvm::zip(given, base->sizes)) {
    llvm::SaveAndRestore inside(end, std::optional(size));
    operands.push_back(
        syntax->kind == Syntax::Colon
            ? makeRange(syntax->position,
                        {constant(1), constant(1), constant(size)})
            : resolveStructural(*syntax, integerType));
    if (operands.back()->rank() > 1)
      return fail(syntax->position, "a subscript cannot be a matrix");
    llvm::append_range(sizes, operands.back()->sizes);
  }
  llvm::append_range(sizes, base->sizes.drop_front(given.size()));
  Node *node = make(Kind::Subscript, subscript.position, operands, sizes);
  node->hasParameters = base->hasParameters;
  node->isWhole = base->isWhole;
  node->type = base->type;
  return node;
}

/// An `Over` has the sizes of its terms.
const Node *Resolver::resolveComprehension(const Expression &comprehension,
                                           Kind kind) {
  const Node *result = nullptr;
  withIterator(comprehension.text, *comprehension.operands[1],
               [&](int slot, const Node *range) {
                 const Expression &inner = *comprehension.operands[0];
                 const Node *body = inner.kind == Syntax::Comprehension
                                        ? resolveComprehension(inner, kind)
                                        : resolve(inner);
                 SmallVector<int> sizes(body->sizes);
                 if (kind == Kind::Comprehension)
                   sizes.insert(sizes.begin(), range->sizes[0]);
                 if (llvm::is_contained(sizes, Node::varies))
                   return;
                 Node *node =
                     make(kind, comprehension.position, {body, range}, sizes);
                 node->index = slot;
                 node->type = body->type;
                 result = node;
               });
  return result ? result
                : fail(comprehension.position,
                       "the length of this array depends on an iterator");
}

const Node *Resolver::resolveArray(const Expression &array) {
  if (array.operands.size() == 1 &&
      array.operands[0]->kind == Syntax::Comprehension)
    return resolveComprehension(*array.operands[0], Kind::Comprehension);
  if (isClosed(array))
    return translateClosed(array);
  auto elements =
      llvm::map_to_vector(array.operands, [&](const Expression *element) {
        return resolve(*element);
      });
  SmallVector<int> sizes(elements[0]->sizes);
  sizes.insert(sizes.begin(), static_cast<int>(elements.size()));
  Node *node = make(Kind::Array, array.position, elements, sizes);
  for (const Node *element : elements) {
    if (element->sizes != elements[0]->sizes)
      return fail(array.position,
                  "the elements of an array must have one size");
    node->isExact &= element->type == node->type;
  }
  node->isWhole &= node->isExact;
  return node;
}

const Node *Resolver::multiply(const Node *left, const Node *right,
                               Position position) {
  if (left->rank() > 2 || right->rank() > 2 ||
      left->sizes.back() != right->sizes.front())
    return fail(position, "cannot multiply arrays of these sizes");
  SmallVector<int> sizes(left->sizes.drop_back());
  llvm::append_range(sizes, right->sizes.drop_front());
  Node *node = make(Kind::Product, position, {left, right}, sizes);
  node->operations =
      ArrayRef<int>({vocabulary.binary("*"), vocabulary.binary("+")})
          .copy(arena);
  node->isExact = node->isWhole = false;
  return node;
}
