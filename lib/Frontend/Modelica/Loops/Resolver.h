//===- Resolver.h - From syntax to nodes ----------------------------------===//

#ifndef DAE_FRONTEND_MODELICA_LOOPS_RESOLVER_H
#define DAE_FRONTEND_MODELICA_LOOPS_RESOLVER_H

#include "ExactValues.h"

namespace dae::modelica {

/// Looks up each name and works out each size once, however often a loop runs.
/// What it does not know is an error, and the result is then a scalar zero.
/// Types are checked later, when a shape is translated.
class Resolver : Translation {
public:
  Resolver(Translation translation, Vocabulary &vocabulary,
           ExactValues &values);

  // In Resolver.cpp.
  void addVariable(const Symbol &symbol, int firstUnknown, ArrayRef<int> sizes);
  const Node *resolve(const Expression &expression);
  /// An exact node, whose parameters are then pinned.
  const Node *resolveStructural(const Expression &expression, Type type);
  /// Whether it reads no variable, no iterator and no time.
  bool isClosed(const Expression &expression);

  // In ResolveArrays.cpp.
  /// Resolves `range`, and calls `body` with the iterator in scope.
  void withIterator(StringRef name, const Expression &range,
                    llvm::function_ref<void(int slot, const Node *range)> body);

  // In ResolveCalls.cpp.
  /// A call whose arguments are taken whole.
  const Node *resolveWholeCall(const Expression &call);

  Vocabulary::Events events = Vocabulary::Events::All;

private:
  using Nodes = ArrayRef<const Node *>;

  // In Resolver.cpp.
  const Node *fail(Position position, const llvm::Twine &message);
  Node *make(Node::Kind kind, Position position, Nodes operands,
             ArrayRef<int> sizes);
  const Node *given(ArrayRef<Atom> atoms, Type type, ArrayRef<int> sizes,
                    Position position);
  const Node *constant(const Rational &value, Type type = integerType);
  const Node *translateClosed(const Expression &expression);
  const Node *fold(const Node *node);
  const Node *dispatch(const Expression &expression);
  const Node *resolveName(const Expression &name);
  const Node *resolveNumber(const Expression &number);
  const Node *resolveChain(const Expression &expression);
  const Node *resolveIf(Position position,
                        ArrayRef<const Expression *> operands);
  const Node *choose(const Node *condition,
                     llvm::function_ref<const Node *(bool)> branch);
  void noteOperation(Node &node, int operation, const Node &operand);
  const Node *apply(const Expression &expression, Nodes operands);

  // In ResolveArrays.cpp.
  const Node *resolveSubscript(const Expression &subscript);
  const Node *resolveRange(const Expression &range);
  const Node *makeRange(Position position, Nodes bounds);
  const Node *resolveArray(const Expression &array);
  const Node *resolveComprehension(const Expression &comprehension,
                                   Node::Kind kind);
  const Node *multiply(const Node *left, const Node *right, Position position);

  // In ResolveCalls.cpp.
  const Node *resolveCall(const Expression &call);
  const Node *resolveBuiltin(const Expression &call, StringRef name);
  const Node *resolveReduction(const Expression &call, StringRef name);
  const Node *resolveFill(const Expression &call, StringRef name);
  const Node *resolveJoin(const Expression &call);
  int resolveSize(const Expression &size);

  Vocabulary &vocabulary;
  ExactValues &values;
  llvm::BumpPtrAllocator arena;
  std::deque<SmallVector<Atom, 1>> atomLists;
  /// By the number of the symbol.
  std::vector<const Node *> named;
  llvm::StringMap<const Node *> literals;
  SmallVector<std::pair<StringRef, const Node *>> iterators;
  /// What `end` stands for.
  std::optional<int> end;
  int depth = 0;
};

/// Whether the parameters that an exact node reads are all pinned already.
bool isSettled(const Node &node);

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOOPS_RESOLVER_H
