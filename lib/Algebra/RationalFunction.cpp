//===- RationalFunction.cpp - Polynomials and their quotients -------------===//

#include "dae/Algebra/RationalFunction.h"

#include <algorithm>
#include <cassert>

#include "Flint.h"

#include <arb_fmpz_poly.h>
#include <flint/fmpz_poly_factor.h>

using namespace dae;

Polynomial::Polynomial() : storage{} { fmpq_poly_init(raw(*this)); }
Polynomial::Polynomial(const Rational &constant) : Polynomial() {
  fmpq_poly_set_fmpq(raw(*this), raw(constant));
}
Polynomial::Polynomial(const Polynomial &other) : Polynomial() {
  fmpq_poly_set(raw(*this), raw(other));
}
Polynomial::~Polynomial() { fmpq_poly_clear(raw(*this)); }

template <typename Function, typename... Polynomials>
static Polynomial compute(Function function, const Polynomials &...arguments) {
  Polynomial result;
  function(raw(result), raw(arguments)...);
  return result;
}

Polynomial Polynomial::variable() {
  Polynomial result;
  fmpq_poly_set_coeff_si(raw(result), 1, 1);
  return result;
}

int Polynomial::degree() const {
  return static_cast<int>(fmpq_poly_degree(raw(*this)));
}

Rational Polynomial::coefficient(int power) const {
  Rational result;
  fmpq_poly_get_coeff_fmpq(raw(result), raw(*this), power);
  return result;
}

size_t Polynomial::bitSize() const {
  const fmpq_poly_struct *polynomial = raw(*this);
  return polynomial->length * std::abs(_fmpz_vec_max_bits(polynomial->coeffs,
                                                          polynomial->length)) +
         fmpz_bits(polynomial->den);
}

bool Polynomial::operator==(const Polynomial &other) const {
  return fmpq_poly_equal(raw(*this), raw(other));
}
Polynomial Polynomial::operator-() const {
  return compute(fmpq_poly_neg, *this);
}
Polynomial Polynomial::operator+(const Polynomial &other) const {
  return compute(fmpq_poly_add, *this, other);
}
Polynomial Polynomial::operator-(const Polynomial &other) const {
  return compute(fmpq_poly_sub, *this, other);
}
Polynomial Polynomial::operator*(const Polynomial &other) const {
  return compute(fmpq_poly_mul, *this, other);
}
Polynomial Polynomial::operator/(const Polynomial &other) const {
  assert(!other.isZero() && "division by zero");
  return compute(fmpq_poly_div, *this, other);
}
Polynomial Polynomial::gcd(const Polynomial &a, const Polynomial &b) {
  return compute(fmpq_poly_gcd, a, b);
}
Polynomial Polynomial::derivative() const {
  return compute(fmpq_poly_derivative, *this);
}
Polynomial Polynomial::shifted(const Rational &step) const {
  return compute(fmpq_poly_compose, *this, variable() + step);
}

std::vector<std::complex<double>> Polynomial::roots() const {
  std::vector<std::complex<double>> result;
  if (degree() < 1)
    return result;
  fmpz_poly_t integral;
  fmpz_poly_factor_t factors;
  fmpz_poly_init(integral);
  fmpz_poly_factor_init(factors);
  fmpq_poly_get_numerator(integral, raw(*this));
  fmpz_poly_factor_squarefree(factors, integral);
  auto midpoint = [](arb_srcptr part) {
    return arb_contains_zero(part) ? 0
                                   : arf_get_d(arb_midref(part), ARF_RND_NEAR);
  };
  for (long k = 0; k < factors->num; ++k) {
    long count = fmpz_poly_degree(factors->p + k);
    acb_ptr balls = _acb_vec_init(count);
    arb_fmpz_poly_complex_roots(balls, factors->p + k, 0, /*target_prec=*/80);
    for (long i = 0; i < count; ++i)
      result.insert(
          result.end(), factors->exp[k],
          {midpoint(acb_realref(balls + i)), midpoint(acb_imagref(balls + i))});
    _acb_vec_clear(balls, count);
  }
  fmpz_poly_factor_clear(factors);
  fmpz_poly_clear(integral);
  sortAscending(result);
  return result;
}

RationalFunction::RationalFunction(const Polynomial &numerator,
                                   const Polynomial &denominator) {
  Polynomial common = Polynomial::gcd(numerator, denominator) *
                      denominator.coefficient(denominator.degree());
  top = numerator / common;
  bottom = denominator / common;
}

void dae::sortAscending(std::vector<std::complex<double>> &numbers) {
  std::ranges::sort(numbers, {}, [](std::complex<double> z) {
    return std::pair(z.real(), z.imag());
  });
}
