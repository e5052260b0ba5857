//===- Interval.cpp - Interval arithmetic in floating point ---------------===//

#include "dae/Algebra/Interval.h"

#include <algorithm>
#include <cfloat>

using namespace dae;

/// The margin of 32 roundings also covers the errors of the C library.
Interval Interval::widened(double a, double b) {
  auto margin = [](double end) { return std::abs(end) * 0x1p-48 + DBL_MIN; };
  if (!(std::abs(a) < 1e300 && std::abs(b) < 1e300))
    return unknown();
  auto [low, high] = std::minmax(a, b);
  return {low - margin(low), high + margin(high)};
}

bool Interval::isSmallInteger() const {
  return low == high && std::abs(low) < 0x1p26 && low == static_cast<int>(low);
}

Interval::Interval(const Rational &value) : low(value.toDouble()), high(low) {
  if (!value.isInteger() || !isSmallInteger())
    *this = around(low);
}

Interval Interval::operator+(Interval other) const {
  if (isSmallInteger() && other.isSmallInteger())
    return {low + other.low, low + other.low};
  return widened(low + other.low, high + other.high);
}

Interval Interval::operator*(Interval other) const {
  if (std::isnan(low) || std::isnan(other.low))
    return unknown();
  if (isExactZero() || other.isExactZero() ||
      (isSmallInteger() && other.isSmallInteger()))
    return {low * other.low, low * other.low};
  auto [least, greatest] = std::minmax(
      {low * other.low, low * other.high, high * other.low, high * other.high});
  return widened(least, greatest);
}

Interval Interval::operator/(Interval other) const {
  return other.excludesZero() ? *this * widened(1 / other.low, 1 / other.high)
                              : unknown();
}

Interval Interval::pow(Interval exponent) const {
  if (!exponent.isSmallInteger())
    return (exponent * apply(Ball::Function::Log)).apply(Ball::Function::Exp);
  // A power is monotone on either side of zero.
  return excludesZero() ? widened(std::pow(low, exponent.low),
                                  std::pow(high, exponent.low))
                        : unknown();
}

Interval Interval::apply(Ball::Function function) const {
  using enum Ball::Function;
  auto monotone = [&](double (*f)(double)) { return widened(f(low), f(high)); };
  auto ofSlopeOne = [&](double (*f)(double)) {
    return around(f(low)) + widened(-width(), width());
  };
  switch (function) {
  case Sqrt:
    return monotone(std::sqrt);
  case Exp:
    return monotone(std::exp);
  case Log:
    return monotone(std::log);
  case Sin:
    return ofSlopeOne(std::sin);
  case Cos:
    return ofSlopeOne(std::cos);
  case Tan:
    return ofSlopeOne(std::sin) / ofSlopeOne(std::cos);
  case Asin:
    return monotone(std::asin);
  case Acos:
    return monotone(std::acos);
  case Atan:
    return monotone(std::atan);
  case Sinh:
    return monotone(std::sinh);
  case Cosh:
    return excludesZero() ? monotone(std::cosh) : unknown();
  case Tanh:
    return monotone(std::tanh);
  }
  return unknown();
}

namespace {
/// An entry that may be zero is kept, so that no error is lost.
struct IntervalField {
  using Element = Interval;
  static Interval zero() { return {}; }
  static bool isZero(Interval a) { return a.isExactZero(); }
  static Interval divide(Interval a, Interval b) { return a / b; }
  static Interval subtractProduct(Interval a, Interval b, Interval c) {
    return a - b * c;
  }
};
} // namespace

bool dae::isSurelyNonsingular(const SparsePattern &pattern,
                              std::span<const int> order,
                              std::span<const Interval> entries) {
  auto merit = [](const SparseEntry<Interval> &entry, int uses) {
    bool isSure = entry.value.excludesZero();
    return std::tuple(isSure, -uses,
                      isSure ? std::abs(entry.value.middle()) : 0);
  };
  auto pivots = choosePivots<IntervalField>(
      pattern, order, [&](int entry) { return entries[entry]; }, merit);
  return pivots &&
         std::ranges::all_of(*pivots, [](const SparseEntry<Interval> &pivot) {
           return pivot.value.excludesZero();
         });
}
