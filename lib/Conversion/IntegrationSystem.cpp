//===- IntegrationSystem.cpp - The small system that the integrator sees --===//

#include "IntegrationSystem.h"

#include "dae/Dialect/Marks.h"
#include "dae/Graph/BlockTriangular.h"

#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace dae;

/// An unknown that depends on more than this many of the integrator's stays one
/// of them. Otherwise a running sum would make the Jacobian dense.
static constexpr size_t maxInlinedDependences = 48;

namespace {
class Eliminator {
public:
  explicit Eliminator(ExpressionBuilder &builder)
      : builder(builder), ops(builder.getSystem()), editor(builder),
        inlined(builder) {}

  FailureOr<IntegrationSystem> run();

private:
  LogicalResult findLinks();
  LogicalResult order();
  Value solveExplicitly(int row, Value variable);
  void eliminateOrKeep(int row, Value formula, bool isNeeded, bool isShared);

  ExpressionBuilder &builder;
  OpIndex ops;
  SystemEditor editor;
  Substitution inlined;
  IntegrationSystem result;
  llvm::SetVector<Value> variables;
  ValueMap<int> indexOf;
  /// The states, and the candidates that may become states.
  DenseSet<Value> kept;
  bool hasChoices = false;
  SmallVector<Reads, 0> reads;
  SparsePattern readPattern;
  Matching matching;
  SparsePattern blocks;
  /// For each eliminated variable, the integrator's unknowns that it depends
  /// on.
  DenseMap<int, std::vector<int>> dependences;
};
} // namespace

LogicalResult Eliminator::findLinks() {
  DenseSet<Value> residuals;
  for (EquationOp equation : ops.get<EquationOp>())
    residuals.insert(equation.getResidual());
  DenseSet<Value> linkResiduals;
  for (StateSetOp set : ops.get<StateSetOp>()) {
    hasChoices = true;
    size_t numActive = 0;
    for (auto [state, rate] :
         llvm::zip_equal(set.getCandidates(), set.getRates())) {
      Value residual = builder.sub(builder.derivative(state, 1), rate);
      result.links.push_back({state, rate, residuals.contains(residual)});
      numActive += result.links.back().isActive;
      linkResiduals.insert(residual);
      kept.insert(state);
    }
    if (numActive + set.getRows().back() + 1 != set.getCandidates().size())
      return set.emitOpError("needs an equation 'der(candidate) - rate' for "
                             "each candidate beyond its rows");
  }

  for (auto [number, op] : llvm::enumerate(ops.get<DerivativeArrayOp>())) {
    hasChoices = true;
    DerivativeArrayOp array = op;
    const double *scale = array.getScales().begin();
    // The groups are in the order of `dae_link_role`.
    for (auto [role, group] : llvm::enumerate(
             std::array{array.getCandidates(), array.getDetermined(),
                        array.getFree(), array.getSlacks()})) {
      for (auto [k, state] : llvm::enumerate(group)) {
        Value rate =
            role == DAE_CANDIDATE ? array.getRates()[k] : builder.integer(0);
        Value residual = builder.sub(builder.derivative(state, 1), rate);
        result.links.push_back({state, rate, residuals.contains(residual),
                                static_cast<int>(number + 1),
                                static_cast<int>(role), *scale++});
        linkResiduals.insert(residual);
        kept.insert(state);
      }
    }
  }
  variables.insert_range(ops.get<UnknownOp>());
  for (ParameterOp parameter : ops.get<ParameterOp>()) {
    if (!parameter.getFree() || !parameter->hasAttr(variedMark))
      continue;
    variables.insert(parameter);
    kept.insert(parameter);
    result.links.push_back({parameter, builder.integer(0), true});
  }
  for (EquationOp equation : ops.get<EquationOp>()) {
    if (linkResiduals.contains(equation.getResidual()))
      continue;
    result.equations.push_back(equation);
    for (Value variable :
         reads.emplace_back(Reads::of(equation.getResidual())).solvable) {
      Derivative derivative = Derivative::of(variable);
      if (derivative.order == 0 || !derivative.isOfUnknown() ||
          !variables.insert(variable))
        continue;
      if (derivative.order > 1 || !kept.insert(derivative.base).second)
        return emitError(equation.getLoc())
               << "cannot lower '" << derivative.name()
               << "'; run dae-reduce-order first";
      result.links.push_back({derivative.base, variable, true});
    }
  }
  return success();
}

