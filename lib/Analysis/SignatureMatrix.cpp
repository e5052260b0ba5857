//===- SignatureMatrix.cpp - The signature matrix of a system -------------===//

#include "dae/Analysis/SignatureMatrix.h"

using namespace mlir;
using namespace dae;

SignatureMatrix::SignatureMatrix(Operation *op)
    : system(cast<SystemOp>(op)), equations(system.getOps<EquationOp>()),
      unknowns(system.getOps<UnknownOp>()),
      pattern(static_cast<int>(unknowns.size())) {
  for (auto [j, unknown] : llvm::enumerate(unknowns))
    columns[unknown] = static_cast<int>(j);

  Sampler sampler;
  // The latest entry in each column.
  std::vector<int> entryOf(unknowns.size(), noIndex);
  for (EquationOp equation : equations) {
    int firstEntry = pattern.numEntries();
    bool hasFalseDependence = false;
    for (auto [variable, partial, isDependence] :
         sampler.occurrences(equation.getResidual())) {
      hasFalseDependence |= !isDependence;
      if (!isDependence)
        continue;
      Derivative derivative = Derivative::of(variable);
      int column = columnOf(derivative.base);
      if (int &entry = entryOf[column]; entry < firstEntry) {
        entry = pattern.numEntries();
        pattern.addEntry(column);
        orders.push_back(derivative.order);
        partials.push_back(partial);
      } else if (orders[entry] < derivative.order) {
        orders[entry] = derivative.order;
        partials[entry] = partial;
      }
    }
    pattern.finishRow();
    if (hasFalseDependence)
      withFalseDependences.push_back(equation);
  }
}

Offsets::Offsets(Operation *, AnalysisManager &analyses)
    : Offsets(analyses.getAnalysis<SignatureMatrix>()) {}

Offsets::Offsets(const SignatureMatrix &signature,
                 ArrayRef<int> leastVariableOffsets) {
  std::optional<Assignment> solution = solveAssignment(
      signature.pattern, signature.orders, leastVariableOffsets);
  if (!solution)
    return;
  assignment = std::move(*solution);
  wellPosed = true;
  assert(certifiesOptimality(signature.pattern, signature.orders, assignment));
}

int Offsets::index() const {
  if (equationOffsets().empty())
    return 0;
  return *llvm::max_element(equationOffsets()) +
         llvm::is_contained(variableOffsets(), 0);
}

std::vector<int> dae::neededOrders(const SignatureMatrix &signature) {
  // The states are what a `reinit` leaves as it is, so a preference then
  // decides the result, and not just the accuracy.
  bool hasJumps = !SystemOp(signature.system).getOps<ReinitOp>().empty();
  StateSelect least = hasJumps ? StateSelect::Prefer : StateSelect::Always;
  std::vector<int> orders;
  for (UnknownOp unknown : signature.unknowns) {
    int order = unknown.getStateSelect() >= least;
    for (Operation *user : unknown->getUsers())
      if (auto der = dyn_cast<DerOp>(user); der && !der->use_empty())
        order = std::max(order, static_cast<int>(der.getOrder()));
    orders.push_back(order);
  }
  return orders;
}
