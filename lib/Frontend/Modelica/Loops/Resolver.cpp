//===- Resolver.cpp - Names, operators and `if` ---------------------------===//

#include "Resolver.h"

#include "dae/Dialect/SystemEditor.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Syntax = Expression::Kind;
using Kind = Node::Kind;
using Exact = Vocabulary::Exact;

/// A walk recurses this deep.
static constexpr int maxDepth = 300;

/// Visits the parameters whose values an exact node is computed from.
static void forEachParameter(const Node &node,
                             llvm::function_ref<void(Value)> visit) {
  if (!node.hasParameters)
    return;
  for (const Atom &atom : node.atoms)
    if (atom.parameter)
      visit(atom.parameter);
  for (const Node *operand : node.operands)
    forEachParameter(*operand, visit);
}

bool modelica::isSettled(const Node &node) {
  bool isPinned = node.isExact;
  if (isPinned)
    forEachParameter(node, [&](Value value) {
      for (Value part : subexpressions(value))
        if (auto parameter = part.getDefiningOp<ParameterOp>())
          isPinned &= parameter.getPinned();
    });
  return isPinned;
}

Resolver::Resolver(Translation translation, Vocabulary &vocabulary,
                   ExactValues &values)
    : Translation(translation), vocabulary(vocabulary), values(values),
      named(scope.getSymbols().size()) {}

const Node *Resolver::fail(Position position, const llvm::Twine &message) {
  source.error(position) << message.str();
  return constant(0);
}

/// The node is exact, and has their type, if all its operands are.
Node *Resolver::make(Kind kind, Position position, Nodes operands,
                     ArrayRef<int> sizes) {
  auto *node = new (arena) Node{kind, position};
  node->operands = operands.empty() ? Nodes() : operands.copy(arena);
  node->sizes = sizes.empty() ? ArrayRef<int>() : sizes.copy(arena);
  node->isExact = node->isWhole = !operands.empty();
  node->type = operands.empty() ? realType : operands.back()->type;
  for (const Node *operand : operands) {
    node->isExact &= operand->isExact;
    node->isWhole &= operand->isWhole;
    node->hasParameters |= operand->hasParameters;
    node->hasIterators |= operand->hasIterators;
    node->depth = std::max(node->depth, operand->depth + 1);
  }
  double count = 1;
  for (int size : sizes)
    count *= std::max(size, 1);
  if (node->depth > maxDepth || sizes.size() > Place::maxRank ||
      count > 5 * maxArraySize)
    source.error(position) << "this expression is too deep or too large";
  return node;
}

void Resolver::addVariable(const Symbol &symbol, int firstUnknown,
                           ArrayRef<int> sizes) {
  Node *node = make(Kind::Variable, symbol.position(), {}, sizes);
  node->index = firstUnknown;
  named[symbol.number] = node;
}

const Node *Resolver::given(ArrayRef<Atom> atoms, Type type,
                            ArrayRef<int> sizes, Position position) {
  Node *node = make(Kind::Given, position, {}, sizes);
  node->atoms = atomLists.emplace_back(atoms);
  node->type = type;
  node->isExact = node->isWhole = true;
  for (const Atom &atom : atoms) {
    node->isExact &= atom.exact.has_value();
    node->isWhole &= atom.exact && *atom.exact == atom.whole;
    node->hasParameters |= static_cast<bool>(atom.parameter);
  }
  return node;
}

const Node *Resolver::constant(const Rational &value, Type type) {
  return given(vocabulary.number(value, type), type, {},
               scope.getModel()->position);
}

const Node *Resolver::fold(const Node *node) {
  bool isConstant =
      node->isExact && !node->hasParameters && !node->hasIterators;
  std::optional<Rational> value;
  if (isConstant && node->sizes.empty() && node->kind != Kind::Given &&
      !source.hasFailed())
    value = values.tryFraction(*node);
  return value ? constant(*value, node->type) : node;
}

bool Resolver::isClosed(const Expression &expression) {
  for (SmallVector<const Expression *> pending{&expression};
       !pending.empty();) {
    const Expression *next = pending.pop_back_val();
    if (!next)
      continue;
    if (next->kind == Syntax::End)
      return false;
    if (next->isName()) {
      Symbol *symbol = scope.findSymbol(next->text);
      if (next->text == "time" || (symbol && !symbol->isTimeInvariant()) ||
          llvm::is_contained(llvm::make_first_range(iterators), next->text))
        return false;
    }
    llvm::append_range(pending,
                       next->operands.drop_front(next->kind == Syntax::Call));
  }
  return true;
}

