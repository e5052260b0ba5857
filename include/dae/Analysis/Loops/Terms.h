//===- Terms.h - Many scalar expressions in a few ops ---------------------===//
//
// A *shape* is an expression of placeholders. A *term* is a shape with an index
// for each placeholder. The loop
//
//   for k in 2:n loop der(x[k]) = k*x[k - 1]; end for;
//
// is one shape, der(a) - c*b, and n - 1 terms. Ops are built, differentiated
// and lowered once for each shape, and a term costs a few integers.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ANALYSIS_LOOPS_TERMS_H
#define DAE_ANALYSIS_LOOPS_TERMS_H

#include "dae/Dialect/ExpressionBuilder.h"
#include "dae/Graph/SparsePattern.h"

#include <deque>

namespace dae::loops {

/// A placeholder as it stands in a shape.
struct Leaf {
  enum class Kind : uint8_t { Unknown, Relation, Input, Number, Parameter };

  bool isVariable() const { return kind <= Kind::Input; }

  /// For an unknown, this may be a derivative of the placeholder.
  Value value;
  Kind kind;
  int position;
  int order = 0;
  /// Whether it is an unknown that stands outside all conditions somewhere.
  bool isSolvable = false;
  bool isInCondition = false;
};

struct Shape {
  /// An operation on earlier steps, a leaf, or a value that all terms share.
  struct Step {
    enum class Kind : uint8_t { Operation, Leaf, Shared };

    Kind kind;
    Opcode opcode = Opcode::Add;
    /// Of a leaf, the first is its number in `leaves`.
    std::array<int, 3> operands{};
    Value value;
  };

  Value expression;
  SmallVector<Leaf, 0> leaves;
  /// Operands first, and the expression last.
  std::vector<Step> steps;
  /// Whether it has no input, and no step or kink that moves.
  bool isSmooth = true;
  /// Whether the leaves, the time and known parameters are all that it reads.
  bool isSupported = true;
};

struct Term {
  explicit operator bool() const { return shape != noIndex; }

  int shape = noIndex;
  /// Where its indices start. For a shape with one placeholder, this may be the
  /// complement of the index itself.
  int first = 0;
};

class Terms {
public:
  struct Number {
    Rational exact;
    double value;
  };
  /// Gives the term that takes a leaf's place, or none.
  using Replacement = llvm::function_ref<Term(const Leaf &, int index)>;

  explicit Terms(ExpressionBuilder &builder) : builder(builder) {}

  /// Not for an input, which stands for itself.
  Value placeholder(Leaf::Kind kind, int position);
  int shapeOf(Value expression);
  const Shape &operator[](int shape) const { return shapes[shape]; }
  const Shape &operator[](Term term) const { return shapes[term.shape]; }
  /// The steps of all shapes together.
  size_t numSteps() const { return stepCount; }

  /// Which unknown, relation, input, number or parameter a leaf stands for.
  int indexOf(Term term, const Leaf &leaf) const {
    return leaf.kind == Leaf::Kind::Input ? leaf.position
           : term.first < 0               ? ~term.first
                                          : indices[term.first + leaf.position];
  }
  /// Another expression of the same placeholders.
  Term view(Term term, Value expression) {
    return {shapeOf(expression), term.first};
  }
  /// An expression without placeholders.
  Term shared(Value expression) { return {shapeOf(expression), 0}; }
  Term unknown(int index, int order = 0);
  Term difference(Term left, Term right);
  /// `left + right` or `left - right`, in which equal numbers and parameters
  /// share a placeholder, so that they can cancel.
  Term combine(Opcode opcode, Term left, Term right);
  Term substitute(Term term, Replacement replacement);
  /// Numbers the placeholders in their order, so that equal terms look equal.
  Term compact(Term term);

  /// The partial derivative by each leaf; null unless that is solvable.
  ArrayRef<Value> gradient(int shape);

  /// Computes a term in some kind of number. `values` is scratch space.
  template <typename Result, typename OnLeaf, typename OnShared,
            typename OnOperation>
  Result evaluate(Term term, std::vector<Result> &values, OnLeaf onLeaf,
                  OnShared onShared, OnOperation onOperation) const {
    const Shape &shape = shapes[term.shape];
    values.resize(std::max(values.size(), shape.steps.size()));
    size_t next = 0;
    for (const Shape::Step &step : shape.steps) {
      auto [a, b, c] = step.operands;
      if (step.kind == Shape::Step::Kind::Operation)
        values[next++] =
            onOperation(step.opcode, values[a], values[b], values[c]);
      else if (step.kind == Shape::Step::Kind::Leaf)
        values[next++] =
            onLeaf(shape.leaves[a], indexOf(term, shape.leaves[a]));
      else
        values[next++] = onShared(step.value);
    }
    return values[next - 1];
  }

  ExpressionBuilder &builder;
  /// The indices of all terms. A term's placeholders for unknowns have distinct
  /// ones.
  std::vector<int> indices;
  std::vector<Number> numbers;
  /// Expressions of parameters, and the system's inputs.
  SmallVector<Value> parameters;
  SmallVector<Value> inputs;

private:
  std::optional<Leaf> leafOf(Value value) const;
  void addSteps(Shape &shape);
  Term rebuild(Term term, ArrayRef<Term> parts, bool mergesAll = false);
  Value compose(const Shape &shape, ArrayRef<int> key);

  std::deque<Shape> shapes;
  size_t stepCount = 0;
  DenseMap<Value, int> shapeNumbers;
  DenseMap<std::pair<int, int>, Value> placeholders;
  DenseMap<Value, Leaf> leaves;
  SmallVector<int> unknownShapes;
  DenseMap<int, SmallVector<Value, 0>> gradients;
  /// The shapes that `rebuild` has made, by what went into them.
  llvm::StringMap<int> composed;
};

/// Remembers something for each shape.
template <typename T>
class PerShape {
public:
  template <typename Compute>
  const T &get(Term term, Compute compute) {
    if (term.shape >= std::ssize(results))
      results.resize(term.shape + 1);
    std::optional<T> &result = results[term.shape];
    if (!result)
      result = compute();
    return *result;
  }

private:
  std::deque<std::optional<T>> results;
};

} // namespace dae::loops

#endif // DAE_ANALYSIS_LOOPS_TERMS_H
