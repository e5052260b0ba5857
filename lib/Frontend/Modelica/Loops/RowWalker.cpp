//===- RowWalker.cpp - One element of a node, as tokens -------------------===//

#include "RowWalker.h"

using namespace dae;
using namespace dae::modelica;
using Kind = Node::Kind;
using Exact = Vocabulary::Exact;

void RowWalker::startRow() {
  tokens.clear();
  first = static_cast<int>(terms.indices.size());
}

void RowWalker::addAtom(const Atom &atom) {
  tokens.push_back(atom.token);
  if (atom.index != noIndex)
    terms.indices.push_back(atom.index);
}

void RowWalker::addUnknown(int unknown) {
  int &last = lastIndexOf[unknown];
  if (last < first) {
    last = static_cast<int>(terms.indices.size());
    terms.indices.push_back(unknown);
  }
  tokens.emplace_back(Token::Kind::Unknown, last - first);
}

/// All elements of which `place` is the start.
void RowWalker::walkWhole(const Node &node, Place place) {
  if (place.rank == node.rank())
    return walk(node, place);
  int size = node.sizes[place.rank++];
  for (int k = 0; k < size && values.step(node.position); ++k) {
    place.at[place.rank - 1] = k;
    walkWhole(node, place);
  }
  tokens.emplace_back(Token::Kind::Array, size);
}

void RowWalker::walkTerms(const Node &reduction, const Node &part,
                          const Place &place, int &count) {
  if (part.kind == Kind::Over)
    return values.forEach(part.index, *part.operands[1], [&] {
      walkTerms(reduction, *part.operands[0], place, count);
    });
  walk(part, place);
  if (count++ > 0)
    addOperation(reduction.index);
}

void RowWalker::walkReduction(const Node &node, const Place &place) {
  const Node &all = *node.operands[0];
  int count = 0;
  if (all.kind == Kind::Over)
    walkTerms(node, all, place, count);
  else
    forEachPlace(all.sizes, [&](const Place &element) {
      walkTerms(node, all, element, count);
      return values.step(node.position);
    });
  if (count > 0)
    return;
  Exact exact = vocabulary.operations[node.index].exact;
  if (exact != Exact::Add && exact != Exact::Mul)
    source.error(node.position) << "this array is empty";
  addAtom(vocabulary.number(exact == Exact::Mul, integerType));
}

bool RowWalker::isZero(const Node &node, Place place) {
  return node.isExact && !node.hasParameters &&
         values.tryFraction(node, place) == Rational(0);
}

/// The zeros of a banded matrix are left out, so that its rows are alike.
void RowWalker::walkProduct(const Node &node, const Place &place) {
  const Node &left = *node.operands[0];
  const Node &right = *node.operands[1];
  Place inLeft{left.rank(), {place.at[0]}};
  Place inRight{right.rank(), {0, place.at[left.rank() - 1]}};
  int count = 0;
  for (int k = 0; k < right.sizes[0] && values.step(node.position); ++k) {
    inLeft.at[left.rank() - 1] = inRight.at[0] = k;
    if (isZero(left, inLeft) || isZero(right, inRight))
      continue;
    walk(left, inLeft);
    walk(right, inRight);
    addOperation(node.operations[0]);
    if (count++ > 0)
      addOperation(node.operations[1]);
  }
  if (count == 0)
    addAtom(vocabulary.number(0, integerType));
}

void RowWalker::walk(const Node &root, Place place, bool isExponent) {
  // Twice as many as the product of two vectors of the greatest size has.
  constexpr size_t maxTokens = 16'000'000;
  if (tokens.size() > maxTokens && !source.hasFailed())
    source.error(root.position)
        << "one equation may have " << maxTokens << " operations and operands";
  const Node *found = values.descend(root, place);
  if (!found)
    return;
  const Node &node = *found;
  if (node.kind == Kind::Given &&
      (!isExponent || node.hasParameters || !node.isExact))
    return addAtom(node.atoms[place.offsetIn(node.sizes)]);
  if (node.isExact && !node.hasParameters)
    if (std::optional<Rational> value = values.tryFraction(node, place))
      return addAtom(vocabulary.number(*value, node.type, isExponent));
  switch (node.kind) {
  case Kind::Variable:
    return addUnknown(node.index + place.offsetIn(node.sizes));
  case Kind::Chain:
    walk(*node.operands[0], place.in(*node.operands[0]));
    for (auto [operation, operand] :
         llvm::zip(node.operations, node.operands.drop_front())) {
      walk(*operand, place.in(*operand),
           vocabulary.operations[operation].exact == Exact::Pow);
      addOperation(operation);
    }
    return;
  case Kind::If:
    for (auto [operand, mark] : llvm::zip(
             node.operands, std::array{Token::Kind::Then, Token::Kind::Else,
                                       Token::Kind::EndIf})) {
      walk(*operand, place.in(*operand));
      tokens.emplace_back(mark);
    }
    return;
  case Kind::Reduce:
    return walkReduction(node, place);
  case Kind::Product:
    return walkProduct(node, place);
  default:
    assert(node.kind == Kind::Apply || node.kind == Kind::Call);
    for (const Node *operand : node.operands)
      node.kind == Kind::Call ? walkWhole(*operand, {})
                              : walk(*operand, place.in(*operand));
    return addOperation(node.index);
  }
}
