//===- Fields.h - Fields for elimination ----------------------------------===//

#ifndef DAE_ALGEBRA_FIELDS_H
#define DAE_ALGEBRA_FIELDS_H

#include <cmath>

namespace dae {

/// The field of a number type with the usual operators and `isZero`.
template <typename Number>
struct ExactField {
  using Element = Number;
  static Number zero() { return Number(); }
  static bool isZero(const Number &a) { return a.isZero(); }
  static Number divide(const Number &a, const Number &b) { return a / b; }
  static Number subtractProduct(const Number &a, const Number &b,
                                const Number &c) {
    return a - b * c;
  }
};

/// Floating point, in which a difference that has lost all but its last few
/// digits is zero. The test is relative, so scaling a row or a column does not
/// change a rank.
struct FloatingField {
  using Element = double;
  static double zero() { return 0; }
  static bool isZero(double a) { return a == 0; }
  static double divide(double a, double b) { return a / b; }
  double subtractProduct(double a, double b, double c) const {
    double difference = a - b * c;
    return std::abs(difference) <= cancellation * std::abs(a) ? 0 : difference;
  }

  double cancellation = 1e-11;
};

} // namespace dae

#endif // DAE_ALGEBRA_FIELDS_H
