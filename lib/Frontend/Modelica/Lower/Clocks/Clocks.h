//===- Clocks.h - Clocked equations -----------------------------*- C++ -*-===//
//
// A variable's clock decides how it is declared, and follows from all
// equations. So a model with clocks is read twice. The first reading probes the
// equations, and gives the `ClockGraph`. The second is the usual translation,
// in which each *unit* (an equation, a whole `when`, an algorithm) is
// translated in its partition, and handed to the `ClockedSystem`.
//
// `Context::partition` is a node of the graph in the first reading, and a
// partition in the second.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_CLOCKS_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_CLOCKS_H

#include "ClockedSystem.h"

namespace dae::modelica {

class Clocks : Translation {
public:
  /// Values of `Context::partition` that are no clocked partition.
  static constexpr int continuous = -1;
  static constexpr int initialSection = -2;

  explicit Clocks(ExpressionTranslator &expressions)
      : Translation{expressions.source, expressions.scope, expressions.builder,
                    expressions},
        graph(source), ticks(*this, graph), system(*this, graph, ticks),
        context(expressions.context) {}

  // In Partitioning.cpp.
  static bool areUsedIn(Scope &scope);
  /// The first reading. It takes the sketches of all variables, and their
  /// bindings.
  void partition(ArrayRef<Datum> variables,
                 ArrayRef<Declared::Binding> bindings);
  /// Called for each reference that is probed in a node.
  void noteRead(const Expression &reference, const Datum &value);
  int partitionOfVariable(StringRef name);
  /// Calls `body`, and keeps those of its equations that are clocked.
  void translateUnit(const void *unit, Residuals &rest,
                     llvm::function_ref<void(Residuals &)> body);
  void translateBinding(const Datum &variable, Residuals &rest,
                        llvm::function_ref<void(Residuals &)> body);

  // In ClockOperators.cpp.
  /// Nothing if `call` is no operator of clocks, or not in this model.
  static std::optional<Datum>
  translateOperator(ExpressionTranslator &expressions, const Expression &call,
                    StringRef name);

  /// Holds at the ticks at which a `when` on this Boolean condition fires.
  Value translateTrigger(const Expression &condition);

  ClockGraph graph;
  Ticks ticks;
  ClockedSystem system;

private:
  /// For a unit that only says that elements are equal, each on its own clock.
  static constexpr int elementwise = -3;
  /// A piece of syntax, and the values of the iterators around it.
  using Key = std::pair<const void *,
                        std::vector<std::pair<const void *, std::string>>>;

  // In Partitioning.cpp.
  Key keyOf(const void *syntax) const;
  int nodeOf(const Datum &scalar);
  void readEquations(ArrayRef<Clause> equations);
  void readParts(const Clause &clause);
  void readStatements(ArrayRef<Clause> statements);
  bool readEquality(const Datum &left, const Expression &right,
                    Position position);
  void readUnit(const void *unit, llvm::function_ref<void()> read);
  void enter(int partition);
  void translateIn(int partition, Residuals &rest,
                   llvm::function_ref<void(Residuals &)> body);

  // In ClockOperators.cpp.
  /// Whether this is the first reading, and the place is part of an equation.
  bool isInferring() const { return isPartitioning && context.partition >= 0; }
  std::optional<Datum> translate(const Expression &call, StringRef name);
  bool isClockedSample(const Expression &call);
  Datum likewise(const Datum &value);
  Datum readIn(int node, const Expression &expression);
  int readClock(const Expression &clock);
  Datum asInput(const Datum &value);
  Datum leftLimit(const Datum &scalar, Position position);
  Datum translateSample(const Expression &call);
  Datum translateHold(const Expression &call);
  Datum translatePrevious(const Expression &call);
  Datum translateInquiry(const Expression &call, StringRef name);
  std::optional<Datum> translateDerivative(const Expression &call);

  // In ClockExpressions.cpp.
  Datum clockAt(int node) { return {clockType, builder.integer(node)}; }
  std::optional<long> knownCount(const Expression *argument, long least,
                                 long otherwise);
  Datum translateConstructor(const Expression &call);
  void readConstructor(const Expression &call, int node);
  void readSolverClock(const Expression &call, int node);
  Datum translateConversion(const Expression &call, StringRef name);
  Datum readConversion(const Expression &call, StringRef name,
                       ArrayRef<const Expression *> given);

  ExpressionTranslator::Context &context;
  bool isPartitioning = false;
  /// Loops of algorithms are read once, with iterators that mean nothing.
  bool isInAlgorithm = false;
  llvm::StringMap<int> variableNodes;
  /// Of the units, the constructors, and the arguments of conversions.
  std::map<Key, int> nodes;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_CLOCKS_H
