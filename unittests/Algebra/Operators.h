//===- Operators.h - Operator matrices for tests --------------------------===//

#ifndef DAE_UNITTESTS_ALGEBRA_OPERATORS_H
#define DAE_UNITTESTS_ALGEBRA_OPERATORS_H

#include "Random.h"

#include "dae/Algebra/RationalFunction.h"
#include "dae/Algebra/SkewMatrix.h"

namespace dae::test {

/// Rational functions of t; s differentiates, or with a step shifts.
struct FunctionField : ExactField<RationalFunction> {
  static RationalFunction add(const RationalFunction &a,
                              const RationalFunction &b) {
    return a + b;
  }
  RationalFunction shift(const RationalFunction &a) const {
    return a.shifted(step);
  }
  RationalFunction derive(const RationalFunction &a) const {
    return step == 0 ? a.derivative() : RationalFunction();
  }

  int step = 0;
};

using Operator = std::vector<SkewRow<RationalFunction>>;

template <typename Field, typename Element>
std::vector<SkewRow<Element>>
multiply(Field field, const std::vector<SkewRow<Element>> &left,
         const std::vector<SkewRow<Element>> &right) {
  std::vector<SkewRow<Element>> product;
  for (const SkewRow<Element> &row : left) {
    SkewSum<Field> sum(field);
    for (const auto &term : row)
      sum.subtract(-term.coefficient,
                   timesOperator(field, right[term.column], term.order));
    product.push_back(sum.take());
  }
  return product;
}

inline RationalFunction randomPolynomial(Random &random, int degree) {
  Polynomial result(Rational(random.between(1, 3)));
  for (int k = random.between(0, degree); k > 0; --k)
    result = result * Polynomial::variable() + Rational(random.between(-2, 2));
  return result;
}

/// A product of row operations with terms of up to this order in s.
inline Operator randomUnimodular(FunctionField field, Random &random, int size,
                                 int order) {
  Operator identity;
  for (int i = 0; i < size; ++i)
    identity.push_back({{i, 0, Polynomial(1)}});
  Operator result = identity;
  for (int step = 0; step < size && size > 1; ++step) {
    Operator elementary = identity;
    int row = random.between(0, size - 1);
    elementary[row].push_back({(row + random.between(1, size - 1)) % size,
                               random.between(0, order),
                               randomPolynomial(random, 1)});
    result = multiply(field, elementary, result);
  }
  return result;
}

/// The value at a point that is no root by accident.
inline Modular sample(const RationalFunction &function) {
  auto at = [](const Polynomial &p) {
    return p.shifted(1234567891).coefficient(0).toModular().value();
  };
  return at(function.numerator()) / at(function.denominator());
}

} // namespace dae::test

#endif // DAE_UNITTESTS_ALGEBRA_OPERATORS_H
