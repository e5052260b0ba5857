//===- States.cpp - The states of a clocked partition ---------------------===//
//
// A solver method needs an explicit differential equation. The partition is
// reduced to one by Pryce's offsets and by dummy derivatives.
//
//===----------------------------------------------------------------------===//

#include "ClockedSystem.h"

#include "dae/Analysis/InitialSystem.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Graph/Assignment.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace dae;
using namespace dae::modelica;

Value ClockedSystem::derivativeOf(Value variable) {
  if (!find(variable)->derivative) {
    Value derivative = addHidden("der(" + Derivative::of(variable).name() + ")",
                                 ValueKind::Real, find(variable)->partition);
    find(derivative)->integral = variable;
    find(variable)->derivative = derivative;
  }
  return find(variable)->derivative;
}

Value ClockedSystem::differentiate(Value expression, Location location) {
  auto changes = [&](Value value) {
    Operation *op = value.getDefiningOp();
    return llvm::isa<DiscreteOp>(op)
               ? isReal(value)
               : llvm::isa<TimeOp, PreOp, InputOp, UnknownOp>(op);
  };
  Value result = builder.integer(0);
  for (auto [leaf, partial] : GradientBuilder(builder, changes)(expression)) {
    const Variable *variable = find(leaf);
    if (variable && !variable->isInput)
      result = builder.add(result, builder.mul(partial, derivativeOf(leaf)));
    else if (leaf == builder.time())
      result = builder.add(result, partial);
    else
      source.error(location)
          << "this needs the derivative of a sampled signal, which has none";
  }
  return result;
}

bool ClockedSystem::isUnknownOf(Value value, int partition) {
  const Variable *variable = find(value);
  return variable && variable->partition == partition && !variable->isInput &&
         isReal(value);
}

/// Adds the differentiated equations, and returns the variables that are left
/// to be integrated.
std::vector<Value> ClockedSystem::chooseStates(int partition) {
  Part &part = partAt(partition);
  // For each column, a variable and its derivatives.
  std::vector<SmallVector<Value>> chains;
  DenseMap<Value, std::pair<int, int>> columnAndOrder;
  std::vector<int> written;
  for (Value variable : part.variables) {
    if (!isUnknownOf(variable, partition) || find(variable)->integral)
      continue;
    SmallVector<Value> chain;
    for (Value link = variable; link; link = find(link)->derivative) {
      columnAndOrder.try_emplace(link, chains.size(), chain.size());
      chain.push_back(link);
    }
    written.push_back(static_cast<int>(chain.size()) - 1);
    chains.push_back(std::move(chain));
  }
  std::vector<Equation> rows;
  SparsePattern pattern(static_cast<int>(chains.size()));
  std::vector<int> orders;
  for (const Equation &equation : part.equations) {
    if (equation.isDiscrete || equation.isInput)
      continue;
    rows.push_back(equation);
    llvm::SmallMapVector<int, int, 8> highest;
    for (Value value : Reads::of(equation.residual).solvable)
      if (auto found = columnAndOrder.find(value);
          found != columnAndOrder.end())
        highest[found->second.first] =
            std::max(highest.lookup(found->second.first), found->second.second);
    for (auto [column, order] : highest) {
      pattern.addEntry(column);
      orders.push_back(order);
    }
    pattern.finishRow();
  }
  std::optional<Assignment> offsets =
      rows.size() == chains.size() ? solveAssignment(pattern, orders, written)
                                   : std::nullopt;
  if (!offsets) {
    source.error(graph.partitions[partition].derivative.value_or(Position()))
        << "the clocked partition of this derivative has " << rows.size()
        << " equations for " << chains.size()
        << " Real variables, which they do not determine";
    return {};
  }
  std::vector<Constraint> constraints;
  for (auto [equation, count] : llvm::zip_equal(rows, offsets->rowPotential)) {
    if (count == 0)
      continue;
    builder.setLocation(equation.location);
    auto isLeading = [&](Value value) {
      auto found = columnAndOrder.find(value);
      return found != columnAndOrder.end() &&
             found->second.second + count ==
                 offsets->columnPotential[found->second.first];
    };
    constraints.push_back({count, equation.location});
    for (auto [variable, partial] :
         GradientBuilder(builder, isLeading)(equation.residual))
      constraints.back().partials.insert(
          {columnAndOrder.at(variable).first, partial});
    for (int k = 0; k < count && !source.hasFailed(); ++k) {
      equation.residual = differentiate(equation.residual, equation.location);
      part.equations.push_back(equation);
    }
  }

  // How many of each chain are states, and how much the last one is wanted.
  std::vector<int> numStates = offsets->columnPotential;
  auto rankOf = [&](int column) {
    const Variable &variable = *find(chains[column].front());
    int order = numStates[column] - 1;
    if (order == 0 && variable.preference != StateSelect::Default)
      return rankFor(variable.preference);
    return rankFor(StateSelect::Default) +
           (order >= written[column] ? -1 : order == 0 && variable.isFixed);
  };
  chooseDummies(partition, constraints, numStates, rankOf);
  std::vector<Value> states;
  for (auto [chain, count] : llvm::zip_equal(chains, numStates))
    for (Value state = chain.front(); count-- > 0; state = derivativeOf(state))
      states.push_back(state);
  return states;
}

