//===- Modular.cpp - Integers modulo a large prime ------------------------===//

#include "dae/Algebra/Modular.h"

#include "Flint.h"

#include <cassert>

using namespace dae;

Modular Modular::operator/(Modular other) const {
  assert(!other.isZero() && "division by zero");
  return *this * Modular(n_invmod(other.residue, prime));
}

Modular Modular::pow(long exponent) const {
  Modular base = exponent < 0 ? Modular(1) / *this : *this;
  return Modular(
      n_powmod2(base.residue, exponent < 0 ? -exponent : exponent, prime));
}