/// Leaves the expression to the translator that knows all of the language.
const Node *Resolver::translateClosed(const Expression &expression) {
  builder.setLocation(source.locate(expression.position));
  Operation *last = &builder.getSystem().getBody()->back();
  Datum whole = expressions.translate(expression);
  // Such an assertion would not know the branch that it stands in.
  for (Operation *op = last->getNextNode(); op; op = op->getNextNode())
    if (llvm::isa<AssertOp>(op))
      return fail(expression.position,
                  "this may fail for other values of the parameters");
  SmallVector<long, 2> sizes = whole.dimensions();
  SmallVector<Atom, 1> atoms;
  for (SmallVector<const Datum *> pending{&whole}; !pending.empty();) {
    const Datum *next = pending.pop_back_val();
    if (next->isArray)
      llvm::append_range(
          pending, llvm::make_pointer_range(llvm::reverse(next->parts())));
    else
      atoms.push_back(vocabulary.atom(*next, expression.position));
  }
  return source.hasFailed()
             ? constant(0)
             : given(atoms, whole.type, llvm::to_vector_of<int>(sizes),
                     expression.position);
}

const Node *Resolver::resolveStructural(const Expression &expression,
                                        Type type) {
  const Node *node = resolve(expression);
  if (!node->isExact && isClosed(expression))
    node = translateClosed(expression);
  bool isIndex = type == integerType && node->type.enumeration;
  if (!node->isExact || (node->type != type && !isIndex))
    return fail(
        expression.position,
        "this must be of type " + type.name() +
            ", and follow from iterators and parameters that are no Reals");
  forEachParameter(*node, pinParameters);
  return node;
}

const Node *Resolver::resolveName(const Expression &name) {
  if (name.kind == Syntax::Name && name.text == "time")
    return translateClosed(name);
  if (name.kind != Syntax::GlobalName)
    for (auto [text, node] : llvm::reverse(iterators))
      if (text == name.text)
        return node;
  Symbol *symbol = scope.findSymbol(name.text);
  if (!symbol)
    return translateClosed(name);
  if (!named[symbol->number])
    named[symbol->number] = translateClosed(name);
  return named[symbol->number];
}

const Node *Resolver::resolveNumber(const Expression &number) {
  const Node *&node = literals[number.text];
  if (node)
    return node;
  std::optional<Rational> value = Rational::parse(number.text);
  if (!value || value->bitSize() > 512)
    return translateClosed(number);
  return node = constant(*value,
                         number.text.find_first_of(".eE") == StringRef::npos
                             ? integerType
                             : realType);
}

/// Works out whether `node` stays exact, and its type, when `operation` takes
/// it and `operand`.
void Resolver::noteOperation(Node &node, int operation, const Node &operand) {
  Exact exact = vocabulary.operations[operation].exact;
  bool isLogic = exact >= Exact::And && exact <= Exact::Not;
  bool isRelation = exact >= Exact::Less && exact <= Exact::Unequal;
  bool fits = isLogic ? node.type == booleanType && operand.type == booleanType
                      : (node.type.isNumeric() && operand.type.isNumeric()) ||
                            (isRelation && node.type == operand.type);
  node.isExact &=
      exact != Exact::None && fits && (exact != Exact::Pow || operand.isWhole);
  bool isFraction = exact == Exact::Div || exact == Exact::Pow;
  node.isWhole &= node.isExact && !isFraction;
  if (isLogic || isRelation)
    node.type = booleanType;
  else if (exact == Exact::Integer)
    node.type = integerType;
  else if (isFraction || exact == Exact::Floor || exact == Exact::Ceil ||
           operand.type != node.type)
    node.type = realType;
}

const Node *Resolver::apply(const Expression &expression, Nodes operands) {
  ArrayRef<int> sizes;
  for (const Node *operand : operands) {
    if (!sizes.empty() && !operand->sizes.empty() && sizes != operand->sizes)
      return fail(expression.position,
                  "the sizes of the arguments do not match");
    if (sizes.empty())
      sizes = operand->sizes;
  }
  Node *node = make(Kind::Apply, expression.position, operands, sizes);
  node->index = vocabulary.operation(expression, events);
  node->type = operands.front()->type;
  noteOperation(*node, node->index, *operands.back());
  return fold(node);
}

static bool isElementwise(StringRef symbol, ArrayRef<int> left,
                          ArrayRef<int> right) {
  bool hasDot = symbol.starts_with(".");
  if (right.empty())
    return left.empty() || hasDot || symbol == "*" || symbol == "/";
  if (left.empty())
    return hasDot || symbol == "*";
  return left == right && (hasDot || symbol == "+" || symbol == "-");
}

