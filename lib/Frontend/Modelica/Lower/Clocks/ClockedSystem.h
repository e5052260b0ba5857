//===- ClockedSystem.h - Clocked equations as updates -----------*- C++ -*-===//
//
// A clocked variable is a discrete one that changes at the ticks of its
// partition, so its `pre` at a tick is its `previous`. An equation that is
// linear in its variable becomes that variable's update. Other equations, and
// loops, are left to the runtime: hidden unknowns satisfy them in the round of
// a tick.
//
// A derivative is one more clocked variable, which a solver method ties to its
// state.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_CLOCKEDSYSTEM_H
#define DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_CLOCKEDSYSTEM_H

#include "Ticks.h"

#include <deque>

namespace dae::modelica {

class ClockedSystem : Translation {
public:
  struct Variable {
    int partition;
    /// Matter in a partition with derivatives alone.
    bool isFixed = false;
    StateSelect preference = StateSelect::Default;
    bool hasPrevious = false;
    /// Whether it holds what another partition gives to one with derivatives.
    bool isInput = false;
    Value derivative;
    /// The variable whose derivative this is.
    Value integral;
  };

  ClockedSystem(Translation translation, const ClockGraph &graph, Ticks &ticks)
      : Translation(translation), graph(graph), ticks(ticks) {}

  // In ClockedSystem.cpp.
  void addVariable(DiscreteOp op, Variable variable);
  /// Null unless `value` is a clocked variable. Valid until the next is added.
  Variable *find(Value value);
  /// A hidden variable that takes `value` at each tick.
  Value addCopy(Value value, Type type, int partition, bool isInput = false);
  void addEquation(const Residual &residual, bool isDiscrete, int partition);
  /// Takes an initial equation if it reads clocked variables, and says so.
  bool takeCondition(const Residual &residual);
  /// Gives each variable its update.
  void solve();

  // In States.cpp.
  /// The derivative of an expression of the variables of one partition.
  Value differentiate(Value expression, Location location);

private:
  struct Equation {
    Value residual;
    Location location;
    /// Whether it is for a variable that is no Real.
    bool isDiscrete = false;
    bool isInput = false;
  };
  /// A partition, or a stage of its solver method.
  struct Part {
    /// Null for a partition.
    Value tick;
    std::vector<Value> variables;
    std::vector<Equation> equations;
    std::vector<Residual> conditions;
  };

  /// An equation that index reduction differentiates.
  struct Constraint {
    int offset;
    Location location;
    /// Its row of the system Jacobian, by column.
    llvm::SmallMapVector<int, Value, 4> partials;
  };

  // In ClockedSystem.cpp.
  static bool isReal(Value variable);
  Part &partAt(int index);
  Value tickOf(int part);
  Value addHidden(StringRef stem, ValueKind kind, int part);
  Value solveExplicitly(Value residual, Value variable);
  void solveBlock(ArrayRef<std::pair<Equation, Value>> block, int part);

  // In States.cpp.
  Value derivativeOf(Value variable);
  /// Whether index reduction has a column for it, or for its integral.
  bool isUnknownOf(Value value, int partition);
  std::vector<Value> chooseStates(int partition);
  std::vector<Value> chooseConditions(int partition, ArrayRef<Value> states);

  // In Dummies.cpp.
  /// There is room for finer ranks between these.
  static int rankFor(StateSelect choice) {
    return 3 * static_cast<int>(choice);
  }
  /// Lowers the number of states in each column. Those of low rank go first.
  void chooseDummies(int partition, ArrayRef<Constraint> constraints,
                     std::vector<int> &numStates,
                     llvm::function_ref<int(int)> rankOf);
  void requireRegular(int partition, ArrayRef<const Constraint *> rows,
                      ArrayRef<int> columns);

  // In SolverMethods.cpp.
  void discretize(int partition);
  std::vector<Value> evaluateStage(int partition, ArrayRef<Value> states,
                                   ArrayRef<Value> slopes, bool isAtEnd);
  std::vector<Value> integrateBetweenTicks(int partition,
                                           ArrayRef<Value> states);

  const ClockGraph &graph;
  Ticks &ticks;
  DenseMap<Value, Variable> variables;
  /// The partitions come first.
  std::deque<Part> parts;
};

} // namespace dae::modelica

#endif // DAE_LIB_FRONTEND_MODELICA_LOWER_CLOCKS_CLOCKEDSYSTEM_H
