//===- ResolveCalls.cpp - Built-in functions, and the user's --------------===//

#include "../Lower/Mathematics.h"
#include "Resolver.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Syntax = Expression::Kind;
using Kind = Node::Kind;
using Events = Vocabulary::Events;

int Resolver::resolveSize(const Expression &size) {
  const Node *node = resolveStructural(size, integerType);
  long value = node->hasIterators || node->rank() > 0 || source.hasFailed()
                   ? -1
                   : values.whole(*node);
  if (value >= 0 && value <= maxArraySize)
    return static_cast<int>(value);
  source.error(size.position)
      << "this is no size that all rounds of a loop share";
  return 0;
}

const Node *Resolver::resolveFill(const Expression &call, StringRef name) {
  ArrayRef<const Expression *> given = call.operands.drop_front();
  const Node *element = name == "fill" ? resolve(*given.consume_front())
                                       : constant(name == "ones");
  if (given.empty())
    return fail(call.position, "'fill' needs a value and its sizes");
  auto sizes = llvm::map_to_vector(
      given, [&](const Expression *size) { return resolveSize(*size); });
  llvm::append_range(sizes, element->sizes);
  return make(Kind::Fill, call.position, element, sizes);
}

const Node *Resolver::resolveJoin(const Expression &call) {
  int dimension = resolveSize(*call.operands[1]) - 1;
  auto arrays = llvm::map_to_vector(
      call.operands.drop_front(2),
      [&](const Expression *array) { return resolve(*array); });
  if (dimension < 0 || dimension >= arrays[0]->rank())
    return fail(call.position, "cannot join along this dimension");
  SmallVector<int> sizes(arrays[0]->sizes);
  long total = 0;
  for (const Node *array : arrays) {
    SmallVector<int> own(array->sizes);
    if (own.size() == sizes.size())
      total += std::exchange(own[dimension], sizes[dimension]);
    if (own != sizes || total > maxArraySize)
      return fail(call.position, "cannot join arrays of these sizes");
  }
  sizes[dimension] = static_cast<int>(total);
  Node *node = make(Kind::Join, call.position, arrays, sizes);
  node->index = dimension;
  node->isExact &= llvm::all_of(
      arrays, [&](const Node *array) { return array->type == node->type; });
  node->isWhole &= node->isExact;
  return node;
}

const Node *Resolver::resolveReduction(const Expression &call, StringRef name) {
  const Expression &argument = *call.operands[1];
  bool isOver = argument.kind == Syntax::Comprehension;
  bool isExtreme = name == "min" || name == "max";
  const Node *terms =
      isOver ? resolveComprehension(argument, Kind::Over) : resolve(argument);
  if (isOver ? terms->rank() > 0 && name != "sum" : terms->rank() == 0)
    return fail(call.position, "'" + name + "' does not apply to this");
  Node *node = make(Kind::Reduce, call.position, terms,
                    isOver ? terms->sizes : ArrayRef<int>());
  node->index = isExtreme ? vocabulary.function(name)
                          : vocabulary.binary(name == "sum" ? "+" : "*");
  node->isExact = node->isWhole = false;
  return node;
}

const Node *Resolver::resolveWholeCall(const Expression &call) {
  SmallVector<const Node *> arguments;
  for (const Expression *argument : call.operands.drop_front()) {
    arguments.push_back(resolve(argument->kind == Syntax::NamedArgument
                                    ? *argument->operands[0]
                                    : *argument));
    if (llvm::is_contained(arguments.back()->sizes, 0))
      return fail(argument->position, "this argument is empty");
  }
  Node *node = make(Kind::Call, call.position, arguments, {});
  node->index = vocabulary.operation(call, events);
  node->isExact = node->isWhole = false;
  return node;
}

/// Null for a function that needs no treatment of its own.
const Node *Resolver::resolveBuiltin(const Expression &call, StringRef name) {
  ArrayRef<const Expression *> given = call.operands.drop_front();
  if (given.empty() || llvm::any_of(given, [](const Expression *argument) {
        return argument->kind == Syntax::NamedArgument;
      }))
    return nullptr;
  if (name == "fill" || name == "zeros" || name == "ones")
    return resolveFill(call, name);
  if (name == "size" && given.size() == 2) {
    ArrayRef<int> sizes = resolve(*given[0])->sizes;
    int dimension = resolveSize(*given[1]);
    return dimension >= 1 && dimension <= std::ssize(sizes)
               ? constant(sizes[dimension - 1])
               : fail(call.position, "the array lacks this dimension");
  }
  if (name == "cat" && given.size() > 1)
    return resolveJoin(call);
  if (isClosed(call))
    return nullptr;
  if (given.size() == 1 &&
      llvm::is_contained({"sum", "product", "min", "max"}, name))
    return resolveReduction(call, name);
  if (given.size() == (name == "der" ? 1 : mathematicalInputs(name).size()))
    return apply(call,
                 llvm::map_to_vector(given, [&](const Expression *argument) {
                   return resolve(*argument);
                 }));
  if (name == "transpose" && given.size() == 1) {
    const Node *matrix = resolve(*given[0]);
    return matrix->rank() == 2 ? make(Kind::Transpose, call.position, matrix,
                                      {matrix->sizes[1], matrix->sizes[0]})
                               : nullptr;
  }
  if (given.size() != (name == "smooth" ? 2 : name == "noEvent"))
    return nullptr;
  llvm::SaveAndRestore outer(events);
  if (name == "noEvent" || given[0]->text != "0")
    events =
        std::max(events, name == "noEvent" ? Events::None : Events::OnTime);
  return resolve(*given.back());
}

const Node *Resolver::resolveCall(const Expression &call) {
  const Expression &callee = *call.operands[0];
  const Class *definition =
      callee.isName() ? scope.findClass(callee.text) : nullptr;
  bool isBuiltin = callee.kind == Syntax::Name && !definition;
  if (const Node *node =
          isBuiltin ? resolveBuiltin(call, callee.text) : nullptr)
    return node;
  if (isClosed(call))
    return translateClosed(call);
  if (isBuiltin ? callee.text == "String"
                : definition && definition->kind == Class::Kind::Function)
    return resolveWholeCall(call);
  return fail(call.position,
              "'" + dottedName(callee) +
                  "' is not known in this form in a loop that is kept");
}
