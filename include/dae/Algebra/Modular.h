//===- Modular.h - Integers modulo a large prime --------------------------===//

#ifndef DAE_ALGEBRA_MODULAR_H
#define DAE_ALGEBRA_MODULAR_H

#include <cstdint>

namespace dae {

/// An element of the prime field of 2^62 - 57 elements.
class Modular {
public:
  static constexpr uint64_t excess = 57;
  static constexpr uint64_t prime = (uint64_t{1} << 62) - excess;

  Modular() = default;
  explicit Modular(uint64_t value) : residue(value % prime) {}

  uint64_t value() const { return residue; }
  bool isZero() const { return residue == 0; }
  bool operator==(const Modular &) const = default;

  Modular operator-() const { return Modular(prime - residue); }
  Modular operator+(Modular other) const {
    return Modular(residue + other.residue);
  }
  Modular operator-(Modular other) const {
    return Modular(residue + prime - other.residue);
  }
  Modular operator*(Modular other) const {
    // 2^62 is 57 here, which spares a division of 128 bits.
    auto fold = [](__uint128_t x) {
      return (x >> 62) * excess + (x & (prime + excess - 1));
    };
    return Modular(static_cast<uint64_t>(
        fold(fold(__uint128_t{residue} * other.residue))));
  }
  /// `other` must not be zero.
  Modular operator/(Modular other) const;
  /// The base must not be zero if the exponent is negative.
  Modular pow(long exponent) const;

private:
  uint64_t residue = 0;
};

/// Scrambles the bits of `key` (SplitMix64): the source of seeded sample
/// points.
inline uint64_t scramble(uint64_t key) {
  key += 0x9e3779b97f4a7c15;
  key = (key ^ (key >> 30)) * 0xbf58476d1ce4e5b9;
  key = (key ^ (key >> 27)) * 0x94d049bb133111eb;
  return key ^ (key >> 31);
}

} // namespace dae

#endif // DAE_ALGEBRA_MODULAR_H
