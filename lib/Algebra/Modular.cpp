//===- Modular.cpp - Integers modulo a large prime ------------------------===//

#include "dae/Algebra/Modular.h"

#include "Flint.h"

#include <array>
#include <cassert>
#include <utility>

using namespace dae;

Modular Modular::operator/(Modular other) const {
  assert(!other.isZero() && "division by zero");
  // A model divides by the same few numbers over and over.
  static thread_local std::array<std::pair<uint64_t, uint64_t>, 64> recent;
  auto &[divisor, inverse] = recent[scramble(other.residue) % recent.size()];
  if (std::exchange(divisor, other.residue) != other.residue)
    inverse = n_invmod(divisor, prime);
  return *this * Modular(inverse);
}

Modular Modular::pow(long exponent) const {
  Modular base = exponent < 0 ? Modular(1) / *this : *this;
  return Modular(
      n_powmod2(base.residue, exponent < 0 ? -exponent : exponent, prime));
}
