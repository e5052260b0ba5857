//===- Linearize.cpp - Linearisation at the initial point -----------------===//

#include "../Normalize.h"
#include "../Repair/Relaxation.h"

#include "dae/Analysis/InitialSystem.h"
#include "dae/Dialect/Differentiation.h"
#include "dae/Dialect/Traversal.h"
#include "dae/Transforms/Passes.h"

namespace dae {
#define GEN_PASS_DEF_LINEARIZEPASS
#include "dae/Transforms/Passes.h.inc"
} // namespace dae

using namespace mlir;
using namespace dae;

/// The point goes into the coefficients as exact decimals, so that terms which
/// cancel everywhere still cancel.
static LogicalResult linearize(ExpressionBuilder &builder, EquationOp equation,
                               Point &point) {
  builder.setLocation(equation.getLoc());
  auto isVariable = [](Value value) {
    return Derivative::of(value).isOfUnknown();
  };
  Substitution atPoint(builder);
  for (Value value : subexpressions(equation.getResidual(), [](Value part) {
         return part.getType().isInteger();
       })) {
    if (value.getType().isInteger())
      atPoint.map(value, builder.truth(point(value) != 0));
    else if (builder.isVarying(value) ? expressionOperands(value).empty()
                                      : isRuntimeVariable(value))
      atPoint.map(value, builder.constant(Rational::fromDouble(point(value))));
  }
  Value sum = builder.integer(0);
  for (auto [variable, partial] :
       GradientBuilder(builder, isVariable)(equation.getResidual())) {
    if (!std::isfinite(point(partial)))
      return emitError(equation.getLoc(),
                       "this equation has no derivative at the initial point");
    sum =
        builder.add(sum, builder.mul(atPoint(partial),
                                     builder.sub(variable, atPoint(variable))));
  }
  equation.getResidualMutable().set(sum);
  return success();
}

static LogicalResult linearize(SystemOp system, AnalysisManager analyses) {
  if (failed(verifyDifferential(system)))
    return failure();
  normalize(system, analyses);
  const auto &signature = analyses.getAnalysis<SignatureMatrix>();
  ExpressionBuilder builder(system);
  Point point(system);
  if (failed(repair::solveOnCopy(builder, signature, neededOrders(signature),
                                 point)))
    return emitError(system.getLoc(), "found no consistent initial point to "
                                      "linearise at; 'daec simulate' says why");
  for (EquationOp equation : signature.equations)
    if (failed(linearize(builder, equation, point)))
      return failure();
  tidy(system);
  return success();
}

namespace {
struct Linearize : dae::impl::LinearizePassBase<Linearize> {
  void runOnOperation() override {
    if (failed(linearize(getOperation(), getAnalysisManager())))
      signalPassFailure();
  }
};
} // namespace