/// For each state, a residual that holds at the first tick in place of a step.
/// Conditions that are missing come from start values, and surplus ones are
/// checked.
std::vector<Value> ClockedSystem::chooseConditions(int partition,
                                                   ArrayRef<Value> states) {
  Part &part = partAt(partition);
  auto atStart = [&](Value variable) -> Residual {
    Value start = variable.getDefiningOp<DiscreteOp>().getStart();
    return {variable, start ? builder.sub(variable, start) : variable,
            variable.getLoc()};
  };
  std::vector<Residual> conditions;
  DenseMap<Value, int> columns;
  for (Value value : part.variables) {
    if (!isUnknownOf(value, partition))
      continue;
    columns.try_emplace(value, columns.size());
    // On a variable of a difference equation, `fixed` speaks of its `previous`.
    if (const Variable &variable = *find(value);
        variable.isFixed && (variable.derivative || !variable.hasPrevious))
      conditions.push_back(atStart(value));
  }
  llvm::append_range(conditions, part.conditions);
  int numGiven = static_cast<int>(conditions.size());
  llvm::append_range(conditions, llvm::map_range(states, atStart));

  SparsePattern pattern(static_cast<int>(columns.size()));
  auto addRow = [&](Value residual) {
    for (Value value : Reads::of(residual).solvable)
      if (columns.contains(value))
        pattern.addEntry(columns.at(value));
    pattern.finishRow();
  };
  for (const Equation &equation : part.equations)
    if (!equation.isDiscrete && !equation.isInput)
      addRow(equation.residual);
  int first = pattern.numRows();
  for (const Residual &condition : conditions)
    addRow(condition.value);
  Matching matching(pattern.numRows(), pattern.numColumns());
  for (auto [begin, end] :
       {std::pair(0, first), std::pair(first, first + numGiven),
        std::pair(first + numGiven, pattern.numRows())}) {
    auto rows = llvm::seq(begin, end);
    extendMatching(pattern, matching, {rows.begin(), rows.end()});
  }

  llvm::SaveAndRestore atFirstTick(expressions.context, {});
  expressions.context.active =
      builder.both(tickOf(partition), ticks.isFirst(partition));
  expressions.context.isInWhen = true;
  // A condition on a state stays with it, which keeps the equations explicit.
  DenseMap<Value, Value> ofState;
  for (Value state : states)
    ofState[state] = {};
  SmallVector<Value> others;
  for (auto [k, condition] : llvm::enumerate(conditions)) {
    auto own = ofState.find(condition.left);
    if (matching.columnOf[first + k] == noIndex &&
        static_cast<int>(k) < numGiven) {
      builder.setLocation(condition.location);
      // They must agree to six digits, as elsewhere.
      Value bound = builder.add(builder.mul(condition.left, condition.left),
                                builder.constant({1, 1'000'000}));
      expressions.require(
          builder.less(
              builder.mul(builder.constant(Rational(10).pow(12)),
                          builder.mul(condition.value, condition.value)),
              bound),
          {stringType,
           {},
           "this initial condition contradicts the others of its clocked "
           "partition"});
    } else if (matching.columnOf[first + k] != noIndex) {
      (own != ofState.end() && !own->second ? own->second
                                            : others.emplace_back()) =
          condition.value;
    }
  }
  std::vector<Value> chosen;
  for (Value state : states)
    chosen.push_back(ofState.at(state) ? ofState.at(state)
                     : others.empty()  ? atStart(state).value
                                       : others.pop_back_val());
  return chosen;
}
