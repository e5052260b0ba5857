//===- ExactValues.cpp - Subscripts, ranges and what else is known --------===//

#include "ExactValues.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Node::Kind;

bool ExactValues::step(Position position) {
  if (++numSteps > maxRounds)
    source.error(position) << "the loops take more than " << maxRounds
                           << " rounds";
  return !source.hasFailed();
}

static long floorOf(long a, long b) {
  return a / b - (a % b != 0 && (a < 0) != (b < 0));
}
static Rational floorOf(const Rational &a, const Rational &b) {
  return (a / b).floor();
}
static bool isTooLarge(long number) { return std::abs(number) > INT32_MAX; }
static bool isTooLarge(const Rational &number) {
  return number.bitSize() > 512;
}

template <typename Number>
Number ExactValues::apply(int operation, const Number &a, const Number &b) {
  using enum Vocabulary::Exact;
  const Number zero(0);
  auto truncated = [&] {
    return (a < zero) == (b < zero) ? floorOf(a, b) : -floorOf(-a, b);
  };
  Vocabulary::Exact exact = vocabulary.operations[operation].exact;
  bool divides = exact == Div || (exact >= Quotient && exact <= Rem);
  std::optional<Number> result;
  switch (divides && b == zero ? None : exact) {
  case Add:
    result = a + b;
    break;
  case Sub:
    result = a - b;
    break;
  case Mul:
    result = a * b;
    break;
  case Div:
    result = a / b;
    break;
  case Pow:
    if constexpr (std::is_same_v<Number, Rational>)
      if (std::optional<int> count = b.toSmallInteger();
          count && std::abs(*count) <= 64 && (*count > 0 || !a.isZero()))
        result = a.pow(*count);
    break;
  case Neg:
    return -a;
  case Plus:
    return a;
  case Less:
    return a < b;
  case LessEqual:
    return a <= b;
  case Greater:
    return a > b;
  case GreaterEqual:
    return a >= b;
  case Equal:
    return a == b;
  case Unequal:
    return a != b;
  case And:
    return a != zero && b != zero;
  case Or:
    return a != zero || b != zero;
  case Not:
    return a == zero;
  case Abs:
    return a < zero ? -a : a;
  case Min:
    return std::min(a, b);
  case Max:
    return std::max(a, b);
  case Quotient:
    return truncated();
  case Mod:
    return a - floorOf(a, b) * b;
  case Rem:
    return a - truncated() * b;
  case Floor:
  case Integer:
    return floorOf(a, Number(1));
  case Ceil:
    return -floorOf(-a, Number(1));
  case None:
    break;
  }
  if (result && !isTooLarge(*result))
    return *result;
  isLost = true;
  return zero;
}

template <typename Number>
Number ExactValues::compute(const Node &root, Place place) {
  const Node *node = root.kind == Kind::Iterator || root.kind == Kind::Chain
                         ? &root
                         : descend(root, place, /*decidesAll=*/true);
  if (!node)
    return 0;
  auto operand = [&](size_t k) {
    return compute<Number>(*node->operands[k], place.in(*node->operands[k]));
  };
  switch (node->kind) {
  case Kind::Iterator:
    return iterators[node->index];
  case Kind::Given: {
    const Atom &atom = node->atoms[place.offsetIn(node->sizes)];
    if constexpr (std::is_same_v<Number, Rational>)
      return atom.exact.value_or(0);
    else
      return atom.whole;
  }
  case Kind::Range:
    return whole(*node->operands[0]) + place.at[0] * whole(*node->operands[1]);
  case Kind::Apply:
    return apply(node->index, operand(0),
                 node->operands.size() > 1 ? operand(1) : Number(0));
  default:
    assert(node->kind == Kind::Chain && "the node is not exact");
    Number result = operand(0);
    for (auto [k, operation] : llvm::enumerate(node->operations))
      result = apply(operation, result, operand(k + 1));
    return result;
  }
}

std::optional<Rational> ExactValues::tryFraction(const Node &node,
                                                 const Place &place) {
  llvm::SaveAndRestore outer(isLost, false);
  if (long value = node.isWhole ? compute<long>(node, place) : 0;
      node.isWhole && !isLost)
    return value;
  isLost = false;
  Rational value = compute<Rational>(node, place);
  return isLost ? std::nullopt : std::optional(value);
}

Rational ExactValues::fraction(const Node &node, const Place &place) {
  std::optional<Rational> value = tryFraction(node, place);
  if (!value)
    source.error(node.position) << "this has no exact value of a moderate size";
  return value.value_or(0);
}

long ExactValues::whole(const Node &node, const Place &place) {
  if (node.kind == Kind::Iterator)
    return iterators[node.index];
  if (node.isWhole) {
    llvm::SaveAndRestore outer(isLost, false);
    if (long value = compute<long>(node, place); !isLost)
      return value;
  }
  std::optional<int> value = fraction(node, place).toSmallInteger();
  if (!value)
    source.error(node.position) << "this number is too large";
  return value.value_or(0);
}

long ExactValues::length(const Node &vector) {
  if (vector.sizes[0] != Node::varies)
    return vector.sizes[0];
  long stride = whole(*vector.operands[1]);
  long span = whole(*vector.operands[2]) - whole(*vector.operands[0]);
  if (stride != 0 && floorOf(span, stride) < maxArraySize)
    return std::max(floorOf(span, stride) + 1, 0L);
  source.error(vector.position) << "this range is too long";
  return 0;
}

bool ExactValues::subscript(const Node &node, Place &place) {
  const Node &base = *node.operands[0];
  Place inBase{base.rank()};
  int next = 0;
  for (int k = 0; k < base.rank(); ++k) {
    if (k + 1 >= std::ssize(node.operands)) {
      inBase.at[k] = place.at[next++];
      continue;
    }
    const Node &index = *node.operands[k + 1];
    long value = index.sizes.empty() ? whole(index)
                                     : whole(index, {1, {place.at[next++]}});
    if (value < 1 || value > base.sizes[k]) {
      source.error(index.position) << "the subscript " << value
                                   << " may be outside 1 to " << base.sizes[k];
      return false;
    }
    inBase.at[k] = static_cast<int>(value) - 1;
  }
  place = inBase;
  return true;
}

const Node *ExactValues::descend(const Node &root, Place &place,
                                 bool decidesAll) {
  for (const Node *node = &root;;) {
    const Node *const *next = node->operands.begin();
    switch (node->kind) {
    case Kind::Subscript:
      if (!subscript(*node, place))
        return nullptr;
      break;
    case Kind::If:
      if (!node->index && !decidesAll)
        return node;
      next += whole(**next) != 0 ? 1 : 2;
      break;
    case Kind::Array:
      next += place.at[0];
      place = place.dropFront();
      break;
    case Kind::Comprehension:
      iterators[node->index] = whole(*node->operands[1], {1, {place.at[0]}});
      place = place.dropFront();
      break;
    case Kind::Fill:
      place = place.dropFront(node->rank() - (*next)->rank());
      break;
    case Kind::Join:
      for (int &at = place.at[node->index]; at >= (*next)->sizes[node->index];
           ++next)
        at -= (*next)->sizes[node->index];
      break;
    case Kind::Transpose:
      std::swap(place.at[0], place.at[1]);
      break;
    default:
      return node;
    }
    node = *next;
  }
}
