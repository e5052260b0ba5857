//===- Node.h - An expression with its names and sizes resolved -----------===//

#ifndef DAE_FRONTEND_MODELICA_LOOPS_NODE_H
#define DAE_FRONTEND_MODELICA_LOOPS_NODE_H

#include "Vocabulary.h"

namespace dae::modelica {

/// Unlike a `Datum`, a node has no elements until a walk asks for one.
struct Node {
  enum class Kind : uint8_t {
    Given,         // the atoms, row by row
    Variable,      // the unknowns from `index` on
    Iterator,      // the value in the slot `index`
    Subscript,     // operand[operands...]
    If,            // condition, then, else; `index` says whether a walk decides
    Array,         // {operands...}
    Comprehension, // operand for slot `index` in operand
    Fill,          // the operand, with dimensions in front
    Join,          // the operands, along dimension `index`
    Transpose,     // of the operand
    Range,         // first, step, last
    Chain,         // operands, with `operations` between, element by element
    Apply,         // operation `index`, element by element
    Call,          // operation `index` on whole arrays, with a scalar result
    Reduce, // the elements or `Over` of the operand, by operation `index`
    Over,   // as a comprehension, but of any length
    Product // of matrices or vectors
  };
  /// The size of a range that depends on an iterator.
  static constexpr int varies = -1;

  int rank() const { return static_cast<int>(sizes.size()); }

  Kind kind;
  Position position;
  int index = 0;
  ArrayRef<int> sizes;
  ArrayRef<const Node *> operands;
  ArrayRef<int> operations;
  ArrayRef<Atom> atoms;
  /// Whether `ExactValues` can compute it, and then whether integers will do.
  bool isExact = false;
  bool isWhole = false;
  bool hasParameters = false;
  bool hasIterators = false;
  /// Known if it is exact.
  Type type;
  int depth = 0;
};

/// An element of an array, counted from zero.
struct Place {
  static constexpr int maxRank = 6;

  Place dropFront(int count = 1) const {
    Place rest{rank - count};
    std::copy(at.begin() + count, at.begin() + rank, rest.at.begin());
    return rest;
  }
  /// Where it is in an operand, which may be a scalar beside arrays.
  Place in(const Node &operand) const {
    return operand.sizes.empty() ? Place() : *this;
  }
  int offsetIn(ArrayRef<int> sizes) const {
    int offset = 0;
    for (int k = 0; k < rank; ++k)
      offset = offset * sizes[k] + at[k];
    return offset;
  }

  int rank = 0;
  std::array<int, maxRank> at{};
};

/// Visits the places row by row, while `visit` says so.
template <typename Visit>
void forEachPlace(ArrayRef<int> sizes, Visit visit) {
  Place place{static_cast<int>(sizes.size())};
  for (bool goesOn = !llvm::is_contained(sizes, 0); goesOn && visit(place);) {
    int k = place.rank - 1;
    for (; k >= 0 && ++place.at[k] == sizes[k]; --k)
      place.at[k] = 0;
    goesOn = k >= 0;
  }
}

} // namespace dae::modelica

#endif // DAE_FRONTEND_MODELICA_LOOPS_NODE_H