/// A sum of any length leans to the left, and becomes one node.
const Node *Resolver::resolveChain(const Expression &expression) {
  SmallVector<const Expression *> spine{&expression};
  while (spine.back()->kind == Syntax::Binary)
    spine.push_back(spine.back()->operands[0]);
  SmallVector<const Node *> operands{resolve(*spine.pop_back_val())};
  SmallVector<int> operations;
  ArrayRef<int> sizes = operands[0]->sizes;
  auto finish = [&]() -> const Node * {
    if (operations.empty())
      return operands[0];
    Node *node = make(Kind::Chain, expression.position, operands, sizes);
    node->operations = ArrayRef(operations).copy(arena);
    node->type = operands[0]->type;
    for (auto [operation, operand] :
         llvm::zip(operations, llvm::drop_begin(operands)))
      noteOperation(*node, operation, *operand);
    return fold(node);
  };
  auto restart = [&](const Node *first) {
    operands = {first};
    operations.clear();
    sizes = first->sizes;
  };
  auto isNumber = [](const Node *node) {
    return node->isExact && !node->hasParameters;
  };
  bool areNumbers = isNumber(operands[0]);
  for (const Expression *link : llvm::reverse(spine)) {
    StringRef symbol = link->text;
    // The right side is often undefined when the left one decides.
    if (bool isOr = symbol == "or"; isOr || symbol == "and") {
      restart(finish());
      if (operands[0]->isExact) {
        restart(choose(operands[0], [&](bool holds) {
          return holds == isOr ? constant(isOr, booleanType)
                               : resolve(*link->operands[1]);
        }));
        continue;
      }
    }
    const Node *right = resolve(*link->operands[1]);
    if (!isElementwise(symbol, sizes, right->sizes)) {
      restart(symbol == "*"
                  ? multiply(finish(), right, link->position)
                  : fail(link->position,
                         "'" + symbol +
                             "' does not apply to arrays of these sizes"));
      areNumbers = false;
      continue;
    }
    // The numbers in front are folded, as the builder would.
    if (std::exchange(areNumbers, areNumbers && isNumber(right)) && !areNumbers)
      restart(finish());
    operands.push_back(right);
    operations.push_back(vocabulary.operation(*link, events));
    if (sizes.empty())
      sizes = right->sizes;
  }
  return finish();
}

/// A condition on parameters stays open unless they are pinned anyway.
const Node *Resolver::choose(const Node *condition,
                             llvm::function_ref<const Node *(bool)> branch) {
  if (!condition->sizes.empty() ||
      (condition->isExact && condition->type != booleanType))
    return fail(condition->position, "a condition must be a Boolean");
  bool isDecided = isSettled(*condition);
  if (isDecided && !condition->hasIterators)
    return branch(values.whole(*condition) != 0);
  const Node *first = branch(true);
  const Node *second = branch(false);
  if (first->sizes != second->sizes)
    return fail(condition->position, "the branches differ in their sizes");
  Node *node = make(Kind::If, condition->position, {condition, first, second},
                    first->sizes);
  node->index = isDecided;
  if (first->type != second->type) {
    node->isExact &= first->type.isNumeric() && second->type.isNumeric();
    node->isWhole &= node->isExact;
    node->type = realType;
  }
  return node;
}

const Node *Resolver::resolveIf(Position position,
                                ArrayRef<const Expression *> operands) {
  if (operands.size() == 1)
    return resolve(*operands[0]);
  if (operands.size() > maxDepth)
    return fail(position, "this has too many branches");
  return choose(resolve(*operands[0]), [&](bool holds) {
    return holds ? resolve(*operands[1])
                 : resolveIf(position, operands.drop_front(2));
  });
}

const Node *Resolver::dispatch(const Expression &expression) {
  switch (expression.kind) {
  case Syntax::Number:
    return resolveNumber(expression);
  case Syntax::Boolean: {
    const Node *&node = literals[expression.text];
    return node =
               node ? node : constant(expression.text == "true", booleanType);
  }
  case Syntax::Name:
  case Syntax::QuotedName:
  case Syntax::GlobalName:
    return resolveName(expression);
  case Syntax::Unary:
    return apply(expression, resolve(*expression.operands[0]));
  case Syntax::Binary:
    return resolveChain(expression);
  case Syntax::If:
    return resolveIf(expression.position, expression.operands);
  case Syntax::Call:
    return resolveCall(expression);
  case Syntax::Subscript:
    return resolveSubscript(expression);
  case Syntax::Array:
    return resolveArray(expression);
  case Syntax::Range:
    if (const Node *range = resolveRange(expression);
        range->sizes != ArrayRef(Node::varies))
      return range;
    return fail(expression.position,
                "the length of this range depends on an iterator");
  case Syntax::End:
    return end ? constant(*end)
               : fail(expression.position, "'end' belongs in a subscript");
  case Syntax::Tuple:
    if (expression.operands.size() == 1 && expression.operands[0])
      return resolve(*expression.operands[0]);
    [[fallthrough]];
  default:
    return isClosed(expression)
               ? translateClosed(expression)
               : fail(expression.position,
                      "this kind of expression needs all its elements at once");
  }
}

const Node *Resolver::resolve(const Expression &expression) {
  llvm::SaveAndRestore nesting(depth, depth + 1);
  if (depth > maxDepth)
    source.error(expression.position) << "this expression is too deep";
  return source.hasFailed() ? constant(0) : dispatch(expression);
}
