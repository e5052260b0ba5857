//===- RationalFunction.h - Polynomials and their quotients ---------------===//

#ifndef DAE_ALGEBRA_RATIONALFUNCTION_H
#define DAE_ALGEBRA_RATIONALFUNCTION_H

#include "dae/Algebra/Rational.h"

#include <array>
#include <complex>
#include <vector>

namespace dae {

/// A polynomial in one variable, t, with rational coefficients.
class Polynomial {
public:
  Polynomial();
  Polynomial(const Rational &constant);
  Polynomial(const Polynomial &other);
  Polynomial(Polynomial &&other) noexcept : Polynomial() {
    storage.swap(other.storage);
  }
  Polynomial &operator=(Polynomial other) noexcept {
    storage.swap(other.storage);
    return *this;
  }
  ~Polynomial();
  static Polynomial variable();

  /// Minus one for zero.
  int degree() const;
  bool isZero() const { return degree() < 0; }
  Rational coefficient(int power) const;
  /// The bits that the coefficients take, roughly.
  size_t bitSize() const;
  bool operator==(const Polynomial &other) const;

  Polynomial operator-() const;
  Polynomial operator+(const Polynomial &other) const;
  Polynomial operator-(const Polynomial &other) const;
  Polynomial operator*(const Polynomial &other) const;
  /// The quotient of division with remainder.
  Polynomial operator/(const Polynomial &other) const;
  /// Monic, unless both are zero.
  static Polynomial gcd(const Polynomial &a, const Polynomial &b);
  Polynomial derivative() const;
  /// p(t + step)
  Polynomial shifted(const Rational &step) const;

  /// Isolated in ball arithmetic and repeated by multiplicity, by ascending
  /// real and then imaginary part. A real root has an imaginary part of exactly
  /// zero.
  std::vector<std::complex<double>> roots() const;

private:
  // The layout of FLINT's fmpq_poly, which may be moved bit by bit.
  std::array<long, 4> storage;
};

/// A quotient of polynomials in lowest terms, with a monic denominator.
class RationalFunction {
public:
  RationalFunction(Polynomial numerator = {})
      : top(std::move(numerator)), bottom(Rational(1)) {}
  RationalFunction(const Polynomial &numerator, const Polynomial &denominator);

  const Polynomial &numerator() const { return top; }
  const Polynomial &denominator() const { return bottom; }
  bool isZero() const { return top.isZero(); }
  bool isConstant() const { return top.degree() <= 0 && bottom.degree() == 0; }
  bool operator==(const RationalFunction &) const = default;

  RationalFunction operator-() const { return {-top, bottom}; }
  RationalFunction operator+(const RationalFunction &other) const {
    return {top * other.bottom + other.top * bottom, bottom * other.bottom};
  }
  RationalFunction operator-(const RationalFunction &other) const {
    return *this + -other;
  }
  RationalFunction operator*(const RationalFunction &other) const {
    return {top * other.top, bottom * other.bottom};
  }
  RationalFunction operator/(const RationalFunction &other) const {
    return {top * other.bottom, bottom * other.top};
  }
  RationalFunction derivative() const {
    return {top.derivative() * bottom - top * bottom.derivative(),
            bottom * bottom};
  }
  RationalFunction shifted(const Rational &step) const {
    return {top.shifted(step), bottom.shifted(step)};
  }

private:
  Polynomial top;
  Polynomial bottom;
};

/// Sorts by real and then by imaginary part.
void sortAscending(std::vector<std::complex<double>> &numbers);

} // namespace dae

#endif // DAE_ALGEBRA_RATIONALFUNCTION_H
