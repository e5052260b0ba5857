//===- Ball.cpp - High-precision ball arithmetic --------------------------===//

#include "dae/Algebra/Ball.h"

#include <cmath>

#include "Flint.h"

#include <acb.h>

using namespace dae;

static_assert(sizeof(Ball) == sizeof(acb_struct));

static acb_ptr raw(Ball &ball) { return reinterpret_cast<acb_ptr>(&ball); }
static acb_srcptr raw(const Ball &ball) {
  return reinterpret_cast<acb_srcptr>(&ball);
}

template <typename Function, typename... Balls>
static Ball compute(Function function, const Balls &...arguments) {
  Ball result;
  function(raw(result), raw(arguments)..., Ball::precision);
  return result;
}

Ball::Ball() : storage{} { acb_init(::raw(*this)); }
Ball::Ball(const Rational &value) : Ball() {
  acb_set_fmpq(::raw(*this), raw(value), precision);
}
Ball::Ball(const Ball &other) : Ball() { acb_set(::raw(*this), ::raw(other)); }
Ball::~Ball() { acb_clear(::raw(*this)); }

bool Ball::isZero() const { return acb_contains_zero(::raw(*this)); }

bool Ball::isSharp() const {
  acb_srcptr ball = ::raw(*this);
  return acb_is_finite(ball) &&
         mag_cmp_2exp_si(arb_radref(acb_realref(ball)), -100) < 0 &&
         mag_cmp_2exp_si(arb_radref(acb_imagref(ball)), -100) < 0;
}

bool Ball::isFinite() const { return acb_is_finite(::raw(*this)); }

bool Ball::isReal() const {
  return arb_contains_zero(acb_imagref(::raw(*this)));
}

double Ball::magnitude() const {
  acb_srcptr ball = ::raw(*this);
  return std::hypot(arf_get_d(arb_midref(acb_realref(ball)), ARF_RND_NEAR),
                    arf_get_d(arb_midref(acb_imagref(ball)), ARF_RND_NEAR));
}

Ball Ball::narrowed() const {
  Ball result = *this;
  acb_ptr ball = ::raw(result);
  mag_t limit;
  mag_init(limit);
  acb_get_mag_lower(limit, ball);
  mag_mul_2exp_si(limit, limit, -precision / 2);
  if (!mag_is_zero(limit))
    for (arb_ptr part : {acb_realref(ball), acb_imagref(ball)})
      mag_min(arb_radref(part), arb_radref(part), limit);
  mag_clear(limit);
  return result;
}

Ball Ball::operator-() const { return compute(acb_neg_round, *this); }
Ball Ball::operator+(const Ball &other) const {
  return compute(acb_add, *this, other);
}
Ball Ball::operator-(const Ball &other) const {
  return compute(acb_sub, *this, other);
}
Ball Ball::operator*(const Ball &other) const {
  return compute(acb_mul, *this, other);
}
Ball Ball::operator/(const Ball &other) const {
  return compute(acb_div, *this, other);
}
Ball Ball::pow(const Ball &exponent) const {
  return compute(acb_pow, *this, exponent);
}

Ball Ball::atan2(const Ball &y, const Ball &x) {
  Ball result;
  if (y.isReal() && x.isReal())
    arb_atan2(acb_realref(::raw(result)), acb_realref(::raw(y)),
              acb_realref(::raw(x)), precision);
  else
    acb_indeterminate(::raw(result));
  return result;
}

Ball Ball::apply(Function function) const {
  // In the order of `Function`.
  static constexpr std::array functions{acb_sqrt, acb_exp,  acb_log,  acb_sin,
                                        acb_cos,  acb_tan,  acb_asin, acb_acos,
                                        acb_atan, acb_sinh, acb_cosh, acb_tanh};
  return compute(functions[static_cast<size_t>(function)], *this);
}
