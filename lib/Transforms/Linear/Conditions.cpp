//===- Conditions.cpp - Conditions on the sources -------------------------===//

#include "StrangenessFree.h"

#include "dae/Analysis/IllPosedParts.h"
#include "dae/Analysis/InitialPoint.h"
#include "dae/Analysis/InitialSystem.h"
#include "dae/Dialect/SystemEditor.h"
#include "dae/Dialect/TermSize.h"
#include "dae/Runtime/Message.h"

using namespace dae;
using namespace mlir;

static std::string listLines(ArrayRef<Location> locations) {
  std::string text;
  for (Location location : locations.take_front(runtime::maxListed))
    if (auto position = location->findInstanceOf<FileLineColLoc>())
      text += (text.empty() ? " at lines " : ", ") +
              std::to_string(position.getLine());
  return text + (locations.size() > runtime::maxListed ? " and others" : "");
}

LogicalResult
dae::assertConditions(LinearSystem &linear,
                      const std::vector<SkewRow<Value>> &conditions) {
  ExpressionBuilder &builder = linear.builder;
  SmallVector<Value> operands = linear.operands();
  Point start(builder.getSystem());
  for (const SkewRow<Value> &row : conditions) {
    SmallVector<Location> equations = equationsIn(linear, row);
    builder.setLocation(equations.back());
    Value residual = linear.apply(row, operands);
    if (isLiteralZero(residual))
      continue;
    Value bound = builder.mul(builder.constant({1, 1'000'000'000}),
                              buildTermSize(builder, residual));
    // A condition with no value, at an isolated time, is not broken.
    Value isBroken = builder.apply(
        Opcode::Or, builder.apply(Opcode::Less, bound, residual),
        builder.apply(Opcode::Less, bound, builder.neg(residual)));
    if (Tape().isFunctionOfTime(residual) && start(isBroken) != 0) {
      InFlightDiagnostic error = emitError(equations.back());
      error << "the model is overdetermined, and this equation is inconsistent";
      if (equations.size() > 1)
        error << " with " << countOf(equations.size() - 1, "other")
              << "; correct or remove one of them";
      attachNotes(error, equations, "this equation is one of them");
      return error;
    }
    builder.create<AssertOp>(
        AssertLevel::Error, builder.apply(Opcode::Not, isBroken),
        "the model is overdetermined, and its equations" +
            listLines(equations) + " are inconsistent: they differ by %g",
        residual);
  }
  return success();
}
