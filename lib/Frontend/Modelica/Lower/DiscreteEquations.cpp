//===- DiscreteEquations.cpp - Equations as updates -----------------------===//

#include "Translators.h"

#include "dae/Analysis/InitialSystem.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Graph/Matching.h"

using namespace dae;
using namespace dae::modelica;

Value modelica::solveFor(ExpressionBuilder &builder, Value residual,
                         Value variable) {
  Gradient gradient = GradientBuilder(
      builder, [&](Value value) { return value == variable; })(residual);
  if (gradient.empty() || !constantOf(gradient.front().derivative))
    return {};
  Substitution atZero = Substitution::withinBranches(builder, residual);
  atZero.map(variable, builder.integer(0));
  return builder.div(builder.neg(atZero(residual)),
                     gradient.front().derivative);
}

void modelica::solveDiscreteEquations(Translation translation,
                                      ArrayRef<Residual> equations) {
  auto &[source, scope, builder, expressions] = translation;
  llvm::SetVector<Value> open;
  DenseMap<Value, int> columns;
  for (DiscreteOp variable : builder.getSystem().getOps<DiscreteOp>())
    if (!expressions.hybrid.isUpdated(variable) && open.insert(variable))
      columns.try_emplace(variable, columns.size());
  SparsePattern pattern(static_cast<int>(open.size()));
  for (const Residual &equation : equations) {
    // An update of a Real stands for itself, and determines nothing else.
    auto left = equation.left.getDefiningOp<DiscreteOp>();
    bool isUpdate = left && left.getKind() == ValueKind::Real;
    Reads reads = Reads::of(equation.value);
    for (Value variable : reads.solvable)
      if (open.contains(variable) && (!isUpdate || variable == left) &&
          !llvm::is_contained(reads.inConditions, variable) &&
          solveFor(builder, equation.value, variable))
        pattern.addEntry(columns.at(variable));
    pattern.finishRow();
  }

  Matching matching = maximumMatching(pattern);
  for (auto [column, variable] : llvm::enumerate(open)) {
    if (matching.rowOf[column] == noIndex) {
      source.error(variable.getLoc())
          << "no equation determines the discrete variable '"
          << Derivative::of(variable).name() << "'";
      return;
    }
  }
  for (auto [equation, column] :
       llvm::zip_equal(equations, matching.columnOf)) {
    if (column == noIndex) {
      source.error(equation.location)
          << "this equation has no discrete variable left to determine";
      return;
    }
    builder.setLocation(equation.location);
    expressions.hybrid.update(open[column],
                              solveFor(builder, equation.value, open[column]));
  }
}
