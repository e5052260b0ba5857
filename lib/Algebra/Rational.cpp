//===- Rational.cpp - Exact rational numbers ------------------------------===//

#include "dae/Algebra/Rational.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <charconv>
#include <cmath>

#include "Flint.h"

#include <arf.h>

using namespace dae;

Rational::Rational(long numerator, long denominator) {
  assert(denominator > 0 && "the sign belongs to the numerator");
  fmpq_set_si(raw(*this), numerator, denominator);
}

Rational::Rational(const Rational &other) { fmpq_set(raw(*this), raw(other)); }
Rational::~Rational() { fmpq_clear(raw(*this)); }

static bool isDigits(std::string_view text) {
  return !text.empty() &&
         std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

/// Removes a leading sign and returns it as 1 or -1.
static int takeSign(std::string_view &text) {
  int sign = text.starts_with('-') ? -1 : 1;
  if (sign < 0 || text.starts_with('+'))
    text.remove_prefix(1);
  return sign;
}

static std::optional<Rational> parseDecimal(std::string_view text) {
  constexpr int maxExponent = 5000;
  int sign = takeSign(text);
  int exponent = 0;
  if (size_t e = text.find_first_of("eE"); e != std::string_view::npos) {
    std::string_view power = text.substr(e + 1);
    int powerSign = takeSign(power);
    if (!isDigits(power) ||
        std::from_chars(power.data(), power.data() + power.size(), exponent)
                .ec != std::errc() ||
        exponent > maxExponent)
      return std::nullopt;
    exponent *= powerSign;
    text = text.substr(0, e);
  }
  std::string digits(text);
  if (size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<int>(digits.size() - point);
  }
  if (!isDigits(digits))
    return std::nullopt;
  Rational result;
  fmpz_set_str(fmpq_numref(raw(result)), digits.c_str(), 10);
  return result * sign * Rational(10).pow(exponent);
}

std::optional<Rational> Rational::parse(std::string_view text) {
  size_t slash = text.find('/');
  if (slash == std::string_view::npos)
    return parseDecimal(text);
  std::optional<Rational> top = parseDecimal(text.substr(0, slash));
  std::optional<Rational> bottom = parseDecimal(text.substr(slash + 1));
  if (!top || !bottom || bottom->isZero())
    return std::nullopt;
  return *top / *bottom;
}

Rational Rational::fromDouble(double value) {
  assert(std::isfinite(value) && "not a number");
  std::array<char, 32> text{};
  char *end = std::to_chars(text.data(), text.data() + text.size(), value).ptr;
  return parseDecimal({text.data(), end}).value_or(0);
}

static std::string digitsOf(const fmpz *integer) {
  std::string text(fmpz_sizeinbase(integer, 10) + 2, '\0');
  fmpz_get_str(text.data(), 10, integer);
  text.resize(text.find('\0'));
  return text;
}

std::string Rational::str() const {
  if (sign() < 0)
    return "-" + (-*this).str();
  // A denominator of the form 2^a 5^b divides 10 to the power of its bits.
  int places = isInteger() ? 0 : static_cast<int>(fmpz_bits(&denominator));
  Rational scaled = *this * Rational(10).pow(places);
  if (!scaled.isInteger())
    return digitsOf(&numerator) + "/" + digitsOf(&denominator);

  std::string digits = digitsOf(&scaled.numerator);
  int point = static_cast<int>(digits.size()) - places;
  digits.resize(std::max<size_t>(digits.find_last_not_of('0') + 1, 1));
  int length = static_cast<int>(digits.size());
  if (point < -3 || point > length + 6)
    return digits.substr(0, 1) + "." + (length > 1 ? digits.substr(1) : "0") +
           "e" + std::to_string(point - 1);
  if (point <= 0)
    return "0." + std::string(-point, '0') + digits;
  if (point >= length)
    return digits + std::string(point - length, '0');
  return digits.insert(point, ".");
}

double Rational::toDouble() const {
  constexpr int precision = 53;
  if (fmpz_bits(&numerator) <= precision &&
      fmpz_bits(&denominator) <= precision)
    return static_cast<double>(numerator) / static_cast<double>(denominator);
  arf_t quotient;
  arf_init(quotient);
  arf_fmpz_div_fmpz(quotient, &numerator, &denominator, precision,
                    ARF_RND_NEAR);
  double result = arf_get_d(quotient, ARF_RND_NEAR);
  arf_clear(quotient);
  return result;
}

std::optional<int> Rational::toSmallInteger() const {
  if (!isInteger() || fmpz_bits(&numerator) > 30)
    return std::nullopt;
  return static_cast<int>(numerator);
}

std::optional<Modular> Rational::toModular() const {
  Modular top(fmpz_fdiv_ui(&numerator, Modular::prime));
  if (isInteger())
    return top;
  Modular bottom(fmpz_fdiv_ui(&denominator, Modular::prime));
  if (bottom.isZero())
    return std::nullopt;
  return top / bottom;
}

size_t Rational::hash() const {
  return scramble(fmpz_fdiv_ui(&numerator, Modular::prime)) ^
         fmpz_fdiv_ui(&denominator, Modular::prime);
}

size_t Rational::bitSize() const {
  return fmpz_bits(&numerator) + fmpz_bits(&denominator);
}

int Rational::sign() const { return fmpq_sgn(raw(*this)); }

template <typename Function, typename... Arguments>
static Rational compute(Function function, Arguments... arguments) {
  Rational result;
  function(raw(result), arguments...);
  return result;
}

Rational Rational::operator-() const { return compute(fmpq_neg, raw(*this)); }
Rational Rational::operator+(const Rational &other) const {
  return compute(fmpq_add, raw(*this), raw(other));
}
Rational Rational::operator-(const Rational &other) const {
  return compute(fmpq_sub, raw(*this), raw(other));
}
Rational Rational::operator*(const Rational &other) const {
  return compute(fmpq_mul, raw(*this), raw(other));
}
Rational Rational::operator/(const Rational &other) const {
  assert(!other.isZero() && "division by zero");
  return compute(fmpq_div, raw(*this), raw(other));
}
Rational Rational::pow(int exponent) const {
  return compute(fmpq_pow_si, raw(*this), exponent);
}

Rational Rational::floor() const {
  Rational result;
  fmpz_fdiv_q(&result.numerator, &numerator, &denominator);
  return result;
}

std::optional<Rational> Rational::sqrt() const {
  if (!fmpz_is_square(&numerator) || !fmpz_is_square(&denominator))
    return std::nullopt;
  Rational result;
  fmpz_sqrt(&result.numerator, &numerator);
  fmpz_sqrt(&result.denominator, &denominator);
  return result;
}

bool Rational::operator==(const Rational &other) const {
  return fmpq_equal(raw(*this), raw(other));
}

std::strong_ordering Rational::operator<=>(const Rational &other) const {
  return fmpq_cmp(raw(*this), raw(other)) <=> 0;
}
