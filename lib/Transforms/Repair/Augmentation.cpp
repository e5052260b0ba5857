//===- Augmentation.cpp - The augmentation method -------------------------===//

#include "Modifications.h"

#include "dae/Runtime/Message.h"

using namespace mlir;
using namespace dae;
using namespace dae::repair;

Replacement repair::augment(const Circuit &circuit) {
  Round &round = circuit.round;
  ExpressionBuilder &builder = round.builder;
  // Frozen at their initial values, the copies start out as the originals. In
  // linear equations any value will do.
  bool isLinear = circuit.isLinear();
  auto initialValue = [&](Value variable) {
    double value = isLinear ? 0 : round.getPoint()(variable);
    return builder.constant(std::isfinite(value) ? Rational::fromDouble(value)
                                                 : 0);
  };

  SmallVector<Value> involved = circuit.sources;
  involved.append({circuit.target, circuit.determinant});
  Substitution copy = Substitution::withinBranches(builder, involved);
  for (Value variable : circuit.leading)
    copy.map(variable, initialValue(variable));
  Location location = builder.getLocation();
  std::vector<std::string> names;
  for (int column : circuit.pivotColumns) {
    Derivative original = Derivative::of(circuit.leading[column]);
    UnknownOp unknown = round.editor.addUnknownFor(original, "copy of ");
    unknown.setStateSelect(StateSelect::Never);
    if (Value guess = initialValue(circuit.leading[column]);
        !isLiteralZero(guess))
      unknown.getStartMutable().assign(guess);
    copy.map(circuit.leading[column], unknown);
    names.push_back(original.name());
  }
  for (auto [equation, source] :
       llvm::zip_equal(circuit.dependence.others, circuit.sources)) {
    builder.setLocation(round.signature.equations[equation]->getLoc());
    builder.create<EquationOp>(copy(source));
  }
  builder.setLocation(location);

  Replacement result{copy(circuit.target),
                     "it now takes " + runtime::listNames(names) +
                         " from a copy of those, in which the other highest "
                         "derivatives are frozen",
                     vanishingFactors(round, copy(circuit.determinant))};
  if (!isLinear && !circuit.hasConstantMultipliers()) {
    // The copies may have other roots than the originals. Both must start on
    // the same one, and neither may pass a point where roots meet.
    builder.create<InitialEquationOp>(circuit.target);
    for (Value factor : vanishingFactors(round, circuit.determinant))
      if (!llvm::is_contained(result.nonzero, factor))
        result.nonzero.push_back(factor);
  }
  return result;
}
