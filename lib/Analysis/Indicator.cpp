//===- Indicator.cpp - What changes its sign at an event ------------------===//

#include "dae/Analysis/Indicator.h"
#include "dae/Dialect/LinearForm.h"

using namespace mlir;
using namespace dae;

Indicator Indicator::of(ExpressionBuilder &builder, Tape &tape, EventOp event) {
  Operation *comparison = event.getOperand().getDefiningOp();
  Indicator result{{}, !isa<LessEqualOp>(comparison)};
  result.value =
      isa<TruthOp>(comparison)
          ? builder.integer(cast<TruthOp>(comparison).getValue() ? -1 : 1)
          : builder.sub(comparison->getOperand(0), comparison->getOperand(1));
  LinearForm form = LinearForm::of(builder, result.value);
  llvm::erase_if(form.terms, [&](LinearForm::Term term) {
    bool isHeld = !builder.isContinuous(term.atom);
    if (isHeld)
      form.offset =
          builder.add(form.offset, builder.mul(term.coefficient, term.atom));
    return isHeld;
  });
  if (form.terms.size() == 1 && form.terms[0].atom.getDefiningOp<TimeOp>()) {
    auto [coefficient, time] = form.terms[0];
    if (double slope = tape.knownValue(coefficient).value_or(0);
        std::isnormal(slope)) {
      // The sign of the slope goes into the tables.
      if (!constantOf(coefficient)) {
        builder.setLocation(event.getLoc());
        builder.create<AssertOp>(
            AssertLevel::Error,
            builder.less(builder.integer(0),
                         slope > 0 ? coefficient : builder.neg(coefficient)),
            "the model was compiled for another sign of the factor of time in "
            "this relation",
            ValueRange());
      }
      result.slope = slope > 0 ? 1 : -1;
      result.instant = builder.neg(builder.div(form.offset, coefficient));
      result.value = result.slope > 0 ? builder.sub(time, result.instant)
                                      : builder.sub(result.instant, time);
    }
  }
  return result;
}
