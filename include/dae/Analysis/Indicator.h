//===- Indicator.h - What changes its sign at an event --------------------===//

#ifndef DAE_ANALYSIS_INDICATOR_H
#define DAE_ANALYSIS_INDICATOR_H

#include "dae/Dialect/ExpressionBuilder.h"
#include "dae/Evaluation/Tape.h"

namespace dae {

/// A relation holds while its indicator is negative, or zero unless it is
/// strict.
struct Indicator {
  /// Adds an assertion if the slope's sign depends on parameters.
  static Indicator of(ExpressionBuilder &builder, Tape &tape, EventOp event);

  Value value;
  bool isStrict;
  /// For a relation on time, the sign of the slope and the instant.
  int slope = 0;
  Value instant;
};

} // namespace dae

#endif // DAE_ANALYSIS_INDICATOR_H
