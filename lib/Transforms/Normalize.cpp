//===- Normalize.cpp - The passes that other passes start with ------------===//

#include "Normalize.h"

#include "dae/Analysis/SignatureMatrix.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Evaluation/ZeroTest.h"
#include "dae/Transforms/Passes.h"

namespace dae {
#define GEN_PASS_DEF_DIFFERENTIATEPASS
#define GEN_PASS_DEF_REMOVEFALSEDEPENDENCESPASS
#include "dae/Transforms/Passes.h.inc"
} // namespace dae

using namespace dae;

bool dae::normalize(SystemOp system, mlir::AnalysisManager analyses) {
  bool expanded = expandDerivatives(system);
  if (expanded)
    analyses.invalidate({});
  SmallVector<EquationOp> equations =
      analyses.getAnalysis<SignatureMatrix>().withFalseDependences;
  if (equations.empty())
    return expanded;
  ExpressionBuilder builder(system);
  ZeroTest test(builder);
  for (EquationOp equation : equations) {
    builder.setLocation(equation.getLoc());
    equation.getResidualMutable().set(
        test.removeFalseDependences(equation.getResidual()));
  }
  tidy(system);
  analyses.invalidate({});
  return true;
}

namespace {
struct Differentiate : dae::impl::DifferentiatePassBase<Differentiate> {
  void runOnOperation() override {
    if (failed(verifyHighDerivatives(getOperation(), /*warns=*/true)))
      return signalPassFailure();
    if (!expandDerivatives(getOperation()))
      return markAllAnalysesPreserved();
    for (DerOp der : getOperation().getOps<DerOp>()) {
      if (der.getOrder() <= DerOp::maxOrder)
        continue;
      emitError(der.getLoc())
          << "this is a derivative of order " << der.getOrder()
          << "; the limit is " << DerOp::maxOrder;
      return signalPassFailure();
    }
  }
};

struct RemoveFalseDependences
    : dae::impl::RemoveFalseDependencesPassBase<RemoveFalseDependences> {
  void runOnOperation() override {
    if (!normalize(getOperation(), getAnalysisManager()))
      markAllAnalysesPreserved();
  }
};
} // namespace