LogicalResult Eliminator::order() {
  for (auto [j, variable] : llvm::enumerate(variables))
    indexOf[variable] = static_cast<int>(j);
  std::vector<bool> isState(variables.size());
  size_t numStates = 0;
  for (const IntegrationSystem::Link &link : result.links) {
    isState[indexOf.at(link.state)] = link.isActive;
    numStates += link.isActive;
  }
  SparsePattern solvable(static_cast<int>(variables.size()));
  readPattern = solvable;
  for (const Reads &row : reads) {
    for (auto [position, variable] :
         llvm::enumerate(llvm::concat<const Value>(row.solvable, row.others))) {
      int j = indexOf.lookup(variable, noIndex);
      if (j != noIndex)
        readPattern.addEntry(j);
      if (j != noIndex && position < row.solvable.size() && !isState[j])
        solvable.addEntry(j);
    }
    solvable.finishRow();
    readPattern.finishRow();
  }
  matching = maximumMatching(solvable);
  if (matching.size() != solvable.numRows() ||
      matching.size() + numStates != variables.size())
    return emitError(
        builder.getSystem().getLoc(),
        "cannot lower a system that is ill-posed or of an index above one; "
        "run dae-dummy-derivatives first");
  blocks = triangularBlocks(readPattern, matching);
  return success();
}

/// The formula for `variable`, or null if the equation does not give one.
Value Eliminator::solveExplicitly(int row, Value variable) {
  if (kept.contains(variable) ||
      llvm::is_contained(reads[row].inConditions, variable))
    return {};
  Value residual = result.equations[row].getResidual();
  builder.setLocation(result.equations[row].getLoc());
  Gradient gradient = GradientBuilder(
      builder, [&](Value value) { return value == variable; })(residual);
  if (gradient.empty())
    return {};
  Value coefficient = gradient.front().derivative;
  if (builder.isVarying(coefficient)) {
    // Under another choice of states, the equation may determine something
    // else.
    if (hasChoices ||
        llvm::is_contained(subexpressions(coefficient, isRuntimeVariable),
                           variable))
      return {};
  } else {
    editor.requireNonzeroCoefficient(coefficient);
  }
  Substitution atZero(builder);
  for (Value held : reads[row].inConditions)
    atZero.map(held, held);
  atZero.map(variable, builder.integer(0));
  if (const Rational *number = constantOf(coefficient))
    return builder.mul(builder.constant(Rational(-1) / *number),
                       atZero(residual));
  return builder.neg(builder.div(atZero(residual), coefficient));
}

void Eliminator::eliminateOrKeep(int row, Value formula, bool isNeeded,
                                 bool isShared) {
  int column = matching.columnOf[row];
  if (formula && isNeeded && isShared) {
    std::vector<int> all;
    for (int j : readPattern.row(row)) {
      if (auto found = dependences.find(j); found != dependences.end())
        llvm::append_range(all, found->second);
      else if (j != column)
        all.push_back(j);
    }
    llvm::sort(all);
    all.erase(llvm::unique(all), all.end());
    if (all.size() > maxInlinedDependences)
      formula = {};
    else
      dependences[column] = std::move(all);
  }
  if (!formula) {
    kept.insert(variables[column]);
    result.constraints.push_back(inlined(result.equations[row].getResidual()));
    return;
  }
  formula = inlined(formula);
  inlined.map(variables[column], formula);
  result.eliminated.emplace_back(variables[column], formula);
}

FailureOr<IntegrationSystem> Eliminator::run() {
  if (failed(findLinks()) || failed(order()))
    return failure();
  for (EventOp event : ops.get<EventOp>())
    inlined.map(event, event);
  inlined.map(builder.homotopy(), builder.integer(1));

  // Backwards: which variables the integrator's equations need, and which of
  // them feed other equations and not just a link.
  std::vector<Value> formulas(result.equations.size());
  std::vector<bool> isNeeded(variables.size());
  std::vector<bool> isShared(variables.size());
  for (const IntegrationSystem::Link &link : result.links)
    for (Value variable : Reads::of(link.rate).solvable)
      if (int j = indexOf.lookup(variable, noIndex); j != noIndex)
        isNeeded[j] = true;
  for (int b = blocks.numRows() - 1; b >= 0; --b) {
    for (int row : blocks.row(b)) {
      int column = matching.columnOf[row];
      if (blocks.row(b).size() == 1)
        formulas[row] = solveExplicitly(row, variables[column]);
      if (!formulas[row] || isNeeded[column])
        for (int j : readPattern.row(row))
          if (j != column)
            isNeeded[j] = isShared[j] = true;
    }
  }

  for (int row : blocks.entryColumns())
    eliminateOrKeep(row, formulas[row], isNeeded[matching.columnOf[row]],
                    isShared[matching.columnOf[row]]);
  for (IntegrationSystem::Link &link : result.links)
    link.rate = inlined(link.rate);
  llvm::copy_if(variables, std::back_inserter(result.unknowns),
                [&](Value variable) { return kept.contains(variable); });
  return std::move(result);
}

FailureOr<IntegrationSystem>
IntegrationSystem::build(ExpressionBuilder &builder) {
  return Eliminator(builder).run();
}
