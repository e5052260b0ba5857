//===- Interval.h - Interval arithmetic in floating point -----------------===//
//
// An interval encloses a real number, whatever the rounding. It cannot show
// that a number is zero, as a `Ball` can, but it shows that most are not, at a
// small part of the cost.
//
//===----------------------------------------------------------------------===//

#ifndef DAE_ALGEBRA_INTERVAL_H
#define DAE_ALGEBRA_INTERVAL_H

#include "dae/Algebra/Ball.h"
#include "dae/Algebra/EchelonForm.h"

#include <cmath>

namespace dae {

class Interval {
public:
  Interval() = default;
  explicit Interval(const Rational &value);
  /// Of a number that `value` is within a few roundings of.
  static Interval around(double value) { return widened(value, value); }
  /// What is given wherever a result may be undefined or not real.
  static Interval unknown() { return {NAN, NAN}; }

  bool isExactZero() const { return low == 0 && high == 0; }
  bool excludesZero() const { return low > 0 || high < 0; }
  bool contains(double value) const { return !(value < low || value > high); }
  double middle() const { return low / 2 + high / 2; }
  double width() const { return high - low; }

  Interval operator-() const { return {-high, -low}; }
  Interval operator+(Interval other) const;
  Interval operator-(Interval other) const { return *this + -other; }
  Interval operator*(Interval other) const;
  Interval operator/(Interval other) const;
  Interval pow(Interval exponent) const;
  Interval apply(Ball::Function function) const;

private:
  Interval(double low, double high) : low(low), high(high) {}
  static Interval widened(double a, double b);
  /// Whether this is one integer, so small that its arithmetic is exact.
  bool isSmallInteger() const;

  /// Both finite, or both not a number.
  double low = 0;
  double high = 0;
};

/// Whether elimination shows that every square matrix with these `entries` is
/// nonsingular. The rows are taken in `order`.
bool isSurelyNonsingular(const SparsePattern &pattern,
                         std::span<const int> order,
                         std::span<const Interval> entries);

} // namespace dae

#endif // DAE_ALGEBRA_INTERVAL_H
