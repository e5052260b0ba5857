//===- FoldCalls.cpp - Replaces calls by their values ---------------------===//

#include "FoldCalls.h"

#include "dae/Dialect/Calls/Library.h"
#include "dae/Dialect/SystemEditor.h"
#include "dae/Dialect/Traversal.h"
#include "dae/Evaluation/Tape.h"

using namespace mlir;
using namespace dae;

LogicalResult dae::foldCalls(SystemOp system) {
  if (!libraryOf(system))
    return success();
  ExpressionBuilder builder(system);
  Tape tape;
  Substitution fold(builder);
  for (CallOp call : llvm::to_vector(system.getOps<CallOp>())) {
    std::optional<double> value = tape.knownValue(call);
    if (!value || !std::isfinite(*value) ||
        (call.getPosition() == 0 && *value != 0))
      return emitError(call.getLoc())
             << "this function is called and not inlined, so it cannot be "
                "written as Modelica; write a .mlir file instead";
    pinParameters(call);
    fold.map(call, builder.constant(Rational::fromDouble(*value)));
  }
  fold.applyToSystem();
  for (AssertOp assertion : llvm::to_vector(system.getOps<AssertOp>()))
    if (assertion.getMessage() == "%s")
      assertion.erase();
  tidy(system);
  return success();
}
