//===- LinearForm.h - Expressions as linear combinations ------------------===//

#ifndef DAE_DIALECT_LINEARFORM_H
#define DAE_DIALECT_LINEARFORM_H

#include "dae/Dialect/ExpressionBuilder.h"

namespace dae {

/// An expression as `offset + sum(coefficient * atom)`. The offset and the
/// coefficients are constant in time. The atoms are distinct, vary, and are
/// neither sums nor constant multiples.
struct LinearForm {
  struct Term {
    Value coefficient;
    Value atom;
  };

  /// Collects like terms, and drops those whose coefficient folds to zero.
  static LinearForm of(ExpressionBuilder &builder, Value expression);
  Value build(ExpressionBuilder &builder) const;

  SmallVector<Term, 4> terms;
  Value offset;
};

} // namespace dae

#endif // DAE_DIALECT_LINEARFORM_H
