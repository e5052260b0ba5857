//===- Rational.h - Exact rational numbers --------------------------------===//

#ifndef DAE_ALGEBRA_RATIONAL_H
#define DAE_ALGEBRA_RATIONAL_H

#include "dae/Algebra/Modular.h"

#include <compare>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace dae {

/// A fraction in lowest terms, of any size. Small ones need no allocation.
class Rational {
public:
  Rational() = default;
  Rational(long numerator, long denominator = 1);
  Rational(const Rational &other);
  Rational(Rational &&other) noexcept { swap(other); }
  Rational &operator=(Rational other) noexcept {
    swap(other);
    return *this;
  }
  ~Rational();

  /// Reads `-12.5e-3` or `1/3` exactly. Refuses exponents beyond 5000.
  static std::optional<Rational> parse(std::string_view text);
  /// The shortest decimal that reads back as the finite `value`.
  static Rational fromDouble(double value);

  /// A decimal such as `0.1` or `1.0e-15` if there is one, else `1/3`.
  std::string str() const;
  /// Rounds to nearest.
  double toDouble() const;
  /// The value if it is an integer of at most 31 bits.
  std::optional<int> toSmallInteger() const;
  /// Nothing if the prime divides the denominator.
  std::optional<Modular> toModular() const;
  size_t hash() const;
  /// The bits of numerator and denominator together.
  size_t bitSize() const;

  int sign() const;
  bool isZero() const { return numerator == 0; }
  bool isOne() const { return numerator == 1 && denominator == 1; }
  bool isInteger() const { return denominator == 1; }

  Rational operator-() const;
  Rational operator+(const Rational &other) const;
  Rational operator-(const Rational &other) const;
  Rational operator*(const Rational &other) const;
  /// `other` must not be zero.
  Rational operator/(const Rational &other) const;
  /// The base must not be zero if the exponent is negative.
  Rational pow(int exponent) const;
  Rational floor() const;
  /// The square root, if it is rational.
  std::optional<Rational> sqrt() const;

  bool operator==(const Rational &other) const;
  std::strong_ordering operator<=>(const Rational &other) const;

private:
  void swap(Rational &other) noexcept {
    std::swap(numerator, other.numerator);
    std::swap(denominator, other.denominator);
  }

  // The layout of FLINT's fmpq: each word is a small integer or a pointer.
  long numerator = 0;
  long denominator = 1;
};

} // namespace dae

#endif // DAE_ALGEBRA_RATIONAL_H
