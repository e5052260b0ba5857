//===- System.h - A system whose loops are kept ---------------------------===//
//
// A small `dae.system` holds the parameters, the inputs and one copy of each
// shape. The tables here say which scalar unknowns and equations there are.
// docs/design/loops.md gives the stages that work on them.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ANALYSIS_LOOPS_SYSTEM_H
#define DAE_ANALYSIS_LOOPS_SYSTEM_H

#include "dae/Analysis/Loops/Terms.h"

namespace dae::loops {

struct Statement {
  Term term;
  Location location;
};

/// A scalar, or an array of them.
struct Declaration {
  /// "x[2,3]"; the elements count from zero, row by row.
  std::string nameOf(int element) const;

  StringRef name;
  SmallVector<int, 2> sizes;
  Location location;
  /// Null unless they are given.
  mlir::StringAttr unit, description;
};

struct Unknown {
  int declaration;
  int element;
  /// Reads no variable. There may be none.
  Term start;
  bool isFixed = false;
  /// Whether another unknown or a constant has taken its place.
  bool isEliminated = false;
  StateSelect stateSelect = StateSelect::Default;
  /// Zero unless it is given.
  double nominal = 0;
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
};

struct Output {
  int declaration;
  int element;
  Term value;
};

struct Bound {
  int output;
  double min;
  double max;
};

/// As in `dae_model`.
struct Relation {
  Statement indicator;
  bool isStrict;
  int slope;
  Term instant;
};

struct Assertion {
  /// Gives the level and the message.
  AssertOp op;
  Statement condition;
  SmallVector<Term, 0> values;
};

struct System {
  explicit System(ExpressionBuilder &builder) : terms(builder) {}

  SystemOp getOp() const { return terms.builder.getSystem(); }
  Location locate(const Unknown &unknown) const {
    return declarations[unknown.declaration].location;
  }
  /// Visits each term that may read an unknown.
  void forEachTerm(llvm::function_ref<void(Term &)> visit);

  /// Of each unknown, the highest derivative that a term reads.
  std::vector<int> highestOrders();
  /// Fails with an error if the shapes have outgrown `maxSteps`.
  LogicalResult checkSize() const;

  Terms terms;
  /// Beyond this, keeping the loops would gain nothing.
  size_t maxSteps = SIZE_MAX;
  std::vector<Declaration> declarations;
  std::vector<Unknown> unknowns;
  std::vector<Statement> equations;
  std::vector<Statement> initialEquations;
  std::vector<Relation> relations;
  std::vector<Assertion> assertions;
  std::vector<Output> outputs;
  std::vector<Bound> bounds;
};

/// Numbers the unknowns, then their first derivatives, and so on. A loop over
/// an array so stays one over neighbours.
class Variables {
public:
  Variables() = default;
  explicit Variables(ArrayRef<int> highestOrders);

  int size() const { return static_cast<int>(derivatives.size()); }
  /// `noIndex` beyond the highest order.
  int of(int unknown, int order) const {
    return order < std::ssize(numbers) ? numbers[order][unknown] : noIndex;
  }
  /// The unknown and the order.
  std::pair<int, int> operator[](int variable) const {
    return derivatives[variable];
  }

private:
  std::vector<std::vector<int>> numbers;
  std::vector<std::pair<int, int>> derivatives;
};

/// What index reduction finds. Each derivative is a variable of its own, and
/// the system's equations now include the differentiated ones.
struct Reduction {
  /// As in `dae_model`. The rate is the next derivative of the state.
  struct Link {
    int state;
    bool isActive;
    double weight;
  };

  Variables variables;
  std::vector<Link> links;
  /// For the choices of states that are left to the run: a matrix with a column
  /// for each link, its entries, and the set of each row.
  SparsePattern pivotPattern;
  std::vector<Term> pivots;
  std::vector<int> pivotSets;
};

} // namespace dae::loops

#endif // DAE_ANALYSIS_LOOPS_SYSTEM_H
