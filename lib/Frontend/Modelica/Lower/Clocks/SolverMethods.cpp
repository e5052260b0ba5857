//===- SolverMethods.cpp - Steps from tick to tick ------------------------===//
//
// The formulas are those of section 16.8.2 of the specification.
//
//===----------------------------------------------------------------------===//

#include "ClockedSystem.h"

using namespace dae;
using namespace dae::modelica;

/// Adds a copy of the partition's equations, for the middle or the end of the
/// step along `slopes`. Returns the derivatives of the states there.
std::vector<Value> ClockedSystem::evaluateStage(int partition,
                                                ArrayRef<Value> states,
                                                ArrayRef<Value> slopes,
                                                bool isAtEnd) {
  const Part &original = partAt(partition);
  int stage = static_cast<int>(parts.size());
  parts.push_back({builder.both(tickOf(partition),
                                builder.opposite(ticks.isFirst(partition)))});
  Value half = builder.constant({1, 2});
  Value step = builder.mul(isAtEnd ? builder.integer(1) : half,
                           ticks.intervalOf(partition));
  Substitution atStage(builder);
  if (!isAtEnd)
    atStage.map(builder.time(), builder.sub(builder.time(), step));
  for (auto [state, slope] : llvm::zip_equal(states, slopes))
    atStage.map(state,
                builder.add(builder.pre(state), builder.mul(step, slope)));
  DenseSet<Value> isState(llvm::from_range, states);
  for (Value variable : original.variables) {
    auto op = variable.getDefiningOp<DiscreteOp>();
    if (!find(variable)->isInput && !isState.contains(variable)) {
      Value copy = addHidden(op.getName(), op.getKind(), stage);
      copy.getDefiningOp()->setOperands(op->getOperands());
      atStage.map(variable, copy);
    } else if (find(variable)->isInput && !isAtEnd) {
      Value before = builder.pre(variable);
      atStage.map(variable,
                  isReal(variable)
                      ? builder.mul(half, builder.add(before, variable))
                      : before);
    }
  }
  for (Equation equation : original.equations) {
    equation.residual = atStage(equation.residual);
    if (!equation.isInput)
      parts[stage].equations.push_back(equation);
  }
  std::vector<Value> result;
  for (Value state : states)
    result.push_back(atStage(derivativeOf(state)));
  return result;
}

/// Adds a continuous copy of the partition's equations, whose inputs are held.
/// Returns how far each state has moved since the last tick.
std::vector<Value>
ClockedSystem::integrateBetweenTicks(int partition, ArrayRef<Value> states) {
  Hybrid &hybrid = expressions.hybrid;
  const Part &part = partAt(partition);
  Value hasStarted = ticks.hasStarted(partition);
  Substitution running(builder);
  std::vector<Value> totals;
  std::vector<Value> moves;
  for (Value state : states) {
    Value total =
        totals.emplace_back(hybrid.addUnknown(Derivative::of(state).name()));
    total.getDefiningOp<UnknownOp>().setFixed(true);
    Value atTick = hybrid.addDiscrete("total", ValueKind::Real);
    atTick.getDefiningOp<DiscreteOp>().setFixed(true);
    hybrid.update(atTick, builder.select(tickOf(partition), builder.pre(total),
                                         builder.pre(atTick)));
    running.map(state, builder.add(state, builder.sub(total, atTick)));
    moves.push_back(builder.pre(builder.sub(total, atTick)));
  }
  DenseSet<Value> isState(llvm::from_range, states);
  SmallVector<Value> whileIdle;
  for (Value variable : part.variables) {
    if (!isUnknownOf(variable, partition) || isState.contains(variable))
      continue;
    Value copy = hybrid.addUnknown(Derivative::of(variable).name());
    running.map(variable, copy);
    whileIdle.push_back(builder.sub(copy, variable));
  }
  for (const Equation &equation : part.equations)
    if (!equation.isDiscrete && !equation.isInput)
      builder.create<EquationOp>(builder.select(
          hasStarted, running(equation.residual), whileIdle.pop_back_val()));
  for (auto [state, total] : llvm::zip_equal(states, totals))
    builder.create<EquationOp>(
        builder.sub(builder.derivative(total, 1),
                    builder.select(hasStarted, running(derivativeOf(state)),
                                   builder.integer(0))));
  return moves;
}

void ClockedSystem::discretize(int partition) {
  std::vector<Value> states = chooseStates(partition);
  if (source.hasFailed())
    return;
  std::vector<Value> conditions = chooseConditions(partition, states);
  builder.setLocation(source.locate(
      graph.partitions[partition].derivative.value_or(Position())));
  std::vector<Value> atStart;
  std::vector<Value> atEnd;
  for (Value state : states) {
    atEnd.push_back(derivativeOf(state));
    atStart.push_back(builder.pre(atEnd.back()));
  }

  StringRef method = graph.partitions[partition].solver;
  std::vector<Value> moves(states.size(), builder.integer(0));
  auto follow = [&](ArrayRef<Value> slopes, const Rational &weight) {
    Value step =
        builder.mul(builder.constant(weight), ticks.intervalOf(partition));
    for (auto [move, slope] : llvm::zip_equal(moves, slopes))
      move = builder.add(move, builder.mul(step, slope));
  };
  if (method == "ExplicitEuler") {
    follow(atStart, 1);
  } else if (method == "ImplicitEuler") {
    follow(atEnd, 1);
  } else if (method == "ImplicitTrapezoid") {
    follow(atStart, {1, 2});
    follow(atEnd, {1, 2});
  } else if (method == "ExplicitMidPoint2") {
    follow(evaluateStage(partition, states, atStart, /*isAtEnd=*/false), 1);
  } else if (method == "ExplicitRungeKutta4") {
    std::vector<Value> second =
        evaluateStage(partition, states, atStart, /*isAtEnd=*/false);
    std::vector<Value> third =
        evaluateStage(partition, states, second, /*isAtEnd=*/false);
    follow(atStart, {1, 6});
    follow(second, {1, 3});
    follow(third, {1, 3});
    follow(evaluateStage(partition, states, third, /*isAtEnd=*/true), {1, 6});
  } else {
    moves = integrateBetweenTicks(partition, states);
  }
  for (auto [state, condition, move] :
       llvm::zip_equal(states, conditions, moves))
    partAt(partition).equations.push_back(
        {builder.select(
             ticks.isFirst(partition), condition,
             builder.sub(state, builder.add(builder.pre(state), move))),
         state.getLoc()});
}
