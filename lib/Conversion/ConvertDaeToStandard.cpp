//===- ConvertDaeToStandard.cpp - Lowers a system to a model --------------===//

#include "Conditions.h"
#include "ModelBuilder.h"

#include "dae/Conversion/Passes.h"
#include "dae/Dialect/Calls/Tangents.h"
#include "dae/Dialect/Marks.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/Support/Debug.h"

namespace dae {
#define GEN_PASS_DEF_CONVERTDAETOSTANDARDPASS
#include "dae/Conversion/Passes.h.inc"
} // namespace dae

#define DEBUG_TYPE "convert-dae-to-standard"

using namespace mlir;
using namespace dae;

/// Puts the definitions of derived parameters in their place, and returns the
/// parameters that the user may set.
static FailureOr<SmallVector<Value>>
inlineDerivedParameters(ExpressionBuilder &builder, const OpIndex &ops) {
  Substitution expand(builder);
  if (mapDerivedParameters(ops, expand))
    expand.applyToSystem();
  SmallVector<Value> parameters;
  for (ParameterOp parameter : ops.get<ParameterOp>()) {
    if (parameter.getFree() || expand(parameter) != parameter)
      continue;
    if (parameter.getValue())
      parameters.push_back(parameter);
    else if (!parameter->use_empty())
      return emitError(parameter.getLoc())
             << "the parameter '" << parameter.getName()
             << "' has no value; give it one in the model or set it";
  }
  return parameters;
}

static LogicalResult verifyHybrid(const OpIndex &ops,
                                  const DenseSet<Value> &states) {
  for (ReinitOp reinit : ops.get<ReinitOp>())
    if (!states.contains(reinit.getState()))
      return emitError(
          reinit.getLoc(),
          "'reinit' needs a state, but the equations determine this variable");
  for (DerOp der : ops.get<DerOp>())
    if (auto input = der.getOperand().getDefiningOp<InputOp>();
        input && input.getDelayed() && !der->use_empty())
      return emitError(
          input.getLoc(),
          "the model needs a derivative of this delay, which is not supported");
  return success();
}

static LogicalResult lower(SystemOp system, bool withCombinedKernel) {
  if (failed(verifyDifferential(system)))
    return failure();
  expandDerivatives(system);
  if (failed(verifyExactDerivatives(system)))
    return failure();
  ExpressionBuilder builder(system);
  materializeOutputs(builder);
  OpIndex ops(system);
  watchForJumps(builder, ops);
  shareEvents(builder, ops);
  FailureOr<SmallVector<Value>> parameters =
      inlineDerivedParameters(builder, ops);
  if (failed(parameters))
    return failure();
  guardConditions(builder);
  FailureOr<IntegrationSystem> integration = IntegrationSystem::build(builder);
  if (failed(integration))
    return failure();
  DenseSet<Value> states;
  for (const IntegrationSystem::Link &link : integration->links)
    states.insert(link.state);
  if (failed(verifyHybrid(ops, states)))
    return failure();
  InitialSystem initial(builder, integration->equations, integration->unknowns,
                        states);
  size_t numUnknowns = llvm::count_if(initial.variables, [](Value value) {
    return Derivative::of(value).isOfUnknown() ||
           definingOp(value)->hasAttr(variedMark);
  });
  if (numUnknowns !=
      integration->unknowns.size() + integration->eliminated.size())
    return emitError(system.getLoc(),
                     "cannot lower a derivative that no equation determines; "
                     "run dae-dummy-derivatives first");

  OpBuilder outer(system);
  auto model = ModelOp::create(outer, system.getLoc(), system.getSymName());
  LLVM_DEBUG(
      llvm::dbgs() << "lowering " << system.getSymName() << ": "
                   << integration->unknowns.size() << " unknowns to integrate, "
                   << integration->eliminated.size() << " computed in line\n");
  buildModel(model, builder, *integration, initial, *parameters,
             withCombinedKernel);
  discard(system);
  return success();
}

namespace {
struct ConvertDaeToStandard
    : dae::impl::ConvertDaeToStandardPassBase<ConvertDaeToStandard> {
  using Base::Base;

  void runOnOperation() override {
    for (SystemOp system : llvm::to_vector(getOperation().getOps<SystemOp>()))
      if (failed(lower(system, combinedKernel)))
        signalPassFailure();
  }
};
} // namespace
