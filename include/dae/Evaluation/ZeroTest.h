//===- ZeroTest.h - Zero tests that a rewrite may rely on -----------------===//

#ifndef DAE_EVALUATION_ZEROTEST_H
#define DAE_EVALUATION_ZEROTEST_H

#include "dae/Dialect/SystemEditor.h"
#include "dae/Dialect/Traversal.h"
#include "dae/Evaluation/Sampler.h"

namespace dae {

/// Decides at the parameters' given values, and pins the parameters of a zero
/// that would not be one at other values.
class ZeroTest {
public:
  explicit ZeroTest(ExpressionBuilder &builder) : builder(builder) {}

  bool isZero(Value expression);
  /// Elimination leaves quotients such as `-C/C` that are plain numbers.
  /// Returns that number, or else the expression.
  Value foldToNumber(Value expression);
  /// An expression equal to `expression` that holds no derivative on which it
  /// does not depend.
  Value removeFalseDependences(Value expression);
  Sampler &getSampler() { return given; }

private:
  void pinToKeepZero(Value expression);
  Value dropZeroTerms(Value expression);
  Value replaceByConstants(Value expression, ArrayRef<Value> variables);
  SmallVector<Value> falseDependences(Value expression);

  ExpressionBuilder &builder;
  Sampler given;
  Sampler generic{Sampler::Parameters::Generic};
};

/// Expressions, as a field for `EchelonForm`.
struct ExpressionField {
  using Element = Value;
  Value zero() const { return builder->integer(0); }
  bool isZero(Value a) const { return test->isZero(a); }
  Value divide(Value a, Value b) const {
    return a == b ? builder->integer(1) : builder->div(a, b);
  }
  Value subtractProduct(Value a, Value b, Value c) const {
    return builder->sub(a, builder->mul(b, c));
  }

  ExpressionBuilder *builder;
  ZeroTest *test;
};

} // namespace dae

#endif // DAE_EVALUATION_ZEROTEST_H
