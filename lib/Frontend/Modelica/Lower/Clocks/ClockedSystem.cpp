//===- ClockedSystem.cpp - Clocked equations as updates -------------------===//

#include "ClockedSystem.h"

#include "dae/Analysis/InitialSystem.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Graph/BlockTriangular.h"

using namespace dae;
using namespace dae::modelica;

bool ClockedSystem::isReal(Value variable) {
  return variable.getDefiningOp<DiscreteOp>().getKind() == ValueKind::Real;
}

ClockedSystem::Part &ClockedSystem::partAt(int index) {
  parts.resize(std::max(parts.size(), graph.partitions.size()));
  return parts[index];
}

Value ClockedSystem::tickOf(int part) {
  return partAt(part).tick ? partAt(part).tick : ticks.tickOf(part);
}

void ClockedSystem::addVariable(DiscreteOp op, Variable variable) {
  // Before the first tick it holds its start value.
  op.setFixed(true);
  variables.try_emplace(op, variable);
  partAt(variable.partition).variables.push_back(op);
}

ClockedSystem::Variable *ClockedSystem::find(Value value) {
  auto found = variables.find(value);
  return found == variables.end() ? nullptr : &found->second;
}

Value ClockedSystem::addHidden(StringRef stem, ValueKind kind, int part) {
  Value variable = expressions.hybrid.addDiscrete(stem, kind);
  addVariable(variable.getDefiningOp<DiscreteOp>(), {part});
  return variable;
}

Value ClockedSystem::addCopy(Value value, Type type, int partition,
                             bool isInput) {
  Value copy = addHidden("clocked", kindOf(type), partition);
  find(copy)->isInput = isInput;
  partAt(partition).equations.push_back({builder.sub(copy, value),
                                         builder.getLocation(),
                                         type != realType, isInput});
  return copy;
}

void ClockedSystem::addEquation(const Residual &residual, bool isDiscrete,
                                int partition) {
  partAt(partition).equations.push_back(
      {residual.value, residual.location, isDiscrete});
}

bool ClockedSystem::takeCondition(const Residual &residual) {
  for (Value part : subexpressions(residual.value)) {
    const Variable *variable = find(part);
    if (!variable)
      continue;
    if (graph.partitions[variable->partition].derivative && isReal(part))
      partAt(variable->partition).conditions.push_back(residual);
    else
      source.error(residual.location)
          << "an initial equation cannot use the clocked variable '"
          << Derivative::of(part).name() << "'; give it a start value";
    return true;
  }
  return false;
}

/// Null unless the residual is linear in the variable.
Value ClockedSystem::solveExplicitly(Value residual, Value variable) {
  if (llvm::is_contained(Reads::of(residual).inConditions, variable))
    return {};
  if (!isReal(variable))
    return solveFor(builder, residual, variable);
  Gradient gradient = GradientBuilder(
      builder, [&](Value value) { return value == variable; })(residual);
  if (gradient.empty() ||
      llvm::is_contained(subexpressions(gradient.front().derivative), variable))
    return {};
  Substitution atZero(builder);
  atZero.map(variable, builder.integer(0));
  return builder.div(builder.neg(atZero(residual)),
                     gradient.front().derivative);
}

/// Each equation comes with the variable that it is matched to.
void ClockedSystem::solveBlock(ArrayRef<std::pair<Equation, Value>> block,
                               int part) {
  Value tick = tickOf(part);
  Substitution implicit(builder);
  SmallVector<Value> values;
  for (const auto &[equation, variable] : block) {
    builder.setLocation(equation.location);
    values.push_back(block.size() == 1 || !isReal(variable)
                         ? solveExplicitly(equation.residual, variable)
                         : Value());
    if (values.back())
      continue;
    values.back() =
        expressions.hybrid.addUnknown(Derivative::of(variable).name());
    values.back().getDefiningOp()->setOperands(
        variable.getDefiningOp()->getOperands());
    implicit.map(variable, values.back());
  }
  for (auto [entry, value] : llvm::zip_equal(block, values)) {
    const auto &[equation, variable] = entry;
    builder.setLocation(equation.location);
    Value before = builder.pre(variable);
    if (implicit(variable) != variable)
      builder.create<EquationOp>(builder.select(
          tick, implicit(equation.residual), builder.sub(value, before)));
    expressions.hybrid.update(variable, builder.select(tick, value, before));
  }
}

void ClockedSystem::solve() {
  for (int k = 0; k < std::ssize(graph.partitions) && !source.hasFailed(); ++k)
    if (graph.partitions[k].derivative)
      discretize(k);
  if (source.hasFailed())
    return;

  std::vector<Value> all;
  DenseMap<Value, int> columns;
  for (const Part &part : parts)
    for (Value variable : part.variables) {
      columns.try_emplace(variable, all.size());
      all.push_back(variable);
    }
  std::vector<const Equation *> rows;
  SparsePattern solvable(static_cast<int>(all.size()));
  SparsePattern read(static_cast<int>(all.size()));
  for (auto [k, part] : llvm::enumerate(parts)) {
    for (const Equation &equation : part.equations) {
      rows.push_back(&equation);
      Reads reads = Reads::of(equation.residual);
      for (Value value : llvm::concat<Value>(reads.solvable, reads.others))
        if (columns.contains(value))
          read.addEntry(columns.at(value));
      for (Value value : reads.solvable)
        if (const Variable *variable = find(value);
            variable && variable->partition == static_cast<int>(k) &&
            isReal(value) != equation.isDiscrete &&
            (isReal(value) || solveExplicitly(equation.residual, value)))
          solvable.addEntry(columns.at(value));
      read.finishRow();
      solvable.finishRow();
    }
  }

  Matching matching = maximumMatching(solvable);
  for (auto [variable, row] : llvm::zip_equal(all, matching.rowOf))
    if (row == noIndex)
      source.error(variable.getLoc())
          << "no equation determines the clocked variable '"
          << Derivative::of(variable).name() << "'";
  for (auto [equation, column] : llvm::zip_equal(rows, matching.columnOf))
    if (column == noIndex)
      source.error(equation->location)
          << "this equation has no clocked variable left to determine";
  if (source.hasFailed())
    return;
  SparsePattern order = triangularBlocks(read, matching);
  for (int b = 0; b < order.numRows(); ++b) {
    SmallVector<std::pair<Equation, Value>> block;
    for (int row : order.row(b))
      block.emplace_back(*rows[row], all[matching.columnOf[row]]);
    int part = find(block.front().second)->partition;
    for (const auto &[equation, variable] : block)
      if (find(variable)->partition != part)
        source.error(equation.location)
            << "this equation is in an algebraic loop with one on another "
               "clock; break the loop with 'previous'";
    solveBlock(block, part);
  }
}
