//===- Balance.cpp - Which component lacks or has too many equations ------===//

#include "Balance.h"

#include "dae/Runtime/Message.h"

using namespace dae;
using namespace dae::modelica;

void Balance::explain(SystemOp system, const Source &source) const {
  if (holders.size() < 2 || llvm::range_size(system.getOps<EquationOp>()) ==
                                llvm::range_size(system.getOps<UnknownOp>()))
    return;
  std::vector<long> numEquations(holders.size());
  std::vector<long> numUnknowns(holders.size());
  for (EquationOp equation : system.getOps<EquationOp>()) {
    auto instance = equation.getLoc()->findInstanceOf<mlir::NameLoc>();
    ++numEquations[instance ? instances.lookup(instance.getName()) : 0];
  }
  for (UnknownOp unknown : system.getOps<UnknownOp>()) {
    StringRef name = unknown.getName();
    ++numUnknowns[variables.lookup(name.ends_with("]") ? name.rsplit('[').first
                                                       : name)];
  }
  size_t numReported = 0;
  for (auto [holder, equations, unknowns] :
       llvm::zip_equal(holders, numEquations, numUnknowns)) {
    bool lacksConnections = equations < unknowns && !holder.openInputs.empty();
    if (equations == unknowns || (holder.isEntangled && !lacksConnections) ||
        ++numReported > runtime::maxListed)
      continue;
    if (lacksConnections) {
      for (const auto &[name, position] :
           ArrayRef(holder.openInputs).take_front(runtime::maxListed))
        source.warning(position)
            << "nothing is connected to the input '" << name << "'";
      continue;
    }
    source.warning(holder.position)
        << (holder.name.empty()
                ? "the model"
                : "the component '" + holder.name.str() + "', of the class")
        << " '" << holder.type << (holder.name.empty() ? "'" : "',") << " has "
        << equations << (equations == 1 ? " equation" : " equations")
        << " of its own, and needs " << unknowns;
  }
}
